//! What the server does with one request.

use std::time::Duration;

/// The bytes to send, when, and what becomes of the connection.
#[derive(Clone, Debug)]
#[must_use]
pub struct Answer {
    /// `None` sends the body alone, with no HTTP around it.
    status: Option<u16>,
    headers: String,
    body: Vec<u8>,
    /// How many bytes `Content-Length` announces that never come.
    missing: usize,
    pub(crate) delay: Duration,
    pub(crate) afterwards: Afterwards,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Afterwards {
    ServeNext,
    Close,
    Stall,
    CloseOnNext,
}

impl Answer {
    /// Status 200 with this text, such as a `serde_json::Value`.
    pub fn new(body: impl ToString) -> Self {
        Self::bytes(body.to_string())
    }

    /// Status 200 with these bytes.
    pub fn bytes(body: impl Into<Vec<u8>>) -> Self {
        Self { status: Some(200), ..Self::raw(body) }
    }

    /// Exactly these bytes, which need not be HTTP.
    pub fn raw(bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            status: None,
            headers: String::new(),
            body: bytes.into(),
            missing: 0,
            delay: Duration::ZERO,
            afterwards: Afterwards::ServeNext,
        }
    }

    /// Sets the status.
    pub fn status(self, status: u16) -> Self {
        Self { status: Some(status), ..self }
    }

    /// Adds a header.
    pub fn header(self, name: &str, value: &str) -> Self {
        Self { headers: format!("{}{name}: {value}\r\n", self.headers), ..self }
    }

    /// Waits before sending.
    pub fn after(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }

    /// Announces a longer body, and hangs up after this one.
    pub fn cut(self) -> Self {
        Self { missing: 1, ..self.then_close() }
    }

    /// Hangs up after sending.
    pub fn then_close(self) -> Self {
        Self { afterwards: Afterwards::Close, ..self }
    }

    /// Sends nothing more, until the client hangs up.
    pub fn then_stall(self) -> Self {
        Self { afterwards: Afterwards::Stall, ..self }
    }

    /// Hangs up when the connection's next request comes, which is not counted as received. So it looks to a client
    /// whose request crosses the server's close of an idle connection.
    pub fn then_close_on_next(self) -> Self {
        Self { afterwards: Afterwards::CloseOnNext, ..self }
    }

    /// What goes on the wire.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Some(status) = self.status else { return self.body.clone() };
        let length = self.body.len() + self.missing;
        let head = format!("HTTP/1.1 {status} Scripted\r\n{}Content-Length: {length}\r\n\r\n", self.headers);
        [head.as_bytes(), &self.body].concat()
    }
}
