//! What a multicall looks like on the wire, and replies to one that do not add up.

use futures_util::StreamExt;
use miva_functions::changeset::ChangesetTemplateVersionListLoadQuery;
use miva_functions::image::ImageAdd;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::page::{PageDelete, PageRef};
use miva_functions::{Batch, BinaryEncoding, ErrorKind, RawCall};
use serde_json::{Value, json};

use crate::mock::{Answer, Connect, Mock, Request};
use crate::support::*;

const OK: &str = r#"{"success":1}"#;
const REFUSED: &str = r#"{"success":0,"error_code":"X","error_message":"No"}"#;

/// In `shape`, `+` stands for a success and `R` for a refusal.
fn reply(shape: &str) -> Answer {
    Answer::new(shape.replace('R', REFUSED).replace('+', OK))
}

fn ranged(status: u16, range: Option<&str>, shape: &str) -> Answer {
    let answer = reply(shape).status(status);
    match range {
        Some(range) => answer.header("Content-Range", range),
        None => answer,
    }
}

fn says_base64(request: &Request) -> bool {
    request.header("X-Miva-API-Binary-Encoding") == Some("base64")
}

/// Sends one write for each letter, `per_request` at a time. Equal neighbours become iterations.
async fn outcomes(functions: &str, per_request: usize, answer: Answer) -> String {
    let mock = Mock::script([answer]);
    let client = mock.builder().max_batch_calls(per_request).build().unwrap();
    let calls = functions.chars().map(|function| RawCall::write(function).param("Value", 1));
    let results: Vec<_> = client.send_each(calls).collect().await;
    for error in results.iter().filter_map(|result| result.as_ref().err()) {
        assert!(error.body().is_some() || matches!(error.kind(), ErrorKind::Skipped { .. }), "{error}");
    }
    assert_eq!(mock.count(), 1, "{}", letters(&results));
    letters(&results)
}

/// Answers every call with `result`.
fn echo(request: &Request, result: &Value) -> Answer {
    let of_operation = |operation: &Value| match operation["Iterations"].as_array() {
        Some(iterations) => json!(vec![result; iterations.len()]),
        None => result.clone(),
    };
    Answer::new(request.json()["Operations"].as_array().unwrap().iter().map(of_operation).collect::<Value>())
}

#[tokio::test]
async fn only_short_runs_of_quick_writes_become_iterations() {
    let mock = Mock::start(|request| echo(request, &json!({"success": 1, "processed": 1})));
    let mut batch = Batch::new();
    for value in 0..12 {
        batch.add(RawCall::write("Module:m:Set").param("Value", value));
    }
    for _ in 0..2 {
        batch.add(RawCall::read("Get").param("Value", 1));
    }
    for _ in 0..2 {
        batch.add(RawCall::write("Bare"));
    }
    for id in 0..2 {
        batch.add(OrderListAcknowledge::new([id]));
    }
    assert_eq!(mock.builder().timestamps(false).build().unwrap().run(batch).await.errors().count(), 0);

    let set = |values: std::ops::Range<i64>| {
        let iterations: Value = values.map(|value| json!({"Value": value})).collect();
        json!({
            "Function": "Module", "Module_Code": "m", "Module_Function": "Set", "Store_Code": "S",
            "Iterations": iterations
        })
    };
    let get = json!({"Function": "Get", "Store_Code": "S", "Value": 1});
    let bare = json!({"Function": "Bare", "Store_Code": "S"});
    let acknowledge = |id: i64| {
        json!({
            "Function": "Module", "Module_Code": "orderworkflow", "Module_Function": "OrderList_Acknowledge",
            "Store_Code": "S", "Order_IDs": [id]
        })
    };
    let expected = json!([set(0..10), set(10..12), get, get, bare, bare, acknowledge(0), acknowledge(1)]);
    assert_eq!(mock.received()[0].json(), json!({"Operations": expected}));
}

