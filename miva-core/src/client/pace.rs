//! Spaces a client's requests evenly, to keep it under a rate limit.

use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::{Instant, sleep_until};

pub(super) struct Pacer {
    gap: Duration,
    /// When the latest request was let through. The lock is fair, so requests take turns in order of arrival.
    latest: Mutex<Option<Instant>>,
}

impl Pacer {
    pub fn new(gap: Duration) -> Self {
        Self { gap, latest: Mutex::new(None) }
    }

    /// The gap counts from when a request really went, so one that woke late does not let the next ones bunch up.
    pub async fn wait_for_turn(&self) {
        let mut latest = self.latest.lock().await;
        if let Some(latest) = *latest {
            sleep_until(latest + self.gap).await;
        }
        *latest = Some(Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;

    const GAP: Duration = Duration::from_millis(200);

    #[tokio::test(start_paused = true)]
    async fn turns_are_a_gap_apart_and_none_is_saved_up() {
        let pacer = Pacer::new(GAP);
        for _ in 0..2 {
            let start = Instant::now();
            let take_turn = |_| async {
                pacer.wait_for_turn().await;
                start.elapsed()
            };
            assert_eq!(join_all((0..3).map(take_turn)).await, [Duration::ZERO, GAP, 2 * GAP]);
            tokio::time::sleep(10 * GAP).await;
        }
    }
}
