//! Each kind of edit, and the rules that it trips.

use std::collections::BTreeSet;

use crate::support::{Run, Scratch};

const SPEC: &str = r#"
[functions.Box_Pack]
doc = "Packs."
effect = "write"
returns = "Parcel"

[functions.Box_Pack.params]
parcel = { type = "ParcelRef", required = true }
Width = { type = "int", required = true }
Height = { type = "int", required = true }
Note = { type = "string", max_len = 20 }
Fee = "price"
Lines = "list<Line>"

[functions.Box_Drop]
doc = "Drops."
effect = "write"
params = { IDs = { type = "list<int>", required = true } }

[functions.ParcelList_Load_Query]
doc = "Lists."
effect = "read"
returns = "page<Shelved>"
query = "Parcel"

[inputs.Line]
doc = "A line."
params = { sku = "string" }

[models.Parcel]
doc = "A parcel."

[models.Parcel.fields]
id = { type = "int", required = true }
label = "string"
worth = "decimal"
state = "State"

[models.Shelved]
doc = "A parcel on a shelf."
extends = "Parcel"
fields = { shelf = "int" }

[enums.State]
doc = "A state."
values = { open = "O", shut = "S" }

[identifiers.ParcelRef]
doc = "Names a parcel."

[identifiers.ParcelRef.by]
id = { key = "Parcel_ID", type = "int" }
code = { key = "Edit_Parcel", type = "string" }

[queries.Parcel]
search = { id = "int", made = "timestamp" }
sort = ["id"]
columns = ["label"]
filters = { Show = "bool" }
custom_fields = "columns"

[param_sets.Sender]
From = "string"

[field_sets.Place]
city = "string"
"#;

type Edit<'a> = &'a [(&'a str, &'a str)];

fn edited(edit: Edit<'_>) -> String {
    edit.iter().fold(SPEC.to_owned(), |spec, (from, to)| {
        assert!(spec.contains(from), "the spec has no {from}");
        spec.replace(from, to)
    })
}

fn diff(edit: Edit<'_>) -> Run {
    diff_between(&[], edit)
}

fn diff_between(old: Edit<'_>, new: Edit<'_>) -> Run {
    let scratch = Scratch::new();
    scratch.area("old/depot.toml", &edited(old));
    scratch.area("new/depot.toml", &edited(new));
    scratch.run(&["diff", "--old", "old", "--new", "new"])
}

