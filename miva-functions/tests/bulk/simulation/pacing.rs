//! Under a rate limit and a deadline, some futures are parked or cancelled. None may hold up the calls that are polled.

use std::cell::Cell;
use std::time::Duration;

use fastrand::Rng;
use futures_util::FutureExt;
use futures_util::future::{LocalBoxFuture, poll_immediate};
use miva_functions::{Checkpoint, Outcome};
use miva_sandbox::Fault;

use super::Tally;
use super::schedule::{Schedule, impatient, shop_on_one_port, unless_killed};
use crate::support::*;

/// Far beyond what any call here takes, on a loaded machine too.
const HANG: Duration = Duration::from_secs(30);

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let sandbox = shop_on_one_port(1..=12).await;
    let schedule = Schedule::inject(rng, &sandbox, |_| Fault::Pass);
    let deadline = if rng.bool() { 2 * HANG } else { Duration::from_millis(rng.u64(2..20)) };
    let client = impatient(rng, &sandbox)
        .rate_limit(rng.u32(500..=2000), Duration::from_secs(1))
        .deadline(deadline)
        .build()
        .unwrap();
    let client = &client;

    let mut parked = Vec::new();
    let mut outcomes = Vec::new();
    for id in 1..=6 {
        let mut other: LocalBoxFuture<'_, ()> = match rng.u8(..4) {
            0 => async move { drop(client.send(&adjust(id + 6, 1)).await) }.boxed_local(),
            1 => async move { drop(client.send_each([adjust(id + 6, 1)]).next().await) }.boxed_local(),
            2 => async move { drop(client.changes(products(3), Checkpoint::default()).try_next().await) }.boxed_local(),
            _ => async move { drop(read_until_error(&mut client.stream(products(2)).concurrency(3)).await) }
                .boxed_local(),
        };
        if rng.bool() {
            let has_ended = poll_immediate(&mut other).await.is_some();
            tally.add("parked", (!has_ended).into());
            parked.push(other);
        } else {
            let has_ended = unless_killed(other, rng.usize(1..4), &Cell::new(false)).await.is_some();
            tally.add("cancelled", (!has_ended).into());
        }
        let result = tokio::time::timeout(HANG, client.send(&adjust(id, 1))).await.expect("the client hangs");
        outcomes.push((id, result.err().map(|error| error.outcome())));
    }
    drop(parked);

    for (id, outcome) in outcomes {
        let expected = match outcome {
            None => 1..=1,
            Some(Outcome::Unknown) => 0..=1,
            Some(_) => 0..=0,
        };
        assert!(expected.contains(&stock(&sandbox, id)), "the adjustment of {id} was {outcome:?}");
        assert!(stock(&sandbox, id + 6) <= 1, "an abandoned write ran twice");
    }
    schedule.tally(&sandbox, tally);
}
