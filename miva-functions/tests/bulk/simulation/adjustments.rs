//! Stock is adjusted in batches. What did not run is sent again, until each adjustment has been applied.

use fastrand::Rng;
use futures_util::StreamExt;
use miva_functions::{Batch, Client, Error, Outcome};
use miva_sandbox::{Call, Fault};

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, leaves_doubt, shop_on_one_port};
use crate::support::*;

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    // Each product is adjusted once, by its id, so its stock shows how often that ran. Some do not exist.
    let mut waiting = list(1..=rng.i64(20..=70));
    let existing = list(waiting.iter().copied().filter(|_| rng.u8(..10) > 0));
    let sandbox = shop_on_one_port(existing.iter().copied()).await;
    let schedule = Schedule::inject(rng, &sandbox, Fault::PauseAfter);
    let limits = impatient(rng, &sandbox).max_batch_calls(rng.usize(1..=40)).max_batch_bytes(rng.usize(500..8000));
    let client = limits.build().unwrap();

    for round in 0.. {
        assert!(round <= 2 * FAULTY_REQUESTS, "the batch fails without a fault");
        let calls_before = sandbox.calls().len();
        let concurrency = if rng.u8(..3) == 0 { rng.usize(2..=4) } else { 1 };
        let results = if concurrency > 1 || rng.bool() {
            send_each(&client, &waiting, concurrency).await
        } else {
            send_mixed(rng, &client, &waiting).await
        };
        tally.add("sent concurrently", (concurrency > 1).into());
        assert_eq!(results.len(), waiting.len());
        let calls = sandbox.calls().split_off(calls_before);
        let ran: Vec<String> =
            calls.iter().filter(|call| call.ran()).filter_map(|call| call.param("Inventory_Adjustments")).collect();
        let mut again = Vec::new();
        for (id, result) in waiting.into_iter().zip(results) {
            let quoted_code = format!("\"{}\"", code(id));
            let runs = ran.iter().filter(|adjustments| adjustments.contains(&quoted_code)).count();
            assert!(runs <= 1, "the adjustment of {id} ran {runs} times");
            let carries_it =
                |call: &&Call| call.param("Inventory_Adjustments").is_some_and(|list| list.contains(&quoted_code));
            let has_cause_for_doubt =
                calls.iter().rfind(carries_it).is_some_and(|call| leaves_doubt(schedule.fault_of(call)));
            let exists = existing.contains(&id);
            let applied = exists && stock(&sandbox, id) != 0;
            let event = match (result.as_ref().map_err(Error::outcome), applied) {
                (Ok(()), true) => "applied",
                (Err(Outcome::Rejected), false) if runs == 0 || !exists => "rejected",
                (Err(Outcome::NotSent), false) if runs == 0 => "not sent",
                (Err(Outcome::Unknown), true) if has_cause_for_doubt => "unknown, applied",
                (Err(Outcome::Unknown), false) if has_cause_for_doubt => "unknown, not applied",
                _ => panic!("the adjustment of {id} ran {runs} times (applied: {applied}), but gave {result:?}"),
            };
            assert!(!applied || result.err().is_none_or(|error| error.may_have_changed_data()));
            tally.add(event, 1);
            if exists && !applied {
                again.push(id);
            }
        }
        waiting = again;
        if waiting.is_empty() {
            break;
        }
    }
    assert_eq!(list(existing.iter().map(|&id| stock(&sandbox, id))), existing);
    schedule.tally(&sandbox, tally);
}

async fn send_each(client: &Client, ids: &[i64], concurrency: usize) -> Vec<Result<(), Error>> {
    client
        .send_each(ids.iter().map(|&id| adjust(id, id)))
        .concurrency(concurrency)
        .map(|result| result.map(drop))
        .collect()
        .await
}

/// Reads between the writes break up the iterations, and must not make a request repeatable.
async fn send_mixed(rng: &mut Rng, client: &Client, ids: &[i64]) -> Vec<Result<(), Error>> {
    let mut batch = Batch::new();
    let add = |&id: &i64| {
        if rng.u8(..4) == 0 {
            batch.add(products(1));
        }
        batch.add(adjust(id, id))
    };
    let tickets: Vec<_> = ids.iter().map(add).collect();
    let mut results = client.run(batch).await;
    tickets.into_iter().map(|ticket| results.take(ticket).map(drop)).collect()
}
