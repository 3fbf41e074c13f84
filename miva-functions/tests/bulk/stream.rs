//! Streams from a sound store.

use std::time::Duration;

use futures_util::{FutureExt, StreamExt, TryStreamExt};
use miva_functions::attribute::{AttributeInsert, ProductAttributeAndOptionListLoadQuery};
use miva_functions::category::{CategoryProductListLoadQuery, CategoryProductUpdateAssigned, CategoryRef};
use miva_functions::product::AttributeType;
use miva_functions::product::{ProductField, ProductListLoadQuery, ProductRef, ProductSort};
use miva_functions::store::StoreListLoadQuery;
use miva_functions::{ErrorKind, Outcome, Position, RetryPolicy, dec};
use miva_sandbox::{Fault, Kind, Sandbox};

use crate::support::*;

fn params(sandbox: &Sandbox, name: &str) -> Vec<String> {
    sandbox.calls().iter().map(|call| call.param(name).unwrap_or_default()).collect()
}

#[tokio::test]
async fn every_size_of_table_and_page_gives_every_row() {
    for rows in [0, 1, 4, 5, 6, 10] {
        let sandbox = shop(1..=rows).await;
        let client = client(&sandbox);
        for page_size in [1, 5, u32::MAX >> 1] {
            assert_eq!(read_all(client.stream(products(page_size))).await, list(1..=rows));
            assert_eq!(read_all(client.stream(products(page_size).sort(ProductSort::Id))).await, list(1..=rows));
            let newest_first = products(page_size).sort_desc(ProductSort::Id);
            assert_eq!(read_all(client.stream(newest_first)).await, list((1..=rows).rev()));
        }
    }
}

#[tokio::test]
async fn lasting_rows_come_once_under_any_filter_while_others_come_and_go() {
    let (cheap, active) = (|| ProductField::PRICE.lt(dec!(2)), || ProductField::ACTIVE.is_true());
    type Matches = fn(i64) -> bool;
    let cases: [(_, Matches); 5] = [
        (active(), |id| id % 3 != 0),
        (cheap().or(active()), |id| id % 7 < 2 || id % 3 != 0),
        (cheap().and(active()).or(ProductField::ID.gt(80)), |id| (id % 7 < 2 && id % 3 != 0) || id > 80),
        (cheap().or(ProductField::ID.lt(20)).and(active()), |id| (id % 7 < 2 || id < 20) && id % 3 != 0),
        (ProductField::ID.is_in(Vec::<i64>::new()), |_| false),
    ];
    for (filter, matches) in cases {
        for descending in [false, true] {
            // Even ids last. Of the odd ones, half go and half come, from both ends.
            let sandbox = shop((1..=120).filter(|id| id % 4 != 3)).await;
            let mut changes = (0..15).flat_map(|step| [step * 4, 116 - step * 4]);
            sandbox.before_request(move |store| {
                for base in changes.by_ref().take(3) {
                    store.remove(Kind::Product, base + 1);
                    add_product(store, base + 3);
                }
            });
            let query = products(4).filter(filter.clone());
            let query = if descending { query.sort_desc(ProductSort::Id) } else { query };
            let mut ids = read_all(client(&sandbox).stream(query)).await;
            if descending {
                ids.reverse();
            }
            assert!(ids.is_sorted_by(|first, second| first < second), "{filter:?}: {ids:?}");
            assert!(ids.iter().all(|&id| matches(id)), "{filter:?}: {ids:?}");
            ids.retain(|id| id % 2 == 0);
            assert_eq!(ids, list((1..=120).filter(|&id| id % 2 == 0 && matches(id))), "{filter:?}");
        }
    }
}

#[tokio::test]
async fn another_sort_pages_by_offset() {
    let sandbox = shop(1..=7).await;
    let ids = read_all(client(&sandbox).stream(products(3).sort_desc(ProductSort::Price))).await;
    assert_eq!(ids, [6, 5, 4, 3, 2, 1, 7]);
    assert_eq!(params(&sandbox, "Sort"), ["-price"; 3]);
    assert_eq!(params(&sandbox, "Offset"), ["", "3", "6"]);
}

