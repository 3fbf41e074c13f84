//! The store's clock, which a test can stop and move.

use std::time::SystemTime;

#[derive(Clone, Copy)]
pub(crate) enum Clock {
    /// Runs with the machine's clock, this many seconds ahead of it.
    Running {
        ahead: i64,
    },
    Stopped {
        at: i64,
    },
}

impl Default for Clock {
    fn default() -> Self {
        Self::Running { ahead: 0 }
    }
}

impl Clock {
    /// In Unix seconds.
    pub(crate) fn now(self) -> i64 {
        match self {
            Self::Running { ahead } => unix_time().saturating_add(ahead),
            Self::Stopped { at } => at,
        }
    }

    pub(crate) fn advance(&mut self, seconds: i64) {
        match self {
            Self::Running { ahead } => *ahead = ahead.saturating_add(seconds),
            Self::Stopped { at } => *at = at.saturating_add(seconds),
        }
    }
}

/// The machine's time.
pub(crate) fn unix_time() -> i64 {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    elapsed.as_secs().try_into().unwrap_or(i64::MAX)
}
