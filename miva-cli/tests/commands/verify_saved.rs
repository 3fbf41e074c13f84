//! `verify --reply`

use crate::support::{Run, Scratch};

const LIST: &str = "Module:acme:CardList_Load_Query";
const BUILT_IN: &str = r#"
[models.Product]
doc = "A product."
fields = { id = "int", code = { type = "string", required = true } }
"#;
const SPEC: &str = r#"
[functions."Module:acme:CardList_Load_Query"]
doc = "Lists cards."
effect = "read"
returns = "page<HeldCard>"

[functions."Module:acme:Card_Void"]
doc = "Voids a card."
effect = "write"

[enums.Tier]
doc = "A tier."
values = { gold = "G" }

[models.Holder]
doc = "A holder."
fields = { login = { type = "string", required = true } }

[models.HeldCard]
doc = "A card with its holder."
extends = "Card"
fields = { holder = "Holder", by_email = "map<Holder>", product = "Product" }

[models.Card]
doc = "A card."

[models.Card.fields]
id = { type = "int", required = true }
worth = "decimal"
name = { type = "string", renamed_from = "title" }
active = "bool"
made = "timestamp"
tier = "Tier"
tags = "list<string>"
"spent:*" = "decimal"
CustomField_Values = "custom_fields"
"#;

fn verify_with(spec: &str, function: &str, reply: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    scratch.area("spec/product.toml", BUILT_IN);
    scratch.area("mine/acme-cards.toml", spec);
    scratch.write("reply.json", reply);
    scratch.run(&["--builtin-spec", "spec", "verify", "--spec", "mine", "--reply", function, "reply.json"])
}

fn verify(reply: impl AsRef<[u8]>) -> Run {
    verify_with(SPEC, LIST, reply)
}

