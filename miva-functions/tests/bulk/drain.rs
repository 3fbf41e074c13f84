//! The library's loop over an order queue.

use std::fs;
use std::sync::{Arc, Mutex};

use miva_functions::order::{Order, OrderColumn, OrderSort};
use miva_functions::queue::{Drain, DrainCause, DrainError, Drained};
use miva_sandbox::{Dequeue, Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::queue::{QUEUE, queue_of, queued};
use crate::support::*;

const LOAD: &str = "Module:orderworkflow:QueueOrderList_Load_Query";

/// Gives the orders that the handler got, after showing each to `on_order`.
async fn run(
    drain: &Drain,
    sandbox: &Sandbox,
    mut on_order: impl FnMut(&Order),
) -> (Vec<Order>, Result<Drained, DrainError>) {
    let mut orders = Vec::new();
    let handler = async |order| {
        on_order(&order);
        orders.push(order);
        Ok(())
    };
    let result = drain.run(&client(sandbox), handler).await;
    (orders, result)
}

fn ids(orders: &[Order]) -> Vec<i64> {
    list(orders.iter().map(|order| order.id))
}

fn in_queue(sandbox: &Sandbox) -> Vec<i64> {
    sandbox.store().queue(QUEUE).unwrap()
}

/// Changes order 2 while order 3 is handled, which is after it was loaded and before it is acknowledged.
fn move_order_two(sandbox: &Sandbox) -> impl FnMut(&Order) {
    |order| {
        if order.id == 3 {
            sandbox.store().update(Kind::Order, 2, json!({"ship_city": "Moved"})).unwrap();
            sandbox.store().enqueue(QUEUE, 2).unwrap();
        }
    }
}

#[tokio::test]
async fn each_order_is_handled_once_and_only_then_acknowledged() {
    let sandbox = queue_of(7, Dequeue::OnAcknowledgement).await;
    let is_still_queued = |order: &Order| assert!(in_queue(&sandbox).contains(&order.id));
    let (orders, result) = run(&Drain::new(queued(3)), &sandbox, is_still_queued).await;
    assert_eq!(ids(&orders), list(1..=7));
    assert_eq!(result.unwrap().handled, 7);
    assert_eq!(in_queue(&sandbox), list([]));
    assert_eq!(sandbox.calls().len(), 3 * 2);
}

#[tokio::test]
async fn a_drain_can_be_spawned_with_a_handler_that_owns_its_state() {
    let sandbox = queue_of(2, Dequeue::OnAcknowledgement).await;
    let client = client(&sandbox);
    let task = tokio::spawn(async move {
        let mut stored = Vec::new();
        let handler = async move |order: Order| {
            tokio::task::yield_now().await;
            stored.push(order.id);
            assert_eq!(stored, list(1..=order.id));
            Ok(())
        };
        Drain::new(queued(3)).carrying_updates().run(&client, handler).await
    });
    assert_eq!(task.await.unwrap().unwrap().handled, 2);
}

#[tokio::test]
async fn a_drain_can_be_spawned_with_a_handler_that_shares_its_state() {
    async fn store(erp: &Mutex<Vec<i64>>, order: Order) -> std::io::Result<()> {
        tokio::task::yield_now().await;
        erp.lock().unwrap().push(order.id);
        Ok(())
    }
    let sandbox = queue_of(2, Dequeue::OnAcknowledgement).await;
    let client = client(&sandbox);
    let erp = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&erp);
    let task = tokio::spawn(async move {
        Drain::new(queued(3)).run(&client, async move |order| Ok(store(&shared, order).await?)).await
    });
    task.await.unwrap().unwrap();
    assert_eq!(*erp.lock().unwrap(), [1, 2]);
}

#[tokio::test]
async fn newest_first_a_lost_reply_may_have_held_any_order() {
    let sandbox = queue_of(5, Dequeue::OnRetrieval).await;
    sandbox.inject(Fault::Pass).inject(Fault::Pass).inject(Fault::StatusAfter(502));
    let (orders, result) = run(&Drain::new(queued(2).sort_desc(OrderSort::Id)), &sandbox, |_| {}).await;
    assert_eq!(ids(&orders), [5, 4]);
    assert_eq!(in_queue(&sandbox), [1]);
    assert_eq!(result.unwrap_err().reply_lost_after(), Some(0));
}

#[tokio::test]
async fn after_a_failing_handler_only_what_it_stored_is_acknowledged() {
    let sandbox = queue_of(7, Dequeue::OnAcknowledgement).await;
    let handler = async |order: Order| if order.id == 5 { Err("the ERP is down".into()) } else { Ok(()) };
    let error = Drain::new(queued(3)).run(&client(&sandbox), handler).await.unwrap_err();
    assert!(matches!(error.reason(), DrainCause::Handler { order_id: 5, .. }), "{error}");
    assert!(error.to_string().contains("the ERP is down"));
    assert_eq!((error.drained().handled, error.not_handled()), (4, &[5, 6][..]));
    assert_eq!(in_queue(&sandbox), [5, 6, 7]);
}

