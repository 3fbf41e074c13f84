//! What a spec of provisioning tags can get wrong, and the one message for each.

use miva_codegen::__internal::{SourceFile, load, rust_files};

use crate::HEAD;

const CARRIER: &str = "functions.Run = { doc = 'd', effect = 'write', carries_tags = 'XML', params.XML = 'string' }\n";
const INPUTS: &str = "
inputs.Object = { doc = 'd', params.a = 'int' }
inputs.Element = { doc = 'd', form = 'element', params.'@a' = 'int' }
inputs.Pick = { doc = 'd', form = 'choice', params = { A = 'int', b = { xml = 'B' } } }
";

fn generate(spec: &str) -> Result<(), String> {
    let spec = load(&[SourceFile::new("setup.toml", format!("{HEAD}{spec}").as_bytes())]);
    spec.map(|spec| drop(rust_files(&spec).unwrap())).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_only_fault(spec: &str, expected: &str) {
    let messages = generate(spec).expect_err(spec);
    assert!(messages.contains(expected) && messages.ends_with("the spec has 1 fault"), "{spec}\n{messages}");
}

fn tag_with(params: &str) -> String {
    format!("{CARRIER}{INPUTS}tags.T = {{ doc = 'd', params = {{ {params} }} }}")
}

#[test]
fn each_kind_of_place_generates() {
    let params = "'@code' = 'code', Code = { type = 'code', name = 'new_code' }, E = 'list<Element>', \
                  p = { type = 'list<Pick>', xml = 'Picks/*' }, t = { type = 'string', xml = 'text()' }, \
                  'A/B/@c' = { type = 'list<int>', with = { 'A/@d' = 1 } }";
    generate(&tag_with(params)).unwrap();
}

#[test]
fn a_parameter_that_xml_cannot_hold() {
    for (params, expected) in [
        ("'a b' = 'int'", "malformed XML path `a b`"),
        ("a = { type = 'int', xml = '@b/C' }", "malformed XML path `@b/C`"),
        ("a = { type = 'int', xml = 'A><B' }", "malformed XML path"),
        ("a = { type = 'int', xlm = 'A' }", "unknown key `xlm`"),
        ("a = 'json'", "`json` has no form in XML"),
        ("a = 'map<int>'", "`map<int>` has no form in XML"),
        ("a = 'list<list<int>>'", "has no form in XML"),
        ("a = 'Object'", "give that input `form = \"element\"`"),
        ("a = 'Pick'", "write `xml = \"*\"`"),
        ("a = { type = 'Element', xml = '*' }", "`*` stands for a choice"),
        ("'@a' = 'Element'", "needs an element of its own"),
        ("'@a' = 'weight'", "needs an element of its own"),
        ("'@a' = 'list<int>'", "a list needs an element to repeat"),
        ("a = { type = 'int', xml = '.' }", "`.` is no place for a value"),
        ("a = { xml = 'A' }", "missing key `type`"),
        ("A = 'int', b = { type = 'int', xml = 'a/text()' }", "`b` and `A` stand in the same place"),
        ("a = { type = 'int', with = { '*' = 1 } }", "`*` is no place for a value"),
        ("a = { type = 'int', with = { B = ' x' } }", "a fixed value has no control character"),
        ("'@code' = 'code', Code = 'code'", "both give the Rust name `code`"),
        ("a = { type = 'int', max_len = 3 }", "`max_len` does not apply to `int`"),
        ("a = { type = 'int', needs = 'b' }", "unknown parameter `b`"),
    ] {
        assert_only_fault(&tag_with(params), expected);
    }
}

#[test]
fn a_faulty_tag_choice_or_function() {
    for (spec, expected) in [
        ("tags.'a b' = { doc = 'd' }", "malformed tag name `a b`"),
        ("tags.T = {}", "missing key `doc`"),
        ("tags.T = { doc = 'd', effect = 'write' }", "unknown key `effect`"),
        ("tags.T = { doc = 'd', scope = 'domain' }", "no function of this tag's scope carries tags"),
        ("tags.T = { doc = 'd', feature = 'util' }", "only a module's tag for a store has a `feature`"),
        ("tags.'Module:m:T' = { doc = 'd' }", "name a feature that the module provides"),
        ("tags.T = { doc = 'd', not_found = '' }", "this `message` is blank"),
        ("tags.T = { doc = 'd', not_found = { message = 'x', field = 'A' } }", "unknown key `field`"),
        ("tags.T = { doc = 'd', params.A = 'binary' }", "end the path with `text()`"),
        ("tags.T = { doc = 'd', refusal_leaves_unless = 'x' }", "needs a `refusal_leaves`"),
        ("inputs.C = { doc = 'd', form = 'chioce' }", "did you mean `choice`?"),
        ("inputs.C = { doc = 'd', form = 'choice' }", "at least one alternative"),
        ("inputs.C = { doc = 'd', form = 'choice', params.A = { type = 'int', required = true } }", "stands alone"),
        ("inputs.C = { doc = 'd', form = 'choice', params.'@a' = 'int' }", "writes elements of its own"),
        ("inputs.C = { doc = 'd', params.a = { type = 'int', xml = '@a' } }", "apply only inside a tag"),
        ("functions.F = { doc = 'd', effect = 'write', params.a = 'Element' }", "is written as XML"),
        ("functions.S = { doc = 'd', effect = 'write', carries_tags = 'X', params.X = 'string' }", "already"),
        (
            "functions.F = { doc = 'd', effect = 'write', scope = 'domain', carries_tags = 'X' }",
            "unknown parameter `X`",
        ),
    ] {
        assert_only_fault(&format!("{CARRIER}{INPUTS}{spec}"), expected);
    }
    let messages = generate(&format!("{CARRIER}tags.Run = {{ doc = 'd' }}")).unwrap_err();
    assert!(messages.contains("gives the Rust name `Run` twice"), "{messages}");
}
