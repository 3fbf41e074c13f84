//! What an error of reqwest's proves about a request.

use std::error::Error as StdError;
use std::{io, iter};

use crate::protocol::error::{Error, ErrorKind, Outcome, is_about_certificate, is_about_our_certificate};

/// How far a request that failed can have come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// No connection took its body.
    Unsent,
    /// It went out, and the error is about that very request.
    Sent,
    /// It went out by a client that follows redirects, so the error may be about a later request.
    MaybeRedirected,
}

/// The error for a request that got no status.
pub(super) fn no_response(error: reqwest::Error, reach: Reach, proxy: Option<String>) -> Error {
    let error = error.without_url();
    let connect = |cause, outcome| Error::new(ErrorKind::Connect { cause, proxy }, outcome);
    let cause = root_cause(&error);
    let failure = if reach == Reach::Unsent {
        let is_lasting = error.is_builder() || causes(&error).any(is_lasting);
        connect(cause, Outcome::NotSent).lasting(is_lasting)
    } else if error.is_connect() || error.is_builder() || error.is_redirect() {
        // Once the request is out, only a redirect leads to another address, which may be the error page for a store
        // that was too slow. reqwest parses a `Location` even if it is not to follow it.
        Error::new(ErrorKind::Redirect { location: None }, Outcome::Unknown)
    } else if is_about_our_certificate(&cause) {
        // In TLS 1.3 the request goes out before the server has judged the handshake, but it is read only after.
        connect(cause, if reach == Reach::Sent { Outcome::NotSent } else { Outcome::Unknown }).lasting(true)
    } else if reach == Reach::Sent && causes(&error).any(is_declined_stream) {
        connect("the web server declined the request, as when it restarts".to_owned(), Outcome::NotSent)
    } else {
        return lost_reply(error);
    };
    failure.with_source(error)
}

/// The error for a request that went out, and whose reply did not come whole.
pub(super) fn lost_reply(error: reqwest::Error) -> Error {
    let error = error.without_url();
    let kind =
        if error.is_timeout() { ErrorKind::Timeout } else { ErrorKind::ConnectionLost { cause: root_cause(&error) } };
    Error::new(kind, Outcome::Unknown).with_source(error)
}

/// HTTP/2's two promises that a request was not processed (RFC 9113, section 8.7). h2 gives a graceful `GOAWAY` only
/// to the streams after the last one that the server says it took.
fn is_declined_stream(cause: &(dyn StdError + 'static)) -> bool {
    let Some(error) = cause.downcast_ref::<h2::Error>().filter(|error| error.is_remote()) else { return false };
    match error.reason() {
        Some(h2::Reason::NO_ERROR) => error.is_go_away(),
        Some(h2::Reason::REFUSED_STREAM) => error.is_reset(),
        _ => false,
    }
}

/// Whether connecting again would meet the same refusal. No type for these is public, or common to both TLS libraries.
fn is_lasting(cause: &(dyn StdError + 'static)) -> bool {
    let text = cause.to_string();
    // rustls gives this kind to every handshake that it or the peer refuses.
    let is_refused_handshake =
        cause.downcast_ref::<io::Error>().map(io::Error::kind) == Some(io::ErrorKind::InvalidData);
    is_refused_handshake || is_about_certificate(&text) || text.contains("proxy authorization required")
}

fn causes<'a>(error: &'a (dyn StdError + 'static)) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        // An I/O error's `source` skips the error that it wraps.
        Some(wrapper) => wrapper.get_ref().map(|wrapped| wrapped as _),
        None => error.source(),
    })
}

pub(super) fn root_cause(error: &(dyn StdError + 'static)) -> String {
    causes(error).last().unwrap_or(error).to_string()
}
