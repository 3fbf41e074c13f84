//! A copy that is kept in step by one call.

mod following;
mod state;

use std::collections::BTreeMap;
use std::time::Duration;

use miva_functions::mirror::{Changes, Mirror, MirrorError, State};
use miva_functions::order::{Order, OrderListLoadQuery};
use miva_functions::parcel::Parcel;
use miva_functions::product::{Product, ProductColumn, ProductListLoadQuery};
use miva_functions::{Timestamp, TracksChanges};
use miva_sandbox::{Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::support::*;

/// The store's clock at first. It is decades from the machine's, so that using the wrong one shows.
const START: i64 = 1_000_000_000;
const HOUR: Duration = Duration::from_secs(3600);

/// Its products were stamped an hour ago.
async fn old_shop(ids: impl IntoIterator<Item = i64>) -> Sandbox {
    let sandbox = shop([]).await;
    sandbox.store().set_time(START);
    ids.into_iter().for_each(|id| add_product(sandbox.store(), id));
    sandbox.store().advance_time(HOUR);
    sandbox
}

fn mirror() -> Mirror<ProductListLoadQuery> {
    Mirror::new(products(3).include(ProductColumn::Inventory))
}

fn rename(sandbox: &Sandbox, id: i64, name: &str) {
    sandbox.store().update(Kind::Product, id, json!({"name": name})).unwrap();
}

trait HasId {
    fn id(&self) -> i64;
}

impl HasId for Product {
    fn id(&self) -> i64 {
        self.id
    }
}

impl HasId for Order {
    fn id(&self) -> i64 {
        self.id
    }
}

/// The state's lines, as a database would keep them.
#[derive(Default)]
struct Saved(Vec<String>);

impl Saved {
    fn store<Row>(&mut self, batch: &Changes<Row>) {
        if batch.replaces_state {
            self.0.clear();
        }
        self.0.push(batch.state.clone());
    }

    /// Runs as a new process would. Gives the ids that came, a deleted row's negated.
    async fn try_run<F: TracksChanges<Row: HasId>>(
        &mut self,
        mirror: &Mirror<F>,
        sandbox: &Sandbox,
    ) -> (Vec<i64>, Result<(), MirrorError>) {
        let mut state = State::from_lines(&self.0).unwrap();
        let mut ids = Vec::new();
        let handler = async |batch: Changes<F::Row>| {
            ids.extend(batch.changed.iter().map(HasId::id).chain(batch.deleted.iter().map(|id| -id)));
            self.store(&batch);
            Ok(())
        };
        let result = mirror.run(&client(sandbox), &mut state, handler).await;
        (ids, result)
    }

    async fn run<F: TracksChanges<Row: HasId>>(&mut self, mirror: &Mirror<F>, sandbox: &Sandbox) -> Vec<i64> {
        let (ids, result) = self.try_run(mirror, sandbox).await;
        result.unwrap();
        ids
    }
}

#[tokio::test]
async fn one_call_brings_changes_stock_and_deletions_and_nothing_twice() {
    let sandbox = old_shop(1..=7).await;
    let mut saved = Saved::default();
    assert_eq!(saved.run(&mirror(), &sandbox).await, list(1..=7));
    // The time, and three pages: a first run needs no comparison.
    assert_eq!(sandbox.calls().len(), 4);
    assert_eq!(saved.run(&mirror(), &sandbox).await, list([]));

    rename(&sandbox, 6, "Renamed");
    client(&sandbox).send(&adjust(2, 5)).await.unwrap();
    for id in [1, 4, 7] {
        sandbox.store().remove(Kind::Product, id);
    }
    assert_eq!(saved.run(&mirror(), &sandbox).await, [6, 2, -1, -4, -7]);
    assert_eq!(saved.run(&mirror(), &sandbox).await, list([]));
}

#[tokio::test]
async fn a_comparison_waits_for_its_time_across_runs_and_an_idle_run_stores_nothing() {
    let sandbox = old_shop(1..=4).await;
    let (daily, mut saved) = (mirror().compare_every(24 * HOUR), Saved::default());
    saved.run(&daily, &sandbox).await;
    sandbox.store().remove(Kind::Product, 2);
    sandbox.store().advance_time(23 * HOUR);
    let lines = saved.0.len();
    assert_eq!((saved.run(&daily, &sandbox).await, saved.0.len()), (vec![], lines));
    sandbox.store().advance_time(HOUR);
    assert_eq!(saved.run(&daily, &sandbox).await, [-2]);
}

#[tokio::test]
async fn most_of_a_copy_is_deleted_only_if_that_is_allowed() {
    let sandbox = old_shop(1..=8).await;
    let mut saved = Saved::default();
    saved.run(&mirror(), &sandbox).await;
    for id in 1..=5 {
        sandbox.store().remove(Kind::Product, id);
    }
    rename(&sandbox, 8, "Renamed");
    for (mirror, expected) in [(mirror(), vec![8]), (mirror().max_deletions(4), vec![])] {
        let (ids, result) = saved.try_run(&mirror, &sandbox).await;
        assert_eq!(ids, expected);
        assert!(matches!(result, Err(MirrorError::TooManyDeletions { gone: 5, of: 8, .. })), "{result:?}");
    }
    assert_eq!(saved.run(&mirror().max_deletions(5), &sandbox).await, [-1, -2, -3, -4, -5]);
}

#[tokio::test]
async fn from_a_date_an_older_order_comes_only_when_it_ships() {
    let sandbox = old_shop([]).await;
    let store = sandbox.store();
    let add_order = |id: i64| {
        let order = json!({"id": id, "items": [{"code": "A", "name": "A", "price": 1, "quantity": 1}]});
        store.insert(Kind::Order, order).unwrap();
        store.advance_time(Duration::from_secs(60));
        Timestamp::from_second(store.now()).unwrap()
    };
    let times = [1, 2, 3, 4].map(add_order);
    let since = |time| Mirror::new(OrderListLoadQuery::new()).since(time).max_deletions(usize::MAX);
    let mut saved = Saved::default();
    assert_eq!(saved.run(&since(times[2]), &sandbox).await, [4]);
    // The earlier orders lie within the overlap, and a comparison reads them too. The state remembers the date.
    assert_eq!(saved.run(&Mirror::new(OrderListLoadQuery::new()), &sandbox).await, list([]));

    let parcel = Parcel::new(1, "P-1").product("A", 1).shipped_at(times[3]);
    parcel.ship(&client(&sandbox)).await.unwrap();
    // As when it is marked as shipped by JSON, which does not stamp it.
    store.update(Kind::Order, 1, json!({"dt_updated": START})).unwrap();
    store.remove(Kind::Order, 2);
    assert_eq!(saved.run(&since(times[3]), &sandbox).await, [1]);
    assert_eq!(saved.run(&since(times[0]), &sandbox).await, [3]);
    store.remove(Kind::Order, 1);
    assert_eq!(saved.run(&since(times[0]), &sandbox).await, [-1]);
}

#[tokio::test]
async fn a_state_for_other_columns_or_another_address_is_refused_or_adopted() {
    let with_text = || Mirror::new(products(3).include(ProductColumn::Descrip));
    let (sandbox, moved) = (old_shop(1..=4).await, old_shop([1, 2, 4]).await);
    for (changed, address, cause) in [(with_text(), &sandbox, "another query"), (mirror(), &moved, "another store")] {
        let mut saved = Saved::default();
        if sandbox.store().get(Kind::Product, 3).is_none() {
            add_product(sandbox.store(), 3);
        }
        saved.run(&mirror(), &sandbox).await;
        sandbox.store().remove(Kind::Product, 3);
        let (ids, result) = saved.try_run(&changed, address).await;
        assert!(ids.is_empty() && result.unwrap_err().to_string().contains(cause));

        let adopting = changed.adopt().compare_every(Duration::MAX);
        assert_eq!(saved.run(&adopting, address).await, [1, 2, 4, -3]);
        assert_eq!(saved.run(&adopting, address).await, list([]));
        let (_, result) = saved.try_run(&Mirror::new(OrderListLoadQuery::new()).adopt(), address).await;
        assert!(result.unwrap_err().to_string().contains("another list"));
    }
}

#[tokio::test]
async fn an_odd_row_is_reported_stops_no_other_and_comes_when_it_is_mended() {
    let sandbox = old_shop(1..=2).await;
    let row = |id| serde_json::from_str::<Value>(&sandbox.store().get(Kind::Product, id).unwrap()).unwrap();
    let mut rows = [row(1), row(2)];
    rows[0]["price"] = json!("cheap");
    for rows in [&rows[..0], &rows] {
        sandbox.script(
            "ProductList_Load_Query",
            Reply::data(json!({"total_count": rows.len(), "start_offset": 0, "data": rows})),
        );
    }
    let mut saved = Saved::default();
    let (ids, result) = saved.try_run(&mirror(), &sandbox).await;
    assert!(ids == [2] && matches!(result, Err(MirrorError::OddRows { count: 1, .. })), "{result:?}");
    assert!(saved.run(&mirror(), &sandbox).await.contains(&1));
}

#[tokio::test]
async fn a_batch_whose_handler_failed_comes_again_even_if_its_row_changes_back() {
    let sandbox = old_shop([1]).await;
    let (client, mut state, mut saved) = (client(&sandbox), State::default(), Saved::default());
    let mut names = BTreeMap::new();
    for (name, fails) in [("A", false), ("B", true), ("A", false)] {
        rename(&sandbox, 1, name);
        let handler = async |batch: Changes<Product>| {
            saved.store(&batch);
            names.extend(batch.changed.into_iter().map(|product| (product.id, product.name)));
            if fails { Err("the commit's answer was lost".into()) } else { Ok(()) }
        };
        assert_eq!(mirror().run(&client, &mut state, handler).await.is_err(), fails);
        assert_eq!(names[&1], name);
    }
    assert_eq!(saved.run(&mirror(), &sandbox).await, list([]));
}
