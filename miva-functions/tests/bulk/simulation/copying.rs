//! A copy of a changing catalog is kept from the feed alone, by a caller who crashes, and must end equal to the store.
//!
//! In some schedules stock moves and products are deleted too, and the caller also runs the full comparison.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use miva_functions::product::{Product, ProductColumn, ProductListLoadQuery};
use miva_functions::{ChangeStream, Checkpoint, Client, Difference, RowDigests};
use miva_sandbox::Fault;

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, shop_on_one_port};
use super::world::{Catalog, Method, World};
use crate::support::*;

const RUNS_WHILE_CHANGING: usize = 12;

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
