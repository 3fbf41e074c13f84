//! Clients, and the XML that a tag sends.

use http_mock::{Answer, Mock};
use miva_functions::{Client, ClientBuilder, Function};
use miva_sandbox::Sandbox;
use serde_json::{Value, json};

pub fn builder(mock: &Mock) -> ClientBuilder {
    Client::builder().url(&mock.url).store_code("shop").api_token("token").signing_key("a2V5")
}

pub fn client(mock: &Mock) -> Client {
    builder(mock).build().unwrap()
}

/// A sandbox with its built-in records, which refuses what it would only pretend to do.
pub async fn shop() -> (Sandbox, Client) {
    let sandbox = Sandbox::builder().refuse_stateless_writes(true).start().await.unwrap();
    let client = Client::from_variables(sandbox.variables()).unwrap();
    (sandbox, client)
}

/// A store's answer to provisioning, with the line, the tag and the message of each entry.
pub fn log(entries: &[(i64, &str, &str)]) -> Answer {
    let entry = |(line, tag, message): &(i64, &str, &str)| json!({ "dtstamp": "01/02/2026 03:04:05", "lineno": line, "tag": tag, "message": message });
    Answer::new(json!({ "success": 1, "data": Vec::from_iter(entries.iter().map(entry)) }))
}

/// What the tag sends, with its secrets hidden.
pub fn xml(tag: &impl Function) -> String {
    let body: Value = serde_json::from_str(&tag.body_preview().unwrap()).unwrap();
    assert_eq!(body["Function"], "Provision_Store");
    body["XML"].as_str().unwrap().to_owned()
}

/// The XML of each request that the mock has had.
pub fn sent_xml(mock: &Mock) -> Vec<String> {
    mock.received().iter().filter_map(|request| Some(request.json()["XML"].as_str()?.to_owned())).collect()
}

#[track_caller]
pub fn assert_says(text: impl ToString, expected: &str) {
    let text = text.to_string();
    assert!(text.contains(expected), "expected `{expected}` in: {text}");
}
