//! A request as it arrived, before anything is done about it.

use std::sync::Arc;

use axum::http::Method;
use axum::http::request::Parts;

use crate::json::Json;
use crate::wire::{Position, function_name, list};

pub(super) struct Received<'a> {
    head: &'a Parts,
    pub(super) bytes: &'a [u8],
    pub(super) body: Arc<Json>,
    /// Whether the body went unread because of the sandbox's own limit on nesting.
    pub(super) is_too_deep: bool,
}

impl<'a> Received<'a> {
    pub(super) fn new(head: &'a Parts, bytes: &'a [u8]) -> Self {
        let parsed = Json::parse(bytes);
        let is_too_deep = parsed.as_ref().is_err_and(Json::is_too_deep);
        // To the server, a body that does not parse is one without parameters.
        Self { head, bytes, body: Arc::new(parsed.unwrap_or_default()), is_too_deep }
    }

    pub(super) fn is_post(&self) -> bool {
        self.head.method == Method::POST
    }

    /// A header's text, which is empty if the header is absent.
    pub(super) fn header(&self, name: &str) -> &'a str {
        let value = self.head.headers.get(name).and_then(|value| value.to_str().ok());
        value.unwrap_or_default()
    }

    /// The function of each call in the body.
    pub(super) fn functions(&self) -> impl Iterator<Item = String> {
        let operations = match list(&self.body, "Operations") {
            Some(operations) => (0..operations.len()).map(Position::of_operation).collect(),
            None => vec![Position::default()],
        };
        let calls = operations.into_iter().flat_map(|operation| operation.calls(&self.body));
        calls.map(|call| function_name(&call.input(&self.body)).unwrap_or_default())
    }

    pub(super) fn carries(&self, function: &str) -> bool {
        self.functions().any(|carried| carried == function)
    }
}
