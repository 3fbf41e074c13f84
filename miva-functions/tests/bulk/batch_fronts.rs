//! Batches behind a web server, with its limits on time, size, rate and idle connections.

use std::time::Duration;

use futures_util::{FutureExt, StreamExt};
use miva_functions::RawCall;
use miva_sandbox::Fault;
use serde_json::{Value, json};

use crate::mock::{Answer, Connect, Mock, Request};
use crate::support::*;

fn all_succeed(request: &Request) -> Answer {
    let success = json!({"success": 1});
    let of_operation = |operation: &Value| match operation["Iterations"].as_array() {
        Some(iterations) => json!(vec![&success; iterations.len()]),
        None => success.clone(),
    };
    match request.json()["Operations"].as_array() {
        Some(operations) => Answer::new(operations.iter().map(of_operation).collect::<Value>()),
        None => Answer::new(&success),
    }
}

async fn until(done: impl Fn() -> bool) {
    while !done() {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

#[tokio::test]
async fn every_write_runs_once_though_two_requests_in_three_are_throttled() {
    let sandbox = shop([1]).await;
    for _ in 0..10 {
        sandbox.inject(Fault::TooManyRequests(0)).inject(Fault::TooManyRequests(0)).inject(Fault::Pass);
    }
    let results: Vec<_> = client(&sandbox).send_each(vec![adjust(1, 1); 1000]).collect().await;
    assert_eq!((letters(&results), stock(&sandbox, 1)), ("+".repeat(1000), 1000));
}

#[tokio::test]
async fn writes_never_meet_a_connection_that_the_server_is_closing() {
    let sandbox = shop([1]).await;
    sandbox.inject_always(Fault::CutIfReused);
    let client = builder(&sandbox).max_batch_calls(2).build().unwrap();
    // It leaves an idle connection behind.
    client.send(&products(1)).await.unwrap();
    let results: Vec<_> = client.send_each(vec![adjust(1, 1); 6]).collect().await;
    assert_eq!((letters(&results).as_str(), stock(&sandbox, 1)), ("++++++", 6));
}

#[tokio::test]
async fn reads_reuse_their_connection_and_are_repeated_if_it_was_closing() {
    let sandbox = shop([1]).await;
    sandbox.inject_always(Fault::CutIfReused);
    let client = builder(&sandbox).max_batch_calls(1).build().unwrap();
    let results: Vec<_> = client.send_each([products(1), products(1)]).collect().await;
    assert_eq!(letters(&results), "++");
    assert_eq!(sandbox.calls().iter().map(|call| call.ran()).collect::<Vec<_>>(), [true, false, true]);
}

#[tokio::test]
async fn no_body_is_larger_than_the_limit_whatever_its_calls() {
    const LIMIT: usize = 400;
    let mock = Mock::start(all_succeed);
    let client = mock.builder().max_batch_bytes(LIMIT).build().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut draw = || {
        // With the shortest address, iterations save the least.
        let call = RawCall::write(if rng.bool() { "A" } else { "B" }).domain_level();
        // The longest leaves a call that is sent by itself just under the limit.
        let longest = [5, 100, 339][rng.usize(..3)];
        call.param("T", "x".repeat(longest - rng.usize(..=longest.min(30))))
    };
    let calls: Vec<_> = (0..600).map(|_| draw()).collect();
    let results: Vec<_> = client.send_each(calls).collect().await;
    assert_eq!(letters(&results), "+".repeat(600));
    let largest = mock.received().iter().map(|request| request.body.len()).max().unwrap();
    assert!((LIMIT - 10..=LIMIT).contains(&largest), "{largest}");
}

#[tokio::test]
async fn a_request_goes_on_while_the_caller_is_busy_elsewhere() {
    let sandbox = shop([1]).await;
    sandbox.inject(Fault::Offline);
    let mut results = builder(&sandbox).max_batch_calls(2).build().unwrap().send_each(vec![adjust(1, 1); 3]);
    // One poll starts the request. It must then connect, be refused and be repeated without another.
    assert!(results.next().now_or_never().is_none());
    tokio::time::timeout(Duration::from_secs(60), until(|| stock(&sandbox, 1) == 2)).await.expect("it stands still");
    assert_eq!(letters(&results.collect::<Vec<_>>().await), "+++");
    assert_eq!(stock(&sandbox, 1), 3);
}

#[tokio::test]
async fn nothing_is_sent_again_for_a_caller_who_has_gone() {
    let mock = Mock::script([Answer::new("").status(429).header("Retry-After", "1")]);
    let mut results = mock.client().send_each([adjust(1, 1)]);
    assert!(results.next().now_or_never().is_none());
    until(|| mock.count() > 0).await;
    drop(results);
    let at_drop = mock.count();
    tokio::time::sleep(Duration::from_millis(1500)).await;
    assert_eq!(mock.count(), at_drop);
}
