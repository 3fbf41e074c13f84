//! The deadline, the rate limit, and a web server's own rate limit.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use miva_functions::{ErrorKind, Outcome, RetryPolicy};

use crate::mock::{Connect, Mock, offline, reply, silence, success};
use crate::support::{assert_says, read, write};

const HOUR: Duration = Duration::from_secs(3600);

#[tokio::test]
async fn the_deadline_ends_an_attempt_and_all_further_ones() {
    for timeout in [HOUR, Duration::from_millis(600)] {
        let mock = Mock::script([silence()]);
        let endless = RetryPolicy::default().attempts(u32::MAX).first_delay(Duration::ZERO);
        let client = mock.builder().timeout(timeout).deadline(Duration::from_secs(1)).retry(endless).build().unwrap();
        let error = client.send(&read()).await.unwrap_err();
        assert_eq!(error.outcome(), Outcome::Unknown, "{error}");
        assert!(mock.count() <= 2);
    }
}

#[tokio::test]
async fn no_delay_is_begun_that_would_outlast_the_deadline() {
    let mock = Mock::script([offline().header("Retry-After", "3600"), success()]);
    let patient = RetryPolicy::default().max_delay(HOUR);
    let client = mock.builder().retry(patient).deadline(HOUR / 2).build().unwrap();
    let error = client.send(&write()).await.unwrap_err();
    assert_says(&error, "api_offline");
    assert_eq!((error.outcome(), mock.count()), (Outcome::Rejected, 1));
}

#[tokio::test]
async fn a_write_whose_turn_comes_after_the_deadline_is_not_sent() {
    let mock = Mock::script([success()]);
    let client = mock.builder().rate_limit(1, HOUR).deadline(Duration::from_secs(2)).build().unwrap();
    client.send(&write()).await.unwrap();
    let error = client.send(&write()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Deadline), "{error}");
    assert_eq!((error.outcome(), mock.count()), (Outcome::NotSent, 1));
}

#[tokio::test]
async fn clones_and_retries_share_the_rate_limit() {
    let mock = Mock::script([offline(), success()]);
    let client = mock.builder().rate_limit(20, Duration::from_secs(1)).build().unwrap();
    let started = Instant::now();
    let send = |store| {
        let client = client.with_store(store);
        async move { client.send(&write()).await.unwrap() }
    };
    join_all(["A", "B", "C", "D"].map(send)).await;
    assert_eq!(mock.count(), 5);
    for (earlier, request) in (0..).zip(mock.received()) {
        assert!(request.at - started >= Duration::from_millis(50) * earlier);
    }
}

#[tokio::test]
async fn requests_that_wait_unpolled_for_the_rate_limit_hold_up_no_other() {
    let mock = Mock::script([success()]);
    let client = mock.builder().rate_limit(10, Duration::from_secs(1)).build().unwrap();
    let send = || async { client.send(&read()).await.unwrap() };
    // While the loop's body runs, nothing polls the buffer.
    let mut buffered = stream::iter(0..4).map(|_| send()).buffered(3);
    while buffered.next().await.is_some() {
        tokio::time::timeout(Duration::from_secs(60), send()).await.expect("it hangs");
    }
    assert_eq!(mock.count(), 8);
}

#[tokio::test]
async fn a_write_that_loses_its_turn_to_the_clients_other_requests_keeps_trying() {
    let mut turns_lost = 0;
    let mock = Mock::start(move |request| {
        if request.json()["Function"] == "Thing_Update" && turns_lost < 10 {
            turns_lost += 1;
            return reply(429, &[("Retry-After", "0")], "").after(Duration::from_millis(20));
        }
        success()
    });
    let client = mock.builder().retry(RetryPolicy::default().attempts(8).first_delay(Duration::ZERO)).build().unwrap();
    let keep_busy = async {
        loop {
            client.send(&read()).await.unwrap();
        }
    };
    let call = write();
    tokio::select! {
        result = client.send(&call) => result.unwrap(),
        () = keep_busy => unreachable!(),
    };
}
