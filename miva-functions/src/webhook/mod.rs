//! Reads the calls that an order workflow makes to your server, in any web framework.
//!
//! **A call is a hint.** The store sends it once, never reads the answer, and names neither the event nor itself. The
//! order in it **may be half-finished**, and the call **holds up the shopper's checkout** until you answer. So note the
//! id, answer at once, load the order afterwards, and let a queue or a mirror bring what never arrived.
//!
//! ```
//! use miva_functions::webhook::Webhook;
//!
//! let webhook = Webhook::with_basic_auth("miva", "secret");
//! let headers = [("Authorization", "Basic bWl2YTpzZWNyZXQ=")];
//! let notice = webhook.read("GET", Some("Order_ID=1001"), headers, b"")?;
//! assert_eq!(notice.order_id(), 1001);
//! # Ok::<(), miva_functions::webhook::WebhookError>(())
//! ```

mod basic;
mod error;

use std::collections::BTreeMap;
use std::fmt;

use miva_core::__jobs::decode_record;
use miva_core::Json;

use self::basic::Credentials;
pub use self::error::WebhookError;
use crate::generated::order::Order;

/// The store adds it to the query of a GET.
const ID_PARAMETER: &str = "Order_ID";

/// How to check and read the calls of one workflow.
#[derive(Clone, Debug)]
#[must_use]
pub struct Webhook {
    credentials: Option<Credentials>,
    max_body_bytes: usize,
}

impl Webhook {
    /// The default of [`max_body_bytes`](Self::max_body_bytes): 4 MiB, or an order of some thousand lines.
    pub const DEFAULT_MAX_BODY_BYTES: usize = 4 << 20;

    /// Takes only calls with the user name and password of the workflow's credentials, compared in constant time.
    pub fn with_basic_auth(user: &str, password: &str) -> Self {
        Self { credentials: Some(Credentials::new(user, password)), ..Self::without_auth() }
    }

    /// Takes calls from anyone. The store signs nothing, so trust no more than the id, and load the order.
    pub fn without_auth() -> Self {
        Self { credentials: None, max_body_bytes: Self::DEFAULT_MAX_BODY_BYTES }
    }

    /// The largest body to decode. Give your web server the same limit, as it holds the body before this can look.
    pub fn max_body_bytes(self, bytes: usize) -> Self {
        Self { max_body_bytes: bytes, ..self }
    }

    /// Checks one request, and gives the order or its id.
    ///
    /// `query` is what follows the `?`. `headers` are names and values, such as those of an `&http::HeaderMap`.
    pub fn read(
        &self,
        method: &str,
        query: Option<&str>,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
        body: &[u8],
    ) -> Result<Notice, WebhookError> {
        if let Some(credentials) = &self.credentials {
            let header = headers.into_iter().find(|(name, _)| name.as_ref().eq_ignore_ascii_case("authorization"));
            if !header.is_some_and(|(_, value)| credentials.are_in(value.as_ref())) {
                return Err(WebhookError::Unauthorized);
            }
        }
        if body.len() > self.max_body_bytes {
            return Err(WebhookError::TooLarge { limit: self.max_body_bytes });
        }
        match method {
            "GET" => id_in_query(query.unwrap_or_default()).map(Notice::Id).ok_or(WebhookError::NoOrderId),
            "POST" => read_body(body),
            _ => Err(WebhookError::Method),
        }
    }
}

fn id_in_query(query: &str) -> Option<i64> {
    let mut parameters = query.trim_start_matches('?').split('&').filter_map(|pair| pair.split_once('='));
    // The store appends its parameter to whatever the configured URL has.
    let (_, id) = parameters.rfind(|(name, _)| *name == ID_PARAMETER)?;
    id.parse().ok().filter(|id| *id > 0)
}

fn read_body(body: &[u8]) -> Result<Notice, WebhookError> {
    if let Ok(order) = decode_record::<Order>(body) {
        return Ok(Notice::Order(Box::new(order)));
    }
    // The store never calls again, so an odd order must still be heard of. Loading it then shows what is wrong.
    let keys = decode_record::<BTreeMap<String, Json>>(body).map_err(|_| WebhookError::NotJson)?;
    let id = keys.get("id").and_then(|id| decode_record::<i64>(id.as_json().as_bytes()).ok());
    id.filter(|id| *id > 0).map(Notice::Id).ok_or(WebhookError::NoOrderId)
}

/// What a call said.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// From a GET, or from a POST whose order could not be decoded beyond its id.
    Id(i64),
    /// From a POST: the order with every column but `parts`, as it was in the middle of the event.
    ///
    /// Its payments may hold card details, so do not log it.
    Order(Box<Order>),
}

impl Notice {
    /// The order that the call is about.
    pub fn order_id(&self) -> i64 {
        match self {
            Self::Id(id) => *id,
            Self::Order(order) => order.id,
        }
    }
}

/// Shows only the id, as the order holds a customer's data.
impl fmt::Debug for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => f.debug_tuple("Id").field(id).finish(),
            Self::Order(order) => f.debug_struct("Order").field("id", &order.id).finish_non_exhaustive(),
        }
    }
}
