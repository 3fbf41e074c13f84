//! Streams with several requests in flight.

use std::time::Duration;

use miva_functions::RetryPolicy;
use miva_functions::product::{ProductListLoadQuery, ProductSort};

use crate::mock::{Answer, Connect, Mock, Window};
use crate::support::*;

const PAGE: usize = 20;

/// The first of each three requests is answered last.
fn store(ids: Vec<i64>) -> Mock {
    let mut delays = [6, 2, 3].into_iter().cycle().map(Duration::from_millis);
    Mock::start(move |request| Answer::new(Window::of(request).page(&ids)).after(delays.next().unwrap()))
}

fn query() -> ProductListLoadQuery {
    products(PAGE as u32)
}

fn with_gaps(mut gap: impl FnMut(&mut fastrand::Rng) -> i64) -> Vec<i64> {
    let (mut rng, mut id) = (fastrand::Rng::with_seed(1), 0);
    list((0..600).map(|_| {
        id += gap(&mut rng);
        id
    }))
}

/// Checks the rows and the bound in both directions, and that requests stay within `percent` of the pages.
async fn check(ids: Vec<i64>, percent: usize) {
    for (limit, descending) in [(2, false), (5, false), (5, true)] {
        let mock = store(ids.clone());
        let query = if descending { query().sort_desc(ProductSort::Id) } else { query() };
        let mut read = read_all(mock.client().stream(query).concurrency(limit)).await;
        if descending {
            read.reverse();
        }
        assert_eq!(read, ids);
        let in_flight = mock.in_flight();
        assert!(in_flight.iter().all(|count| *count <= limit), "{in_flight:?}");
        assert!(in_flight.len() <= ids.len() / PAGE * percent / 100 + limit + 1, "{} requests", in_flight.len());
    }
}

#[tokio::test]
async fn dense_ids_waste_no_request() {
    check(list(1..=610), 100).await;
}

#[tokio::test]
async fn sparse_ids_waste_few_requests() {
    check(with_gaps(|_| 1000), 120).await;
    check(with_gaps(|rng| rng.i64(1..=9)), 160).await;
}

#[tokio::test]
async fn clustered_ids_at_most_double_the_requests() {
    check(with_gaps(|rng| if rng.u8(..50) == 0 { 1_000_000 } else { 1 }), 200).await;
    check(with_gaps(|rng| 1 << rng.u8(..40)), 200).await;
}

#[tokio::test]
async fn extreme_ids_do_not_overflow() {
    check(list((i64::MIN..i64::MIN + 50).chain(-25..25).chain(i64::MAX - 59..=i64::MAX)), 200).await;
    check(list((-50..50).map(|step| step * (i64::MAX / 50))), 200).await;
}

#[tokio::test]
async fn a_jump_in_the_ids_does_not_end_the_concurrency() {
    let mock = store(list((1..=30).chain(1_000_000..1_000_900)));
    read_all(mock.client().stream(query()).concurrency(4)).await;
    let in_flight = mock.in_flight();
    assert!(in_flight[in_flight.len() / 2..].iter().any(|count| *count > 1), "{in_flight:?}");
}

#[tokio::test]
async fn offsets_are_fetched_concurrently_too() {
    let mock = store(list(1..=210));
    let stream = mock.client().stream(query().sort(ProductSort::Code).offset(5)).concurrency(4);
    assert_eq!(read_all(stream).await, list(6..=210));
    let in_flight = mock.in_flight();
    assert!(in_flight.len() == 11 && matches!(in_flight.iter().max(), Some(2..=4)), "{in_flight:?}");
}

#[tokio::test]
async fn the_limit_is_one_by_default_and_never_over_sixteen() {
    for (asked, allowed) in [(None, 1..=1), (Some(0), 1..=1), (Some(usize::MAX), 2..=16)] {
        let mock = store(list(1..=80));
        let stream = mock.client().stream(products(2));
        let stream = if let Some(asked) = asked { stream.concurrency(asked) } else { stream };
        assert_eq!(read_all(stream).await, list(1..=80));
        assert!(allowed.contains(mock.in_flight().iter().max().unwrap()), "{asked:?}");
    }
}

#[tokio::test]
async fn no_more_pages_are_held_ahead_than_requests_are_allowed() {
    let mock = store(list(1..=400));
    let mut stream = mock.client().stream(query()).concurrency(3);
    for read in 0..400 {
        stream.try_next().await.unwrap().unwrap();
        assert!(mock.in_flight().len() <= read / PAGE + 1 + 3);
    }
}

#[tokio::test]
async fn rows_before_a_failed_page_come_first() {
    let mock = Mock::start(|request| match Window::of(request) {
        Window { above: Some(60), .. } => Answer::new("").status(500),
        window => Answer::new(window.page(&list(1..=200))).after(Duration::from_millis(5)),
    });
    let mut stream = mock.client().stream(query()).concurrency(8);
    let (ids, error) = read_until_error(&mut stream).await;
    assert_eq!((ids, error.is_some()), (list(1..=60), true));
    assert_eq!(stream.position().to_string(), "id:60");
}

#[tokio::test]
async fn a_caller_slower_than_the_time_out_gets_no_error() {
    let timeout = Duration::from_secs(1);
    let mut is_first_try = true;
    let mock = Mock::start(move |request| {
        let window = Window::of(request);
        let is_late = window.above == Some(4) && std::mem::take(&mut is_first_try);
        Answer::new(window.page(&list(1..=9))).after(if is_late { timeout / 2 } else { Duration::ZERO })
    });
    let client = mock.builder().timeout(timeout).retry(RetryPolicy::default().attempts(1)).build().unwrap();
    let mut stream = client.stream(products(2)).concurrency(4);
    for id in 1..=3 {
        assert_eq!(stream.try_next().await.unwrap().unwrap().id, id);
    }
    tokio::time::sleep(timeout).await;
    assert_eq!(read_all(stream).await, list(4..=9));
}

#[tokio::test]
async fn a_streams_own_requests_do_not_use_up_its_deadline_under_a_rate_limit() {
    let ids = list(1..=17 * PAGE as i64);
    let second = Duration::from_secs(1);
    let client = store(ids.clone()).builder().rate_limit(5, second).deadline(2 * second).build().unwrap();
    assert_eq!(read_all(client.stream(query()).concurrency(16)).await, ids);
}
