//! The causes of failure, and their messages.

use std::fmt;
use std::time::Duration;

use super::{ApiError, Error, OddRow};

/// What went wrong. [`Error::outcome`] says whether the call ran.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is missing or malformed.
    #[non_exhaustive]
    Config {
        /// Its name.
        setting: String,
        /// What is wrong with it.
        problem: String,
    },
    /// The request breaks a rule that the spec knows.
    #[non_exhaustive]
    InvalidRequest {
        /// The parameter, by its name on the wire.
        field: String,
        /// What is wrong with it.
        problem: String,
    },
    /// No connection could be made, or none took the request.
    #[non_exhaustive]
    Connect {
        /// What the network or TLS layer said.
        cause: String,
        /// The proxy through which it was tried, without its credentials.
        proxy: Option<String>,
    },
    /// The connection broke before the whole reply had come.
    #[non_exhaustive]
    ConnectionLost {
        /// What the network layer said.
        cause: String,
    },
    /// The whole reply did not come within the time-out.
    Timeout,
    /// The [`deadline`](crate::ClientBuilder::deadline) passed while the request waited to be sent, as for its turn
    /// under the rate limit. One that passes later is a `Timeout`.
    Deadline,
    /// The web server sent a redirect, which is never followed.
    #[non_exhaustive]
    Redirect {
        /// Where to, without its query.
        location: Option<String>,
    },
    /// The web server wants HTTP Basic credentials, or refused them (401).
    Unauthorized,
    /// A web server or gateway answered with another failing HTTP status.
    #[non_exhaustive]
    Status {
        /// The status.
        status: u16,
        /// The wait that it asked for.
        retry_after: Option<Duration>,
    },
    /// The reply is a web page.
    Html,
    /// The reply is empty.
    EmptyBody,
    /// The reply is larger than the limit.
    #[non_exhaustive]
    TooLarge {
        /// The limit, in bytes.
        limit: usize,
    },
    /// The reply is not JSON, or not what the spec describes. [`Error::body`] has it.
    #[non_exhaustive]
    Decode {
        /// Where, such as `data.data[3].price`.
        path: String,
        /// What was expected there.
        problem: String,
    },
    /// The reply is well formed, but does not add up with the request.
    #[non_exhaustive]
    Protocol {
        /// In what way.
        problem: String,
    },
    /// The store answered with an error.
    Api(Box<ApiError>),
    /// The store said success, but did not do all that was asked. [`Error::response`] has its reply.
    #[non_exhaustive]
    Unfinished {
        /// What in the reply says so.
        reason: String,
    },
    /// The call was held back, because an earlier request of its batch failed.
    #[non_exhaustive]
    Skipped {
        /// That failure.
        cause: Error,
    },
    /// One row of a stream could not be decoded. The stream was told to report that, and goes on.
    OddRow(Box<OddRow>),
    /// The query searches or sorts by a custom field that the store lacks. The store passed over that, so its rows are
    /// not handed on.
    #[non_exhaustive]
    UnknownCustomField {
        /// The module's code, as the query has it.
        module: String,
        /// The field's code, likewise.
        field: String,
    },
}

const CHECK_URL: &str = "check that the URL is the store's json.mvc";
const OR_ERROR_PAGE: &str =
    "If the URL is right, this is the web server's error page for a store that failed or was too slow";

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Config { setting, problem } => write!(f, "{setting} {problem}"),
            Self::InvalidRequest { field, problem } => write!(f, "not sent, because `{field}` {problem}"),
            Self::Connect { cause, proxy } => write_connect(f, cause, proxy.as_deref()),
            Self::ConnectionLost { cause } => write!(f, "the connection was lost: {cause}"),
            Self::Timeout => f.write_str("timed out waiting for the store's reply"),
            Self::Deadline => f.write_str("the deadline passed while the request waited to be sent"),
            Self::Redirect { location } => write!(
                f,
                "the web server redirects to {}; a signed request cannot follow a redirect, so use the final URL. {OR_ERROR_PAGE}",
                location.as_deref().unwrap_or("another address")
            ),
            Self::Unauthorized => f.write_str(
                "HTTP 401: the web server wants its own user name and password (HTTP Basic); \
                 set or check MIVA_HTTP_USER and MIVA_HTTP_PASSWORD",
            ),
            Self::Status { status, retry_after } => {
                write!(f, "HTTP {status}: ")?;
                write_status_advice(f, *status)?;
                retry_after.map_or(Ok(()), |wait| write!(f, "; it asks for a wait of {} s", wait.as_secs()))
            }
            Self::Html => {
                write!(f, "the reply is an HTML page, not JSON; {CHECK_URL} and that no firewall intercepts it")
            }
            Self::EmptyBody => write!(f, "the reply is empty; {CHECK_URL}"),
            Self::TooLarge { limit } => {
                write!(f, "the reply is larger than the limit of {limit} bytes; ask for fewer rows at a time")
            }
            Self::Decode { path, problem } if path.is_empty() => write!(f, "cannot decode the reply: {problem}"),
            Self::Decode { path, problem } => write!(f, "cannot decode the reply at `{path}`: {problem}"),
            Self::Protocol { problem } => write!(f, "the reply does not add up: {problem}"),
            Self::Api(api) => api.fmt(f),
            Self::OddRow(row) => row.fmt(f),
            Self::UnknownCustomField { module, field } => write!(
                f,
                "the store has no custom field `{}` in the module `{}` for these records, and ignored the search or \
                 sort by it",
                field.escape_debug(),
                module.escape_debug()
            ),
            Self::Unfinished { reason } => write!(f, "not finished: {reason}"),
            Self::Skipped { cause } => write!(f, "not sent, because an earlier request failed: {}", cause.kind()),
        }
    }
}

