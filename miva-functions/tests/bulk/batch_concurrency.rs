//! `send_each` with several requests in flight.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures_util::StreamExt;
use miva_functions::RawCall;
use miva_sandbox::Fault;
use serde_json::json;
use tracing::instrument::WithSubscriber;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::mock::{Answer, Connect, Mock, Request};
use crate::support::*;

fn number(request: &Request) -> u64 {
    request.json()["Operations"][0]["N"].as_u64().unwrap()
}

fn calls(count: i64) -> impl Iterator<Item = RawCall> {
    (0..count).map(|n| RawCall::write("Echo").param("N", n))
}

#[tokio::test]
async fn results_keep_their_order_when_later_requests_are_answered_first() {
    let mock = Mock::start(|request| {
        let n = number(request);
        Answer::new(json!([{"success": 1, "data": n}])).after(Duration::from_millis(if n.is_multiple_of(4) {
            400
        } else {
            200
        }))
    });
    let client = mock.builder().max_batch_calls(1).build().unwrap();
    let results = client.send_each(calls(8)).concurrency(4).map(|result| result.unwrap().data.unwrap().to_string());
    assert_eq!(results.collect::<String>().await, "01234567");
    assert!((2..=4).contains(mock.in_flight().iter().max().unwrap()), "{:?}", mock.in_flight());
}

#[tokio::test]
async fn after_a_failure_requests_on_their_way_give_their_results_and_no_other_is_sent() {
    let mock = Mock::start(|request| match number(request) {
        0 => Answer::new("Bad Gateway").status(502),
        _ => Answer::new(json!([{"success": 1}])),
    });
    let client = mock.builder().max_batch_calls(1).build().unwrap();
    let results: Vec<_> = client.send_each(calls(6)).concurrency(3).collect().await;
    assert_eq!((letters(&results).as_str(), mock.count()), ("U++NNN", 3));
}

#[tokio::test]
async fn calls_that_a_paused_store_did_not_reach_run_once_and_keep_their_places() {
    let sandbox = shop((1..=100).filter(|id| id % 10 != 7)).await;
    sandbox.inject_always(Fault::PauseAfter(1));
    let client = builder(&sandbox).max_batch_calls(30).build().unwrap();
    let results: Vec<_> = client.send_each((1..=100).map(|id| adjust(id, id))).concurrency(3).collect().await;
    assert_eq!(letters(&results), "++++++R+++".repeat(10));
    assert!((1..=100).filter(|id| id % 10 != 7).all(|id| stock(&sandbox, id) == id));
}

static REQUEST_SPANS: AtomicUsize = AtomicUsize::new(0);

struct CountsRequestSpans;

impl Subscriber for CountsRequestSpans {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.name() == "miva_call"
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        REQUEST_SPANS.fetch_add(1, Ordering::SeqCst);
        Id::from_u64(1)
    }

    fn event(&self, _: &Event<'_>) {}
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[tokio::test]
async fn a_scoped_subscriber_sees_a_batch_s_requests() {
    // While there is only one, tracing asks the subscriber of whichever thread first reaches a span, for all threads.
    let _second = tracing::Dispatch::new(CountsRequestSpans);
    let mock = Mock::script([Answer::new(json!([{"success": 1}]))]);
    let client = mock.builder().max_batch_calls(1).build().unwrap();
    client.send_each(calls(2)).count().with_subscriber(CountsRequestSpans).await;
    assert_eq!(REQUEST_SPANS.load(Ordering::SeqCst), 2);
}
