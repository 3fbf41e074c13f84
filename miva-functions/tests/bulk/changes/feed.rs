//! Which rows a feed yields.

use futures_util::StreamExt;
use miva_functions::product::{ProductField, ProductSort};
use miva_functions::{ErrorKind, RowDigests};
use miva_sandbox::Fault;

use super::*;
use crate::mock::{Answer, Connect, Mock, Window};
use crate::odd_rows;

const NONE: [i64; 0] = [];

#[tokio::test]
async fn the_first_run_yields_what_matches_with_its_columns_and_the_next_only_what_changed() {
    let sandbox = stopped_shop(1..=8).await;
    let active = query().filter(ProductField::ACTIVE.is_true().or(ProductField::ID.eq(3)));
    let (rows, saved) = handle_all(client(&sandbox).changes(active.clone(), Checkpoint::default())).await;
    assert_eq!(ids(&rows), [1, 2, 3, 4, 5, 7, 8]);
    assert!(rows.iter().all(|product| product.product_inventory == Some(0)));

    let mut follower = Follower { sandbox: &sandbox, query: active, saved };
    assert_eq!(follower.run().await, NONE);
    sandbox.store().advance_time(HOUR);
    assert_eq!(follower.run().await, NONE);
    rename(sandbox.store(), 6, "Inactive");
    rename(sandbox.store(), 7, "Active");
    assert_eq!(follower.run().await, [7]);
    assert_eq!(follower.run().await, NONE);
}

#[tokio::test]
async fn changes_in_the_same_second_and_lower_ids_are_found() {
    let sandbox = stopped_shop([5, 6]).await;
    let mut follower = Follower::up_to_date(&sandbox, query()).await;
    for name in ["A", "B", "A"] {
        rename(sandbox.store(), 5, name);
        assert_eq!(follower.run().await, [5]);
    }
    add_product(sandbox.store(), 2);
    assert_eq!(follower.run().await, [2]);
}

#[tokio::test]
async fn a_change_behind_the_cursor_of_a_long_pass_is_found() {
    let sandbox = stopped_shop(1..=12).await;
    let mut changes = client(&sandbox).changes(query(), Checkpoint::default());
    changes.try_next().await.unwrap();
    rename(sandbox.store(), 1, "Behind");
    sandbox.store().advance_time(HOUR);
    rename(sandbox.store(), 12, "Ahead, and later");
    let (_, saved) = handle_all(changes).await;
    assert_eq!(Follower { sandbox: &sandbox, query: query(), saved }.run().await, [1]);
}

#[tokio::test]
async fn a_change_that_shows_late_is_found_within_the_overlap() {
    for (overlap, late_by, expected) in [(None, 300, vec![1]), (None, 301, vec![]), (Some(HOUR), 3600, vec![1])] {
        let sandbox = stopped_shop(1..=2).await;
        let now = START + 10_000;
        sandbox.store().set_time(now);
        rename(sandbox.store(), 2, "On time");
        let changes = client(&sandbox).changes(query(), Checkpoint::default());
        let (_, saved) = handle_all(if let Some(overlap) = overlap { changes.overlap(overlap) } else { changes }).await;

        sandbox.store().set_time(now - late_by);
        rename(sandbox.store(), 1, "Stamped before its commit");
        sandbox.store().set_time(now + 10_000);
        assert_eq!(Follower { sandbox: &sandbox, query: query(), saved }.run().await, expected, "{late_by} s late");
    }
}

#[tokio::test]
async fn a_date_header_that_is_far_ahead_does_not_carry_the_checkpoint_with_it() {
    let sandbox = stopped_shop(1..=2).await;
    sandbox.store().set_time(START + 1_000_000);
    let mut follower = Follower::up_to_date(&sandbox, query()).await;
    sandbox.store().set_time(START + 1);
    rename(sandbox.store(), 1, "After the clock was put right");
    assert_eq!(follower.run().await, [1]);
}

#[tokio::test]
async fn writing_a_delivered_row_back_does_not_echo() {
    let sandbox = stopped_shop(1..=3).await;
    let mut follower = Follower::up_to_date(&sandbox, query()).await;
    sandbox.store().advance_time(HOUR);
    rename(sandbox.store(), 2, "New");
    sandbox.store().advance_time(HOUR);
    assert_eq!(follower.run().await, [2]);
    rename(sandbox.store(), 2, "New");
    sandbox.store().advance_time(HOUR);
    assert_eq!(follower.run().await, NONE);
}

