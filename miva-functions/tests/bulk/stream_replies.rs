//! Streams from a store that pages wrongly: each ends, with every row or with an error.

use futures_util::{StreamExt, TryStreamExt};
use miva_functions::category::{CategoryProductListLoadQuery, CategoryRef};
use miva_functions::product::{ProductListLoadQuery, ProductSort};
use miva_functions::{Error, ErrorKind};
use miva_sandbox::{Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::mock::{Answer, Connect, Mock, Window};
use crate::support::*;

const IDS: [i64; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

fn by_offset(page_size: u32) -> ProductListLoadQuery {
    products(page_size).sort(ProductSort::Code)
}

/// Reads with and without concurrency, which must agree.
async fn read(query: ProductListLoadQuery, store: fn(Window) -> Value) -> (Vec<i64>, Option<Error>) {
    let mock = Mock::start(move |request| Answer::new(store(Window::of(request))));
    let (ids, error) = read_until_error(&mut mock.client().stream(query.clone())).await;
    let (concurrent_ids, concurrent_error) = read_until_error(&mut mock.client().stream(query).concurrency(4)).await;
    assert_eq!((&ids, error.is_some()), (&concurrent_ids, concurrent_error.is_some()));
    (ids, error)
}

#[track_caller]
fn assert_complete((ids, error): (Vec<i64>, Option<Error>)) {
    assert!(error.is_none(), "{error:?}");
    assert_eq!(ids, IDS);
}

#[track_caller]
fn assert_stops((ids, error): (Vec<i64>, Option<Error>), after: usize, cause: &str) {
    assert_eq!(ids, IDS[..after]);
    let error = error.expect("the stream ended without an error");
    assert!(matches!(error.kind(), ErrorKind::Protocol { .. }) && error.to_string().contains(cause), "{error}");
    assert_eq!(error.function(), Some("ProductList_Load_Query"));
}

fn with(mut page: Value, key: &str, value: impl Into<Value>) -> Value {
    page["data"][key] = value.into();
    page
}

#[tokio::test]
async fn an_ignored_id_filter_is_an_error() {
    assert_stops(read(products(3), |window| Window { above: None, ..window }.page(&IDS)).await, 3, "`id`");
}

#[tokio::test]
async fn rows_out_of_order_or_doubled_are_an_error() {
    assert_stops(read(products(3), |window| window.page(&[3, 1, 2, 4])).await, 0, "`id`");
    assert_stops(read(products(3), |window| window.page(&[1, 1, 2, 4])).await, 0, "`id`");
    let unsorted = |window| Window { descending: false, ..window }.page(&IDS);
    assert_stops(read(products(3).sort_desc(ProductSort::Id), unsorted).await, 0, "`id`");
}

#[tokio::test]
async fn an_ignored_offset_is_an_error_even_if_it_is_echoed() {
    let admitted = |window| Window { offset: 0, ..window }.page(&IDS);
    assert_stops(read(by_offset(3), admitted).await, 3, "`Offset`");
    assert_stops(read(products(3).offset(2), admitted).await, 0, "`Offset`");
    let echoed = |window: Window| with(Window { offset: 0, ..window }.page(&IDS), "start_offset", window.offset);
    assert_stops(read(by_offset(3), echoed).await, 3, "`Offset`");
}

#[tokio::test]
async fn an_ignored_count_gives_everything_at_once() {
    for query in [products(3), by_offset(3)] {
        assert_complete(read(query.clone(), |window| Window { count: 99, ..window }.page(&IDS)).await);
        assert_complete(read(query, |window| Window { count: 99, offset: 0, above: None, ..window }.page(&IDS)).await);
    }
}

#[tokio::test]
async fn a_capped_page_size_is_not_the_end() {
    for query in [products(5), by_offset(5), products(50), by_offset(50)] {
        assert_complete(read(query, |window| Window { count: 2, ..window }.page(&IDS)).await);
    }
}

#[tokio::test]
async fn a_total_that_is_too_low_drops_nothing_silently() {
    assert_complete(read(products(3), |window| with(window.page(&IDS), "total_count", 0)).await);
    assert_stops(read(by_offset(3), |window| with(window.page(&IDS), "total_count", 0)).await, 3, "total_count");
    assert_stops(read(by_offset(3), |window| with(window.page(&IDS), "total_count", 3)).await, 6, "total_count");
    for query in [products(5), by_offset(5)] {
        let uncounted = |window| with(Window { count: 2, ..window }.page(&IDS), "total_count", -1);
        assert_complete(read(query, uncounted).await);
    }
}

#[tokio::test]
async fn rows_that_are_counted_but_never_sent_are_an_error() {
    let withholding = |window: Window| match window.offset > 0 || window.above.is_some() {
        true => with(window.page(&IDS), "data", json!([])),
        false => window.page(&IDS),
    };
    for query in [products(3), by_offset(3)] {
        assert_stops(read(query, withholding).await, 3, "sends none");
    }
}

#[tokio::test]
async fn a_last_row_deleted_between_counting_and_listing_is_no_error() {
    let mut totals = [3, 1, 0].into_iter();
    let mock = Mock::start(move |request| {
        Answer::new(with(Window::of(request).page(&[1, 2]), "total_count", totals.next().unwrap()))
    });
    assert_eq!(read_all(mock.client().stream(products(2))).await, [1, 2]);
}

#[tokio::test]
async fn pages_without_a_total_are_read_until_one_is_empty() {
    let sandbox = Sandbox::start().await;
    let client = client(&sandbox);
    let query = CategoryProductListLoadQuery::new(CategoryRef::id(1)).assigned(true).unassigned(true);
    let page = serde_json::to_value(client.send(&query).await.unwrap()).unwrap();
    for row in page["data"].as_array().unwrap() {
        sandbox.script("CategoryProductList_Load_Query", Reply::data(json!({"data": [row]})));
    }
    let mut stream = client.stream(query);
    sandbox.script("CategoryProductList_Load_Query", Reply::success());
    let ids: Vec<i64> = stream.by_ref().map_ok(|product| product.id).try_collect().await.unwrap();
    assert_eq!((ids, stream.total()), (sandbox.store().ids(Kind::Product), None));
}

#[tokio::test]
async fn a_list_that_always_has_data_does_not_end_on_a_reply_without() {
    let mock = Mock::script([Answer::new(r#"{"success":1}"#)]);
    let (ids, error) = read_until_error(&mut mock.client().stream(products(3))).await;
    assert!(ids.is_empty() && matches!(error.unwrap().kind(), ErrorKind::Decode { .. }));
}

#[tokio::test]
async fn a_total_below_the_rows_of_a_capped_page_does_not_end_the_stream() {
    assert_complete(read(products(5), |window| with(Window { count: 3, ..window }.page(&IDS), "total_count", 0)).await);
}

#[tokio::test]
async fn by_offset_a_list_that_grows_as_fast_as_it_is_read_ends_with_an_error() {
    let mock = Mock::start(|request| {
        let window = Window::of(request);
        Answer::new(window.page(&list(1..=(window.offset + window.count) as i64)))
    });
    let rows: Vec<_> = mock.client().stream(by_offset(1000)).take(100_000).collect().await;
    let (last, earlier) = rows.split_last().unwrap();
    assert!(earlier.iter().all(Result::is_ok));
    assert!(last.as_ref().is_err_and(|error| error.to_string().contains("grows as fast")), "{last:?}");
}
