//! The store's records, and the rules that tie them together.

mod clock;
mod custom;
mod generate;
mod links;
mod orders;
mod queues;
mod record;
mod render;
mod schema;
mod search;
mod seed;
mod shape;
mod table;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::sync::LazyLock;

pub(crate) use clock::{Clock, unix_time};
pub(crate) use links::Link;
pub(crate) use orders::status;
pub(crate) use record::{Param, Record};
pub(crate) use render::{currency, two_places};
pub(crate) use shape::{ADDRESS, Shape};
pub(crate) use table::Table;

use self::custom::CustomField;
use self::links::Links;
use self::queues::{NEW_ORDERS, Queue};
use crate::json::Json;
use crate::{Dequeue, Kind};

/// When the built-in and generated records were made: the start of 2025.
const OPENING_TIME: i64 = 1_735_689_600;

#[derive(Clone)]
pub(crate) struct State {
    pub(crate) clock: Clock,
    tables: BTreeMap<Shape, Table>,
    pub(crate) links: Links,
    /// A queue's id is its position, from 1.
    pub(crate) queues: Vec<Queue>,
    custom_fields: Vec<CustomField>,
    /// Items, their options and charges share one series of ids.
    last_line_id: i64,
}

impl Index<Shape> for State {
    type Output = Table;

    fn index(&self, shape: Shape) -> &Table {
        static EMPTY: LazyLock<Table> = LazyLock::new(Table::default);
        self.tables.get(&shape).unwrap_or(&EMPTY)
    }
}

impl IndexMut<Shape> for State {
    fn index_mut(&mut self, shape: Shape) -> &mut Table {
        self.tables.entry(shape).or_default()
    }
}

impl State {
    pub(crate) fn empty() -> Self {
        let mut state = Self {
            clock: Clock::default(),
            tables: BTreeMap::new(),
            links: Links::default(),
            queues: Vec::new(),
            custom_fields: Vec::new(),
            last_line_id: 0,
        };
        state.define_queue(NEW_ORDERS, Dequeue::OnAcknowledgement);
        state
    }

    pub(crate) fn built_in() -> Self {
        static BUILT_IN: LazyLock<State> = LazyLock::new(|| {
            let seed = Json::parse(include_bytes!("built_in.json")).expect("the seed is JSON");
            let mut state = State::empty();
            state.seed(&seed, OPENING_TIME).expect("the seed is valid");
            state
        });
        BUILT_IN.clone()
    }

    pub(crate) fn table(&self, kind: Kind) -> &Table {
        &self[kind.into()]
    }

    /// A record with the next free id of its table, not yet saved.
    pub(crate) fn new_record(&self, shape: Shape) -> Record {
        Record::new(shape, self[shape].next_id())
    }

    /// Saves a record in the table of its shape, and returns its id.
    pub(crate) fn put(&mut self, record: Record) -> i64 {
        let id = record.id;
        let shape = record.shape;
        self[shape].save(record);
        id
    }

    /// Deletes a record with its assignments, and the records that belong to it.
    pub(crate) fn delete(&mut self, shape: Shape, id: i64) -> Option<Record> {
        let record = self[shape].remove(id)?;
        self.links.forget(shape, id);
        let is_owned = |other: &Shape| other.layout().owner.is_some_and(|(_, owner)| owner == shape);
        let owned: Vec<Shape> = self.tables.keys().copied().filter(is_owned).collect();
        for owned in owned {
            self.delete_all_of(owned, id);
        }
        Some(record)
    }

    /// Deletes the records of a shape that belong to `owner_id`.
    pub(crate) fn delete_all_of(&mut self, shape: Shape, owner_id: i64) {
        let ids: Vec<i64> = self[shape].of(owner_id).map(|record| record.id).collect();
        for id in ids {
            self.delete(shape, id);
        }
    }

    /// A new record that is dated `now`, not yet saved.
    pub(crate) fn draft(&self, kind: Kind, now: i64) -> Record {
        let mut record = Record::new(kind.into(), self.table(kind).next_id());
        let created = if kind == Kind::Order { "orderdate" } else { "dt_created" };
        record.set(created, now);
        record.set("dt_updated", now);
        record
    }

    pub(crate) fn save(&mut self, kind: Kind, record: Record) {
        match kind {
            Kind::Product => self[Shape::Product].save(record),
            Kind::Category => self[Shape::Category].save(record),
            Kind::Customer => self[Shape::Customer].save(record),
            Kind::Order => self.save_order(record),
        }
    }

    /// Deletes a record and what refers to it. Orders keep their items and their customer's id.
    pub(crate) fn remove(&mut self, kind: Kind, id: i64) -> bool {
        match kind {
            Kind::Product => self.delete(Shape::Product, id).is_some(),
            Kind::Category => self.remove_category(id),
            Kind::Customer => self.delete(Shape::Customer, id).is_some(),
            Kind::Order => self.remove_order(id),
        }
    }

    fn remove_category(&mut self, id: i64) -> bool {
        let Some(removed) = self[Shape::Category].remove(id) else {
            return false;
        };
        for category in self[Shape::Category].rows_mut() {
            if category.int("parent_id") == id {
                category.set("parent_id", removed.int("parent_id"));
            }
        }
        for product in self[Shape::Product].rows_mut() {
            product.assign(id, false);
            if product.int("cancat_id") == id {
                product.set("cancat_id", 0);
            }
        }
        true
    }

    /// A category's parent, its parent's parent, and so on.
    pub(crate) fn ancestors(&self, category: &Record) -> impl Iterator<Item = &Record> {
        let parent = |child: &Record| self[Shape::Category].get(child.int("parent_id"));
        std::iter::successors(parent(category), move |child| parent(child))
    }

    /// Refuses a parent that would make the tree a loop.
    pub(crate) fn check_parent(&self, category: &Record) -> Result<(), String> {
        let parent_id = category.int("parent_id");
        if parent_id == category.id {
            return Err("A category may not be its own parent".into());
        }
        match self[Shape::Category].get(parent_id) {
            None if parent_id != 0 => Err("Parent category does not exist".into()),
            Some(parent) if self.ancestors(parent).any(|above| above.id == category.id) => Err(format!(
                "Circular hierarchy specified: Category '{}' is a child of '{}'",
                parent.text("code"),
                category.text("code")
            )),
            _ => Ok(()),
        }
    }

    /// Changes a product's stock, if it is tracked.
    pub(crate) fn adjust_stock(&mut self, product_id: i64, change: i64) {
        if let Some(product) = self[Shape::Product].get_mut(product_id)
            && let Some(stock) = product.stock()
        {
            product.set_stock(Some(stock.saturating_add(change)));
        }
    }
}