fn write_connect(f: &mut fmt::Formatter<'_>, cause: &str, proxy: Option<&str>) -> fmt::Result {
    match proxy {
        Some(proxy) => write!(f, "cannot connect through the proxy {proxy}: {cause}")?,
        None if is_about_certificate(cause) => write!(f, "the TLS handshake failed over a certificate: {cause}")?,
        None => write!(f, "cannot connect to the store: {cause}")?,
    }
    if is_about_our_certificate(cause) {
        f.write_str("; the web server wants a client certificate that it trusts, which takes an `http_client`")?;
    } else if is_about_certificate(cause) {
        f.write_str("; if a private authority issued the store's, set MIVA_ROOT_CERTIFICATE (`root_certificate`)")?;
    }
    Ok(())
}

/// rustls and the systems' TLS libraries have no error type in common, but each uses this word.
pub(crate) fn is_about_certificate(cause: &str) -> bool {
    cause.to_ascii_lowercase().contains("certificate")
}

/// Whether the server sent a TLS alert about a certificate, which can only be the client's.
pub(crate) fn is_about_our_certificate(cause: &str) -> bool {
    let cause = cause.to_ascii_lowercase().replace(':', "");
    let Some((_, alert)) = cause.split_once(" alert ") else { return false };
    ["certificate", "unknownca", "unknown ca"].iter().any(|name| alert.contains(name))
}

fn write_status_advice(f: &mut fmt::Formatter<'_>, status: u16) -> fmt::Result {
    match status {
        400 => {
            f.write_str("the web server found fault with the request, as nginx does if it wants a client certificate")
        }
        403 | 406 => f.write_str("a firewall or CDN before the store refused the request, or its reply"),
        404 | 405 => write!(f, "{CHECK_URL}. {OR_ERROR_PAGE}"),
        407 => f.write_str("the proxy wants a user name and password, which go in its URL"),
        413 => f.write_str("the request is too large for the web server; for a batch, lower `max_batch_bytes`"),
        429 => f.write_str("too many requests; MIVA_RATE_LIMIT (`rate_limit`) spaces them out"),
        // Apache's `ProxyTimeout` answers 502.
        502 => f.write_str(
            "the store failed, or a gateway gave up waiting for it; if it was slow, ask for less in one request",
        ),
        504 | 524 => f.write_str("a gateway gave up waiting for the store; ask for less in one request"),
        521..=523 => f.write_str("Cloudflare cannot reach the store's web server"),
        525 | 526 => f.write_str("Cloudflare cannot make a secure connection to the store's web server"),
        500.. => f.write_str("the store or a gateway before it failed"),
        _ => f.write_str("this is not an API reply"),
    }
}

impl ErrorKind {
    /// What else may lie behind it, for a storefront function. It continues the message.
    pub(super) fn storefront_causes(&self) -> &'static str {
        match self {
            Self::EmptyBody => {
                ". The storefront also refuses in this way: this Miva version or module may lack the function, it may \
                 be one that needs a token or a checkout session, or the store may not accept the request's origin"
            }
            Self::UnknownCustomField { .. } => ". The storefront knows only the custom fields that are public",
            _ => "",
        }
    }
}
