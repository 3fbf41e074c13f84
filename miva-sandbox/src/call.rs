use std::fmt;
use std::sync::Arc;

use crate::json::Json;
use crate::wire::{Input, Position, function_name};

/// One function call that a sandbox received: a whole request, or one operation or iteration of a
/// multicall. `Debug` leaves out its parameters, which may hold passwords.
#[derive(Clone)]
pub struct Call {
    body: Arc<Json>,
    position: Position,
    function: String,
    request: usize,
    /// Whether the reply said success, if the call ran.
    outcome: Option<bool>,
}

impl Call {
    pub(crate) fn new(body: &Arc<Json>, position: Position, request: usize, outcome: Option<bool>) -> Self {
        Self {
            body: Arc::clone(body),
            position,
            function: function_name(&position.input(body)).unwrap_or_default(),
            request,
            outcome,
        }
    }

    /// The function's name; for a module, `Module:CODE:FUNCTION`.
    pub fn function(&self) -> &str {
        &self.function
    }

    /// Which HTTP request carried the call, counting from 0.
    pub fn request(&self) -> usize {
        self.request
    }

    /// Whether the store took the call up, whatever it answered and whether or not the client heard.
    /// False if a fault, failed authentication or a 206 came first.
    pub fn ran(&self) -> bool {
        self.outcome.is_some()
    }

    /// Whether the call ran and its reply said success.
    pub fn succeeded(&self) -> bool {
        self.outcome == Some(true)
    }

    /// A parameter, looked up as the server does: in the iteration, the operation, then the top
    /// level. Text comes without quotes, and anything else as JSON.
    pub fn param(&self, name: &str) -> Option<String> {
        self.input().get(name).map(|value| match value {
            Json::Text(text) => text.clone(),
            other => other.to_string(),
        })
    }

    /// Every parameter that the call could see, as a JSON object.
    pub fn params(&self) -> String {
        let mut merged = Json::Object(Vec::new());
        for (key, value) in self.input().members() {
            if merged.get(key).is_none() && !["Operations", "Iterations"].contains(&key) {
                merged.push(key.to_owned(), value.clone());
            }
        }
        merged.to_string()
    }

    fn input(&self) -> Input<'_> {
        self.position.input(&self.body)
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Call")
            .field("function", &self.function)
            .field("request", &self.request)
            .field("ran", &self.ran())
            .field("succeeded", &self.succeeded())
            .finish_non_exhaustive()
    }
}
