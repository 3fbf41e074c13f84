//! The store's records, and the rules that tie them together.

mod catalog;
mod clock;
mod custom;
mod customers;
mod discount_modules;
mod generate;
mod links;
mod orders;
mod product_row;
mod record;
mod render;
mod schema;
mod search;
mod seed;
mod shape;
mod storefront;
mod table;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::{Index, IndexMut};
use std::sync::LazyLock;

pub(crate) use catalog::{PRICING_METHODS, stored_variant_id};
pub(crate) use clock::unix_time;
pub(crate) use custom::{CUSTOM_FIELDS_MODULE, CustomField, FieldType};
pub(crate) use customers::{Side, check_address, check_contact};
pub(crate) use discount_modules::DiscountModule;
pub(crate) use links::Link;
pub(crate) use orders::{OptionValue, OrderEdit, modules, payments, status, workflow};
pub(crate) use record::{Param, Record};
pub(crate) use render::{currency, two_places};
pub(crate) use shape::{ADDRESS, Shape, Type};
pub(crate) use table::Table;

use self::clock::Clock;
use self::links::Links;
use self::orders::{Purchases, ShippingMethod};
use self::payments::GatewayScript;
use self::workflow::Workflows;
use crate::json::Json;

/// When the built-in and generated records were made: the start of 2025.
const OPENING_TIME: i64 = 1_735_689_600;

#[derive(Clone)]
pub(crate) struct State {
    pub(crate) clock: Clock,
    tables: BTreeMap<Shape, Table>,
    pub(crate) links: Links,
    pub(crate) workflows: Workflows,
    pub(crate) gateway: GatewayScript,
    /// The carriers for which the store has a tracking link.
    pub(crate) tracking_types: Vec<String>,
    /// `None` unless a seed lists them.
    shipping_methods: Option<Vec<ShippingMethod>>,
    /// By the id of the customer.
    purchases: HashMap<i64, Purchases>,
    /// By id.
    custom_fields: BTreeMap<usize, CustomField>,
    last_field_id: usize,
    /// Of records that no function here shows: what each is, and its code in lower case.
    pub(crate) unlisted_codes: HashSet<(&'static str, String)>,
    /// The store's own switch, without which no product's stock is shown or taken.
    pub(crate) tracks_stock: bool,
    /// Items, their options and charges share one series of ids.
    last_line_id: i64,
    last_note_id: i64,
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
        self.tables.entry(shape).or_insert_with(|| Table::new(shape))
    }
}

impl State {
    pub(crate) fn empty() -> Self {
        let mut state = Self {
            clock: Clock::default(),
            tables: BTreeMap::new(),
            links: Links::default(),
            workflows: Workflows::default(),
            gateway: GatewayScript::default(),
            tracking_types: Vec::new(),
            shipping_methods: None,
            purchases: HashMap::new(),
            custom_fields: BTreeMap::new(),
            last_field_id: 0,
            unlisted_codes: HashSet::new(),
            tracks_stock: false,
            last_line_id: 0,
            last_note_id: 0,
        };
        state.add_image_type("main", "Main");
        state.install_workflow_module();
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

    /// A record with the next free id of its table, not yet saved.
    pub(crate) fn draft(&self, shape: Shape) -> Record {
        let table = &self[shape];
        let mut record = Record::new(shape, table.next_id());
        if let Some(last) = table.next_display_order() {
            record.set("disp_order", last);
        }
        record
    }

    /// A draft that is dated `now`, if its shape has dates.
    pub(crate) fn draft_dated(&self, shape: Shape, now: i64) -> Record {
        let mut record = self.draft(shape);
        for key in ["orderdate", "dt_created", "dt_updated"] {
            if shape.column(key).is_some() {
                record.set(key, now);
            }
        }
        record
    }

    /// Adds a record or replaces the one with its id, keeps in step what follows from it, and returns the id.
    pub(crate) fn save(&mut self, record: Record) -> i64 {
        let id = record.id;
        match record.shape {
            Shape::Category => self.save_category(record),
            Shape::Customer => self.save_customer(record),
            Shape::Order => self.save_order(record),
            shape => self[shape].save(record),
        }
        id
    }

    /// Deletes a record with its assignments, the records that belong to it, and what refers to it.
    pub(crate) fn delete(&mut self, shape: Shape, id: i64) -> Option<Record> {
        let record = self[shape].delete(id)?;
        let is_owned = |other: &Shape| other.layout().owner.is_some_and(|(_, owner)| owner == shape);
        let owned: Vec<Shape> = self.tables.keys().copied().filter(is_owned).collect();
        for owned in owned {
            self.delete_all_of(owned, id);
        }
        match shape {
            Shape::Product => self.forget_product(id),
            Shape::Category => self.forget_category(&record),
            Shape::Customer => self.forget_customer(&record),
            Shape::Order => self.forget_order(&record),
            _ => {}
        }
        self.links.forget(shape, id);
        Some(record)
    }

    /// Deletes the records of a shape that belong to `owner_id`.
    pub(crate) fn delete_all_of(&mut self, shape: Shape, owner_id: i64) {
        let ids: Vec<i64> = self[shape].of(owner_id).map(|record| record.id).collect();
        for id in ids {
            self.delete(shape, id);
        }
    }

    /// Moves a record's `dt_updated`.
    pub(crate) fn mark_updated(&mut self, shape: Shape, id: i64, now: i64) {
        if let Some(record) = self[shape].get_mut(id) {
            record.set("dt_updated", now);
        }
    }
}
