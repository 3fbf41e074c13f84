//! A mirror keeps a copy of a changing catalog, and is killed at any point. The copy must end equal to the store.

use std::cell::{Cell, RefCell};
use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use miva_functions::Client;
use miva_functions::mirror::{Changes, Mirror, MirrorError, State};
use miva_functions::product::{Product, ProductColumn, ProductListLoadQuery};
use miva_sandbox::Fault;
use temp_dir::TempDir;

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, shop_on_one_port, unless_killed};
use super::world::{Catalog, Method, World};
use crate::support::*;

const RUNS_WHILE_CHANGING: usize = 10;

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let sandbox = shop_on_one_port([]).await;
    let size = rng.i64(0..25);
    let world = Arc::new(Mutex::new(World::start(rng.fork(), Method::FeedAndComparison, size, sandbox.store())));
    let hooked = Arc::clone(&world);
    sandbox.before_request(move |store| hooked.lock().unwrap().go_on(store));
    let schedule = Schedule::inject(rng, &sandbox, |_| Fault::Pass);
    // The world's clock, which is years from the machine's, is this scenario's lasting skew.
    sandbox.inject_always(Fault::ClockSkew(0));

    let mut user = User {
        client: impatient(rng, &sandbox).build().unwrap(),
        folder: (rng.u8(..4) == 0).then(|| TempDir::new().unwrap()),
        lines: Vec::new(),
        copy: Catalog::new(),
        delivered: 0,
    };
    let mut query = products(rng.u32(3..=12)).include(ProductColumn::Inventory);
    let mirror_of = |query: &ProductListLoadQuery| Mirror::new(query.clone()).adopt().max_deletions(usize::MAX);
    let mut state = None;
    for _ in 0..RUNS_WHILE_CHANGING {
        if rng.u8(..20) == 0 {
            query = query.include(ProductColumn::Descrip);
            tally.add("columns changed", 1);
        }
        let every = [Duration::ZERO, Duration::from_secs(600), Duration::MAX][rng.usize(..3)];
        let mut kept = state.take().unwrap_or_else(|| user.load());
        let ending = user.run(&mirror_of(&query).compare_every(every), &mut kept, rng, 15).await;
        tally.add(
            format!("{ending}, {}", if user.folder.is_some() { "state in a file" } else { "state with the copy" }),
            1,
        );
        // A process that lives on keeps its state in memory, whatever became of the run.
        state = rng.bool().then_some(kept);
        world.lock().unwrap().go_on(sandbox.store());
    }

    world.lock().unwrap().is_frozen = true;
    let mut delivered = Vec::new();
    for _ in 0..2 {
        let mut kept = state.take().unwrap_or_else(|| user.load());
        let mut failures = 0;
        while user.run(&mirror_of(&query), &mut kept, rng, 0).await != "ended" {
            failures += 1;
            assert!(failures <= 2 * FAULTY_REQUESTS, "the mirror fails without a fault");
        }
        delivered.push(user.delivered);
        assert_eq!(user.copy, world.lock().unwrap().catalog, "the copy differs from the store");
    }
    assert_eq!(delivered[0], delivered[1], "an unchanged row was delivered again");
    for (event, times) in &world.lock().unwrap().events {
        tally.add(*event, *times);
    }
    schedule.tally(&sandbox, tally);
}

/// Only the copy and the stored state outlast a run.
struct User {
    client: Client,
    /// Without one, the lines are stored in a transaction with the copy.
    folder: Option<TempDir>,
    lines: Vec<String>,
    copy: Catalog,
    delivered: usize,
}

impl User {
    fn load(&self) -> State {
        match &self.folder {
            Some(folder) => State::open(folder.child("state")).unwrap(),
            None => State::from_lines(&self.lines).unwrap(),
        }
    }

    async fn run(
        &mut self,
        mirror: &Mirror<ProductListLoadQuery>,
        state: &mut State,
        rng: &mut Rng,
        mishap_percent: u8,
    ) -> &'static str {
        let polls = if rng.u8(..100) < mishap_percent { rng.usize(1..12) } else { usize::MAX };
        let is_killed = Cell::new(false);
        let (client, rng) = (self.client.clone(), RefCell::new(rng));
        let handler = async |batch: Changes<Product>| {
            let has_mishap = rng.borrow_mut().u8(..100) < mishap_percent;
            let rows = batch.changed.len() + batch.deleted.len();
            // A transaction is stored whole or not at all.
            let stored_rows = match (has_mishap, &self.folder) {
                (false, _) => Some(rows),
                (true, None) => rng.borrow_mut().bool().then_some(rows),
                (true, Some(_)) => Some(rng.borrow_mut().usize(..=rows)),
            };
            if let Some(rows) = stored_rows {
                self.store(batch, rows);
            }
            if has_mishap && rng.borrow_mut().bool() {
                is_killed.set(true);
                return pending().await;
            }
            if has_mishap { Err("the database is gone".into()) } else { Ok(()) }
        };
        match unless_killed(mirror.run(&client, state, handler), polls, &is_killed).await {
            Some(Ok(())) => "ended",
            Some(Err(MirrorError::Store(_))) => "store failed",
            Some(Err(MirrorError::Handler(_))) => "handler failed",
            Some(Err(error)) => panic!("{error}"),
            None if is_killed.get() => "killed in the handler",
            None => "killed while reading",
        }
    }

    fn store(&mut self, batch: Changes<Product>, rows: usize) {
        let changed = batch
            .changed
            .into_iter()
            .map(|product| (product.id, product.product_inventory.map(|stock| (product.name, stock))));
        for (id, row) in changed.chain(batch.deleted.into_iter().map(|id| (id, None))).take(rows) {
            match row {
                Some(row) => self.copy.insert(id, row),
                None => self.copy.remove(&id),
            };
            self.delivered += 1;
        }
        if batch.replaces_state {
            self.lines.clear();
        }
        self.lines.push(batch.state);
    }
}
