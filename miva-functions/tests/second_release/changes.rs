//! Stored checkpoints and digests still bring every change, and no row that is unchanged.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use miva_functions::order::{OrderColumn, OrderField, OrderListLoadQuery};
use miva_functions::product::{ProductColumn, ProductListLoadQuery, ProductShow};
use miva_functions::{ChangeStream, Checkpoint, CustomField, Difference, Paged, RowDigests, TracksChanges, dec};
use serde::Serialize;

use crate::every_feature::parcel::ParcelListLoadQuery;
use crate::frozen;
use crate::store::{ORDERS, PARCELS, PRODUCTS, SHIPMENTS, Store};

const NONE: [i64; 0] = [];

/// Products 1 to 4 are settled, and 5 to 8 were stamped within the overlap.
fn products() -> ProductListLoadQuery {
    let query = ProductListLoadQuery::new().show(ProductShow::All).count(3);
    query.include(ProductColumn::Descrip).include(ProductColumn::Inventory).include(ProductColumn::CustomFields)
}

/// Orders 1001 and 1002 are settled, and 1003 and 1004 were stamped within the overlap.
fn orders() -> OrderListLoadQuery {
    let filter = OrderField::TOTAL.gt(dec!(1.50)).and(OrderField::ID.ge(1)).or(OrderField::ID.is_in([1, 2]));
    let query = OrderListLoadQuery::new().filter(filter).passphrase("secret");
    query.include(OrderColumn::Items).include(&CustomField::new("customfields", "erp_id"))
}

/// All 300 were stamped within the overlap, which is more than a checkpoint remembers one by one.
fn parcels() -> ParcelListLoadQuery {
    ParcelListLoadQuery::new()
}

/// Reads a stored value from its text, and checks that serde gives the same, and that saving it again loses nothing.
#[track_caller]
fn open<T>(name: &str) -> T
where
    T: FromStr<Err: Debug> + Display + serde::de::DeserializeOwned + PartialEq + Debug,
{
    let text = frozen(&format!("stored/{name}.txt"));
    let value: T = text.parse().unwrap();
    assert_eq!(serde_json::from_value::<T>(text.trim().into()).unwrap(), value);
    assert_eq!(value.to_string().parse::<T>().unwrap(), value);
    value
}

fn id(row: &impl Serialize) -> i64 {
    serde_json::to_value(row).unwrap()["id"].as_i64().unwrap()
}

async fn ids<F: TracksChanges<Row: Serialize>>(mut changes: ChangeStream<F>) -> Vec<i64> {
    let mut ids = Vec::new();
    while let Some(row) = changes.try_next().await.unwrap() {
        ids.push(id(&row));
        changes.mark_handled();
    }
    ids
}

async fn changed<F: TracksChanges<Row: Serialize>>(store: &Store, query: F, checkpoint: &str) -> Vec<i64> {
    ids(store.client().changes(query, open::<Checkpoint>(checkpoint))).await
}

/// A deleted row's id is negated.
async fn differing<F: Paged<Row: Serialize>>(store: &Store, query: F, digests: &str) -> Vec<i64> {
    let mut differences = store.client().compare(query, open::<RowDigests>(digests));
    let mut ids = Vec::new();
    while let Some(difference) = differences.try_next().await.unwrap() {
        ids.push(match difference {
            Difference::Changed(row) => id(&row),
            Difference::Deleted(id) => -id,
            _ => panic!("an unknown kind of difference"),
        });
    }
    ids
}

#[tokio::test]
async fn a_checkpoint_at_rest_brings_only_what_has_changed() {
    let store = Store::start();
    assert_eq!(changed(&store, products(), "products_at_rest").await, NONE);

    // A stamp alone is no change, and a recent row may change under its old stamp.
    store.stamp(PRODUCTS, 2, "dt_updated");
    store.edit(PRODUCTS, 6, "\"linen\"", "\"silk\"");
    assert_eq!(changed(&store, products(), "products_at_rest").await, [6]);
    assert_eq!(changed(&Store::with_later_products(), products(), "products_at_rest").await, [2, 4, 6, 7]);
}

/// Products 1 to 5 were handled, and 6 was yielded.
#[tokio::test]
async fn a_first_pass_resumes_and_then_looks_behind_its_cursor() {
    let store = Store::start();
    assert_eq!(changed(&store, products(), "products_in_first_pass").await, [6, 7, 8]);

    store.edit(PRODUCTS, 1, "\"cotton\"", "\"wool\"");
    store.stamp(PRODUCTS, 1, "dt_updated");
    assert_eq!(changed(&store, products(), "products_in_first_pass").await, [6, 7, 8, 1]);
}

/// Of the later products, 2 was handled and 4 was yielded.
#[tokio::test]
async fn a_later_pass_resumes_with_the_row_that_was_in_doubt() {
    assert_eq!(changed(&Store::with_later_products(), products(), "products_in_later_pass").await, [4, 6, 7]);
}

#[tokio::test]
async fn a_checkpoint_of_orders_sees_nested_records_and_shipments() {
    let store = Store::start();
    assert_eq!(changed(&store, orders(), "orders_at_rest").await, NONE);

    store.edit(ORDERS, 1001, "1Z0000000000000000", "1Z9");
    store.stamp(SHIPMENTS, 2, "ship_date");
    store.edit(ORDERS, 1003, "\"quantity\":10", "\"quantity\":11");
    assert_eq!(changed(&store, orders(), "orders_at_rest").await, [1001, 1003]);
}

#[tokio::test]
async fn a_checkpoint_of_frozen_bindings_finds_one_row_in_a_run() {
    let store = Store::start();
    assert_eq!(changed(&store, parcels(), "parcels_at_rest").await, NONE);

    store.edit(PARCELS, 77, "P-77", "Q-77");
    assert_eq!(changed(&store, parcels(), "parcels_at_rest").await, [77]);
}

#[tokio::test]
async fn digests_tell_unchanged_rows_from_changed_and_deleted_ones() {
    let store = Store::start();
    assert_eq!(differing(&store, products(), "product_digests").await, NONE);
    assert_eq!(differing(&store, orders(), "order_digests").await, NONE);

    store.edit(PRODUCTS, 1, "\"cotton\"", "\"wool\"");
    store.stamp(PRODUCTS, 2, "dt_updated");
    store.remove(PRODUCTS, 3);
    assert_eq!(differing(&store, products(), "product_digests").await, [1, -3]);

    store.edit(ORDERS, 1002, "\"M\"", "\"L\"");
    store.edit(ORDERS, 1004, "E-1004", "E-9");
    assert_eq!(differing(&store, orders(), "order_digests").await, [1002, 1004]);
}

/// Product 8 was yielded, and not handled.
#[tokio::test]
async fn a_row_in_doubt_comes_again_from_a_comparison_and_from_a_feed() {
    let store = Store::start();
    assert_eq!(differing(&store, products(), "product_digests_in_doubt").await, [8]);

    let feed = store.client().changes(products(), Checkpoint::default());
    assert_eq!(ids(feed.with_digests(open("product_digests_in_doubt"))).await, [8]);
}

#[tokio::test]
async fn each_still_belongs_to_its_own_query() {
    let client = Store::start().client();
    let other = || products().include(ProductColumn::Uris);
    let of_feed = client.changes(other(), open("products_at_rest")).try_next().await.unwrap_err();
    let of_comparison = client.compare(other(), open("product_digests")).try_next().await.unwrap_err();
    for error in [of_feed, of_comparison] {
        assert!(error.to_string().contains("another query"), "{error}");
    }
}
