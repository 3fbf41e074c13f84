//! The feed of changes, its checkpoint, and the full comparison.

mod checkpoint;
mod comparison;
mod feed;
mod shipped;
mod stamps;

use std::time::Duration;

use miva_functions::product::{Product, ProductColumn, ProductListLoadQuery};
use miva_functions::{ChangeStream, Checkpoint, TracksChanges};
use miva_sandbox::{Kind, Sandbox, Store};
use serde_json::json;

use crate::support::*;

/// The store's clock at first. It is decades from the machine's, so that using the wrong one shows.
const START: i64 = 1_000_000_000;

const HOUR: Duration = Duration::from_secs(3600);

/// A store whose clock stands at [`START`], and whose products were all stamped then.
async fn stopped_shop(ids: impl IntoIterator<Item = i64>) -> Sandbox {
    let sandbox = shop([]).await;
    sandbox.store().set_time(START);
    ids.into_iter().for_each(|id| add_product(sandbox.store(), id));
    sandbox
}

fn query() -> ProductListLoadQuery {
    products(3).include(ProductColumn::Inventory)
}

fn rename(store: &Store, id: i64, name: &str) {
    store.update(Kind::Product, id, json!({"name": name})).unwrap();
}

/// Handles every row, and gives them with the checkpoint as it would be saved and read back.
async fn handle_all<F: TracksChanges>(mut changes: ChangeStream<F>) -> (Vec<F::Row>, Checkpoint) {
    let mut rows = Vec::new();
    while let Some(row) = changes.try_next().await.unwrap() {
        rows.push(row);
        changes.mark_handled();
    }
    (rows, changes.checkpoint().to_string().parse().unwrap())
}

fn ids(products: &[Product]) -> Vec<i64> {
    list(products.iter().map(|product| product.id))
}

/// A caller who keeps its checkpoint from one run to the next.
struct Follower<'a> {
    sandbox: &'a Sandbox,
    query: ProductListLoadQuery,
    saved: Checkpoint,
}

impl<'a> Follower<'a> {
    /// One that has handled every product.
    async fn up_to_date(sandbox: &'a Sandbox, query: ProductListLoadQuery) -> Self {
        let mut follower = Self { sandbox, query, saved: Checkpoint::default() };
        follower.run().await;
        follower
    }

    fn changes(&self) -> ChangeStream<ProductListLoadQuery> {
        client(self.sandbox).changes(self.query.clone(), self.saved.clone())
    }

    async fn run(&mut self) -> Vec<i64> {
        let (rows, checkpoint) = handle_all(self.changes()).await;
        self.saved = checkpoint;
        ids(&rows)
    }
}
