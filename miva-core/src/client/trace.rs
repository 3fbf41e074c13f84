//! What the client tells `tracing`. No parameter and no part of a reply goes there.

use std::time::{Duration, Instant};

use tracing::{Span, field};

use crate::protocol::error::{Error, Outcome};

/// Users filter their logs by it, so it stays the same wherever this code moves.
const TARGET: &str = "miva_core::client::transport";

/// What it took to get a call's result.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    /// The requests made, also those that found no connection.
    pub(super) attempts: u32,
    pub(super) elapsed: Duration,
    /// In a batch, how many calls the request carried.
    pub batch_size: Option<usize>,
}

impl Effort {
    /// The one event of a finished call.
    pub fn report(&self, function: &str, error: Option<&Error>) {
        tracing::info!(
            target: TARGET,
            function,
            outcome = outcome_name(error),
            attempts = self.attempts,
            elapsed_ms = milliseconds(self.elapsed),
            batch_size = self.batch_size,
            "call finished"
        );
    }

    /// Likewise for a call that failed its checks.
    pub fn report_unsent(error: &Error) {
        Self::default().report(error.function().unwrap_or_default(), Some(error));
    }

    pub(super) fn stop_clock(&mut self, started: Instant, span: &Span) {
        self.elapsed = started.elapsed();
        span.record("elapsed_ms", milliseconds(self.elapsed));
    }
}

/// The span around all attempts at one request.
pub(super) fn request_span(function: &str) -> Span {
    tracing::info_span!(
        target: TARGET,
        "miva_call",
        function,
        attempt = field::Empty,
        status = field::Empty,
        elapsed_ms = field::Empty
    )
}

pub(super) fn retrying(attempt: u32, delay: Duration, error: &Error) {
    tracing::debug!(target: TARGET, attempt, delay_ms = delay.as_millis(), outcome = ?error.outcome(), "retrying");
}

pub(super) fn following_clock(offset_seconds: i64) {
    tracing::warn!(target: TARGET, offset_seconds, "the store refused a timestamp; following its clock");
}

fn outcome_name(error: Option<&Error>) -> &'static str {
    match error.map(Error::outcome) {
        None => "Success",
        Some(Outcome::NotSent) => "NotSent",
        Some(Outcome::Rejected) => "Rejected",
        Some(Outcome::Applied) => "Applied",
        Some(Outcome::Incomplete) => "Incomplete",
        Some(Outcome::Unknown) => "Unknown",
    }
}

fn milliseconds(time: Duration) -> u64 {
    u64::try_from(time.as_millis()).unwrap_or(u64::MAX)
}
