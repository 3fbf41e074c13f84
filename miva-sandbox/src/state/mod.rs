//! The store's records, and the rules that tie them together.

mod clock;
mod custom;
mod generate;
mod orders;
mod record;
mod render;
mod search;
mod seed;
mod shape;
mod table;

use std::collections::BTreeSet;
use std::sync::LazyLock;

pub(crate) use clock::Clock;
pub(crate) use orders::status;
pub(crate) use record::Record;
pub(crate) use render::{currency, two_places};
pub(crate) use shape::{ADDRESS, Shape};
pub(crate) use table::Table;

use self::custom::CustomField;
use crate::json::Json;
use crate::{Dequeue, Kind};

/// The queue that every store has, and that new orders join.
pub(crate) const NEW_ORDERS: &str = "new_orders";
/// When the built-in and generated records were made: the start of 2025.
const OPENING_TIME: i64 = 1_735_689_600;

#[derive(Clone)]
pub(crate) struct Queue {
    code: String,
    dequeue: Dequeue,
    pub(crate) orders: BTreeSet<i64>,
}

#[derive(Clone)]
pub(crate) struct State {
    pub(crate) clock: Clock,
    pub(crate) products: Table,
    pub(crate) categories: Table,
    pub(crate) customers: Table,
    pub(crate) orders: Table,
    pub(crate) shipments: Table,
    /// A queue's id is its position, from 1.
    pub(crate) queues: Vec<Queue>,
    custom_fields: Vec<CustomField>,
    /// Items, their options and charges share one series of ids.
    last_line_id: i64,
}

impl State {
    pub(crate) fn empty() -> Self {
        let mut state = Self {
            clock: Clock::default(),
            products: Table::with_codes("code"),
            categories: Table::with_codes("code"),
            customers: Table::with_codes("login"),
            orders: Table::default(),
            shipments: Table::default(),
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
        match kind {
            Kind::Product => &self.products,
            Kind::Category => &self.categories,
            Kind::Customer => &self.customers,
            Kind::Order => &self.orders,
        }
    }

    /// A record with the next free id, not yet saved.
    pub(crate) fn draft(&self, kind: Kind, now: i64) -> Record {
        let mut record = Record::new(kind.into(), self.table(kind).next_id());
        let created = if kind == Kind::Order { "orderdate" } else { "dt_created" };
        record.set(created, now);
        record.set("dt_updated", now);
        record
    }

    pub(crate) fn save(&mut self, kind: Kind, record: Record) {
        match kind {
            Kind::Product => self.products.save(record),
            Kind::Category => self.categories.save(record),
            Kind::Customer => self.customers.save(record),
            Kind::Order => self.save_order(record),
        }
    }

    /// Deletes a record and what refers to it. Orders keep their items and their customer's id.
    pub(crate) fn remove(&mut self, kind: Kind, id: i64) -> bool {
        match kind {
            Kind::Product => self.products.remove(id).is_some(),
            Kind::Category => self.remove_category(id),
            Kind::Customer => self.customers.remove(id).is_some(),
            Kind::Order => self.remove_order(id),
        }
    }

    fn remove_category(&mut self, id: i64) -> bool {
        let Some(removed) = self.categories.remove(id) else {
            return false;
        };
        for category in self.categories.rows_mut() {
            if category.int("parent_id") == id {
                category.set("parent_id", removed.int("parent_id"));
            }
        }
        for product in self.products.rows_mut() {
            product.assign(id, false);
            if product.int("cancat_id") == id {
                product.set("cancat_id", 0);
            }
        }
        true
    }

    /// A category's parent, its parent's parent, and so on.
    pub(crate) fn ancestors(&self, category: &Record) -> impl Iterator<Item = &Record> {
        let parent = |child: &Record| self.categories.get(child.int("parent_id"));
        std::iter::successors(parent(category), move |child| parent(child))
    }

    /// Refuses a parent that would make the tree a loop.
    pub(crate) fn check_parent(&self, category: &Record) -> Result<(), String> {
        let parent_id = category.int("parent_id");
        if parent_id == category.id {
            return Err("A category may not be its own parent".into());
        }
        match self.categories.get(parent_id) {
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
        if let Some(product) = self.products.get_mut(product_id)
            && let Some(stock) = product.stock()
        {
            product.set_stock(Some(stock.saturating_add(change)));
        }
    }

    pub(crate) fn queue_index(&self, code: &str) -> Option<usize> {
        let mut queues = self.queues.iter();
        queues.position(|queue| queue.code.eq_ignore_ascii_case(code))
    }

    pub(crate) fn define_queue(&mut self, code: &str, dequeue: Dequeue) {
        match self.queue_index(code) {
            Some(at) => self.queues[at].dequeue = dequeue,
            None => self.queues.push(Queue { code: code.to_owned(), dequeue, orders: BTreeSet::new() }),
        }
    }

    pub(crate) fn enqueue(&mut self, code: &str, order_id: i64) -> Result<(), String> {
        let at = self.queue_index(code);
        let at = at.ok_or_else(|| format!("Queue '{code}' not found"))?;
        if self.orders.get(order_id).is_none() {
            return Err(format!("Order #{order_id} not found"));
        }
        self.queues[at].orders.insert(order_id);
        Ok(())
    }

    /// Runs the workflows for `event`. They are the store's, so they reach every queue.
    pub(crate) fn run_workflows(&mut self, event: Dequeue, order_id: i64) {
        for queue in self.queues.iter_mut().filter(|queue| queue.dequeue == event) {
            queue.orders.remove(&order_id);
        }
    }
}
