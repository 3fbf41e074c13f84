//! A drain under cron and under the workflows that Miva installs.

use std::fs;
use std::time::Duration;

use miva_functions::job::Control;
use miva_functions::order::{Order, OrderColumn};
use miva_functions::provision::{QueueAdd, WorkflowAction, WorkflowAdd, WorkflowTrigger};
use miva_functions::queue::{Drain, DrainCause, leave_queued};
use miva_sandbox::{Dequeue, Fault, Kind, Sandbox};
use serde_json::json;
use temp_dir::TempDir;

use crate::queue::{QUEUE, queue_of, queued};
use crate::support::*;

const ACKNOWLEDGE: &str = "Module:orderworkflow:OrderList_Acknowledge";

fn in_queue(sandbox: &Sandbox) -> Vec<i64> {
    sandbox.store().queue(QUEUE).unwrap()
}

fn change(sandbox: &Sandbox, id: i64) {
    sandbox.store().update(Kind::Order, id, json!({"ship_city": "Moved"})).unwrap();
}

#[tokio::test]
async fn a_second_run_on_one_journal_fails_at_once_and_a_dropped_run_frees_it() {
    let sandbox = queue_of(2, Dequeue::OnAcknowledgement).await;
    let (client, folder) = (client(&sandbox), TempDir::new().unwrap());
    let drain = Drain::new(queued(5)).journal(folder.child("journal"));
    let (started, has_started) = tokio::sync::oneshot::channel();
    let mut started = Some(started);
    let mut first = Box::pin(drain.run(&client, async |_| {
        started.take().unwrap().send(()).unwrap();
        std::future::pending().await
    }));
    tokio::select! { _ = &mut first => panic!("it ended"), _ = has_started => {} }

    let error = drain.run(&client, async |_| Ok(())).await.unwrap_err();
    assert!(
        matches!(error.reason(), DrainCause::Journal { .. }) && error.to_string().contains("another run"),
        "{error}"
    );
    assert_eq!(sandbox.calls().len(), 1);
    drop(first);
    assert_eq!(drain.run(&client, async |_| Ok(())).await.unwrap().handled, 2);
}

#[tokio::test]
async fn a_journal_has_a_size_limit() {
    let (sandbox, folder) = (queue_of(1, Dequeue::OnAcknowledgement).await, TempDir::new().unwrap());
    fs::File::create(folder.child("journal")).unwrap().set_len((64 << 20) + 1).unwrap();
    let drain = Drain::new(queued(5)).journal(folder.child("journal"));
    let error = drain.run(&client(&sandbox), async |_| Ok(())).await.unwrap_err();
    assert!(error.to_string().contains("64 MiB"), "{error}");
}

#[tokio::test]
async fn what_the_stock_workflows_do_to_an_order_is_no_change() {
    let sandbox = queue_of(3, Dequeue::Never).await;
    let client = client(&sandbox);
    client.send(&QueueAdd::new("done", "Done")).await.unwrap();
    let note = || WorkflowAction::add_note("Automated Workflow");
    client.send(&WorkflowAdd::new("Retrieved", [WorkflowTrigger::OrderRetrieved], [note()])).await.unwrap();
    let moves = [note(), WorkflowAction::move_to_queue("done")];
    client.send(&WorkflowAdd::new("Acknowledged", [WorkflowTrigger::OrderAcknowledged], moves)).await.unwrap();

    let columns = [OrderColumn::Notes, OrderColumn::Customer, OrderColumn::CustomFields];
    let mut ids = Vec::new();
    let handler = async |order: Order| {
        ids.push(order.id);
        change(&sandbox, 2);
        Ok(())
    };
    let drained = Drain::new(queued(5).include(columns)).carrying_updates().run(&client, handler).await.unwrap();
    assert_eq!((ids, drained.still_queued), (vec![1, 2, 3, 2], vec![]));
}

#[tokio::test]
async fn a_run_that_loads_orders_again_tells_when_acknowledging_leaves_them_queued() {
    let sandbox = queue_of(3, Dequeue::Never).await;
    let handler = async |order: Order| {
        assert_eq!(order.custom_fields, None);
        change(&sandbox, 2);
        Ok(())
    };
    let drained = Drain::new(queued(5)).carrying_updates().run(&client(&sandbox), handler).await.unwrap();
    assert_eq!((drained.still_queued, drained.handled_again), (vec![1, 3], 1));
}

