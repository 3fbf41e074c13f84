//! A copy of a changing catalog is kept from the feed alone, by a caller who crashes, and must end equal to the store.
//!
//! In some schedules stock moves and products are deleted too, and the caller also runs the full comparison.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use miva_functions::product::{Product, ProductColumn, ProductListLoadQuery};
use miva_functions::{ChangeStream, Checkpoint, Client, Difference, RowDigests};
use miva_sandbox::{Fault, Kind, Store};
use serde_json::{Value, json};

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, shop_on_one_port};
use crate::support::*;

/// The feed's default.
const OVERLAP_SECONDS: i64 = 300;

/// Few, so that a product often changes back to what it was.
const NAMES: [&str; 3] = ["A", "B", "C"];

const RUNS_WHILE_CHANGING: usize = 12;

/// Each product's name and stock.
type Catalog = BTreeMap<i64, (String, i64)>;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    FeedOnly,
    FeedAndComparison,
}

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let method = if rng.u8(..3) == 0 { Method::FeedAndComparison } else { Method::FeedOnly };
    // Some tables have more rows than a checkpoint remembers one by one.
    let size = if rng.u8(..8) == 0 { rng.i64(260..600) } else { rng.i64(0..25) };
    let sandbox = shop_on_one_port([]).await;
    let world = Arc::new(Mutex::new(World::start(rng.fork(), method, size, sandbox.store())));
    let hooked = Arc::clone(&world);
    sandbox.before_request(move |store| hooked.lock().unwrap().go_on(store));
    let schedule = Schedule::inject(rng, &sandbox, |_| Fault::Pass);
    // The world's clock, which is years from the machine's, is this scenario's lasting skew.
    sandbox.inject_always(Fault::ClockSkew(0));

    let query = products(rng.u32(2..=6) + size as u32 / 4).include(ProductColumn::Inventory);
    let client = impatient(rng, &sandbox).build().unwrap();
    let mut caller = Caller::new(rng.fork(), method, client, query);
    for _ in 0..RUNS_WHILE_CHANGING {
        let ended = if method == Method::FeedAndComparison && rng.u8(..3) == 0 {
            caller.compare().await
        } else {
            caller.follow().await
        };
        tally.add(ended.map_or_else(|stop| format!("run ended by {stop:?}"), |()| "run ended".to_owned()), 1);
        world.lock().unwrap().go_on(sandbox.store());
    }

    world.lock().unwrap().is_frozen = true;
    caller.crash_percent = 0;
    caller.catch_up().await;
    let delivered = caller.delivered;
    caller.catch_up().await;
    schedule.tally(&sandbox, tally);
    if sandbox.calls().iter().any(|call| call.ran() && matches!(schedule.fault_of(call), Fault::ClockSkew(1..))) {
        // A clock that jumps far ahead for one request and then back is beyond the promise.
        return tally.add("not judged: the clock jumped", 1);
    }
    let world = world.lock().unwrap();
    assert_eq!(caller.copy, world.catalog, "the copy differs from the store");
    assert_eq!(caller.delivered, delivered, "an unchanged row was delivered again");
    for (event, times) in &world.events {
        tally.add(*event, *times);
    }
    tally.add("rows delivered", delivered);
}

/// The store's side: it changes before each request, and between runs.
struct World {
    rng: Rng,
    method: Method,
    now: i64,
    catalog: Catalog,
    stamps: BTreeMap<i64, i64>,
    events: BTreeMap<&'static str, usize>,
    is_frozen: bool,
}

impl World {
    fn start(mut rng: Rng, method: Method, size: i64, store: &Store) -> Self {
        let now = rng.i64(1_000_000_000..2_100_000_000);
        let mut world = Self {
            rng,
            method,
            now,
            catalog: Catalog::new(),
            stamps: BTreeMap::new(),
            events: BTreeMap::new(),
            is_frozen: false,
        };
        store.set_time(now);
        // Even ids, so that later products can take lower ones.
        (1..=size).for_each(|step| world.write(store, step * 2, now));
        world
    }

    fn go_on(&mut self, store: &Store) {
        if self.is_frozen {
            return;
        }
        self.now += match self.rng.u8(..20) {
            0 => self.rng.i64(OVERLAP_SECONDS..5000),
            1..=6 => self.rng.i64(1..100),
            _ => 0,
        };
        store.set_time(self.now);
        for _ in 0..self.rng.u8(..3) {
            let event = self.change(store);
            *self.events.entry(event).or_default() += 1;
        }
    }

