//! Clients for the mock server, and the answers that several tests script.

pub use http_mock::{Answer, Mock};

use http_mock::Request;
use miva_functions::{Client, ClientBuilder};
use serde_json::Value;

use crate::support::{KEY, REFUSAL_WINDOW, TOKEN, quick_retries};

pub fn reply(status: u16, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Answer {
    let answer = Answer::bytes(body.as_ref()).status(status);
    headers.iter().fold(answer, |answer, (name, value)| answer.header(name, value))
}

pub fn json(body: impl ToString) -> Answer {
    Answer::new(body).header("Content-Type", "application/json; charset=utf-8")
}

pub fn success() -> Answer {
    json(r#"{"success":1}"#)
}

pub fn refusal(code: &str, message: &str) -> String {
    serde_json::json!({"success": 0, "error_code": code, "error_message": message}).to_string()
}

pub fn offline() -> Answer {
    reply(503, &[], refusal("api_offline", "The API is currently offline"))
}

pub fn gateway(status: u16) -> Answer {
    reply(status, &[], "<html><body>gateway</body></html>")
}

pub fn cut() -> Answer {
    Answer::raw("").then_close()
}

pub fn silence() -> Answer {
    Answer::raw("").then_stall()
}

pub trait Connect {
    fn builder(&self) -> ClientBuilder;

    fn client(&self) -> Client {
        self.builder().build().unwrap()
    }
}

impl Connect for Mock {
    fn builder(&self) -> ClientBuilder {
        let builder = Client::builder().url(&self.url).store_code("SHOP").api_token(TOKEN).signing_key(KEY);
        builder.retry(quick_retries()).refusal_window(REFUSAL_WINDOW)
    }
}

/// The parts of a request that the protocol adds to a call.
pub trait Envelope {
    fn authorization(&self) -> &str;
    fn timestamp(&self) -> i64;
    fn without_timestamp(&self) -> Value;
}

impl Envelope for Request {
    fn authorization(&self) -> &str {
        self.header("X-Miva-API-Authorization").unwrap()
    }

    fn timestamp(&self) -> i64 {
        self.json()["Miva_Request_Timestamp"].as_i64().unwrap()
    }

    fn without_timestamp(&self) -> Value {
        let mut body = self.json();
        body.as_object_mut().unwrap().remove("Miva_Request_Timestamp").unwrap();
        body
    }
}
