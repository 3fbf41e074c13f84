//! The orders that a drain left in its journal are delivered.

use std::fs;

use miva_functions::order::{Order, OrderColumn};
use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
use miva_functions::queue::Drain;
use temp_dir::TempDir;

use crate::frozen_path;
use crate::store::Store;

/// Drains an empty queue twice, from a copy of a frozen journal. Gives the id and the number of lines of each order.
async fn delivered(journal: &str) -> Vec<(i64, usize)> {
    let folder = TempDir::new().unwrap();
    let copy = folder.path().join("journal");
    fs::copy(frozen_path("stored").join(journal), &copy).unwrap();
    let query = QueueOrderListLoadQuery::new(QueueRef::code("new_orders")).include(OrderColumn::Items);
    let drain = Drain::new(query).journal(copy);
    let client = Store::start().client();
    let mut orders = Vec::new();
    for _ in 0..2 {
        let handler = async |order: Order| {
            orders.push((order.id, order.items.unwrap().len()));
            Ok(())
        };
        drain.run(&client, handler).await.unwrap();
    }
    orders
}

/// That run had acknowledged these orders, and then failed to load them again.
#[tokio::test]
async fn each_order_of_a_failed_run_comes_once() {
    assert_eq!(delivered("journal_after_a_failure.txt").await, [(1002, 2), (1003, 1), (1004, 1)]);
}

#[tokio::test]
async fn a_finished_run_leaves_none() {
    assert_eq!(delivered("journal_at_rest.txt").await, []);
}
