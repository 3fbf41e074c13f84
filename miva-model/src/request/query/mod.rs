//! List queries: what to search, how to sort, and which on-demand columns to bring.
//!
//! The type parameter `Q` of everything here is a function's generated `…Field` type. It keeps the names of one
//! function out of the query of another, where the server would ignore them without a word.

mod condition;
mod field;
mod filter;
mod macros;
mod names;
mod spelling;
mod table;
pub mod untyped;
mod wire;
mod witness;

use condition::Operators;
pub use condition::SearchField;
pub use condition::{Condition, Operator, Takes};
pub use field::{AnyOperator, Comparable, Field, OnlyContains, OnlyEq, OnlyIn};
pub use filter::Filter;
pub use filter::{Expr, Joint};
pub use names::{Column, CustomField, HasCustomFields, SearchesCustomFields, Sort, Unchecked};
pub use table::{ChoiceNames, Choices, CustomFieldUse, Query, QueryNames, middle, parse_condition};
pub use witness::Witnesses;

use crate::request::{Param, Params, Value, same_in_any_order};

#[derive(Clone, Debug, Default)]
pub struct ListQuery {
    pub search: Expr,
    pub named: Params,
    pub columns: Vec<String>,
    /// A field, and whether the order is descending.
    pub sort: Option<(String, bool)>,
    pub offset: Option<u64>,
    pub count: Option<u32>,
}

impl ListQuery {
    pub fn include(&mut self, column: String) {
        if !self.columns.contains(&column) {
            self.columns.push(column);
        }
    }

    /// Whether the caller's columns bring this custom field, by its name or by a `*`.
    pub fn brings(&self, custom_field: &str) -> bool {
        let name = custom_field.to_ascii_lowercase();
        self.columns.iter().map(|column| column.to_ascii_lowercase()).any(|column| match column.strip_suffix(":*") {
            Some(start) => name.strip_prefix(start).is_some_and(|rest| rest.starts_with(':')),
            None => column == name,
        })
    }
}

impl PartialEq for ListQuery {
    fn eq(&self, other: &Self) -> bool {
        let Self { search, named, columns, sort, offset, count } = self;
        *search == other.search
            && *named == other.named
            && same_in_any_order(columns, &other.columns)
            && *sort == other.sort
            && *offset == other.offset
            && *count == other.count
    }
}

#[doc(hidden)]
impl Params {
    pub fn edit_query(mut self, edit: impl FnOnce(&mut ListQuery)) -> Self {
        edit(self.query.get_or_insert_default());
        self
    }

    pub fn and(self, more: Expr) -> Self {
        self.edit_query(|query| query.search = std::mem::take(&mut query.search).and(more))
    }

    pub fn filter<Q>(self, filter: Filter<Q>) -> Self {
        self.and(filter.expr)
    }

    pub fn sort<Q>(self, sort: Sort<Q>, descending: bool) -> Self {
        self.edit_query(|query| query.sort = Some((sort.name, descending)))
    }

    pub fn include<Q>(self, column: Column<Q>) -> Self {
        column.names.into_iter().fold(self, |params, name| params.edit_query(|query| query.include(name)))
    }

    pub fn named_filter(self, filter: Param, value: Value) -> Self {
        self.edit_query(|query| query.named = std::mem::take(&mut query.named).with(filter, value))
    }

    /// Sets the named filter that has this key in `table`.
    pub fn set_filter(self, table: &[Param], key: &'static str, value: Value) -> Self {
        self.named_filter(Param::find(table, key), value)
    }

    pub fn unchecked_filter(self, name: Unchecked<'_>, value: Value) -> Self {
        self.named_filter(Param::named(name.0.to_owned().into()), value)
    }

    pub fn offset(self, offset: u64) -> Self {
        self.edit_query(|query| query.offset = Some(offset))
    }

    pub fn count(self, count: u32) -> Self {
        self.edit_query(|query| query.count = Some(count))
    }
}
