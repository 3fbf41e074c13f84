//! A stream loads its next page while the caller works.

use std::time::{Duration, Instant};

use futures_util::FutureExt;
use miva_functions::{ErrorKind, RetryPolicy};

use crate::mock::{Answer, Connect, Mock, Window};
use crate::support::*;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Long enough for a request that should not be sent to show up.
const QUIET: Duration = Duration::from_millis(100);

fn store() -> Mock {
    Mock::start(|request| Answer::new(Window::of(request).page(&list(1..=9))))
}

/// The second page takes two attempts, so it needs a runtime that reads the first reply and runs a timer.
fn store_that_stumbles_on_page_two() -> Mock {
    let mut has_stumbled = false;
    Mock::start(move |request| {
        let window = Window::of(request);
        if window.above == Some(2) && !has_stumbled {
            has_stumbled = true;
            return Answer::new("").status(502);
        }
        Answer::new(window.page(&list(1..=9)))
    })
}

fn block_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < PATIENCE, "the stream's requests stand still");
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[tokio::test(flavor = "current_thread")]
async fn the_next_page_comes_while_the_caller_blocks_its_only_thread() {
    let mock = store_that_stumbles_on_page_two();
    let mut stream = mock.client().stream(products(2));
    stream.try_next().await.unwrap();
    block_until(|| mock.count() == 3);
    assert_eq!(read_all(stream).await, list(2..=9));
    assert_eq!(mock.in_flight(), [1; 6]);
}

#[tokio::test(flavor = "current_thread")]
async fn so_do_concurrent_pages() {
    let mock = store_that_stumbles_on_page_two();
    let mut stream = mock.client().stream(products(2)).concurrency(4);
    stream.try_next().await.unwrap();
    block_until(|| mock.count() == 6);
    assert_eq!(read_all(stream).await, list(2..=9));
}

#[test]
fn so_it_does_for_the_blocking_client() {
    let mock = store_that_stumbles_on_page_two();
    let mut rows = mock.builder().build_blocking().unwrap().stream(products(2));
    rows.next().unwrap().unwrap();
    block_until(|| mock.count() == 3);
    assert_eq!(list(rows.map(|row| row.unwrap().id)), list(2..=9));
}

#[tokio::test(flavor = "current_thread")]
async fn with_the_user_s_http_client_it_comes_while_the_caller_awaits() {
    let mock = store_that_stumbles_on_page_two();
    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    let mut stream = mock.builder().http_client(http).build().unwrap().stream(products(2));
    stream.try_next().await.unwrap();
    let three_requests = async {
        while mock.count() < 3 {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    };
    tokio::time::timeout(PATIENCE, three_requests).await.unwrap();
    assert_eq!(read_all(stream).await, list(2..=9));
}

#[tokio::test(flavor = "current_thread")]
async fn with_the_user_s_http_client_a_load_that_the_caller_may_have_held_up_is_sent_again() {
    let mut was_cut = false;
    let mock = Mock::start(move |request| {
        let window = Window::of(request);
        let answer = Answer::new(window.page(&list(1..=5)));
        if window.above == Some(2) && !std::mem::replace(&mut was_cut, true) { answer.cut() } else { answer }
    });
    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    let client = mock.builder().http_client(http).retry(RetryPolicy::default().attempts(1)).build().unwrap();
    assert_eq!(read_all(client.stream(products(2))).await, list(1..=5));
}

#[tokio::test]
async fn only_one_page_is_loaded_ahead_and_none_after_the_last() {
    let mock = store();
    let mut stream = mock.client().stream(products(5));
    stream.try_next().await.unwrap();
    block_until(|| mock.count() == 2);
    assert_eq!(read_all(stream).await, list(2..=9));
    assert_eq!(mock.count(), 2);

    let mut stream = mock.client().stream(products(2));
    stream.try_next().await.unwrap();
    block_until(|| mock.count() == 4);
    tokio::time::sleep(QUIET).await;
    assert_eq!(mock.count(), 4);
}

#[tokio::test]
async fn switched_off_a_page_is_loaded_only_when_the_one_before_is_used_up() {
    let mock = store();
    let mut stream = mock.client().stream(products(5)).without_read_ahead().concurrency(4);
    for _ in 0..5 {
        stream.try_next().await.unwrap().unwrap();
    }
    tokio::time::sleep(QUIET).await;
    assert_eq!(mock.count(), 1);
    assert_eq!(read_all(stream).await, list(6..=9));
}

#[tokio::test]
async fn dropping_a_stream_stops_its_requests() {
    let mock = Mock::start(|request| match Window::of(request) {
        Window { above: Some(_), .. } => Answer::new("").status(502),
        window => Answer::new(window.page(&list(1..=9))),
    });
    let client = mock.builder().retry(quick_retries().attempts(u32::MAX)).build().unwrap();
    let mut stream = client.stream(products(2));
    stream.try_next().await.unwrap();
    block_until(|| mock.count() > 3);
    drop(stream);
    // One request may be on its way, and the task may have been about to send another.
    let most = mock.count() + 2;
    tokio::time::sleep(3 * QUIET).await;
    assert!(mock.count() <= most);
}

#[test]
fn outside_a_runtime_the_error_says_so() {
    let mut stream = store().client().stream(products(2));
    let error = stream.try_next().now_or_never().unwrap().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Config { .. }) && error.to_string().contains("Tokio"), "{error}");
}
