//! The full comparison.

use futures_util::StreamExt;
use miva_functions::product::ProductField;
use miva_functions::{Difference, DifferenceStream, ErrorKind, RowDigests};
use miva_sandbox::{Dequeue, Fault};

use super::*;
use crate::mock::Connect;
use crate::odd_rows;
use crate::queue::{queue_of, queued};

/// A product's id, negated if it is deleted.
fn signed_id(difference: Difference<Product>) -> i64 {
    match difference {
        Difference::Changed(product) => product.id,
        Difference::Deleted(id) => -id,
        other => panic!("{other:?}"),
    }
}

async fn compare(sandbox: &Sandbox, query: ProductListLoadQuery, saved: &mut RowDigests) -> Vec<i64> {
    let mut differences = client(sandbox).compare(query, saved.clone());
    let ids = differences.by_ref().map(|difference| signed_id(difference.unwrap())).collect().await;
    differences.mark_handled();
    *saved = differences.digests().to_string().parse().unwrap();
    ids
}

#[tokio::test]
async fn it_reports_new_changed_and_deleted_rows_and_stock_which_the_feed_cannot_see() {
    let sandbox = stopped_shop([1, 2, 3, 5, 6, 7, 8, 9]).await;
    sandbox.store().advance_time(HOUR);
    let mut saved = RowDigests::default();
    assert_eq!(compare(&sandbox, query(), &mut saved).await, [1, 2, 3, 5, 6, 7, 8, 9]);
    assert_eq!(compare(&sandbox, query(), &mut saved).await, list([]));
    let mut follower = Follower::up_to_date(&sandbox, query()).await;

    client(&sandbox).send(&adjust(2, 5)).await.unwrap();
    for id in [1, 5, 8, 9] {
        sandbox.store().remove(Kind::Product, id);
    }
    assert_eq!(follower.run().await, list([]));
    add_product(sandbox.store(), 4);
    sandbox.store().update(Kind::Product, 6, "{}").unwrap();
    assert_eq!(compare(&sandbox, query(), &mut saved).await, [-1, 2, 4, -5, -8, -9]);
    assert_eq!(compare(&sandbox, query(), &mut saved).await, list([]));
    assert_eq!(saved.len(), 5);
}

#[tokio::test]
async fn a_row_that_leaves_the_filter_counts_as_deleted() {
    let sandbox = stopped_shop([1, 2]).await;
    let active = || query().filter(ProductField::ACTIVE.is_true());
    let mut saved = RowDigests::default();
    compare(&sandbox, active(), &mut saved).await;
    sandbox.store().update(Kind::Product, 1, json!({"active": false})).unwrap();
    assert_eq!(compare(&sandbox, active(), &mut saved).await, [-1]);
}

#[tokio::test]
async fn an_error_is_not_taken_for_the_end_of_the_list() {
    let sandbox = stopped_shop(1..=7).await;
    let mut saved = RowDigests::default();
    compare(&sandbox, query(), &mut saved).await;
    sandbox.inject(Fault::Pass).inject(Fault::StatusBefore(400));
    let items: Vec<_> = client(&sandbox).compare(query(), saved).collect().await;
    assert!(matches!(items[..], [Err(_)]), "{items:?}");
}

#[tokio::test]
async fn what_is_not_marked_as_handled_comes_again_whatever_became_of_it() {
    let sandbox = stopped_shop([1, 2]).await;
    let mut saved = RowDigests::default();
    compare(&sandbox, query(), &mut saved).await;
    rename(sandbox.store(), 1, "For a moment");
    sandbox.store().remove(Kind::Product, 2);
    add_product(sandbox.store(), 3);
    let mut crashed: DifferenceStream<_> = client(&sandbox).compare(query(), saved);
    assert_eq!(crashed.by_ref().count().await, 3);

    rename(sandbox.store(), 1, "");
    sandbox.store().remove(Kind::Product, 3);
    let mut saved = crashed.digests().to_string().parse().unwrap();
    assert_eq!(compare(&sandbox, query(), &mut saved).await, [1, -2, -3]);
}

#[tokio::test]
async fn digests_that_the_feed_keeps_let_it_report_only_the_rest() {
    let sandbox = stopped_shop(1..=3).await;
    let mut changes = client(&sandbox).changes(query(), Checkpoint::default()).with_digests(RowDigests::default());
    assert_eq!(changes.by_ref().count().await, 3);
    changes.mark_handled();
    sandbox.store().remove(Kind::Product, 2);
    let client = builder(&sandbox).build_blocking().unwrap();
    let differences = client.compare(query(), changes.digests().unwrap().clone());
    assert_eq!(list(differences.map(|difference| signed_id(difference.unwrap()))), [-2]);
}

#[tokio::test]
async fn an_odd_row_is_reported_every_time_and_never_as_deleted() {
    let mock = odd_rows::store(odd_rows::fifth_is_updated_soon);
    let mut saved = RowDigests::default();
    for expected in ["++++A++++", "A"] {
        let mut differences = mock.client().compare(products(3), saved).report_odd_rows();
        assert_eq!(letters(&differences.by_ref().collect::<Vec<_>>().await), expected);
        differences.mark_handled();
        saved = differences.digests().clone();
    }
}

#[tokio::test]
async fn digests_of_another_query_and_a_queue_are_refused_before_sending() {
    let sandbox = queue_of(1, Dequeue::OnRetrieval).await;
    let mut saved = RowDigests::default();
    compare(&sandbox, query(), &mut saved).await;
    let error = client(&sandbox).compare(products(3), saved).try_next().await.unwrap_err();
    assert!(error.to_string().contains("another query"), "{error}");
    let error = client(&sandbox).compare(queued(3), RowDigests::default()).try_next().await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::InvalidRequest { .. }), "{error}");
    assert_eq!(sandbox.calls().len(), 1);
}
