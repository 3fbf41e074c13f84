//! Whether a web server's status came too soon to be the error page for a time-out.
//!
//! Such a page can have any status and any header. What it cannot do is come before the gateway has waited, whereas a
//! refusal takes about one round trip.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::protocol::status;

/// What a busy machine at either end may add to a round trip.
const SLACK: Duration = Duration::from_millis(250);
/// Load inflates every measure of a round trip that we have. With the slack, this stays short of half a second.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(200);
/// Gateways' time-outs are set in whole seconds as a rule, and this is safely short of one.
const WIDEST: Duration = Duration::from_millis(900);
/// For so long after a quick 429, a rate limiter is known to be at work. It covers the default delays between attempts.
const LIMITER_MEMORY: Duration = Duration::from_secs(60);
const TIME_FOR_EVIDENCE: Duration = Duration::from_secs(1);

/// How long a request took until its status came.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// Until a connection took the body. On a new connection, that is at least one round trip.
    pub connecting: Duration,
    /// From then on.
    pub waiting: Duration,
}

pub(super) struct RefusalWindow {
    /// The user's, which replaces ours.
    fixed: Option<Duration>,
    /// The store's quickest reply, which took at least one round trip.
    quickest_micros: AtomicU64,
    limiter_seen: Mutex<Option<Instant>>,
}

impl RefusalWindow {
    pub fn new(fixed: Option<Duration>) -> Self {
        Self { fixed, quickest_micros: u64::MAX.into(), limiter_seen: Mutex::new(None) }
    }

    /// Learns from the `status`, and says whether it is a failure that came within the window.
    pub fn judge(&self, status: u16, Timing { connecting, waiting }: Timing) -> bool {
        if let Some(window) = self.fixed {
            return waiting < window;
        }
        if status::is_success(status) {
            self.quickest_micros.fetch_min(waiting.as_micros().try_into().unwrap_or(u64::MAX), Ordering::Relaxed);
            return false;
        }
        let round_trip = match self.quickest_micros.load(Ordering::Relaxed) {
            u64::MAX => connecting,
            quickest => connecting.max(Duration::from_micros(quickest)),
        };
        let is_quick = waiting < round_trip.min(LONGEST_ROUND_TRIP) + SLACK;
        if !status::is_throttled(status) {
            return is_quick;
        }
        // Among a limiter's many refusals, load delays a few.
        let mut limiter_seen = self.limiter_seen.lock().unwrap_or_else(PoisonError::into_inner);
        if is_quick {
            *limiter_seen = Some(Instant::now());
        }
        waiting < WIDEST && limiter_seen.is_some_and(|seen| seen.elapsed() < LIMITER_MEMORY)
    }

    /// For a status outside the window, how long to wait before judging it again, if that can help. A burst of requests
    /// delays a limiter's first refusals, and those that follow show it at work.
    pub fn time_for_evidence(&self, status: u16, timing: Timing) -> Option<Duration> {
        (status::is_throttled(status) && self.fixed.is_none() && timing.waiting < WIDEST).then_some(TIME_FOR_EVIDENCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the last of these is within the window. Each is a status, and milliseconds of connecting and of waiting.
    fn last_is_within(fixed: Option<Duration>, answers: &[(u16, u64, u64)]) -> bool {
        let window = RefusalWindow::new(fixed);
        let mut is_within = false;
        for &(status, connecting, waiting) in answers {
            let [connecting, waiting] = [connecting, waiting].map(Duration::from_millis);
            is_within = window.judge(status, Timing { connecting, waiting });
        }
        is_within
    }

    #[test]
    fn a_refusal_comes_about_as_fast_as_a_round_trip() {
        for status in [401, 413, 429] {
            assert!(last_is_within(None, &[(status, 0, 100)]));
            assert!(!last_is_within(None, &[(status, 0, 300)]));
            assert!(last_is_within(None, &[(status, 600, 300)]), "far away, on a new connection");
            assert!(last_is_within(None, &[(200, 600, 350), (status, 0, 300)]), "far away, on a reused one");
            assert!(!last_is_within(None, &[(200, 0, 20), (200, 0, 280), (status, 0, 300)]), "near a slow store");
            assert!(!last_is_within(None, &[(200, 0, 400), (status, 1200, 500)]), "on a loaded machine");
        }
    }

    #[test]
    fn a_limiter_that_has_shown_itself_may_be_slow_now_and_then() {
        assert!(last_is_within(None, &[(429, 0, 5), (429, 0, 800)]));
        assert!(!last_is_within(None, &[(429, 0, 800), (429, 0, 800)]));
        assert!(!last_is_within(None, &[(429, 0, 5), (401, 0, 800)]));
    }

    #[test]
    fn nothing_admits_what_follows_a_time_out_of_one_second() {
        assert!(!last_is_within(None, &[(200, 0, 5000), (429, 0, 5), (429, 5000, 1000)]));
    }

    #[test]
    fn the_users_window_replaces_ours() {
        assert!(!last_is_within(Some(Duration::ZERO), &[(429, 0, 0)]));
        assert!(last_is_within(Some(Duration::from_secs(10)), &[(429, 0, 9000)]));
    }
}
