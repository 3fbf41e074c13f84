//! What a first spec tends to get wrong, and the one message that sets it right.

use miva_codegen::__internal::{SourceFile, load_extension, load_strictly, rust_files};

use crate::{HEAD, generate};

const ADD: &str = r#"
[functions."Module:acme-wrap:Wrap_Add"]
doc = "Adds."
effect = "write"
prefix = "Wrap_"
processed = "Wrap_IDs"
one_required = [["Wrap_IDs", "Wrap_Note"]]

[functions."Module:acme-wrap:Wrap_Add".params]
Wrap_IDs = "list<int>"
Wrap_Note = "string"
"#;

#[track_caller]
fn only_fault(spec: &str) -> String {
    let messages = generate(format!("{HEAD}{spec}")).map(drop).expect_err(spec);
    assert!(messages.ends_with("the spec has 1 fault"), "{messages}");
    messages
}

#[track_caller]
fn assert_advice(spec: &str, advice: &str) {
    let messages = only_fault(spec);
    assert!(messages.contains(advice), "{messages}");
}

#[test]
fn filter_leads_to_search() {
    let function = "functions.F = { doc = 'd', effect = 'read', returns = 'page<Paper>', filter.id = 'int' }";
    for spec in [function, "queries.Q.filter.id = 'int'"] {
        assert_advice(spec, "help: did you mean `search`?");
    }
}

#[test]
fn a_type_of_another_language_leads_to_the_specs_own() {
    for (written, meant) in [
        ("float", "decimal"),
        ("f64", "decimal"),
        ("i64", "int"),
        ("u32", "int"),
        ("money", "price"),
        ("String", "string"),
        ("&str", "string"),
        ("date", "timestamp"),
        ("Option<String>", "string"),
        ("string?", "string"),
        ("list<Option<i64>>", "int"),
        ("Option<Vec<Paper>>", "list<Paper>"),
        ("Vec<u8>", "binary"),
        ("int[]", "list<int>"),
        ("HashMap<String, Vec<f32>>", "map<list<decimal>>"),
        ("map<string, int>", "map<int>"),
    ] {
        let spec = format!("models.A = {{ doc = 'd', fields.a = '{written}' }}");
        assert_advice(&spec, &format!("help: did you mean `{meant}`?"));
    }
    assert_advice("inputs.A = { doc = 'd', params.a = 'Option<i64>' }", "optional unless it has `required = true`");
    assert_advice("models = { Money.doc = 'd', A = { doc = 'd', fields.a = 'money' } }", "did you mean `Money`?");
}

#[test]
fn a_missing_effect_lists_its_values() {
    assert_advice("functions.F.doc = 'd'", r#"help: write `effect = "read"` or `effect = "write"`"#);
}

#[test]
fn a_misspelled_header_is_one_fault() {
    const HEADER: &str = r#"[functions."Module:acme-wrap:Wrap_Add".params]"#;
    generate(format!("{HEAD}{ADD}")).unwrap();
    for (slip, advice) in [
        (r#"[functions."Module:acme-wrp:Wrap_Add".params]"#, HEADER),
        (r#"[functions."Module:acme-wrap:Wrap_Ad".params]"#, HEADER),
        (r#"[functions."Module:acme-wrap:Wrap_Add.params"]"#, HEADER),
        (r#"[functions.Wrap_Add.params]"#, HEADER),
        (r#"[functions."Module:acme-wrap:Wrap_Add".parms]"#, "params"),
        (r#"[functions."Module:acme-wrap:Wrap_Add".parameters]"#, "params"),
        (r#"[function."Module:acme-wrap:Wrap_Add".params]"#, "functions"),
    ] {
        assert_advice(&ADD.replace(HEADER, slip), &format!("did you mean `{advice}`?"));
    }
    assert_advice("models.Ribbon.doc = 'd'\n[models.Ribon.fields]\nid = 'int'", "`[models.Ribbon.fields]`?");
}

#[test]
fn a_prefix_that_matches_no_key_is_a_fault_only_in_the_built_in_spec() {
    let files = |spec: &str| [SourceFile::new("wrap.toml", format!("{HEAD}{spec}").as_bytes())];
    let slip = files(&ADD.replace(r#"prefix = "Wrap_""#, r#"prefix = "wrap_""#));
    let complaint = "no parameter starts with the prefix `wrap_`";

    let fault = load_strictly(&slip).unwrap_err().to_string();
    assert!(fault.starts_with(&format!("error: {complaint}")) && fault.contains("did you mean `Wrap_`?"), "{fault}");

    let users = load_extension(&slip, &[]).unwrap();
    let [warning] = &users.warnings[..] else { panic!("{:?}", users.warnings) };
    assert!(warning.starts_with(&format!("warning: {complaint}")) && warning.contains("wrap.toml:7:"), "{warning}");
    assert!(rust_files(&users).unwrap().values().any(|code| code.contains("pub fn wrap_note(")));

    assert!(load_strictly(&files(ADD)).unwrap().warnings.is_empty());
}
