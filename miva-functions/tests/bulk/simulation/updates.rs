//! A queue that carries updates is drained by the library's loop, with a journal, while its orders change. The
//! handler fails and leaves orders, and runs are stopped and killed.
//!
//! Whatever fails, the last version that the handler stored of each order must be the store's.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use miva_functions::job::Control;
use miva_functions::order::Order;
use miva_functions::queue::{Drain, leave_queued};
use miva_sandbox::{Dequeue, Fault, Kind};
use serde_json::{Value, json};

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, shop_on_one_port, unless_killed};
use crate::queue::{QUEUE, queued};

const RUNS_WHILE_CHANGING: usize = 6;

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let sandbox = shop_on_one_port([]).await;
    sandbox.store().define_queue(QUEUE, Dequeue::OnAcknowledgement);
    sandbox.store().generate(Kind::Order, rng.usize(2..=8));
    let is_changing = Arc::new(AtomicBool::new(true));
    let hook_is_changing = Arc::clone(&is_changing);
    let mut hook_rng = rng.fork();
    sandbox.before_request(move |store| {
        if hook_is_changing.load(Ordering::SeqCst) && hook_rng.bool() {
            let id = hook_rng.choice(store.ids(Kind::Order)).unwrap();
            store.update(Kind::Order, id, json!({"ship_city": format!("City {}", hook_rng.u8(..3))})).unwrap();
            store.enqueue(QUEUE, id).unwrap();
        }
    });
    let schedule = Schedule::inject(rng, &sandbox, Fault::ProcessOnly);
    let client = impatient(rng, &sandbox).build().unwrap();
    let folder = temp_dir::TempDir::new().unwrap();
    let drain = Drain::new(queued(rng.u32(1..=4))).journal(folder.path().join("journal"));
    let drain = if rng.bool() { drain.safe_to_repeat() } else { drain };

    let mut cities = BTreeMap::new();
    for run in 0.. {
        assert!(run < RUNS_WHILE_CHANGING + 2 * FAULTY_REQUESTS, "the drain fails without a fault");
        let is_calm = run >= RUNS_WHILE_CHANGING;
        is_changing.store(!is_calm, Ordering::SeqCst);
        let waits = if !is_calm && rng.u8(..5) == 0 { rng.usize(1..12) } else { usize::MAX };
        let (control, is_killed) = (Control::new(), Cell::new(false));
        let handler = async |order: Order| {
            let mishap = if is_calm { u8::MAX } else { rng.u8(..25) };
            match mishap {
                0 => return Err("the ERP is down".into()),
                1 | 2 => return Err(leave_queued("the ERP refuses it")),
                3 => control.stop(),
                _ => {}
            }
            cities.insert(order.id, order.ship_city);
            is_killed.set(mishap == 4);
            if is_killed.get() { std::future::pending().await } else { Ok(()) }
        };
        let drain = drain.clone().control(&control);
        match unless_killed(drain.run(&client, handler), waits, &is_killed).await {
            Some(Ok(_)) if is_calm => break,
            Some(Ok(drained)) => {
                tally.add("handled again", drained.handled_again);
                tally.add("left queued", drained.left_queued.len());
                tally.add("stopped", control.is_stopped().into());
            }
            Some(Err(error)) => tally.add("left to the journal", error.unchecked().len()),
            None => {
                tally.add("killed", 1);
                // A store soon ends a request whose client is gone. One that took longer than the next run to
                // acknowledge could take a change out of the queue unseen.
                tokio::time::sleep(std::time::Duration::from_millis(5)).await;
            }
        }
    }

    assert_eq!(sandbox.store().queue(QUEUE), Some(Vec::new()));
    for id in sandbox.store().ids(Kind::Order) {
        let order: Value = serde_json::from_str(&sandbox.store().get(Kind::Order, id).unwrap()).unwrap();
        assert_eq!(order["ship_city"], cities[&id], "a change to order {id} is lost");
    }
    schedule.tally(&sandbox, tally);
}