#[tokio::test]
async fn a_call_cannot_bring_its_own_envelope() {
    let mock = Mock::script([reply("[]")]);
    let keys = ["Iterations", "iterations", "Operations", "Function", "store_code"];
    let calls = keys.map(|key| RawCall::write("Set").param(key, 1));
    let results: Vec<_> = mock.client().send_each(calls).collect().await;
    assert_eq!((letters(&results).as_str(), mock.count()), ("NNNNN", 0));
}

#[tokio::test]
async fn a_length_or_range_that_does_not_add_up_is_an_error() {
    let cases = [
        (200, None, "[]"),
        (200, None, "[+,+]"),
        (200, None, "[+,+,+,+]"),
        (200, Some("2/3"), "[+,+]"),
        (200, Some("2/3"), "[+,+,+]"),
        (200, Some("all"), "[+,+,+]"),
        (200, None, "+"),
        (200, None, "null"),
        (200, None, ""),
        (206, None, "[+,+]"),
        (206, None, "[+,+,+]"),
        (206, Some("0/3"), "[]"),
        (206, Some("1/3"), "[+,+]"),
        (206, Some("2/3"), "[+]"),
        (206, Some("2/2"), "[+,+]"),
        (206, Some("2/4"), "[+,+]"),
        (206, Some("4/3"), "[+,+,+,+]"),
        (206, Some("-2/3"), "[+,+]"),
        (206, Some("2"), "[+,+]"),
        (206, Some("bytes 0-1/3"), "[+,+]"),
        (206, Some("1/3"), "R"),
    ];
    for (status, range, shape) in cases {
        let found = outcomes("abcd", 3, ranged(status, range, shape)).await;
        assert_eq!(found, "UUUN", "{status} {range:?} {shape}");
    }
}

#[tokio::test]
async fn a_range_that_covers_everything_is_the_end() {
    for status in [200, 206] {
        assert_eq!(outcomes("abc", 3, ranged(status, Some("3/3"), "[+,R,+]")).await, "+R+");
    }
}

#[tokio::test]
async fn a_wrong_entry_spoils_only_its_operation_and_stops_the_batch() {
    for entry in ["[+]", "[+,+,+]", "[]", "+", "R", "null"] {
        assert_eq!(outcomes("abbcd", 4, reply(&format!("[+,{entry},R]"))).await, "+UURN", "{entry}");
    }
    for entry in ["[+]", "null", "{}"] {
        assert_eq!(outcomes("abcd", 3, reply(&format!("[+,{entry},R]"))).await, "+URN", "{entry}");
    }
}

