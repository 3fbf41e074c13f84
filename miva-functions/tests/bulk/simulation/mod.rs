//! Seeded schedules of faults and changes, each judged against what the store holds afterwards.
//!
//! `MIVA_SIMULATIONS` sets how many run of each scenario, and `MIVA_SIMULATION_SEED` the first seed. A seed fixes the records,
//! requests and faults; with concurrency, which request meets which fault also depends on timing.

mod adjustments;
mod copying;
mod draining;
mod mirroring;
mod pacing;
mod parcels;
mod rows;
mod schedule;
mod updates;
mod world;

use std::collections::BTreeMap;

use fastrand::Rng;

/// Enough for every kind of fault and outcome to occur.
const DEFAULT_SCHEDULES: u64 = 40;

const EVERY_SCENARIO_MEETS: [&str; 10] = [
    "fault: cut before the work",
    "fault: cut after the work",
    "fault: gateway error before the work",
    "fault: gateway error after the work",
    "fault: error page before the work",
    "fault: error page after the work",
    "fault: turned away",
    "fault: 429",
    "fault: api_offline",
    "fault: timestamp refused",
];

/// How often each thing happened.
#[derive(Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add(&mut self, event: impl Into<String>, times: usize) {
        *self.0.entry(event.into()).or_default() += times;
    }
}

/// Names the seed if its schedule panics.
struct Running(u64);

impl Drop for Running {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("to repeat this schedule, set MIVA_SIMULATION_SEED={} MIVA_SIMULATIONS=1", self.0);
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

async fn simulate(name: &str, scenario: impl AsyncFn(&mut Rng, &mut Tally), expected: &[&str]) {
    let first = setting("MIVA_SIMULATION_SEED", 0);
    let schedules = setting("MIVA_SIMULATIONS", DEFAULT_SCHEDULES);
    let mut tally = Tally::default();
    for seed in first..first + schedules {
        let _running = Running(seed);
        scenario(&mut Rng::with_seed(seed), &mut tally).await;
    }
    println!("{name}, {schedules} schedules: {:#?}", tally.0);
    if schedules >= DEFAULT_SCHEDULES {
        for event in EVERY_SCENARIO_MEETS.iter().chain(expected) {
            assert!(tally.0.get(*event).is_some_and(|times| *times > 0), "`{event}` never happened");
        }
    }
}

#[tokio::test]
async fn streams_lose_and_repeat_no_row() {
    let expected = ["rows inserted", "rows deleted", "lasting rows", "resumed, serial", "resumed, concurrent"];
    simulate("streams", rows::run, &expected).await;
}

#[tokio::test]
async fn batches_apply_no_write_twice_and_report_the_truth() {
    let expected = [
        "fault: 206",
        "fault: spared on a new connection",
        "sent concurrently",
        "applied",
        "rejected",
        "not sent",
        "unknown, applied",
        "unknown, not applied",
    ];
    simulate("batches", adjustments::run, &expected).await;
}

#[tokio::test]
async fn queues_are_drained_without_a_silent_loss() {
    let expected = [
        "fault: short `processed`",
        "orders, OnRetrieval",
        "orders, OnAcknowledgement",
        "orders, Never",
        "orders in a lost reply, reported as unknown",
        "fault: cut of a reused connection",
        "load repeated, as the caller allowed",
        "load Rejected",
        "load Unknown",
        "acknowledgement Rejected",
        "acknowledgement Incomplete",
        "acknowledgement Unknown",
    ];
    simulate("queues", draining::run, &expected).await;
}

#[tokio::test]
async fn a_copy_kept_from_the_feed_ends_equal_to_the_store() {
    let expected = [
        "change stamped before its commit",
        "second change under one stamp",
        "new row with a lower id",
        "stock moved",
        "deletion",
        "run ended",
        "run ended by Crash",
        "run ended by Error",
    ];
    simulate("changes", copying::run, &expected).await;
}

#[tokio::test]
async fn a_queue_that_carries_updates_loses_none() {
    simulate(
        "queue updates",
        updates::run,
        &["handled again", "left to the journal", "left queued", "stopped", "killed"],
    )
    .await;
}

#[tokio::test]
async fn each_parcel_ships_once_with_exactly_its_goods() {
    let expected = [
        "shipped",
        "had shipped already",
        "failed",
        "crash after OrderList_Load_Query",
        "crash after OrderShipmentList_Load_Query",
        "crash after OrderItem_Split",
        "crash after Provision_Store",
        "lost reply to OrderItem_Split",
        "lost reply to Provision_Store",
        "parcels in turn",
        "parcels interleaved",
    ];
    simulate("parcels", parcels::run, &expected).await;
}

#[tokio::test]
async fn a_mirror_ends_equal_to_the_store_wherever_it_is_killed() {
    let expected = [
        "change stamped before its commit",
        "stock moved",
        "deletion",
        "columns changed",
        "store failed, state with the copy",
        "handler failed, state with the copy",
        "killed in the handler, state with the copy",
        "killed while reading, state with the copy",
        "killed in the handler, state in a file",
    ];
    simulate("mirrors", mirroring::run, &expected).await;
}

#[tokio::test]
async fn no_parked_or_cancelled_future_holds_up_another() {
    simulate("pacing", pacing::run, &["parked", "cancelled"]).await;
}
