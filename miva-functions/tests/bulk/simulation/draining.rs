//! An order queue is drained while orders arrive.
//!
//! Where loading empties the queue, a lost reply takes its orders with it, whatever the client does. The promise
//! there is that the caller is told.

use fastrand::Rng;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::{Client, Outcome, Position};
use miva_sandbox::{Dequeue, Fault, Kind, Sandbox};

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, leaves_doubt, shop_on_one_port};
use crate::queue::{QUEUE, queued};

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let dequeue = [Dequeue::OnRetrieval, Dequeue::OnAcknowledgement, Dequeue::Never][rng.usize(..3)];
    let sandbox = shop_on_one_port([]).await;
    sandbox.store().define_queue(QUEUE, dequeue);
    sandbox.store().generate(Kind::Order, rng.usize(5..=20));
    let schedule = Schedule::inject(rng, &sandbox, Fault::ProcessOnly);
    let client = impatient(rng, &sandbox).max_finish_ids(rng.usize(1..=5)).build().unwrap();
    let page_size = rng.u32(1..=5);
    let per_acknowledgement = rng.usize(1..=5);
    let is_safe_to_repeat = dequeue != Dequeue::OnRetrieval && rng.bool();
    let open_queue = || {
        let orders = client.stream(queued(page_size));
        if is_safe_to_repeat { orders.safe_to_repeat() } else { orders }
    };
    let in_queue = || sandbox.store().queue(QUEUE).unwrap();

    let mut received = Vec::new();
    let mut unacknowledged = Vec::new();
    let mut reported_lost = Vec::new();
    let mut orders = open_queue().concurrency(4);
    let mut failures = 0;
    loop {
        let queue_before = in_queue();
        let calls_before = sandbox.calls().len();
        let next = orders.try_next().await;
        let loads = sandbox.calls().split_off(calls_before);
        for load in loads.iter().rev().skip(1) {
            if load.ran() || leaves_doubt(schedule.fault_of(load)) {
                assert!(is_safe_to_repeat, "a load that may have run was repeated");
                tally.add("load repeated, as the caller allowed", 1);
            }
        }
        match next {
            Ok(None) => break,
            Ok(Some(order)) => {
                received.push(order.id);
                unacknowledged.push(order.id);
            }
            Err(error) => {
                failures += 1;
                assert!(failures <= 2 * FAULTY_REQUESTS, "the stream fails without a fault: {error}");
                tally.add(format!("load {:?}", error.outcome()), 1);
                assert!(error.outcome() == Outcome::Unknown || !loads.iter().any(|load| load.ran()), "{error:?}");
                let queue = in_queue();
                reported_lost.extend(queue_before.into_iter().filter(|id| !queue.contains(id)));
                let position: Position = orders.position().to_string().parse().unwrap();
                orders = open_queue().resume_from(position);
            }
        }
        if unacknowledged.len() >= per_acknowledgement {
            acknowledge(&client, &sandbox, dequeue, std::mem::take(&mut unacknowledged), tally).await;
        }
        if rng.u8(..5) == 0 {
            sandbox.store().generate(Kind::Order, 1);
        }
    }
    acknowledge(&client, &sandbox, dequeue, unacknowledged, tally).await;

    assert!(dequeue == Dequeue::OnRetrieval || reported_lost.is_empty());
    tally.add(format!("orders, {dequeue:?}"), received.len());
    tally.add("orders in a lost reply, reported as unknown", reported_lost.len());
    let mut accounted = [received, reported_lost].concat();
    accounted.sort_unstable();
    // Orders that arrived after the last page was loaded wait for the next run.
    let all = sandbox.store().ids(Kind::Order);
    let (due, late) = all.split_at(accounted.len().min(all.len()));
    assert_eq!(accounted, due, "an order is lost or repeated");
    assert_eq!(in_queue(), if dequeue == Dequeue::Never { &all } else { late });
    assert!(late.len() <= page_size as usize + 1, "the stream ended early, before {late:?}");
    schedule.tally(&sandbox, tally);
}

/// Goes on until the store has confirmed each id.
async fn acknowledge(client: &Client, sandbox: &Sandbox, dequeue: Dequeue, mut ids: Vec<i64>, tally: &mut Tally) {
    for failures in 0.. {
        assert!(failures <= 2 * FAULTY_REQUESTS, "acknowledging fails without a fault");
        if ids.is_empty() {
            return;
        }
        let before = sandbox.store().queue(QUEUE).unwrap();
        let error = client.finish(&OrderListAcknowledge::new(ids.clone())).await.err();
        let left = error.as_ref().map_or(Vec::new(), |error| error.unhandled_ids().to_vec());
        let outcome = error.map(|error| error.outcome());
        if let Some(outcome) = outcome {
            tally.add(format!("acknowledgement {outcome:?}"), 1);
        }
        assert!(!matches!(outcome, Some(Outcome::Rejected | Outcome::NotSent)) || left == ids);
        let after = sandbox.store().queue(QUEUE).unwrap();
        for id in ids.iter().filter(|_| dequeue == Dequeue::OnAcknowledgement) {
            match left.contains(id) {
                false => assert!(!after.contains(id), "order {id} was confirmed, but is still queued"),
                true if outcome == Some(Outcome::Unknown) => {}
                true => assert_eq!(before.contains(id), after.contains(id), "order {id} was {outcome:?}"),
            }
        }
        ids = left;
    }
}
