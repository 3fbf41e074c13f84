//! The blocking client, and what may cross threads.

use std::thread;
use std::time::Duration;

use futures_util::FutureExt;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::product::{ProductInsert, ProductListLoadQuery, ProductRef, ProductUpdate};
use miva_functions::{Batch, Client, ClientBuilder, Error, ErrorKind, Outcome, blocking};
use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::json;

use crate::mock::{Connect, Mock, silence, success};
use crate::support::{assert_no_secret, builder_for, read, write};

/// Enough rows and requests to use up the budget that Tokio gives a task.
const ROWS: usize = 300;

fn exercise_every_method() {
    let sandbox = Sandbox::builder().generate(Kind::Product, ROWS).start().now_or_never().unwrap().unwrap();
    let client = builder_for(&sandbox).max_batch_calls(20).build_blocking().unwrap();

    sandbox.inject(Fault::Offline);
    client.send(&ProductInsert::new("NEW", "New")).unwrap();

    let acknowledge = OrderListAcknowledge::new([1002, 1003, 1004]);
    sandbox.inject(Fault::ProcessOnly(1)).inject(Fault::ProcessOnly(1)).inject(Fault::ProcessOnly(1));
    assert_eq!(client.send(&acknowledge).unwrap_err().unhandled_ids(), [1003, 1004]);
    assert_eq!(client.accept_unfinished().send(&acknowledge).unwrap().processed, 1);
    assert_eq!(client.finish(&acknowledge).unwrap().processed, 3);

    let mut batch = Batch::new();
    let taken = batch.add(ProductInsert::new("NEW", "Again"));
    let fresh = batch.add(ProductInsert::new("NEWER", "Newer"));
    let mut results = client.run(batch);
    assert_eq!(results.take(taken).unwrap_err().outcome(), Outcome::Rejected);
    results.take(fresh).unwrap();

    let query = || ProductListLoadQuery::new().count(2);
    let ids = sandbox.store().ids(Kind::Product);
    let mut rows = client.stream(query());
    let mut seen: Vec<_> = rows.by_ref().take(3).map(|row| row.unwrap().id).collect();
    assert_eq!(rows.total(), u64::try_from(ids.len()).ok());
    seen.extend(client.stream(query()).resume_from(rows.current_position()).map(|row| row.unwrap().id));
    assert_eq!(seen, ids);

    // One wait inside another: the requests come from a stream of the same client.
    let rows = client.stream(ProductListLoadQuery::new().count(50)).concurrency(2);
    let updates = rows.map(|row| ProductUpdate::new(ProductRef::id(row.unwrap().id)).active(false));
    assert_eq!(client.send_each(updates).map(Result::unwrap).count(), ids.len());
    assert_eq!(sandbox.calls().iter().filter(|call| call.function() == "Product_Update").count(), ids.len());
}

#[test]
fn every_method_works_without_a_runtime() {
    exercise_every_method();
}

#[tokio::test]
async fn every_method_works_inside_a_single_threaded_runtime() {
    exercise_every_method();
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_method_works_inside_a_task() {
    tokio::spawn(async { exercise_every_method() }).await.unwrap();
}

#[test]
fn a_silent_server_times_out() {
    let mock = Mock::script([silence()]);
    let client = mock.builder().timeout(Duration::from_millis(500)).build_blocking().unwrap();
    assert!(matches!(client.send(&write()).unwrap_err().kind(), ErrorKind::Timeout));
    assert_no_secret(&format!("{client:?}"));
}

#[test]
fn clones_and_iterators_outlive_the_client_on_other_threads() {
    let mock = Mock::script([success()]);
    let client = mock.builder().build_blocking().unwrap();
    let clones = [client.with_store("EU"), client.with_store("EU")];
    drop(client);
    for worker in clones.map(|client| thread::spawn(move || client.send(&read()))) {
        worker.join().unwrap().unwrap();
    }
    assert_eq!(mock.sent("Store_Code"), json!(["EU", "EU"]));

    let sandbox = Sandbox::start().now_or_never().unwrap();
    let rows = builder_for(&sandbox).build_blocking().unwrap().stream(ProductListLoadQuery::new());
    let count = thread::spawn(|| rows.map(Result::unwrap).count()).join().unwrap();
    assert_eq!(count, sandbox.store().ids(Kind::Product).len());
}

#[tokio::test]
async fn clients_errors_and_futures_cross_threads() {
    fn shareable<T: Clone + Send + Sync + 'static>() {}
    fn sendable<T: Send>(value: T) -> T {
        value
    }
    shareable::<Client>();
    shareable::<blocking::Client>();
    shareable::<Error>();
    let mock = Mock::script([success()]);
    let client = sendable::<ClientBuilder>(mock.builder()).build().unwrap();
    sendable(client.send(&read())).await.unwrap();
    sendable(client.finish(&read())).await.unwrap();
    drop((sendable(client.run(Batch::new())), sendable(client.send_each([read()]))));
    drop(sendable(client.stream(ProductListLoadQuery::new())));
    assert_eq!(mock.count(), 2, "nothing is sent before it is awaited");
}