#[tokio::test]
async fn what_was_handled_is_acknowledged_while_a_later_order_takes_its_time() {
    let sandbox = queue_of(3, Dequeue::OnAcknowledgement).await;
    let handler = async |order: Order| {
        while order.id == 3 && in_queue(&sandbox) != [3] {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        Ok(())
    };
    let (drain, client) = (Drain::new(queued(250)), client(&sandbox));
    let drained = tokio::time::timeout(Duration::from_secs(60), drain.run(&client, handler)).await;
    assert_eq!((drained.unwrap().unwrap().handled, in_queue(&sandbox)), (3, vec![]));
}

#[tokio::test]
async fn a_handler_that_blocks_is_acknowledged_in_mid_page_and_a_failure_there_spoils_no_order() {
    for fault in [Fault::Pass, Fault::CutAfter] {
        let sandbox = queue_of(4, Dequeue::OnRetrieval).await;
        sandbox.inject_for(ACKNOWLEDGE, fault);
        let acknowledgements = || sandbox.calls().iter().filter(|call| call.function() == ACKNOWLEDGE).count();
        let mut ids = Vec::new();
        let handler = async |order: Order| {
            match order.id {
                2 => std::thread::sleep(Duration::from_secs(1)),
                3 => assert_eq!(acknowledgements(), 1),
                _ => {}
            }
            ids.push(order.id);
            Ok(())
        };
        let result = Drain::new(queued(250)).run(&client(&sandbox), handler).await;
        assert_eq!(ids, [1, 2, 3, 4]);
        match result {
            Ok(_) => assert_eq!((fault, acknowledgements()), (Fault::Pass, 2)),
            Err(error) => assert_eq!((error.unacknowledged(), acknowledgements()), (&ids[..], 1)),
        }
    }
}

#[tokio::test]
async fn a_handler_that_has_failed_is_not_called_again() {
    let sandbox = queue_of(4, Dequeue::OnAcknowledgement).await;
    let mut ids = Vec::new();
    let handler = async |order: Order| {
        ids.push(order.id);
        change(&sandbox, 2);
        if order.id == 3 { Err("the ERP is down".into()) } else { Ok(()) }
    };
    let error = Drain::new(queued(5)).carrying_updates().run(&client(&sandbox), handler).await.unwrap_err();
    assert_eq!((ids, error.unchecked(), error.not_handled()), (vec![1, 2, 3], vec![2], &[3, 4][..]));
}

#[tokio::test]
async fn an_order_that_is_left_blocks_no_other_and_comes_with_the_next_run() {
    let sandbox = queue_of(5, Dequeue::OnAcknowledgement).await;
    let (drain, client) = (Drain::new(queued(2)), client(&sandbox));
    let picky = async |order: Order| if order.id == 2 { Err(leave_queued("no such customer")) } else { Ok(()) };
    let drained = drain.run(&client, picky).await.unwrap();
    assert_eq!((drained.handled, in_queue(&sandbox)), (4, vec![2]));
    assert_eq!(drained.left_queued, [(2, "no such customer".to_owned())].into());
    assert_eq!(drain.run(&client, async |_| Ok(())).await.unwrap().handled, 1);
}

#[tokio::test]
async fn a_change_that_is_left_stays_in_the_journal_or_fails_the_run() {
    let folder = TempDir::new().unwrap();
    for drain in [Drain::new(queued(2)).carrying_updates(), Drain::new(queued(2)).journal(folder.child("journal"))] {
        let sandbox = queue_of(3, Dequeue::OnAcknowledgement).await;
        let picky = async |order: Order| {
            change(&sandbox, 1);
            if order.ship_city == "Moved" { Err(leave_queued("no such city")) } else { Ok(()) }
        };
        let result = drain.run(&client(&sandbox), picky).await;
        assert_eq!(in_queue(&sandbox), list([]));
        match result {
            Err(error) => assert_eq!((error.unchecked(), folder.child("journal").exists()), (vec![1], false)),
            Ok(_) => assert_eq!(drain.run(&client(&sandbox), async |_| Ok(())).await.unwrap().handled_again, 1),
        }
    }
}

#[tokio::test]
async fn a_stopped_run_acknowledges_what_it_handled_and_drops_no_loaded_order() {
    for (dequeue, handled) in [(Dequeue::OnAcknowledgement, 2), (Dequeue::OnRetrieval, 3)] {
        let sandbox = queue_of(7, dequeue).await;
        let control = Control::new();
        let drain = Drain::new(queued(3)).control(&control);
        let drain = if dequeue == Dequeue::OnAcknowledgement { drain.safe_to_repeat() } else { drain };
        let handler = async |order: Order| {
            if order.id == 2 {
                control.stop();
            }
            Ok(())
        };
        assert_eq!(drain.run(&client(&sandbox), handler).await.unwrap().handled as i64, handled);
        assert_eq!(in_queue(&sandbox), list(handled + 1..=7));
    }
}
