//! What names in doc text become. `compiles` has rustdoc check that no link is broken.

use miva_codegen::__internal::{Files, SourceFile, load, load_extension, rust_files};

const SHOP: &str = r#"
format = 1
doc = """
Things, and `notes` on them.

- To find one, call `ThingList_Load_Query`,
  with care.
- [x](y)"""

[functions.ThingList_Load_Query]
doc = "Gives a `ThingListLoadQueryResponse`. The `parts` column is slow.\n\nNot `parts`, `Nothing` or `Note`. See `Note_Add`."
effect = "read"
returns = "page<Thing>"
columns = ["parts"]
params.Note = "string"
example = 'let fence = "```";'

[models.Thing]
doc = "A thing."
fields = { id = "int", parts = { type = "int", column = "parts" }, cust_id = { type = "int", name = "customer" } }
"#;

const NOTES: &str = r#"
format = 1
doc = "Notes."
functions."Module:acme:Note_Add" = { doc = "Adds a `Note` to a `Thing`.", effect = "write", returns = "Note" }
models.Note = { doc = "A note.", fields.thing = "Thing" }
"#;

fn sources() -> [SourceFile; 2] {
    [SourceFile::new("shop.toml", SHOP.as_bytes()), SourceFile::new("notes.toml", NOTES.as_bytes())]
}

/// The file's doc comments as one line, and its other lines as they are.
fn text(files: &Files, path: &str) -> String {
    files[path].lines().map(|line| line.trim().trim_start_matches("///").trim()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_has(files: &Files, path: &str, parts: &[&str]) {
    let text = text(files, path);
    for part in parts {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

#[test]
fn functions_columns_and_responses_become_links_and_other_code_stays() {
    let files = rust_files(&load(&sources()).unwrap()).unwrap();
    let parts = [
        "Gives a [`ThingListLoadQueryResponse`](crate::shop::ThingListLoadQueryResponse).",
        "The [`ThingColumn::Parts`](crate::shop::ThingColumn::Parts) column",
        "Not `parts`, `Nothing` or `Note`.",
        "Grant `ThingList_Load_Query` to the token",
    ];
    assert_has(&files, "shop/fn_thing_list_load_query.rs", &parts);
    assert_has(&files, "shop/model_thing.rs", &["on-demand column [`ThingColumn::Parts`](", "On the wire, `cust_id`."]);
    assert!(files["shop/model_thing.rs"].contains("{\n    pub id: Option<i64>,"));
}

#[test]
fn a_link_into_an_area_that_may_be_off_depends_on_its_feature() {
    let files = rust_files(&load(&sources()).unwrap()).unwrap();
    let definitions =
        r#"#[cfg_attr(feature = "notes", doc = " [`NoteAdd`]: crate::notes::NoteAdd")] [`NoteAdd`]: crate"#;
    assert_has(&files, "shop/fn_thing_list_load_query.rs", &["See [`NoteAdd`][].", definitions]);
    // The feature `notes` turns on `shop`.
    assert_has(&files, "notes/fn_note_add.rs", &["[`Thing`](crate::shop::Thing)"]);
}

#[test]
fn an_area_page_has_bullets_and_lists_its_requests() {
    let files = rust_files(&load(&sources()).unwrap()).unwrap();
    let list = "[`ThingListLoadQuery`](crate::shop::ThingListLoadQuery)";
    let bullet = format!("- To find one, call {list}, with care.");
    assert_has(&files, "mod.rs", &[&bullet, r"- \[x\](y)", &format!("# Reads  {list}"), "mod@crate::notes"]);
}

#[test]
fn an_example_cannot_close_its_block() {
    let files = rust_files(&load(&sources()).unwrap()).unwrap();
    let end = "let fence = \"```\"; # Ok(()) # } ````";
    assert_has(&files, "shop/fn_thing_list_load_query.rs", &["````no_run use miva_functions::", end]);
}

#[test]
fn a_users_spec_links_only_to_built_in_areas_that_it_needs() {
    let own = "format = 1\ndoc = 'd'\nmodels.Box2 = { doc = 'A `Thing`, a `Note`, a `Box2`.', fields.thing = 'Thing' }";
    let files =
        rust_files(&load_extension(&[SourceFile::new("own.toml", own.as_bytes())], &sources()).unwrap()).unwrap();
    let doc = "A [`Thing`](::miva_functions::shop::Thing), a `Note`, a [`Box2`](super::super::own::Box2).";
    assert_has(&files, "own/model_box2.rs", &[doc]);
}