#[tokio::test]
async fn a_failed_load_is_repeated_only_if_the_caller_says_that_it_is_safe() {
    let sandbox = queue_of(5, Dequeue::OnAcknowledgement).await;
    sandbox.inject(Fault::Pass).inject(Fault::Pass).inject(Fault::StatusAfter(502));
    let (orders, result) = run(&Drain::new(queued(2)), &sandbox, |_| {}).await;
    assert_eq!(ids(&orders), [1, 2]);
    assert_eq!(result.unwrap_err().reply_lost_after(), Some(2));

    sandbox.inject(Fault::StatusAfter(502)).inject(Fault::CutAfter);
    let (orders, result) = run(&Drain::new(queued(2)).safe_to_repeat(), &sandbox, |_| {}).await;
    assert_eq!(ids(&orders), [3, 4, 5]);
    assert_eq!(result.unwrap().handled, 3);
}

#[tokio::test]
async fn a_failed_acknowledgement_names_its_orders() {
    let sandbox = queue_of(5, Dequeue::OnAcknowledgement).await;
    sandbox.inject(Fault::Pass).inject(Fault::CutBefore);
    let error = run(&Drain::new(queued(2)), &sandbox, |_| {}).await.1.unwrap_err();
    assert_eq!((error.unacknowledged(), error.reply_lost_after()), (&[1, 2][..], None));
}

#[tokio::test]
async fn an_odd_order_stops_no_other_and_stays_queued() {
    let sandbox = queue_of(5, Dequeue::OnAcknowledgement).await;
    let order = |id| serde_json::from_str::<Value>(&sandbox.store().get(Kind::Order, id).unwrap()).unwrap();
    let mut rows = [order(1), order(2), order(3)];
    rows[2].as_object_mut().unwrap().remove("bill_fax");
    sandbox.script(LOAD, Reply::data(json!({"total_count": 5, "start_offset": 0, "data": rows})));

    let (orders, result) = run(&Drain::new(queued(3)), &sandbox, |_| {}).await;
    assert_eq!(ids(&orders), [1, 2, 4, 5]);
    assert_eq!(in_queue(&sandbox), [3]);
    let error = result.unwrap_err();
    assert!(matches!(error.reason(), DrainCause::OddOrders));
    assert!(matches!(error.odd_orders(), [odd] if odd.id == Some(3) && odd.path == "bill_fax"), "{error}");
}

#[tokio::test]
async fn a_change_between_loading_and_acknowledging_is_handed_over() {
    let sandbox = queue_of(4, Dequeue::OnAcknowledgement).await;
    let query = queued(3).include(OrderColumn::Items).include(OrderColumn::CustomFields);
    let (orders, result) = run(&Drain::new(query).carrying_updates(), &sandbox, move_order_two(&sandbox)).await;
    assert_eq!(ids(&orders), [1, 2, 3, 2, 4]);
    assert_eq!(orders[3].ship_city, "Moved");
    assert!(orders[3].items.as_ref().is_some_and(|items| !items.is_empty()));
    assert_eq!(result.unwrap().handled_again, 1);
    assert_eq!(in_queue(&sandbox), list([]));
}

#[tokio::test]
async fn the_journal_carries_a_check_that_failed_over_to_the_next_run() {
    let sandbox = queue_of(3, Dequeue::OnAcknowledgement).await;
    let folder = temp_dir::TempDir::new().unwrap();
    let file = folder.path().join("journal");
    let drain = Drain::new(queued(5)).journal(&file);
    sandbox.script("OrderList_Load_Query", Reply::error("MER-X", "The database is gone"));
    let error = run(&drain, &sandbox, move_order_two(&sandbox)).await.1.unwrap_err();
    assert_eq!(error.unchecked(), [1, 2, 3]);
    assert_eq!(in_queue(&sandbox), list([]));
    assert_eq!(fs::read_to_string(&file).unwrap(), "miva-queue-journal/1 1 2 3 end\n");

    sandbox.store().remove(Kind::Order, 1);
    let (orders, result) = run(&drain, &sandbox, |_| {}).await;
    assert_eq!(ids(&orders), [2, 3]);
    assert_eq!((orders[0].ship_city.as_str(), result.unwrap().handled_again), ("Moved", 2));
    assert_eq!(ids(&run(&drain, &sandbox, |_| {}).await.0), list([]));
}

#[tokio::test]
async fn a_journal_that_is_damaged_or_cannot_be_written_fails_before_any_request() {
    let sandbox = queue_of(1, Dequeue::OnRetrieval).await;
    let folder = temp_dir::TempDir::new().unwrap();
    let file = folder.path().join("journal");
    for text in ["", "miva-queue-journal/1 1 2", "miva-queue-journal/1 x end", "miva-queue-journal/2 end"] {
        fs::write(&file, text).unwrap();
        let error = run(&Drain::new(queued(5)).journal(&file), &sandbox, |_| {}).await.1.unwrap_err();
        assert!(error.to_string().contains("damaged"), "{error}");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    let nowhere = Drain::new(queued(5)).journal(folder.path().join("missing/journal"));
    let error = run(&nowhere, &sandbox, |_| {}).await.1.unwrap_err();
    assert!(matches!(error.reason(), DrainCause::Journal { .. }), "{error}");
    assert_eq!(sandbox.calls().len(), 0);
}
