//! What a failing HTTP status proves about a call.
//!
//! The store refuses with status 200, so any other comes from a web server, firewall or CDN before it, bar its own
//! 416 and 503. Most statuses do not show whether that happened before the store was reached, or after it had worked.

use std::time::Duration;

use crate::protocol::call::Effect;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply;

const UNAUTHORIZED: u16 = 401;
const TOO_MANY_REQUESTS: u16 = 429;

/// Far longer than it takes to turn a request away, and shorter than any usual gateway waits for the store.
const LONGEST_TURNING_AWAY: Duration = Duration::from_secs(10);

/// What bears on the meaning of a status.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances {
    pub effect: Effect,
    /// From sending the request until the status came.
    pub waited: Duration,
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

fn meaning(status: u16, waited: Duration) -> Meaning {
    // An error page can have a login or a limit from which the API is exempt: nginx answers 413 in place of 504 if the
    // body is too large for the page's location. Only the wait before it tells the two apart.
    let is_prompt = waited < LONGEST_TURNING_AWAY;
    match status {
        UNAUTHORIZED | 407 | 413 | 414 | 421 | TOO_MANY_REQUESTS | 431 if is_prompt => Meaning::TurnedAway,
        408 | 499.. => Meaning::Failed,
        300.. => Meaning::RefusedOrReplaced,
        _ => Meaning::Failed,
    }
}

/// The outcome of a call that got `status` without the store's own error.
pub(crate) fn outcome(status: u16, Circumstances { effect, waited }: Circumstances) -> Outcome {
    match meaning(status, waited) {
        Meaning::TurnedAway => Outcome::Rejected,
        // A read leaves nothing behind, whichever it was.
        Meaning::RefusedOrReplaced if effect == Effect::Read => Outcome::Rejected,
        Meaning::RefusedOrReplaced | Meaning::Failed => Outcome::Unknown,
    }
}

/// The error for a status that is neither a success nor a redirect.
pub(crate) fn error(status: u16, body: &[u8], retry_after: Option<Duration>, circumstances: Circumstances) -> Error {
    // Gateways write errors as JSON too, so with a status of theirs only `api_offline` is taken for the store's.
    let may_be_the_stores = meaning(status, circumstances.waited) != Meaning::Failed && !is_throttled(status);
    if let Some(refusal) = reply::refusal(body)
        && (may_be_the_stores || refusal.is_offline())
    {
        return refusal;
    }
    let kind = match status {
        UNAUTHORIZED => ErrorKind::Unauthorized,
        _ => ErrorKind::Status { status, retry_after },
    };
    Error::new(kind, outcome(status, circumstances))
}

/// Whether a rate limiter held the request back.
pub(crate) fn is_throttled(status: u16) -> bool {
    status == TOO_MANY_REQUESTS
}

/// Whether a later request may fare better. Over HTTP/2, Apache answers 500 when its connection to the store drops.
/// 520 to 524 are Cloudflare's forms of 502 to 504.
pub(crate) fn may_pass(status: u16) -> bool {
    matches!(status, 408 | TOO_MANY_REQUESTS | 500 | 502..=504 | 520..=524)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_is_turned_away_only_after_a_gateways_wait_may_have_run() {
        let write_after = |seconds| Circumstances { effect: Effect::Write, waited: Duration::from_secs(seconds) };
        for status in [401, 413, 429] {
            assert_eq!(outcome(status, write_after(2)), Outcome::Rejected);
            assert_eq!(outcome(status, write_after(30)), Outcome::Unknown);
        }
    }
}
