//! Why a request is not a workflow's call.

use std::fmt;

/// Why a request was not taken. It holds nothing from the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WebhookError {
    /// The credentials are absent or wrong.
    Unauthorized,
    /// The body is larger than [`Webhook::max_body_bytes`](super::Webhook::max_body_bytes).
    TooLarge {
        /// In bytes.
        limit: usize,
    },
    /// The method is neither GET nor POST.
    Method,
    /// The body of a POST is not a JSON object.
    NotJson,
    /// A GET has no `Order_ID`, or the body of a POST no `id`, that is a positive number.
    NoOrderId,
}

impl WebhookError {
    /// The HTTP status to answer with. The store ignores it, so log the error too.
    pub fn status(&self) -> u16 {
        match self {
            Self::Unauthorized => 401,
            Self::TooLarge { .. } => 413,
            Self::Method => 405,
            Self::NotJson | Self::NoOrderId => 400,
        }
    }
}

impl fmt::Display for WebhookError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unauthorized => f.write_str("the call has no Basic credentials, or wrong ones"),
            Self::TooLarge { limit } => write!(f, "the call's body is larger than {limit} bytes (`max_body_bytes`)"),
            Self::Method => f.write_str("the call is neither a GET nor a POST"),
            Self::NotJson => f.write_str("the call's body is not a JSON object"),
            Self::NoOrderId => f.write_str("the call names no order: a GET needs `Order_ID`, and a POST's body `id`"),
        }
    }
}

impl std::error::Error for WebhookError {}