    fn change(&mut self, store: &Store) -> &'static str {
        let highest = self.catalog.keys().next_back().copied().unwrap_or(0);
        let id = self.rng.i64(1..=highest + 2);
        let stamp = self.stamps.get(&id).copied().filter(|_| self.catalog.contains_key(&id));
        let has_blind_spots = self.method == Method::FeedAndComparison;
        match (self.rng.u8(..6), stamp) {
            (0, _) => {
                let late_by = self.rng.i64(1..=OVERLAP_SECONDS);
                self.write(store, id, self.now - late_by);
                "change stamped before its commit"
            }
            (1, Some(stamp)) if stamp >= self.now - OVERLAP_SECONDS => {
                self.write(store, id, stamp);
                "second change under one stamp"
            }
            (2, Some(stamp)) if has_blind_spots => {
                let stock = self.rng.i64(0..3);
                store.update(Kind::Product, id, json!({"product_inventory": stock, "dt_updated": stamp})).unwrap();
                self.catalog.entry(id).and_modify(|product| product.1 = stock);
                "stock moved"
            }
            (3, Some(_)) if has_blind_spots => {
                store.remove(Kind::Product, id);
                self.catalog.remove(&id);
                "deletion"
            }
            _ => {
                self.write(store, id, self.now);
                if stamp.is_none() && id < highest { "new row with a lower id" } else { "plain change" }
            }
        }
    }

    /// Adds or renames a product.
    fn write(&mut self, store: &Store, id: i64, stamp: i64) {
        if !self.catalog.contains_key(&id) {
            add_product(store, id);
        }
        let name = NAMES[self.rng.usize(..NAMES.len())];
        store.update(Kind::Product, id, json!({"name": name, "dt_updated": stamp})).unwrap();
        let stored: Value = serde_json::from_str(&store.get(Kind::Product, id).unwrap()).unwrap();
        assert_eq!(stored["dt_updated"], stamp);
        self.catalog.insert(id, (name.to_owned(), stored["product_inventory"].as_i64().unwrap()));
        self.stamps.insert(id, stamp);
    }
}

#[derive(Debug)]
enum Stop {
    Crash,
    Error,
}

/// The user's side. Only `copy` and the two saved texts outlast a run.
struct Caller {
    rng: Rng,
    method: Method,
    client: Client,
    query: ProductListLoadQuery,
    crash_percent: u8,
    copy: Catalog,
    checkpoint: String,
    digests: String,
    delivered: usize,
}

impl Caller {
    fn new(mut rng: Rng, method: Method, client: Client, query: ProductListLoadQuery) -> Self {
        Self {
            crash_percent: rng.u8(0..15),
            rng,
            method,
            client,
            query,
            copy: Catalog::new(),
            checkpoint: Checkpoint::default().to_string(),
            digests: RowDigests::default().to_string(),
            delivered: 0,
        }
    }

    /// One whole run of each job, however many faults are left.
    async fn catch_up(&mut self) {
        for _ in 0..2 * FAULTY_REQUESTS {
            if self.follow().await.is_ok() && (self.method == Method::FeedOnly || self.compare().await.is_ok()) {
                return;
            }
        }
        panic!("the runs fail without a fault");
    }

    async fn follow(&mut self) -> Result<(), Stop> {
        let mut changes = self.client.changes(self.query.clone(), self.checkpoint.parse().unwrap());
        if self.method == Method::FeedAndComparison {
            changes = changes.with_digests(self.digests.parse().unwrap());
        }
        while let Some(product) = changes.try_next().await.map_err(|_| Stop::Error)? {
            self.save(&changes);
            self.apply(Difference::Changed(product))?;
            if self.rng.u8(..4) > 0 {
                changes.mark_handled();
            }
        }
        changes.mark_handled();
        self.perhaps_crash()?;
        self.save(&changes);
        Ok(())
    }

    async fn compare(&mut self) -> Result<(), Stop> {
        let mut differences = self.client.compare(self.query.clone(), self.digests.parse().unwrap());
        while let Some(difference) = differences.try_next().await.map_err(|_| Stop::Error)? {
            self.digests = differences.digests().to_string();
            self.apply(difference)?;
            differences.mark_handled();
        }
        self.perhaps_crash()?;
        self.digests = differences.digests().to_string();
        Ok(())
    }

    fn save(&mut self, changes: &ChangeStream<ProductListLoadQuery>) {
        self.checkpoint = changes.checkpoint().to_string();
        if let Some(digests) = changes.digests() {
            self.digests = digests.to_string();
        }
    }

    fn apply(&mut self, difference: Difference<Product>) -> Result<(), Stop> {
        self.perhaps_crash()?;
        match difference {
            Difference::Changed(product) => {
                self.copy.insert(product.id, (product.name, product.product_inventory.unwrap()))
            }
            Difference::Deleted(id) => self.copy.remove(&id),
            other => panic!("{other:?}"),
        };
        self.delivered += 1;
        self.perhaps_crash()
    }

    /// Rarely while a large table is first copied, or that would never end.
    fn perhaps_crash(&mut self) -> Result<(), Stop> {
        let odds = 100 + 4 * self.copy.len();
        if self.rng.usize(..odds) < self.crash_percent.into() { Err(Stop::Crash) } else { Ok(()) }
    }
}
