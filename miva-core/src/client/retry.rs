//! Which failures are repeated, and after how long.

use std::time::Duration;

use crate::protocol::call::Effect;
use crate::protocol::error::Prospect;

/// Ends the wait of a request that a rate limiter turns away for ever, while it lets others through.
const MAX_TURNS_LOST: u32 = 100;

/// How often and how patiently a client repeats a request.
///
/// A read is repeated after a lost connection, a time-out, 408, 500, 502 to 504 and 520 to 524. A write is repeated
/// only when it did not run: after no connection, `api_offline` or `store_offline`, a refused timestamp, or a 429
/// within the [`refusal_window`](crate::ClientBuilder::refusal_window).
///
/// By default a request gets four attempts, with a jittered delay that starts at up to 500 ms and doubles.
/// `Retry-After` is honoured up to a minute; if it asks for more, the call fails. Each attempt is stamped and signed
/// afresh.
///
/// Two failures cost no attempt: a refused timestamp, after which the client follows the store's clock; and, up to 100
/// times, a 429 while the client's other requests get through, as the request has then only lost its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct RetryPolicy {
    attempts: u32,
    first_delay: Duration,
    max_delay: Duration,
}

/// Four attempts, a first delay of up to 500 ms, and no wait over a minute.
impl Default for RetryPolicy {
    fn default() -> Self {
        Self { attempts: 4, first_delay: Duration::from_millis(500), max_delay: Duration::from_secs(60) }
    }
}

impl RetryPolicy {
    /// The most attempts for one request, the first included. 1 switches retrying off.
    ///
    /// Correcting a wrong clock takes one more request, which is not counted. Nor is a 429 while this client's other
    /// requests get through, up to 100 times.
    pub fn attempts(self, attempts: u32) -> Self {
        Self { attempts, ..self }
    }

    /// The delay after the first failure, which doubles with each further one. Jitter takes off up to half.
    pub fn first_delay(self, delay: Duration) -> Self {
        Self { first_delay: delay, ..self }
    }

    /// The longest wait. If `Retry-After` asks for more, the call fails instead of trying early.
    pub fn max_delay(self, delay: Duration) -> Self {
        Self { max_delay: delay, ..self }
    }

    fn backoff(&self, earlier_failures: u32) -> Duration {
        let doubled = self.first_delay.saturating_mul(2_u32.saturating_pow(earlier_failures));
        let ceiling = doubled.min(self.max_delay);
        let jitter = ceiling.mul_f64(fastrand::f64() / 2.0);
        ceiling.saturating_sub(jitter)
    }
}

/// The failures of one request so far.
pub(super) struct Retries {
    policy: RetryPolicy,
    effect: Effect,
    failures: u32,
    /// The failures that were only a turn lost to the client's other requests, and that cost no attempt.
    turns_lost: u32,
    /// How many replies the whole client had got at the latest failure, or at the start.
    replies_seen: u64,
}

impl Retries {
    pub fn new(policy: RetryPolicy, effect: Effect, replies: u64) -> Self {
        Self { policy, effect, failures: 0, turns_lost: 0, replies_seen: replies }
    }

    /// How long to wait after a failure, or `None` to give up. `asked` is the reply's `Retry-After`, and `replies`
    /// how many the whole client has got by now.
    pub fn delay(&mut self, prospect: Prospect, asked: Option<Duration>, replies: u64) -> Option<Duration> {
        let may_repeat = match prospect {
            Prospect::Hopeless => false,
            Prospect::MayHaveRun => self.effect != Effect::Write,
            Prospect::DidNotRun | Prospect::Throttled => true,
        };
        let asked = asked.unwrap_or_default();
        if !may_repeat || self.policy.attempts <= 1 || asked > self.policy.max_delay {
            return None;
        }
        // Concurrent requests compete for what a rate limiter allows, so some lose many times while all is well.
        let others_got_through = replies != self.replies_seen;
        if prospect == Prospect::Throttled && others_got_through && self.turns_lost < MAX_TURNS_LOST {
            self.turns_lost += 1;
        }
        self.replies_seen = replies;
        let backoff = self.policy.backoff(self.failures);
        self.failures = self.failures.saturating_add(1);
        let attempts_spent = self.failures - self.turns_lost;
        (attempts_spent < self.policy.attempts).then_some(backoff.max(asked))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(count: u64) -> Duration {
        Duration::from_secs(count)
    }

    fn reading(attempts: u32) -> Retries {
        let policy = RetryPolicy::default().attempts(attempts).first_delay(seconds(2)).max_delay(seconds(10));
        Retries::new(policy, Effect::Read, 0)
    }

    #[test]
    fn delays_double_with_jitter_up_to_the_limit() {
        let mut retries = reading(100);
        let delays: Vec<_> = std::iter::from_fn(|| retries.delay(Prospect::MayHaveRun, None, 0)).collect();
        assert_eq!(delays.len(), 99);
        let ceilings = [2, 4, 8].into_iter().chain(std::iter::repeat(10)).map(seconds);
        for (delay, ceiling) in delays.iter().zip(ceilings) {
            assert!((ceiling / 2..=ceiling).contains(delay), "{delays:?}");
        }
        assert!(delays[3..].iter().any(|delay| *delay != delays[3]));
    }

    #[test]
    fn a_requested_wait_is_kept_or_the_request_is_given_up() {
        assert_eq!(reading(4).delay(Prospect::Throttled, Some(seconds(9)), 0), Some(seconds(9)));
        assert_eq!(reading(4).delay(Prospect::Throttled, Some(seconds(11)), 0), None);
    }

    #[test]
    fn only_a_turn_lost_to_other_requests_costs_no_attempt() {
        for (attempts, prospect, replies_between, repeats) in [
            (4, Prospect::Throttled, 0, 3),
            (4, Prospect::Throttled, 1, 103),
            (4, Prospect::MayHaveRun, 1, 3),
            (1, Prospect::Throttled, 1, 0),
        ] {
            let mut retries = reading(attempts);
            let delays = (1..).map_while(|failure| retries.delay(prospect, None, failure * replies_between));
            assert_eq!(delays.count(), repeats);
        }
    }
}
