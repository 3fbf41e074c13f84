//! Sends every function of the spec and decodes its replies, from a table that the build script writes.

mod exact;
mod table;

use http_mock::{Answer, Mock};
use miva_functions::{Client, ErrorKind, Outcome};
use serde_json::Value;

use crate::exact::Exact;
use crate::table::{AnyFunction, Format, Pick};

/// Every secret in the table holds these digits.
const SECRET: &str = "987654";
/// What the table's one binary value becomes.
const BASE64: &str = "\"/wD+\"";

fn functions() -> Vec<(&'static dyn AnyFunction, Value)> {
    let expected: Vec<Value> = serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/expected.json"))).unwrap();
    assert_eq!(expected.len(), table::FUNCTIONS.len());
    assert!(expected.len() >= 291, "the server has 291 functions");
    table::FUNCTIONS.iter().copied().zip(expected).collect()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn pick(request: &Value) -> Pick {
    Pick { full: request["full"] == true, way: request["way"].as_u64().unwrap() as usize }
}

fn client(mock: &Mock) -> Client {
    let builder = Client::builder().url(&mock.url).store_code("shop").api_token("token").signing_key("a2V5");
    // The replies are samples, so their `processed` and `completed` mean nothing.
    builder.build().unwrap().accept_unfinished()
}

#[tokio::test]
async fn every_function_sends_its_envelope_and_each_parameter_under_its_wire_key() {
    let mock = Mock::script([Answer::new("")]);
    let client = client(&mock);
    for (function, expected) in functions() {
        let name = text(&expected["name"]);
        let mut reply: Value = serde_json::from_str(text(&expected["replies"][0]["body"])).unwrap();
        // A sample count could exceed the ids sent, which is an error even when unfinished work is accepted.
        reply.get_mut("processed").into_iter().for_each(|count| *count = 0.into());
        mock.answer_with(Answer::new(reply));
        let requests: Vec<_> = items(&expected["requests"]).iter().filter(|it| it["sends"].is_object()).collect();
        let sets_all = items(&expected["requests"]).iter().all(|request| request["full"] == false);
        assert!(sets_all || requests.iter().any(|it| it["full"] == true), "{name} cannot take all its parameters");
        for request in requests {
            let earlier = mock.count();
            function.send(&client, pick(request)).await.unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(mock.count(), earlier + 1, "{name}");
            let received = mock.last();
            let mut body: serde_json::Map<String, Value> = serde_json::from_slice(&received.body).unwrap();
            let is_signed = expected["envelope"].get("Session_Type").is_none();
            assert_eq!(
                body.remove("Miva_Request_Timestamp").map(|time| time.is_u64()),
                is_signed.then_some(true),
                "{name}"
            );
            assert_eq!(received.header("X-Miva-API-Authorization").is_some(), is_signed, "{name}");
            let wanted = [&expected["envelope"], &request["sends"]].map(|part| part.as_object().unwrap().clone());
            assert_eq!(body, wanted.into_iter().flatten().collect(), "{name}");
            let says_base64 = received.header("X-Miva-API-Binary-Encoding") == Some("base64");
            assert_eq!(says_base64, String::from_utf8_lossy(&received.body).contains(BASE64), "{name}");
        }
    }
}

/// The last body that `mock` got, without the members that only the client knows.
fn last_body(mock: &Mock) -> String {
    let body = String::from_utf8(mock.last().body.to_vec()).unwrap();
    let (before_time, _) = body.rsplit_once(r#","Miva_Request_Timestamp":"#).or(body.rsplit_once('}')).unwrap();
    before_time.replacen(r#","Store_Code":"shop""#, "", 1) + "}"
}

#[tokio::test]
async fn every_request_reads_back_equal_sends_the_same_bytes_and_shows_them() {
    let mock = Mock::script([Answer::new(r#"{"success":0,"error_code":"SEEN","error_message":"It arrived"}"#)]);
    let client = client(&mock);
    for (function, expected) in functions() {
        for request in items(&expected["requests"]).iter().filter(|request| request["sends"].is_object()) {
            let pick = pick(request);
            assert_eq!(function.send(&client, pick).await.unwrap_err().outcome(), Outcome::Rejected);
            let original = last_body(&mock);
            for format in [Format::JsonValue, Format::Postcard] {
                assert_eq!(
                    function.send_reopened(&client, pick, format).await.unwrap_err().outcome(),
                    Outcome::Rejected
                );
                assert_eq!(last_body(&mock), original, "{format:?}");
            }
            let preview = function.preview(pick);
            assert_eq!(function.has_secrets(pick), original.contains(SECRET), "{original}");
            if function.has_secrets(pick) {
                assert!(!preview.contains(SECRET) && preview.contains("\"<hidden>\""), "{preview}");
            } else {
                assert_eq!(preview, original);
            }
        }
    }
}

#[tokio::test]
async fn no_function_sends_a_new_value_that_the_server_would_take_for_the_look_up() {
    let mock = Mock::script([Answer::new("")]);
    let client = client(&mock);
    let mut refused = Vec::new();
    for (function, expected) in functions() {
        for request in items(&expected["requests"]).iter().filter(|request| request["refuses"].is_string()) {
            let error = function.send(&client, pick(request)).await.unwrap_err();
            let ErrorKind::InvalidRequest { field, .. } = error.kind() else { panic!("{error}") };
            assert!(field.ends_with(text(&request["refuses"])), "{error}");
            assert_eq!(error.outcome(), Outcome::NotSent);
            refused.push(text(&expected["name"]).to_owned());
        }
    }
    assert_eq!(mock.count(), 0);
    assert!(refused.iter().any(|name| name == "Product_Update"));
}

#[test]
fn every_reply_decodes_into_typed_fields_and_is_stored_with_nothing_lost() {
    for (function, expected) in functions() {
        for reply in items(&expected["replies"]) {
            let which = format!("{} ({})", expected["name"], reply["kind"]);
            let decoded = function.decode(text(&reply["body"])).unwrap_or_else(|error| panic!("{which}: {error}"));
            assert_eq!(Exact::parse(&decoded.stored), Exact::parse(text(&reply["stored"])), "{which}");
            assert!(!decoded.debug.contains("extra: {"), "{which} left a key untyped: {}", decoded.debug);
            assert!(!decoded.debug.contains("Unlisted"), "{which} left a value unlisted: {}", decoded.debug);
            assert_eq!(decoded.reopens_equal, Ok(true), "{which}");
        }
    }
}

#[test]
fn no_request_or_response_shows_a_secret() {
    let mut requests = 0;
    let mut responses = 0;
    for (function, expected) in functions() {
        for request in items(&expected["requests"]).iter().filter(|request| request.to_string().contains(SECRET)) {
            let debug = function.debug_request(pick(request));
            assert!(!debug.contains(SECRET) && debug.contains("<hidden>"), "{debug}");
            requests += 1;
        }
        for reply in items(&expected["replies"]).iter().filter(|reply| text(&reply["body"]).contains(SECRET)) {
            let debug = function.decode(text(&reply["body"])).unwrap().debug;
            assert!(!debug.contains(SECRET) && debug.contains("<hidden>"), "{debug}");
            responses += 1;
        }
    }
    assert!(requests > 0 && responses > 0);
}

/// The expected messages quote signatures and type names; `TRYBUILD=overwrite` rewrites them.
#[test]
fn misuse_does_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/compile_fail/*.rs");
}
