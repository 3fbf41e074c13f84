//! Spaces a client's requests evenly, to keep it under a rate limit.
//!
//! A caller may stop polling a request at any time, and for good. So a request that waits holds nothing but a place in
//! line, and one that does not take its turn is passed by.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

/// How long each request has to take its turn before the one behind it may. It is all that a parked request costs.
const GRACE: Duration = Duration::from_millis(5);

pub(super) struct Pacer {
    pub gap: Duration,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    /// When the latest request was let through.
    latest: Option<Instant>,
    /// The tickets of those that wait, in order of arrival.
    waiting: VecDeque<u64>,
    tickets_issued: u64,
}

/// Leaves the line when dropped.
struct Place<'a> {
    pacer: &'a Pacer,
    ticket: u64,
}

impl Pacer {
    pub fn new(gap: Duration) -> Self {
        Self { gap, line: Mutex::default() }
    }

    /// The gap counts from when a request really went, so one that woke late does not let the next ones bunch up.
    pub async fn wait_for_turn(&self) {
        let place = self.arrive();
        while let Err(due) = place.take_turn() {
            sleep_until(due).await;
        }
    }

    fn arrive(&self) -> Place<'_> {
        let mut line = self.line();
        line.tickets_issued += 1;
        Place { pacer: self, ticket: line.tickets_issued }
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Place<'_> {
    /// Fails with the time at which to try again.
    fn take_turn(&self) -> Result<(), Instant> {
        let gap = self.pacer.gap;
        let mut line = self.pacer.line();
        let now = Instant::now();
        // One that was passed by gets its old place back.
        let ahead = line.waiting.binary_search(&self.ticket).unwrap_or_else(|place| {
            line.waiting.insert(place, self.ticket);
            place
        });
        let grace = GRACE.min(gap).saturating_mul(ahead.try_into().unwrap_or(u32::MAX));
        let due = line.latest.map_or(now, |latest| latest + gap + grace);
        if now < due {
            return Err(due);
        }
        line.latest = Some(now);
        line.waiting.drain(..=ahead);
        Ok(())
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut line = self.pacer.line();
        if let Ok(place) = line.waiting.binary_search(&self.ticket) {
            line.waiting.remove(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use futures_util::future::{BoxFuture, join_all};

    use super::*;

    const GAP: Duration = Duration::from_millis(200);

    /// Requests that have joined the line, and that nobody polls.
    fn parked(pacer: &Pacer, count: usize) -> Vec<BoxFuture<'_, ()>> {
        let mut turns: Vec<_> = (0..count).map(|_| pacer.wait_for_turn().boxed()).collect();
        assert!(turns.iter_mut().all(|turn| turn.now_or_never().is_none()));
        turns
    }

    async fn time_of(turn: impl Future<Output = ()>, start: Instant) -> Duration {
        turn.await;
        start.elapsed()
    }

    #[tokio::test(start_paused = true)]
    async fn turns_are_a_gap_apart_in_order_of_arrival_and_none_is_saved_up() {
        let pacer = Pacer::new(GAP);
        for _ in 0..2 {
            let start = Instant::now();
            let times = join_all((0..100).map(|_| time_of(pacer.wait_for_turn(), start))).await;
            assert_eq!(times, (0..100).map(|turn| turn * GAP).collect::<Vec<_>>());
            tokio::time::sleep(10 * GAP).await;
        }
    }

    #[tokio::test(start_paused = true)]
    async fn parked_requests_are_passed_once_and_keep_the_gap_when_they_wake() {
        let (pacer, start) = (Pacer::new(GAP), Instant::now());
        pacer.wait_for_turn().await;
        let parked = parked(&pacer, 3);
        let passed = time_of(pacer.wait_for_turn(), start).await;
        assert_eq!(passed, GAP + 3 * GRACE);
        assert_eq!(time_of(pacer.wait_for_turn(), start).await, passed + GAP);
        let mut woken = join_all(parked.into_iter().map(|turn| time_of(turn, start))).await;
        woken.sort();
        assert_eq!(woken, [2, 3, 4].map(|turn| passed + turn * GAP));
    }

    #[tokio::test(start_paused = true)]
    async fn cancelled_requests_use_up_no_turn() {
        let (pacer, start) = (Pacer::new(GAP), Instant::now());
        pacer.wait_for_turn().await;
        drop(parked(&pacer, 1000));
        assert_eq!(time_of(pacer.wait_for_turn(), start).await, GAP);
    }
}
