//! Which failures may pass by themselves. The client's retries and its callers' waiting both go by this table.

use super::{Error, ErrorKind, Outcome};

/// What a failure says about a later attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prospect {
    /// The same would happen again.
    Hopeless,
    /// It may pass, and the request may have run.
    MayHaveRun,
    /// It may pass, and the request did not run.
    DidNotRun,
    /// A rate limiter held the request back.
    Throttled,
}

impl Error {
    /// Whether the same call may succeed later, with nothing changed.
    ///
    /// That is so of an offline store, a failed connection or gateway, a time-out and a throttle, which the client
    /// has already [retried](crate::RetryPolicy) as far as it may. It is not so of the store's refusals, such as a
    /// declined card, nor of a bad setting, a refused certificate or a reply that cannot be decoded.
    ///
    /// **It does not say that a write is safe to repeat.** A write that timed out is transient, and may have run. Send
    /// one again only if [`may_have_changed_data`](Self::may_have_changed_data) is false, or after a look at the store.
    pub fn is_transient(&self) -> bool {
        self.prospect() != Prospect::Hopeless
    }

    pub(crate) fn prospect(&self) -> Prospect {
        let may_pass = match self.kind() {
            ErrorKind::Connect { .. } => !self.0.is_lasting,
            ErrorKind::ConnectionLost { .. } | ErrorKind::Timeout | ErrorKind::Deadline => true,
            // Over HTTP/2, Apache answers 500 when its connection to the store drops. 520 to 524 are Cloudflare's
            // forms of 502 to 504.
            ErrorKind::Status { status, .. } => matches!(status, 408 | 429 | 500 | 502..=504 | 520..=524),
            ErrorKind::Api(_) => self.is_offline() || self.is_refused_timestamp(),
            ErrorKind::Skipped { cause } => cause.is_transient(),
            _ => false,
        };
        match (self.outcome(), self.kind()) {
            _ if !may_pass => Prospect::Hopeless,
            (Outcome::Rejected, ErrorKind::Status { status: 429, .. }) => Prospect::Throttled,
            (Outcome::NotSent | Outcome::Rejected, _) => Prospect::DidNotRun,
            (Outcome::Applied | Outcome::Incomplete | Outcome::Unknown, _) => Prospect::MayHaveRun,
        }
    }
}
