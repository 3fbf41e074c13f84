//! The store's clock, which a test can stop and move.

use std::time::SystemTime;

#[derive(Clone, Copy, Default)]
pub(crate) struct Clock {
    /// `None` while it runs with the machine's clock.
    stopped_at: Option<i64>,
    advanced_by: i64,
    /// That of a lasting `Fault::ClockSkew`.
    pub(crate) skew: i64,
}

impl Clock {
    /// In Unix seconds.
    pub(crate) fn now(self) -> i64 {
        self.skewed_by(self.skew)
    }

    /// The time for a request whose faults give it this skew.
    pub(crate) fn skewed_by(self, skew: i64) -> i64 {
        self.stopped_at.unwrap_or_else(unix_time).saturating_add(self.advanced_by).saturating_add(skew)
    }

    pub(crate) fn stop_at(&mut self, time: i64) {
        self.stopped_at = Some(time);
        self.advanced_by = 0;
    }

    pub(crate) fn advance(&mut self, seconds: i64) {
        self.advanced_by = self.advanced_by.saturating_add(seconds);
    }
}

/// The machine's time.
pub(crate) fn unix_time() -> i64 {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    elapsed.as_secs().try_into().unwrap_or(i64::MAX)
}