fn page(rows: &str) -> String {
    format!(r#"{{"success":1,"data":{{"total_count":2,"start_offset":0,"data":[{rows}]}}}}"#)
}

#[test]
fn accepts_every_spelling_that_the_client_reads() {
    let rows = r#"
        {"id":"7","worth":"1.50","title":12,"active":"Yes","made":{"time_t":5},"tier":"G","spent:2024":1,"spent:x":""},
        {"id":8.0,"worth":"","name":null,"active":0,"made":0,"tier":"","tags":{},"holder":[],"by_email":[],
         "CustomField_Values":{"customfields":{"a":[1],"b":null},"other":[]}}"#;
    verify(page(rows)).exits(0).prints("No drift: 1 checked, 0 not checked.");
}

#[test]
fn the_proposed_lines_can_be_pasted() {
    let reply = page(
        r#"{"id":1,"fee":2,"formatted_fee":"$2","rate":1,"seen":{"time_t":9},"extra":true,"Name":"x","slot_1_0":4},
           {"id":2,"rate":0.5,"seen":0,"codes":["a"],"blob":{"k":1},"image:main":"p","none":null}"#,
    );
    let lines = r#"Name = { type = "string", name = "name_2" }
blob = "json"
codes = "list<string>"
extra = { type = "bool", name = "extra_2" }
fee = "decimal"
formatted_fee = "string"
"image:*" = "string"
none = "json"
rate = "decimal"
seen = "timestamp"
"slot_*" = "int"
"#;
    verify(&reply).exits(1).prints(&format!("acme-cards.toml, under [models.HeldCard.fields]\n{lines}"));
    let inline = "fields = { holder = \"Holder\", by_email = \"map<Holder>\", product = \"Product\" }";
    verify_with(&SPEC.replace(inline, &format!("[models.HeldCard.fields]\n{lines}")), LIST, &reply).exits(0);
}

#[test]
fn finds_keys_beside_the_data_and_data_that_the_spec_lacks() {
    verify(r#"{"success":true,"took":3,"data":{"total_count":0,"start_offset":0,"more":false,"data":[]}}"#)
        .exits(1)
        .prints(&format!("under [functions.\"{LIST}\".reply]\nmore = \"bool\"\ntook = \"int\"\n"));
    verify_with(SPEC, "Module:acme:Card_Void", r#"{"success":1}"#).exits(0);
    verify_with(SPEC, "Module:acme:Card_Void", r#"{"success":1,"data":{"id":3}}"#)
        .exits(1)
        .prints("returns = \"json\"\ndata_optional = true\n");
}

#[test]
fn reports_types_missing_keys_and_enum_values_where_they_are_declared() {
    let rows = r#"{"id":1.5,"tier":"P","tags":[null],"holder":{"login":null}},{"tier":"Q","product":{"id":1}}"#;
    (verify(page(rows)).exits(1))
        .prints("  Card.id: expected int, found a number with a fraction (")
        .prints("  Card.tags: expected string, found null (")
        .prints("  Holder.login: expected string, found null (")
        .prints("Required keys that are missing:")
        .prints("  Card.id (")
        .prints("  Product.code (")
        .prints("product.toml; once, in ")
        .prints("  Card.tier: not in Tier (")
        .prints("2 times");
    verify(r#"{"success":1}"#).exits(1).prints(&format!("missing:\n  {LIST}.data ("));
    verify(r#"{"success":1,"data":[]}"#).exits(1).prints("expected page<HeldCard>, found a list");
}

#[test]
fn prints_no_value_and_no_key_that_is_data() {
    let rows = r#"{"id":"SECRET","tier":"SECRET","new":"SECRET","object":{"SECRET":1},"spent:SECRET":"SECRET",
        "by_email":{"SECRET":{"login":[]}},"holder":{"SECRET":{"login":"a"}},"other:SECRET":1,
        "CustomField_Values":{"SECRET":"SECRET"},"SECRET@example.com":1,"4111111111111111":1,"n4111111111111111":1}"#;
    (verify(page(rows)).exits(1))
        .prints("Card.spent:*: expected decimal, found text")
        .prints("are not shown:\n  HeldCard (")
        .prints("3 times")
        .never_says("SECRET")
        .never_says("4111111111");
}

#[test]
fn reads_a_reply_however_it_was_saved() {
    let reply = page("{\"id\":1,\"name\":\"Zoë\",\"new\":1}\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{FEFF}{reply}");
    let windows_1252 = reply.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let expected = verify(&reply);
    expected.exits(1).prints("new = \"int\"");
    let forms = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(&reply, u16::to_le_bytes)];
    for form in forms.into_iter().chain([marked.into_bytes(), windows_1252]) {
        assert_eq!(verify(form).stdout, expected.stdout);
    }
}

#[test]
fn an_error_reply_is_named_and_not_quoted() {
    let error = |code: &str, message: &str| {
        verify(format!(r#"{{"success":0,"error_code":"{code}","error_message":"{message}"}}"#))
    };
    error("MER-JSN-00018", "No SECRET").exits(0).prints("(MER-JSN-00018)").prints("Nothing to").never_says("SECRET");
    error("SECRET", "").exits(0).never_says("SECRET");
    error("invalid_module", "Invalid module").exits(0).prints("The store lacks");
    error("access_denied", "Function not assigned to token").exits(0).prints("The token may not call");
}

#[test]
fn says_what_is_wrong_with_a_file_or_a_name() {
    let deep = format!(r#"{{"success":1,"data":{}{}}}"#, "[".repeat(10_000), "]".repeat(10_000));
    let cases: [(&[u8], &str); 8] = [
        (b"", "it is empty"),
        (b"<html>SECRET", "HTML"),
        (b"[{\"success\":1}]", "multicall"),
        (b"{\"success\":1,\"SECRET\":", "malformed JSON"),
        (b"{\"id\":1}", "no `success` key"),
        (b"\xFF\xFE\0\0{\0\0\0", "UTF-32"),
        (b"\xFF\xFE{\0}", "damaged UTF-16"),
        (deep.as_bytes(), "nested more than"),
    ];
    for (content, cause) in cases {
        verify(content).exits(1).complains("reply.json: ").complains(cause).never_says("SECRET");
    }
    verify_with(SPEC, "Card_Viod", "").exits(1).complains("did you mean `Module:acme:Card_Void`?");
    Scratch::new()
        .run(&["verify", "--reply", "Product_Update", "gone.json"])
        .exits(1)
        .complains("cannot read gone.json");
}

#[test]
fn an_empty_page_is_not_counted_as_checked() {
    verify(page("")).exits(0).prints("Nothing to compare with the spec: 0 checked, 1 not checked.");
}
