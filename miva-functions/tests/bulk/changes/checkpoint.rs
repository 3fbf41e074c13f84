//! The checkpoint as a stored value: its size, its text, and what it belongs to.

use futures_util::StreamExt;
use miva_functions::order::OrderListLoadQuery;
use miva_functions::product::{ProductField, ProductShow};
use miva_functions::{Client, ErrorKind, RowDigests, dec};

use super::*;
use crate::mock::{Answer, Connect, Mock};

// These were worked out apart from this crate, with Python's hashlib. Users keep such text for good: never change them.
const AFTER_A_PASS: &str =
    "miva-checkpoint/1 for=iZChCiTAw4s:7nW0lQuqVgI since=999999700 seen=7:sqO_SIe9F0k check=nsGPQpzjMEw";
const IN_A_PASS: &str = "miva-checkpoint/1 for=iZChCiTAw4s:7nW0lQuqVgI since=999999700 \
    seen=1:9:2:sqO_SIe9F0k:7nW0lQuqVgI pass=999999800 after=7 newest=1000000000 recent=7:sqO_SIe9F0k \
    settled=3:7nW0lQuqVgI check=E7X5hgaEPcw";
const DIGESTS: &str = "miva-digests/1 for=iZChCiTAw4s:7nW0lQuqVgI rows=7:sqO_SIe9F0k,9 check=Hx4jrG7FY4k";

const PAGE: &str = r#"{"success": 1, "data": {"total_count": 1, "start_offset": 0, "data": [{
    "id": 7, "code": "P", "sku": "", "name": "a \" b", "thumbnail": "", "image": "", "price": 1.50, "cost": 0,
    "weight": 0, "taxable": true, "active": true, "page_title": "", "dt_updated": 1000000000,
    "unknown": { "x": [1, " "] }
}]}}"#;

/// The URL is part of a checkpoint, so the mock, whose port varies, is reached as a proxy.
fn store_at_a_fixed_url() -> (Mock, Client) {
    let mock = Mock::start(|_| Answer::new(PAGE).header("Date", "Sun, 09 Sep 2001 01:46:40 GMT"));
    let http = reqwest::Client::builder().proxy(reqwest::Proxy::all(&mock.url).unwrap()).build().unwrap();
    let builder = mock.builder().url("http://shop.example/mm5/json.mvc").allow_http(true).http_client(http);
    (mock, builder.build().unwrap())
}

fn fixed_query() -> ProductListLoadQuery {
    let filter = ProductField::PRICE.gt(dec!(1.50)).or(ProductField::CODE.is_in(["A", "B"]));
    let query = ProductListLoadQuery::new().show(ProductShow::Active).filter(filter);
    query.include(ProductColumn::Inventory).include(ProductColumn::Descrip)
}

#[tokio::test]
async fn the_stored_forms_stay_as_they_were_first_released() {
    let (_mock, client) = store_at_a_fixed_url();
    let (rows, checkpoint) = handle_all(client.changes(fixed_query(), Checkpoint::default())).await;
    assert_eq!((ids(&rows), checkpoint.to_string()), (vec![7], AFTER_A_PASS.to_owned()));
    assert_eq!(ids(&handle_all(client.changes(fixed_query(), checkpoint)).await.0), list([]));
    assert_eq!(IN_A_PASS.parse::<Checkpoint>().unwrap().to_string(), IN_A_PASS);

    let digests: RowDigests = DIGESTS.parse().unwrap();
    assert_eq!(digests.to_string(), DIGESTS);
    let differences: Vec<_> = client.compare(fixed_query(), digests).map(Result::unwrap).collect().await;
    assert_eq!(differences, [miva_functions::Difference::Deleted(9)]);
}

#[test]
fn it_is_read_through_serde_and_from_a_file_s_text() {
    let checkpoint: Checkpoint = format!("\u{FEFF}{IN_A_PASS}\r\n").parse().unwrap();
    assert_eq!(serde_json::to_value(&checkpoint).unwrap(), IN_A_PASS);
    assert_eq!(serde_json::from_value::<Checkpoint>(IN_A_PASS.into()).unwrap(), checkpoint);
    assert_eq!(Checkpoint::default().to_string().parse::<Checkpoint>().unwrap(), Checkpoint::default());
}

#[test]
fn any_cut_or_changed_character_is_an_error() {
    for at in 0..IN_A_PASS.len() {
        let other = if IN_A_PASS[at..].starts_with('2') { "3" } else { "2" };
        for damaged in [IN_A_PASS[..at].to_owned(), format!("{}{other}{}", &IN_A_PASS[..at], &IN_A_PASS[at + 1..])] {
            let error = damaged.parse::<Checkpoint>().unwrap_err();
            assert!(error.to_string().starts_with("the saved checkpoint"), "{damaged}: {error}");
        }
    }
    assert!(DIGESTS.parse::<Checkpoint>().is_err() && AFTER_A_PASS.parse::<RowDigests>().is_err());
    let later = "miva-checkpoint/2 anything".parse::<Checkpoint>().unwrap_err();
    assert!(later.to_string().contains("format 2"), "{later}");
}

