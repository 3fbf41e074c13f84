//! What a failing HTTP status proves about a call.
//!
//! The store refuses with status 200, so any other comes from a web server, firewall or CDN before it, bar its own
//! 416 and 503. Most statuses do not show whether that happened before the store was reached, or after it had worked.

use std::time::Duration;

use crate::protocol::call::Effect;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply;

const UNAUTHORIZED: u16 = 401;
const RANGE_NOT_SATISFIABLE: u16 = 416;
const TOO_MANY_REQUESTS: u16 = 429;
const SERVICE_UNAVAILABLE: u16 = 503;

/// What bears on the meaning of a status.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances {
    pub effect: Effect,
    /// The status came too soon to follow a gateway's time-out.
    pub is_quick: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    /// Decided on the request's credentials, address, size or rate, before it is passed on.
    TurnedAway,
    /// Usually a refusal, but it can also take the place of a reply, or of a gateway's failure. When the store is too
    /// slow, nginx's `error_page` answers 404 if the page is missing, 403 if it is unreadable, 405 from a named
    /// location, 302 for a URL, and whatever another server says if the page is fetched from there. A firewall that
    /// inspects replies answers 403, 406 or any status that it is set to.
    RefusedOrReplaced,
    /// A failure or a time-out, at any stage.
    Failed,
}

fn meaning(status: u16, is_quick: bool) -> Meaning {
    // An error page can have a login or a limit from which the API is exempt: nginx answers 413 in place of 504 if the
    // body is too large for the page's location. Only the wait before it tells the two apart.
    match status {
        UNAUTHORIZED | 407 | 413 | 414 | 421 | TOO_MANY_REQUESTS | 431 if is_quick => Meaning::TurnedAway,
        408 | 499.. => Meaning::Failed,
        300.. => Meaning::RefusedOrReplaced,
        _ => Meaning::Failed,
    }
}

/// The outcome of a call that got `status` without the store's own error.
pub(crate) fn outcome(status: u16, Circumstances { effect, is_quick }: Circumstances) -> Outcome {
    match meaning(status, is_quick) {
        Meaning::TurnedAway => Outcome::Rejected,
        // A read leaves nothing behind, whichever it was.
        Meaning::RefusedOrReplaced if effect == Effect::Read => Outcome::Rejected,
        Meaning::RefusedOrReplaced | Meaning::Failed => Outcome::Unknown,
    }
}

/// The error for a status that is neither a success nor a redirect.
pub(crate) fn error(status: u16, body: &[u8], retry_after: Option<Duration>, circumstances: Circumstances) -> Error {
    if let Some(refusal) = reply::refusal(body) {
        if status == RANGE_NOT_SATISFIABLE || (status == SERVICE_UNAVAILABLE && refusal.is_offline()) {
            return refusal;
        }
        // Gateways and error pages write JSON too, so under any other status it proves nothing by itself.
        if meaning(status, circumstances.is_quick) != Meaning::Failed && !is_throttled(status) {
            return if circumstances.is_quick { refusal } else { refusal.with_outcome(outcome(status, circumstances)) };
        }
    }
    let kind = match status {
        UNAUTHORIZED => ErrorKind::Unauthorized,
        _ => ErrorKind::Status { status, retry_after },
    };
    Error::new(kind, outcome(status, circumstances))
}

pub(crate) fn is_success(status: u16) -> bool {
    matches!(status, 200..300)
}

/// Whether a rate limiter held the request back.
pub(crate) fn is_throttled(status: u16) -> bool {
    status == TOO_MANY_REQUESTS
}