#[tokio::test]
async fn the_checkpoint_moves_only_past_rows_that_are_marked_as_handled() {
    for handled in 0..=7 {
        let sandbox = stopped_shop(1..=7).await;
        let mut changes = client(&sandbox).changes(query(), Checkpoint::default());
        for _ in 0..handled {
            changes.try_next().await.unwrap();
        }
        changes.mark_handled();
        while changes.try_next().await.unwrap().is_some() {}
        let saved = changes.checkpoint().to_string().parse().unwrap();
        assert_eq!(Follower { sandbox: &sandbox, query: query(), saved }.run().await, list(handled + 1..=7));
    }
}

#[tokio::test]
async fn a_run_after_an_error_finishes_the_pass_and_finds_what_changed_meanwhile() {
    let sandbox = stopped_shop(1..=7).await;
    sandbox.inject(Fault::Pass).inject(Fault::Pass).inject(Fault::StatusBefore(400));
    let mut changes = client(&sandbox).changes(query(), Checkpoint::default());
    let items: Vec<_> = changes.by_ref().collect().await;
    assert_eq!(letters(&items)[..3], *"+++");
    assert!(items.len() == 4 && items[3].is_err());
    changes.mark_handled();

    sandbox.store().advance_time(HOUR);
    rename(sandbox.store(), 2, "Behind the cursor");
    let mut follower = Follower { sandbox: &sandbox, query: query(), saved: changes.checkpoint() };
    assert_eq!(follower.run().await, [4, 5, 6, 7, 2]);
}

#[tokio::test]
async fn a_row_that_was_stored_just_before_a_crash_comes_again_even_if_it_has_changed_back() {
    let sandbox = stopped_shop(1..=2).await;
    rename(sandbox.store(), 1, "A");
    let mut follower = Follower::up_to_date(&sandbox, query()).await;
    rename(sandbox.store(), 1, "B");
    let mut changes = follower.changes();
    assert_eq!(changes.try_next().await.unwrap().unwrap().name, "B");
    follower.saved = changes.checkpoint();
    rename(sandbox.store(), 1, "A");
    assert_eq!(follower.run().await, [1]);
}

#[tokio::test]
async fn with_digests_no_unchanged_row_ever_comes_again() {
    let sandbox = stopped_shop(1..=600).await;
    let mut saved = (Checkpoint::default(), RowDigests::default());
    let mut run = async || {
        let mut changes = client(&sandbox).changes(products(250), saved.0.clone()).with_digests(saved.1.clone());
        let rows: Vec<_> = changes.by_ref().map(Result::unwrap).collect().await;
        changes.mark_handled();
        saved = (changes.checkpoint(), changes.digests().unwrap().clone());
        assert!(saved.0.to_string().len() < 120);
        ids(&rows)
    };
    assert_eq!(run().await, list(1..=600));
    [1, 2, 3].into_iter().for_each(|id| rename(sandbox.store(), id, "New"));
    assert_eq!(run().await, [1, 2, 3]);
    sandbox.store().advance_time(HOUR);
    assert_eq!(run().await, NONE);
    assert_eq!(run().await, NONE);
    rename(sandbox.store(), 1, "New");
    assert_eq!(run().await, NONE);
}

#[tokio::test]
async fn a_sort_or_an_offset_is_refused_before_sending() {
    let sandbox = stopped_shop(1..=2).await;
    for query in [query().sort(ProductSort::Code), query().sort_desc(ProductSort::Id), query().offset(1)] {
        let error = client(&sandbox).changes(query, Checkpoint::default()).try_next().await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidRequest { .. }), "{error}");
    }
    assert_eq!(sandbox.calls().len(), 0);
}

#[tokio::test]
async fn without_the_store_s_time_there_is_no_pass() {
    let mock = Mock::start(|request| Answer::new(Window::of(request).page(&[1])));
    let error = mock.client().changes(products(3), Checkpoint::default()).try_next().await.unwrap_err();
    assert!(error.to_string().contains("`Date`"), "{error}");
}

#[tokio::test]
async fn an_odd_row_fails_the_pass_or_is_reported() {
    let mock = odd_rows::store(odd_rows::fifth_is_updated_soon);
    let changes = || mock.client().changes(products(3), Checkpoint::default());
    assert_eq!(letters(&changes().collect::<Vec<_>>().await), "+++A");
    assert_eq!(letters(&changes().report_odd_rows().collect::<Vec<_>>().await), "++++A++++");
}

#[tokio::test]
async fn the_blocking_client_follows_changes_too() {
    let sandbox = stopped_shop(1..=4).await;
    let client = builder(&sandbox).build_blocking().unwrap();
    let mut changes = client.changes(query(), Checkpoint::default());
    assert_eq!(changes.by_ref().map(Result::unwrap).count(), 4);
    changes.mark_handled();
    rename(sandbox.store(), 3, "New");
    assert_eq!(list(client.changes(query(), changes.checkpoint()).map(|row| row.unwrap().id)), [3]);
}