#[tokio::test]
async fn another_query_or_store_is_refused_before_sending() {
    let sandbox = stopped_shop([1]).await;
    let other_sandbox = stopped_shop([1]).await;
    let cheap = |limit: i64| query().filter(ProductField::PRICE.lt(limit));
    let saved = Follower::up_to_date(&sandbox, cheap(5)).await.saved;
    let requests = sandbox.calls().len();
    let cases = [
        (client(&sandbox), query(), "another query"),
        (client(&sandbox), cheap(6), "another query"),
        (client(&sandbox), cheap(5).include(ProductColumn::Descrip), "another query"),
        (client(&sandbox), cheap(5).show(ProductShow::Active), "another query"),
        (client(&sandbox).with_store("EU"), cheap(5), "another store"),
        (client(&other_sandbox), cheap(5), "another store"),
    ];
    for (client, query, cause) in cases {
        let mut changes = client.changes(query, saved.clone());
        let error = changes.try_next().await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Config { .. }) && error.to_string().contains(cause), "{error}");
        assert_eq!(changes.checkpoint(), saved);
    }
    assert!(client(&sandbox).changes(OrderListLoadQuery::new(), saved).try_next().await.is_err());
    assert_eq!((sandbox.calls().len(), other_sandbox.calls().len()), (requests, 0));
}

#[tokio::test]
async fn a_first_run_that_the_store_refuses_ties_nothing_to_it() {
    let sandbox = stopped_shop([1]).await;
    let mistyped = client(&sandbox).with_store("TYPO");
    let mut changes = mistyped.changes(query(), Checkpoint::default()).with_digests(RowDigests::default());
    assert!(changes.try_next().await.is_err());
    assert_eq!(changes.checkpoint(), Checkpoint::default());
    assert_eq!(changes.digests(), Some(&RowDigests::default()));

    let mut differences = mistyped.compare(query(), RowDigests::default());
    assert!(differences.try_next().await.is_err());
    assert_eq!(*differences.digests(), RowDigests::default());
}

#[tokio::test]
async fn the_page_size_the_order_of_setters_and_secrets_are_no_part_of_it() {
    let sandbox = stopped_shop([1]).await;
    let cheap = || ProductField::PRICE.lt(5);
    let active = || ProductField::ACTIVE.is_true();
    let first = products(3).filter(cheap()).filter(active()).include(ProductColumn::Descrip);
    let mut follower = Follower::up_to_date(&sandbox, first.include(ProductColumn::Inventory)).await;
    follower.query = query().count(9).include(ProductColumn::Descrip).filter(active().and(cheap()));
    assert_eq!(follower.run().await, list([]));

    let with_passphrase = async |passphrase| {
        let query = OrderListLoadQuery::new().passphrase(passphrase);
        handle_all(client(&sandbox).changes(query, Checkpoint::default())).await.1
    };
    assert_eq!(with_passphrase("one").await, with_passphrase("other").await);
}

#[tokio::test]
async fn with_nothing_changed_a_pass_takes_two_requests_and_leaves_a_short_text() {
    let sandbox = shop([]).await;
    sandbox.store().generate(Kind::Product, 1500);
    let mut follower = Follower::up_to_date(&sandbox, products(250)).await;
    assert!(follower.saved.to_string().len() < 2500);
    let requests_before = sandbox.calls().len();
    assert_eq!(follower.run().await, list([]));
    assert_eq!(sandbox.calls().len() - requests_before, 2);
    assert!(follower.saved.to_string().len() < 100);
}

#[tokio::test]
async fn a_whole_table_within_the_overlap_is_remembered_in_a_bounded_space() {
    let sandbox = stopped_shop(1..=2000).await;
    let mut follower = Follower::up_to_date(&sandbox, products(333)).await;
    assert!(follower.saved.to_string().len() < 12 * 1024);
    assert_eq!(follower.run().await, list([]));

    // 2,000 rows share 250 runs of 8. One change in a run is singled out, and two bring the whole run.
    sandbox.store().remove(Kind::Product, 500);
    [3, 333, 1001, 1002, 2000].into_iter().for_each(|id| rename(sandbox.store(), id, "New"));
    assert_eq!(follower.run().await, list([3, 333].into_iter().chain(1001..=1008).chain([2000])));

    sandbox.store().advance_time(HOUR);
    assert_eq!(follower.run().await, list([]));
    let requests_before = sandbox.calls().len();
    assert_eq!(follower.run().await, list([]));
    assert_eq!(sandbox.calls().len() - requests_before, 2);
}
