//! Which failures are repeated, and after how long.

use std::time::Duration;

use crate::protocol::error::{Denial, Error, ErrorCode, ErrorKind};

/// How often and how patiently a client repeats a request.
///
/// A read is repeated after a lost connection, a time-out, 429 and 502 to 504. A write is repeated only when it
/// provably did not run: no connection, `api_offline` or a refused timestamp. No setting changes that.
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
    /// Correcting a wrong clock takes one more request, which is not counted.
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

    /// How long to wait after failed attempt number `attempt`, or `None` to give up.
    pub(super) fn delay(
        &self,
        error: &Error,
        attempt: u32,
        repeatable: bool,
        asked: Option<Duration>,
    ) -> Option<Duration> {
        let retry = match error.kind() {
            ErrorKind::Connect { .. } => true,
            ErrorKind::Api(api) => api.code == ErrorCode::ApiOffline || is_refused_timestamp(error),
            ErrorKind::ConnectionLost { .. }
            | ErrorKind::Timeout
            | ErrorKind::Status { status: 429 | 502..=504, .. } => repeatable,
            _ => false,
        };
        if !retry || attempt >= self.attempts || asked.is_some_and(|asked| asked > self.max_delay) {
            return None;
        }
        let ceiling = self.first_delay.saturating_mul(2_u32.saturating_pow(attempt - 1)).min(self.max_delay);
        let backoff = ceiling - ceiling / 2000 * fastrand::u32(0..=1000);
        Some(backoff.max(asked.unwrap_or_default()))
    }
}

pub(super) fn is_refused_timestamp(error: &Error) -> bool {
    error.api().and_then(crate::protocol::error::ApiError::denial) == Some(Denial::TimestampOutsideWindow)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::error::Outcome;

    #[test]
    fn delays_double_with_jitter_up_to_the_limit() {
        let policy =
            RetryPolicy::default().attempts(100).first_delay(Duration::from_secs(2)).max_delay(Duration::from_secs(10));
        let error = Error::new(ErrorKind::Timeout, Outcome::Unknown);
        for (attempt, ceiling) in [(1, 2), (2, 4), (3, 8), (4, 10), (99, 10)] {
            let ceiling = Duration::from_secs(ceiling);
            let delays: Vec<_> = (0..50).filter_map(|_| policy.delay(&error, attempt, true, None)).collect();
            assert_eq!(delays.len(), 50);
            assert!(delays.iter().all(|delay| (ceiling / 2..=ceiling).contains(delay)), "{delays:?}");
            assert!(delays.iter().any(|delay| *delay != delays[0]));
        }
        assert_eq!(policy.delay(&error, 100, true, None), None);
        assert_eq!(policy.delay(&error, 1, true, Some(Duration::from_secs(9))), Some(Duration::from_secs(9)));
        assert_eq!(policy.delay(&error, 1, true, Some(Duration::from_secs(11))), None);
    }
}