/// `cases` hold an edit and every rule that it must trip, of which the first has `grade`.
fn check(grade: &str, code: i32, cases: &[(Edit<'_>, &str)]) {
    for (edit, rules) in cases {
        let run = diff(edit);
        let lines = || run.stdout.lines().filter(|line| line.starts_with("- "));
        let tripped: BTreeSet<_> = lines().filter_map(|line| line.split('`').nth(1)).collect();
        assert_eq!(tripped, rules.split(' ').collect(), "{edit:?}\n{}{}", run.stdout, run.stderr);
        let first = format!("(`{}`)", rules.split(' ').next().unwrap());
        assert!(lines().any(|line| line.contains(grade) && line.contains(&first)), "{edit:?}\n{}", run.stdout);
        run.exits(code);
    }
}

#[test]
fn growth_and_declared_renames_are_compatible() {
    let function = "[functions.Box_Tape]\ndoc = \"Tapes.\"\neffect = \"write\"\n[inputs.Line]";
    let cases: &[(Edit<'_>, &str)] = &[
        (&[("Fee =", "Gift = \"bool\"\nFee =")], "added"),
        (&[("worth =", "color = \"string\"\nworth =")], "added"),
        (&[("[inputs.Line]", function)], "added"),
        (&[("shut = \"S\"", "shut = \"S\", lost = \"L\"")], "added"),
        (&[("code = { key", "sku = { key = \"SKU\", type = \"string\" }\ncode = { key")], "added"),
        (&[("[\"label\"]", "[\"label\", \"worth\"]")], "added"),
        (&[("\"columns\"", "true")], "added"),
        (&[("\"Drops.\"", "\"Drops.\"\nreturns = \"Parcel\"\ndata_optional = true")], "added"),
        (&[("\"Packs.\"", "\"Packs well.\"")], "docs-changed"),
        (&[("parcel = {", "which = { renamed_from = \"parcel\",")], "docs-changed"),
        (&[("\"Packs.\"", "\"Packs.\"\ndeprecated = \"Use tape.\"")], "deprecated"),
        (&[("max_len = 20", "max_len = 30")], "check-loosened"),
        (&[("worth = \"decimal\"", "worth = \"price\"")], "type-respelled"),
        (&[("max_len = 20", "max_len = 20, secret = true")], "secrecy-changed"),
        (&[("Note = {", "Note = { name = \"memo\", renamed_from = \"Note\",")], "renamed"),
        (&[("shut = \"S\"", "closed = { value = \"S\", renamed_from = \"shut\" }")], "renamed"),
        (&[("label = \"string\"", "tag = { type = \"string\", renamed_from = \"label\" }")], "renamed"),
        (&[("[functions.Box_Drop]", "[functions.Box_Drop]\nname = \"Toss\"\nrenamed_from = \"Box_Drop\"")], "renamed"),
        (
            &[("[enums.State]", "[enums.Stage]\nrenamed_from = \"State\""), ("\"State\"\n\n", "\"Stage\"\n\n")],
            "renamed",
        ),
    ];
    check("compatible", 0, cases);
}

#[test]
fn what_stops_a_program_compiling_breaks_rust_callers() {
    let cases: &[(Edit<'_>, &str)] = &[
        (&[("Fee = \"price\"\n", "")], "removed"),
        (&[("label = \"string\"\n", "")], "removed"),
        (&[("Box_Drop", "Box_Toss")], "removed added"),
        (&[(", shut = \"S\"", "")], "removed"),
        (&[("code = { key = \"Edit_Parcel\", type = \"string\" }", "")], "removed"),
        (&[("\"columns\"", "false")], "removed"),
        (&[("filters = { Show = \"bool\" }", "")], "removed"),
        (&[("Note = {", "Note = { name = \"memo\",")], "name-lost"),
        (&[("\"Packs.\"", "\"Packs.\"\nprefix = \"No\"")], "name-lost"),
        (&[("\"Packs.\"", "\"Packs.\"\nname = \"Pack\"")], "name-lost"),
        (&[("shut = ", "closed = ")], "name-lost"),
        (&[("label = \"string\"", "label = \"int\"")], "type-changed"),
        (&[("Fee = \"price\"", "Fee = \"weight\"")], "type-changed"),
        (&[("returns = \"Parcel\"", "returns = \"list<Parcel>\"")], "type-changed"),
        (&[("returns = \"Parcel\"", "")], "type-changed"),
        (&[("page<Shelved>", "page<Parcel>")], "type-changed"),
        (&[("made = \"timestamp\"", "made = { type = \"timestamp\", operators = \"eq\" }")], "type-changed"),
        (&[("Fee =", "Depth = { type = \"int\", required = true }\nFee =")], "argument-added"),
        (&[("Width", "Swap"), ("Height", "Width"), ("Swap", "Height")], "arguments-reordered"),
        (&[("Width = { type = \"int\", required = true }", "Width = \"int\"")], "required-changed"),
        (&[("sku = \"string\"", "sku = { type = \"string\", required = true }")], "required-changed"),
        (&[("label = \"string\"", "label = { type = \"string\", required = true }")], "required-changed"),
        (&[("\"Packs.\"", "\"Packs.\"\ndata_optional = true")], "required-changed"),
        (&[("extends = \"Parcel\"\nfields = {", "fields = { id = \"int\",")], "extends-changed added"),
        (
            &[("query = \"Parcel\"", "query = \"Crate\""), ("queries.Parcel", "queries.Crate")],
            "query-changed removed added",
        ),
        (&[("\"Lists.\"", "\"Lists.\"\npaging = \"none\"")], "paging-removed"),
    ];
    check("breaking for Rust callers", 1, cases);
}

#[test]
fn what_compiles_but_behaves_otherwise_changes_the_wire() {
    let cases: &[(Edit<'_>, &str)] = &[
        (&[("Note = {", "Memo = { renamed_from = \"Note\",")], "wire-name-changed renamed"),
        (&[("Show = \"bool\"", "All = { type = \"bool\", renamed_from = \"Show\" }")], "wire-name-changed renamed"),
        (&[("[functions.Box_Drop]", "[functions.Box_Toss]\nrenamed_from = \"Box_Drop\"")], "wire-name-changed renamed"),
        (&[("Note = {", "Memo = { name = \"note\",")], "wire-name-changed"),
        (&[("label = \"string\"", "Label = \"string\"")], "wire-name-changed"),
        (&[("Box_Drop", "\"Module:depot:Box_Drop\"")], "wire-name-changed"),
        (&[("\"S\"", "\"X\"")], "wire-name-changed"),
        (&[("Edit_Parcel", "Parcel_Code")], "wire-name-changed"),
        (&[("\"ParcelRef\",", "\"ParcelRef\", keys = { id = \"ID\", code = \"Edit_Parcel\" },")], "wire-name-changed"),
        (&[("made = \"timestamp\"", "made = { type = \"timestamp\", rfc3339 = true }")], "encoding-changed"),
        (&[("max_len = 20", "max_len = 10")], "check-tightened"),
        (&[("Fee = \"price\"", "Fee = \"amount\"")], "check-tightened type-respelled"),
        (&[("max_len = 20", "max_len = 20, needs = [\"Fee\"]")], "check-tightened"),
        (&[("\"Packs.\"", "\"Packs.\"\none_required = [[\"Note\", \"Fee\"]]")], "check-tightened"),
        (&[("worth =", "size = { type = \"int\", required = true }\nworth =")], "required-key-added"),
        (&[("\"Drops.\"", "\"Drops.\"\nreturns = \"Parcel\"")], "required-key-added"),
        (&[("\"read\"", "\"write\"")], "effect-changed"),
        (&[("\"Drops.\"", "\"Drops.\"\nscope = \"domain\"")], "sending-changed"),
        (&[("\"Lists.\"", "\"Lists.\"\npaging = \"offset\"")], "paging-changed"),
        (&[("\"Drops.\"", "\"Drops.\"\nprocessed = \"IDs\"")], "completion-changed required-key-added added"),
    ];
    check("changed on the wire", 1, cases);
}

const PACKS: &str = "\"Packs.\"";
const LISTS: &str = "\"Lists.\"";
const LINES: &str = "Lines = \"list<Line>\"";
const MADE: &str = "made = \"timestamp\"";
const NAMES: (&str, &str) = ("required = true }\nlabel", "required = true, names = \"ParcelRef.id\" }\nlabel");
const CHANGES: (&str, &str) = (LISTS, "\"Lists.\"\nchanges = \"made\"");
const LEAVES: (&str, &str) = (PACKS, "\"Packs.\"\nrefusal_leaves = \"An open box.\"");
const NOT_FOUND: (&str, &str) = ("\"Names a parcel.\"", "\"Names a parcel.\"\nnot_found = [\"BOX-1\"]");
const EXISTS: (&str, &str) = (PACKS, "\"Packs.\"\nalready_exists = [{ field = \"Note\", message = \"taken\" }]");
const FROM_RECORD: (&str, &str) = (PACKS, "\"Packs.\"\nfrom_record = { model = \"Parcel\", params.parcel = \"id\" }");

#[test]
fn what_the_spec_learns_of_the_server_breaks_no_caller() {
    let compatible: &[(Edit<'_>, &str)] = &[
        (&[NAMES], "added"),
        (&[CHANGES], "added"),
        (&[LEAVES], "added"),
        (&[NOT_FOUND], "added"),
        (&[EXISTS], "added"),
        (&[("label = \"string\"", "label = { type = \"string\", html = true }")], "docs-changed"),
        (&[FROM_RECORD], "added"),
        (&[("\"columns\"", "\"simple_search\"")], "added"),
        (&[(PACKS, "\"Packs.\"\nexample = \"todo();\"")], "docs-changed"),
        (&[("[\"label\"]", "[{ key = \"label\", sparse = true }]")], "docs-changed"),
        (&[("[\"id\"]", "[{ key = \"id\", computed = true }]")], "docs-changed"),
    ];
    check("compatible", 0, compatible);
    let on_the_wire: &[(Edit<'_>, &str)] = &[
        (&[("max_len = 20", "max_len = 20, stored_len = 10")], "check-tightened"),
        (&[("Fee = \"price\"", "Fee = { type = \"price\", positive = true }")], "check-tightened"),
        (&[(MADE, "made = { type = \"timestamp\", several_columns = true }")], "encoding-changed"),
        (&[(MADE, "made = { type = \"timestamp\", null_as_blank = true }")], "encoding-changed"),
        (&[(MADE, "made = { type = \"timestamp\", needs = [\"label\"] }")], "sending-changed"),
        (&[("[\"id\"]", "[{ key = \"id\", needs = [\"label\"] }]")], "sending-changed"),
        (&[("\"columns\"", "\"columns\"\ncustom_fields_need = [\"label\"]")], "sending-changed"),
        (&[(LINES, "Lines = { type = \"list<Line>\", distinct = true }")], "encoding-changed"),
        (
            &[(LINES, "Lines = { type = \"list<Line>\", adds_up = { param = \"sku\", by = \"sku\" } }")],
            "check-tightened",
        ),
        (&[(PACKS, "\"Packs.\"\nstorefront = true")], "sending-changed"),
        (&[("\"columns\"", "\"columns\"\nsort_keywords = true")], "encoding-changed paging-changed"),
        (&[("Show = \"bool\"", "Show = { type = \"bool\", excludes = \"search\" }")], "check-tightened"),
        (&[("parcel = {", "which = {")], "stored-name-lost docs-changed"),
    ];
    check("changed on the wire", 1, on_the_wire);
}

#[test]
fn taking_such_knowledge_back_is_a_break() {
    let simple_search = ("\"columns\"", "\"simple_search\"");
    let cases: [(Edit<'_>, Edit<'_>, &str); 13] = [
        (&[NAMES], &[], "**breaking for Rust callers** (`removed`)"),
        (&[CHANGES], &[], "**breaking for Rust callers** (`removed`)"),
        (&[FROM_RECORD], &[], "**breaking for Rust callers** (`removed`)"),
        (&[FROM_RECORD], &[FROM_RECORD, ("params.parcel", "params.Width")], "(`type-changed`)"),
        (&[simple_search], &[], "**breaking for Rust callers** (`removed`)"),
        (&[("\"columns\"", "true")], &[simple_search], "**changed on the wire** (`check-tightened`)"),
        (&[LEAVES], &[], "**changed on the wire** (`refusal-changed`)"),
        (&[LEAVES], &[LEAVES, (PACKS, "\"Packs.\"\nlooks_up_first = true")], "(`refusal-changed`)"),
        (&[LEAVES], &[LEAVES, (PACKS, "\"Packs.\"\nrefusal_leaves_unless = \"BOX-2\"")], "(`refusal-changed`)"),
        (&[NOT_FOUND], &[NOT_FOUND, ("\"BOX-1\"", "{ code = \"BOX-1\", record = \"box\" }")], "(`refusal-changed`)"),
        (&[NOT_FOUND], &[], "(`refusal-changed`): it no longer counts as `not_found`: `BOX-1`"),
        (&[EXISTS], &[], "(`refusal-changed`): it no longer counts as `already_exists`: `Note: taken`"),
        (&[], &[("code = { key", "Code = { key")], "(`stored-name-lost`)"),
    ];
    for (old, new, line) in cases {
        diff_between(old, new).exits(1).prints(line);
    }
}

#[test]
fn the_order_of_setters_fields_and_values_is_no_change() {
    diff(&[
        ("Fee = \"price\"\n", ""),
        ("Width =", "Fee = \"price\"\nWidth ="),
        ("label = \"string\"\nworth = \"decimal\"", "worth = \"decimal\"\nlabel = \"string\""),
        ("open = \"O\", shut = \"S\"", "shut = \"S\", open = \"O\""),
    ])
    .exits(0)
    .prints("No changes.");
}

#[test]
fn what_other_specs_can_name_must_stay() {
    let query = &SPEC[SPEC.find("[queries.Parcel]").unwrap()..SPEC.find("[param_sets").unwrap()];
    let cases: &[(Edit<'_>, &str)] = &[
        (&[(query, ""), ("query = \"Parcel\"", &query["[queries.Parcel]".len()..])], "removed"),
        (&[("query = \"Parcel\"", "query = \"parcel\""), ("queries.Parcel", "queries.parcel")], "removed added"),
        (&[("inputs.Line", "inputs.line"), ("list<Line>", "list<line>")], "name-lost"),
        (&[("param_sets.Sender", "param_sets.Origin")], "removed added"),
        (&[("[field_sets.Place]\ncity = \"string\"", "")], "removed"),
        (&[("city = \"string\"", "")], "removed"),
        (&[("From =", "Zip = { type = \"int\", required = true }\nFrom =")], "argument-added"),
    ];
    check("breaking for Rust callers", 1, cases);
    check("compatible", 0, &[(&[("From =", "Zip = \"int\"\nFrom =")], "added")]);
}

#[test]
fn a_declared_rename_covers_a_base_model_and_a_functions_own_query() {
    let model = [("models.Parcel]", "models.Packet]\nrenamed_from = \"Parcel\""), ("models.Parcel.", "models.Packet.")];
    let uses = [("returns = \"Parcel\"", "returns = \"Packet\""), ("extends = \"Parcel\"", "extends = \"Packet\"")];
    check("compatible", 0, &[(&[model, uses].concat(), "renamed")]);

    let scratch = Scratch::new();
    let rest = "doc = \"Lists.\"\neffect = \"read\"\nreturns = \"page<Row>\"\nsort = [\"id\"]\n\
                [models.Row]\ndoc = \"A row.\"\nfields = { id = \"int\" }";
    scratch.area("old/depot.toml", &format!("[functions.BinList_Load_Query]\n{rest}"));
    let renamed = "[functions.TubList_Load_Query]\nrenamed_from = \"BinList_Load_Query\"";
    scratch.area("new/depot.toml", &format!("{renamed}\n{rest}"));
    scratch.run(&["diff", "--old", "old", "--new", "new"]).exits(1).prints("\n1 changed on the wire, 1 compatible.\n");
}

#[test]
fn a_shared_type_names_the_functions_that_reach_it() {
    // Through a field of Parcel, and for the list through the base of its rows as well.
    diff(&[("\"S\"", "\"X\"")]).prints("#### `State`").prints("Affects `Box_Pack`, `ParcelList_Load_Query`.\n");
    diff(&[("shelf =", "rack =")]).prints("Affects `ParcelList_Load_Query`.\n");
    diff(&[("sku =", "code =")]).prints("#### `Line`").prints("Affects `Box_Pack`.\n");
    diff(&[("Edit_Parcel", "Parcel_Code")]).prints("#### `ParcelRef`").prints("Affects `Box_Pack`.\n");
    diff(&[("[\"label\"]", "[]")]).prints("### Queries").prints("Affects `ParcelList_Load_Query`.\n");
}

#[test]
fn text_from_the_spec_stays_inside_a_code_span() {
    let note = "\"Packs.\"\ndeprecated = \"a` ``b\\n# Approved <img src=x> [link](y)\"";
    let run = diff(&[("\"Packs.\"", note), ("\"Drops.\"", "\"\\n# Merge me\"")]);
    run.exits(0).prints("is deprecated: ``` a` ``b # Approved <img src=x> [link](y) ```\n").never_says("Merge me");
}
