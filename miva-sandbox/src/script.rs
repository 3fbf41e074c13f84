use std::collections::{HashMap, VecDeque};
use std::fmt::Display;

use crate::json::Json;
use crate::wire::{Refusal, success};

/// What a function answers. See [`Sandbox::script`](crate::Sandbox::script).
///
/// JSON is given as anything that prints as JSON, such as a string or a `serde_json::Value`. It is
/// sent as it stands, so a test can also script a malformed reply.
#[derive(Clone, Debug)]
pub struct Reply {
    pub(crate) body: String,
    pub(crate) succeeded: bool,
}

impl Reply {
    /// Success with no `data`.
    pub fn success() -> Self {
        success().into_reply()
    }

    /// Success with this JSON as `data`.
    pub fn data(json: impl Display) -> Self {
        Self { body: format!(r#"{{"success":1,"data":{json}}}"#), succeeded: true }
    }

    /// A refusal with this `error_code` and `error_message`.
    pub fn error(code: impl Into<String>, message: impl Into<String>) -> Self {
        Refusal::error(code, message).into_json().into_reply()
    }

    /// The whole reply, `success` included.
    pub fn raw(json: impl Display) -> Self {
        let body = json.to_string();
        let succeeded = Json::parse(body.as_bytes()).is_ok_and(|reply| says_success(&reply));
        Self { body, succeeded }
    }
}

fn says_success(reply: &Json) -> bool {
    reply.get("success").is_some_and(|flag| flag.text() == "1")
}

impl Json {
    pub(crate) fn into_reply(self) -> Reply {
        Reply { succeeded: says_success(&self), body: self.to_string() }
    }
}

#[derive(Default)]
pub(crate) struct Scripts {
    pub(crate) next: HashMap<String, VecDeque<Reply>>,
    pub(crate) always: HashMap<String, Reply>,
}

impl Scripts {
    pub(crate) fn covers(&self, function: &str) -> bool {
        self.always.contains_key(function) || self.next.get(function).is_some_and(|next| !next.is_empty())
    }

    pub(crate) fn take(&mut self, function: &str) -> Option<Reply> {
        let next = self.next.get_mut(function).and_then(VecDeque::pop_front);
        next.or_else(|| self.always.get(function).cloned())
    }
}