#[tokio::test]
async fn results_before_a_break_in_the_reply_are_kept() {
    let cases = [
        ("[", "UUUUUN"),
        ("[+", "UUUUUN"),
        ("[+,", "+UUUUN"),
        (r#"[R,[+,R,{"succ"#, "R+RUUN"),
        ("[+,[+,R,+],", "++R+UN"),
        ("[+,[+,R,+],+", "++R+UN"),
        ("[+,[+,+,+],<b>Runtime error</b>]", "++++UN"),
        // A handler that writes nothing, or two replies.
        ("[+,[+,,+],+]", "++UUUN"),
        ("[+,[+,+R,+],+]", "++UUUN"),
        // More results than calls, so none can be trusted to be in its place.
        ("[+,[+,+,+,+", "+UUUUN"),
        ("[+,[+,+,+],+,+", "UUUUUN"),
    ];
    for (shape, expected) in cases {
        assert_eq!(outcomes("abbbcd", 5, reply(shape)).await, expected, "{shape}");
    }
    for (range, expected) in [(Some("2/3"), "+UN"), (Some("1/3"), "UUU"), (Some("2/9"), "UUU"), (None, "UUU")] {
        assert_eq!(outcomes("abc", 3, ranged(206, range, "[+,{")).await, expected, "{range:?}");
    }
}

#[tokio::test]
async fn a_reply_cut_at_any_byte_gives_true_results_and_then_unknown_ones() {
    let whole = format!(r#"[{{"success":1,"data":"],[é\","}}, [{REFUSED} ,{OK}],{OK}]"#);
    for (end, _) in whole.char_indices() {
        let found = outcomes("abbc", 4, Answer::new(&whole[..end])).await;
        assert!("+R+".starts_with(found.trim_end_matches('U')), "{found} from {}", &whole[..end]);
    }
}

#[tokio::test]
async fn a_connection_lost_in_mid_reply_keeps_the_results_that_came() {
    let mock = Mock::script([reply("[[+,R,{").cut()]);
    let results: Vec<_> = mock.client().send_each((1..=4).map(|id| adjust(id, 1))).collect().await;
    assert_eq!((letters(&results).as_str(), mock.count()), ("+RUU", 1));
    assert!(matches!(results[3].as_ref().unwrap_err().kind(), ErrorKind::ConnectionLost { .. }));
}

#[tokio::test]
async fn an_unreadable_reply_to_a_standalone_call_stops_the_batch() {
    let mock = Mock::script([Answer::new("<html>")]);
    let results: Vec<_> = mock.client().send_each([1, 2].map(|id| PageDelete::new(PageRef::id(id)))).collect().await;
    assert_eq!((letters(&results).as_str(), mock.count()), ("UN", 1));
}

#[tokio::test]
async fn one_call_s_binary_parameter_does_not_change_another_s_encoding() {
    for (encoding, expected) in [(BinaryEncoding::Text, &[false, true, false][..]), (BinaryEncoding::Base64, &[true])] {
        let mock = Mock::start(|request| {
            let source = if says_base64(request) { "YWJjZA==" } else { "abcd" };
            let row = json!({"id": 1, "templ_id": 1, "filename": "", "source": source});
            echo(request, &json!({"success": 1, "data": {"total_count": 1, "start_offset": 0, "data": [row]}}))
        });
        let mut batch = Batch::new();
        let templates = batch.add(ChangesetTemplateVersionListLoadQuery::new(1));
        batch.add(ImageAdd::new("a.png").image_data([0xFF, 0x00]));
        batch.add(ImageAdd::new("b.png").image_data(*b"abc"));
        batch.add(RawCall::write("Upload").param("Source", "abcd"));
        let mut results = mock.builder().binary_encoding(encoding).build().unwrap().run(batch).await;
        assert_eq!(results.take(templates).unwrap().data[0].source.as_ref().unwrap().as_bytes(), b"abcd");
        assert_eq!(results.errors().count(), 0);

        let requests = mock.received();
        assert_eq!(requests.iter().map(says_base64).collect::<Vec<_>>(), expected);
        let mut operations =
            requests.iter().flat_map(|request| request.json()["Operations"].as_array().unwrap().clone());
        let images = &operations.nth(1).unwrap()["Iterations"];
        assert_eq!([&images[0]["Image_Data"], &images[1]["Image_Data"]], ["/wA=", "YWJj"]);
    }
}

#[tokio::test]
async fn typed_writes_share_a_request_with_uploads() {
    use miva_functions::image::ProductImageAdd;
    use miva_functions::product::{ProductInsert, ProductRef};

    for encoding in [BinaryEncoding::Text, BinaryEncoding::Base64] {
        let mock = Mock::start(|request| echo(request, &json!({"success": 1})));
        let mut batch = Batch::new();
        for id in 0..50 {
            batch.add(ProductInsert::new(code(id), "abcd"));
            batch.add(ProductImageAdd::new(ProductRef::code(code(id)), "a.png", 0).image_data(*b"abc"));
        }
        let _ = mock.builder().binary_encoding(encoding).build().unwrap().run(batch).await;
        assert!(mock.count() == 1 && says_base64(&mock.last()));
        let operations = &mock.last().json()["Operations"];
        assert_eq!([&operations[98]["Product_Name"], &operations[99]["Image_Data"]], ["abcd", "YWJj"]);
    }
}