#[tokio::test]
async fn a_category_s_products_stream_in_the_merchant_s_order_when_asked() {
    let sandbox = shop(1..=3).await;
    let category = CategoryRef::id(sandbox.store().insert(Kind::Category, r#"{"code": "hats"}"#).unwrap());
    let client = client(&sandbox);
    for id in [3, 1, 2] {
        client.send(&CategoryProductUpdateAssigned::new(category.clone(), ProductRef::id(id), true)).await.unwrap();
    }
    let query = CategoryProductListLoadQuery::new(category).assigned(true).unassigned(false).count(2);
    let products = client.stream(query.sort(ProductSort::DisplayOrder));
    assert_eq!(products.map_ok(|product| product.id).try_collect::<Vec<_>>().await.unwrap(), [3, 1, 2]);
}

#[tokio::test]
async fn by_offset_new_rows_may_bring_a_page_again_without_an_error() {
    let sandbox = shop([2, 3]).await;
    let mut stream = client(&sandbox).stream(products(1).sort(ProductSort::Price)).without_read_ahead();
    assert_eq!(stream.try_next().await.unwrap().unwrap().id, 2);
    add_product(sandbox.store(), 1);
    assert_eq!(read_all(stream).await, [2, 3]);
}

#[tokio::test]
async fn a_function_that_cannot_page_by_id_pages_by_offset() {
    let sandbox = shop([]).await;
    let stores: Vec<_> = client(&sandbox).stream(StoreListLoadQuery::new().count(2)).try_collect().await.unwrap();
    assert_eq!(list(stores.iter().map(|store| store.id)), [1, 2, 3]);
    assert_eq!(params(&sandbox, "Offset"), ["", "2"]);
}

#[tokio::test]
async fn count_is_the_page_size_and_offset_skips_once() {
    let sandbox = shop(1..=6).await;
    let client = client(&sandbox);
    for query in [ProductListLoadQuery::new(), products(0)] {
        assert_eq!(read_all(client.stream(query)).await, list(1..=6));
    }
    assert_eq!(params(&sandbox, "Count"), ["250"; 2]);
    for query in [products(2), products(2).sort(ProductSort::Price)] {
        assert_eq!(read_all(client.stream(query.clone().offset(1))).await, list(2..=6));
        assert_eq!(read_all(client.stream(query.offset(99))).await, list([]));
    }
}

#[tokio::test]
async fn a_function_that_ignores_paging_is_asked_once_and_still_resumes() {
    let sandbox = shop([1]).await;
    let client = client(&sandbox);
    for code in ["a", "b", "c"] {
        client
            .send(&AttributeInsert::new(ProductRef::id(1), AttributeType::Text).code(code).prompt(code))
            .await
            .unwrap();
    }
    let query = ProductAttributeAndOptionListLoadQuery::new(ProductRef::id(1));
    let cases = [("start", vec![1, 2, 3]), ("offset:2", vec![3]), ("offset:3", vec![]), ("offset:9", vec![])];
    for (position, expected) in cases {
        let mut stream = client.stream(query.clone()).concurrency(4).resume_from(position.parse().unwrap());
        let ids: Vec<i64> = stream.by_ref().map_ok(|attribute| attribute.id).try_collect().await.unwrap();
        assert_eq!(stream.total(), Some(expected.len() as u64));
        assert_eq!(ids, expected);
    }
    assert_eq!(params(&sandbox, "Count")[3..], [""; 4]);
    assert_eq!(params(&sandbox, "Offset")[3..], [""; 4]);
}

#[tokio::test]
async fn success_without_data_is_an_empty_list() {
    let sandbox = Sandbox::start().await;
    sandbox.script("CategoryProductList_Load_Query", miva_sandbox::Reply::success());
    let mut stream = client(&sandbox).stream(CategoryProductListLoadQuery::new(CategoryRef::id(1)));
    assert!(stream.try_next().await.unwrap().is_none());
    assert_eq!((stream.total(), sandbox.calls().len()), (Some(0), 1));
}

#[tokio::test]
async fn total_is_what_lay_ahead_at_the_start() {
    let sandbox = shop(1..=9).await;
    let client = client(&sandbox);
    let cases = [
        (products(2), "start", 9),
        (products(2).offset(2), "start", 7),
        (products(2).filter(ProductField::ACTIVE.is_true()), "start", 6),
        (products(2), "id:4", 5),
        (products(2).sort(ProductSort::Price), "offset:3", 6),
    ];
    for (query, position, total) in cases {
        let mut stream = client.stream(query).resume_from(position.parse().unwrap());
        assert_eq!(stream.total(), None);
        let (ids, _) = read_until_error(&mut stream).await;
        assert_eq!((stream.total(), ids.len() as u64), (Some(total), total));
    }
}

#[tokio::test]
async fn a_position_saved_after_any_row_resumes_at_the_next() {
    let sandbox = shop([10, 11, 12, 13, 14]).await;
    let client = client(&sandbox);
    let by_price = products(2).sort(ProductSort::Price).offset(1);
    let cases = [
        (products(2).offset(1), [11, 12, 13, 14], ["start", "id:11", "id:12", "id:13", "id:14"]),
        (
            products(2).sort_desc(ProductSort::Id).offset(1),
            [13, 12, 11, 10],
            ["start", "id-desc:13", "id-desc:12", "id-desc:11", "id-desc:10"],
        ),
        (by_price, [10, 11, 12, 13], ["start", "offset:2", "offset:3", "offset:4", "offset:5"]),
    ];
    for (query, ids, positions) in cases {
        let mut stream = client.stream(query.clone());
        for (read, saved) in positions.into_iter().enumerate() {
            assert_eq!(stream.position().to_string(), saved);
            assert_eq!(serde_json::to_value(stream.position()).unwrap(), saved);
            let position: Position = serde_json::from_value(saved.into()).unwrap();
            let resumed = client.stream(query.clone()).resume_from(position.clone());
            assert_eq!(resumed.position(), position);
            assert_eq!(read_all(resumed).await, ids[read..]);
            stream.try_next().await.unwrap();
        }
    }
}

#[test]
fn a_position_is_read_from_a_file_s_text_and_nothing_else() {
    assert_eq!("\u{FEFF}id:-7\r\n".parse::<Position>().unwrap().to_string(), "id:-7");
    assert_eq!("start".parse::<Position>().unwrap(), Position::default());
    for text in ["", "7", "id:", "id:1.5", "id:1:2", "offset:-1", "row:1", "id:9223372036854775808"] {
        let error = text.parse::<Position>().unwrap_err();
        assert!(error.to_string().contains("saved position"), "{text}: {error}");
    }
}

#[tokio::test]
async fn a_position_from_another_sort_is_refused_before_sending() {
    let sandbox = shop(1..=3).await;
    for saved in ["offset:1", "id-desc:2"] {
        let mut stream = client(&sandbox).stream(products(2)).resume_from(saved.parse().unwrap());
        let (ids, error) = read_until_error(&mut stream).await;
        assert!(ids.is_empty() && matches!(error.unwrap().kind(), ErrorKind::Config { .. }));
    }
    assert_eq!(sandbox.calls().len(), 0);
}

#[tokio::test]
async fn passing_faults_are_retried_and_a_lasting_one_leaves_a_position() {
    let sandbox = shop(1..=9).await;
    for fault in [Fault::StatusBefore(502), Fault::CutAfter, Fault::Offline, Fault::Pass, Fault::Pass] {
        sandbox.inject(fault);
    }
    for _ in 0..4 {
        sandbox.inject(Fault::StatusAfter(504));
    }
    let client = client(&sandbox);
    let mut stream = client.stream(products(2));
    let (ids, error) = read_until_error(&mut stream).await;
    assert_eq!(ids, [1, 2, 3, 4]);
    assert!(matches!(error.unwrap().kind(), ErrorKind::Status { status: 504, .. }));
    assert!(stream.next().await.is_none());
    sandbox.store().remove(Kind::Product, 4);
    assert_eq!(read_all(client.stream(products(2)).resume_from(stream.position())).await, list(5..=9));
}

#[tokio::test]
async fn a_refusal_is_the_stream_s_only_item() {
    let sandbox = Sandbox::builder().grant(["Store_Load"]).start().await.unwrap();
    let items: Vec<_> = client(&sandbox).stream(products(2)).collect().await;
    assert_eq!(letters(&items), "R");
    assert_eq!(items[0].as_ref().unwrap_err().outcome(), Outcome::Rejected);
}

#[tokio::test]
async fn dropping_a_wait_for_the_next_row_loses_nothing() {
    let sandbox = shop(1..=6).await;
    sandbox.inject_always(Fault::DelayAfter(Duration::from_millis(5)));
    let client = builder(&sandbox).retry(RetryPolicy::default().attempts(1)).build().unwrap();
    let (mut stream, mut ids) = (client.stream(products(4)), Vec::new());
    loop {
        match stream.try_next().now_or_never().map(Result::unwrap) {
            Some(Some(product)) => ids.push(product.id),
            Some(None) => break,
            None => tokio::time::sleep(Duration::from_millis(1)).await,
        }
    }
    assert_eq!((ids, sandbox.calls().len()), (list(1..=6), 2));
}

/// Gains 500 products before each request.
async fn growing_shop() -> Sandbox {
    let sandbox = shop([]).await;
    let mut last = 0;
    sandbox.before_request(move |store| {
        (last + 1..=last + 500).for_each(|id| add_product(store, id));
        last += 500;
    });
    sandbox
}

#[tokio::test]
async fn by_id_a_list_that_grows_as_fast_as_it_is_read_still_ends() {
    let sandbox = growing_shop().await;
    let ids = read_all(client(&sandbox).stream(products(500))).await;
    assert!(ids.len() >= 500 && ids == list(1..=ids.len() as i64), "{} rows", ids.len());
    assert_eq!(params(&sandbox, "Sort").iter().filter(|sort| *sort == "-id").count(), 1);
}
