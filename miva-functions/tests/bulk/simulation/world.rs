//! A catalog that changes in every way that a feed or a comparison must notice.

use std::collections::BTreeMap;

use fastrand::Rng;
use miva_sandbox::{Kind, Store};
use serde_json::{Value, json};

use crate::support::add_product;

/// The feed's default.
const OVERLAP_SECONDS: i64 = 300;

/// Few, so that a product often changes back to what it was.
const NAMES: [&str; 3] = ["A", "B", "C"];

/// Each product's name and stock.
pub type Catalog = BTreeMap<i64, (String, i64)>;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    FeedOnly,
    FeedAndComparison,
}

/// The store's side: it changes before each request, and between runs.
pub struct World {
    rng: Rng,
    method: Method,
    now: i64,
    pub catalog: Catalog,
    stamps: BTreeMap<i64, i64>,
    pub events: BTreeMap<&'static str, usize>,
    pub is_frozen: bool,
}

impl World {
    pub fn start(mut rng: Rng, method: Method, size: i64, store: &Store) -> Self {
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

    pub fn go_on(&mut self, store: &Store) {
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
