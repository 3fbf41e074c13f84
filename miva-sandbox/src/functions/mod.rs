//! The functions that keep state. One file holds each area, with a table of its `FUNCTIONS`.
//!
//! A handler checks its own parameters, in the order that the server's handler does.

mod categories;
mod customers;
mod inventory;
mod items;
mod lookup;
mod orders;
mod products;
mod provision;
mod queues;
mod shipments;

use crate::Kind;
use crate::json::Json;
use crate::query::{Columns, Query};
use crate::state::{Record, Shape, State, Table};
use crate::wire::{Input, Outcome, Refusal, success, success_with};

pub(crate) struct Context<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) input: &'a Input<'a>,
    pub(crate) query: &'a Query,
    pub(crate) now: i64,
    /// How many ids of a list to get through before time runs out.
    pub(crate) process_limit: usize,
}

type Handler = fn(&mut Context<'_>) -> Outcome;

/// An area's functions, each by the name under which it is granted.
type Functions = &'static [(&'static str, Handler)];

const AREAS: &[Functions] = &[
    products::FUNCTIONS,
    inventory::FUNCTIONS,
    categories::FUNCTIONS,
    customers::FUNCTIONS,
    // Orders, and what belongs to them.
    orders::FUNCTIONS,
    items::FUNCTIONS,
    shipments::FUNCTIONS,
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
    /// The rows that pass `keep` and the query's conditions, in the query's order.
    fn select<'t>(&self, table: &'t Table, default_sort: &str, keep: impl Fn(&Record) -> bool) -> Vec<&'t Record> {
        let field = |record: &Record, key: &str| self.state.field(record, key);
        let mut rows = self.query.search(table.rows(), |row| row.id, field);
        rows.retain(|row| keep(row));
        self.query.sort(&mut rows, default_sort, field);
        rows
    }

    /// `extend` adds the keys that this list has beside the record's own.
    fn page(&self, rows: &[&Record], extend: impl Fn(&Record, &mut Json)) -> Outcome {
        Ok(success_with(self.query.page(rows, |record| {
            let mut row = self.state.render(record, &self.query.columns);
            extend(record, &mut row);
            row
        })))
    }

    /// A page of an assignment list, whose rows say whether they are `assigned`.
    fn assignment_page(
        &self,
        table: &Table,
        is_assigned: impl Fn(&Record) -> Option<bool>,
        extend: impl Fn(&Record, &mut Json),
    ) -> Outcome {
        let assigned = self.input.flag("Assigned")?.unwrap_or(true);
        let unassigned = self.input.flag("Unassigned")?.unwrap_or(false);
        if !assigned && !unassigned {
            return Ok(success());
        }
        let wanted = |is: bool| if is { assigned } else { unassigned };
        let rows = self.select(table, "id", |row| is_assigned(row).is_some_and(wanted));
        self.page(&rows, |record, row| {
            row.push("assigned", is_assigned(record) == Some(true));
            extend(record, row);
        })
    }

    fn save(&mut self, kind: Kind, mut record: Record) {
        record.set("dt_updated", self.now);
        self.state.save(kind, record);
    }

    /// Success with a saved record as `data`.
    fn saved(&self, kind: Kind, id: i64, columns: &[&str]) -> Outcome {
        let record = self.state.table(kind).get(id);
        let data = record.map(|record| self.state.render(record, &Columns::of(columns)));
        Ok(success_with(data.unwrap_or_default()))
    }

    /// Refuses a code that another record has. `what` reads like "product with the code".
    fn check_unique(&self, kind: Kind, record: &Record, param: &str, what: &str) -> Result<(), Refusal> {
        match self.state.table(kind).taken_code(record) {
            Some(code) => Err(Refusal::field(param, format!("A {what} '{code}' already exists"))),
            None => Ok(()),
        }
    }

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
