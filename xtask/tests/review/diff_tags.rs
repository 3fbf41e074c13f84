//! Edits to provisioning tags, and the rule that each trips.

use crate::support::Scratch;

const SPEC: &str = r#"
[functions.Run]
doc = "Runs tags."
effect = "write"
carries_tags = "XML"
params = { XML = "string" }

[tags."Module:depot:Box_Add"]
doc = "Adds a box."
feature = "util"
already_exists = "exists"
refusal_leaves = "A lid."
refusal_leaves_unless = "exists"

[tags."Module:depot:Box_Add".params]
"@code" = { type = "code", required = true }
Width = "int"
seal = { type = "Seal", xml = "*" }

[inputs.Seal]
doc = "A seal."
form = "choice"
params = { tape = { xml = "Tape", with = { "Tape/@wide" = "No" } } }
"#;

#[test]
fn each_edit_is_graded() {
    for (from, to, expected, code) in [
        ("Width =", "Depth = \"int\"\nWidth =", "compatible (`added`): parameter `Depth`", 0),
        ("{ tape =", "{ Glue = \"int\", tape =", "Affects `Module:depot:Box_Add`", 0),
        ("[inputs.Seal]", "[tags.Box_Drop]\ndoc = \"Drops.\"\n[inputs.Seal]", "### Tags\n\n#### `Box_Drop`", 0),
        ("Width = \"int\"", "", "(`removed`): parameter `Width`", 1),
        ("Width = \"int\"", "Width = { type = \"int\", required = true }", "(`required-changed`)", 1),
        ("Width = \"int\"", "Width = { type = \"int\", xml = \"@width\" }", "place in XML from `Width` to `@width`", 1),
        ("\"util\"", "\"tax\"", "(`sending-changed`): it changes `feature`", 1),
        (":depot:", ":store:", "(`wire-name-changed`)", 1),
        ("\"No\"", "\"Yes\"", "(`encoding-changed`): parameter `tape` changes `with`", 1),
        ("{ xml = \"Tape\"", "{ type = \"bool\", xml = \"Tape\"", "(`type-changed`): parameter `tape` now takes", 1),
        ("already_exists = \"exists\"", "", "no longer counts as `already_exists`", 1),
        ("unless = \"exists\"", "unless = \"full\"", "changes `refusal_leaves_unless`", 1),
    ] {
        assert!(SPEC.contains(from), "the spec has no {from}");
        let scratch = Scratch::new();
        scratch.area("old/depot.toml", SPEC);
        scratch.area("new/depot.toml", &SPEC.replace(from, to));
        scratch.run(&["diff", "--old", "old", "--new", "new"]).prints(expected).exits(code);
    }
}
