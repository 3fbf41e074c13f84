//! The functions that keep state. One file holds each area, with a table of its `FUNCTIONS`.
//!
//! A handler checks its own parameters, in the order that the server's handler does.

mod addresses;
mod attributes;
mod categories;
mod common;
mod coupons;
mod custom_fields;
mod customers;
mod discount_settings;
mod images;
mod inventory;
mod items;
mod kits;
mod lookup;
mod order_discounts;
mod order_lines;
mod orders;
mod payments;
mod price_groups;
mod products;
mod provision;
mod queues;
mod shipments;
mod storefront;
mod uris;
mod variants;
mod version;

use crate::query::Query;
use crate::state::{Shape, State};
use crate::wire::{Input, Logged, Outcome, Refusal, Tag};

pub(crate) struct Context<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) input: &'a Input<'a>,
    pub(crate) query: &'a Query,
    pub(crate) now: i64,
    /// How many ids of a list to get through before time runs out.
    pub(crate) process_limit: usize,
    pub(crate) settings: Settings,
}

/// What the request's headers and the sandbox's options ask of a handler.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    /// Whether binary parameters are in base64.
    pub(crate) base64: bool,
    pub(crate) stateless_writes: StatelessWrites,
}

/// What becomes of a write or a provisioning tag for which the sandbox has neither state nor a script.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum StatelessWrites {
    /// It succeeds, and changes nothing.
    #[default]
    Sampled,
    Refused,
}

type Handler = fn(&mut Context<'_>) -> Outcome;

/// An area's functions, each by the name under which it is granted.
type Functions = &'static [(&'static str, Handler)];

type TagHandler = fn(&mut Context<'_>, Tag<'_>) -> Result<(), Logged>;

/// An area's tags, each by its name.
type Tags = &'static [(&'static str, TagHandler)];

const AREAS: &[Functions] = &[
    products::FUNCTIONS,
    inventory::FUNCTIONS,
    attributes::FUNCTIONS,
    variants::FUNCTIONS,
    kits::FUNCTIONS,
    images::FUNCTIONS,
    uris::FUNCTIONS,
    categories::FUNCTIONS,
    customers::FUNCTIONS,
    addresses::FUNCTIONS,
    coupons::FUNCTIONS,
    price_groups::FUNCTIONS,
    custom_fields::FUNCTIONS,
    storefront::FUNCTIONS,
    version::FUNCTIONS,
    // Orders, and what belongs to them.
    orders::FUNCTIONS,
    items::FUNCTIONS,
    shipments::FUNCTIONS,
    payments::FUNCTIONS,
    order_discounts::FUNCTIONS,
    queues::FUNCTIONS,
    provision::FUNCTIONS,
];

pub(crate) fn all() -> impl Iterator<Item = (&'static str, Handler)> {
    AREAS.iter().flat_map(|functions| functions.iter().copied())
}

pub(crate) fn handler(function: &str) -> Option<Handler> {
    all().find(|(name, _)| *name == function).map(|(_, handler)| handler)
}

impl Context<'_> {
    /// The id of the category whose code is in `param`, if that is present; 0 if it is blank.
    fn category_id(&self, param: &str) -> Result<Option<i64>, Refusal> {
        let Some(code) = self.input.text(param) else {
            return Ok(None);
        };
        match self.state[Shape::Category].find(&code) {
            Some(category) => Ok(Some(category.id)),
            None if code.is_empty() => Ok(Some(0)),
            None => Err(Refusal::field(param, format!("Category '{code}' not found"))),
        }
    }
}
