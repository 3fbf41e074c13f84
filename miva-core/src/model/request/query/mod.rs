//! List queries: what to search, how to sort, and which on-demand columns to bring.
//!
//! The type parameter `Q` of everything here is a function's generated `…Field` type. It keeps the names of one
//! function out of the query of another, where the server would ignore them without a word.

mod field;
mod filter;
mod names;
mod wire;

pub use field::{AnyOperator, Comparable, Field, OnlyEq, OnlyIn};
pub use filter::Filter;
pub(crate) use filter::{Condition, Expr, Operator};
pub use names::{Column, CustomField, HasCustomFields, SearchesCustomFields, Sort, Unchecked};

use crate::model::request::{Param, Params, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct ListQuery {
    pub search: Expr,
    pub named: Params,
    pub columns: Vec<String>,
    /// A field, and whether the order is descending.
    pub sort: Option<(String, bool)>,
    pub offset: Option<u64>,
    pub count: Option<u32>,
}

#[doc(hidden)]
impl Params {
    pub(crate) fn edit_query(mut self, edit: impl FnOnce(&mut ListQuery)) -> Self {
        edit(self.query.get_or_insert_default());
        self
    }

    pub(crate) fn and(self, more: Expr) -> Self {
        self.edit_query(|query| query.search = std::mem::take(&mut query.search).and(more))
    }

    pub fn filter<Q>(self, filter: Filter<Q>) -> Self {
        self.and(filter.expr)
    }

    pub fn sort<Q>(self, sort: Sort<Q>, descending: bool) -> Self {
        self.edit_query(|query| query.sort = Some((sort.name, descending)))
    }

    pub fn include<Q>(self, column: Column<Q>) -> Self {
        self.edit_query(|query| {
            if !query.columns.contains(&column.name) {
                query.columns.push(column.name);
            }
        })
    }

    pub fn named_filter(self, filter: Param, value: Value) -> Self {
        self.edit_query(|query| query.named = std::mem::take(&mut query.named).with(filter, value))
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

/// `query_methods!(Request, Fields)` gives a request its query setters; a third argument `paged` adds paging.
#[doc(hidden)]
#[macro_export]
macro_rules! __query_methods {
    ($request:ident, $fields:ty, paged $(,)?) => {
        $crate::__query_methods!($request, $fields);

        impl $request {
            /// The most rows in one reply; for a stream, the size of each page.
            ///
            /// Without it, **or with 0**, `send` asks for every row.
            #[inline]
            pub fn count(self, rows: u32) -> Self {
                Self(self.0.count(rows))
            }

            /// Skips this many rows.
            #[inline]
            pub fn offset(self, rows: u64) -> Self {
                Self(self.0.offset(rows))
            }
        }
    };
    ($request:ident, $fields:ty $(,)?) => {
        impl $request {
            /// Keeps only the rows that match. A second filter must match as well.
            #[inline]
            pub fn filter(self, filter: $crate::Filter<$fields>) -> Self {
                Self(self.0.filter(filter))
            }

            /// Sorts by one field, smallest first.
            pub fn sort(self, by: impl ::core::convert::Into<$crate::Sort<$fields>>) -> Self {
                Self(self.0.sort(by.into(), false))
            }

            /// Sorts by one field, largest first.
            pub fn sort_desc(self, by: impl ::core::convert::Into<$crate::Sort<$fields>>) -> Self {
                Self(self.0.sort(by.into(), true))
            }

            /// Asks for an on-demand column. Without it, the fields that it brings are `None`.
            pub fn include(self, column: impl ::core::convert::Into<$crate::Column<$fields>>) -> Self {
                Self(self.0.include(column.into()))
            }

            /// Adds a named filter that the spec lacks. The store ignores a name that it does not know.
            pub fn named_filter(
                self,
                name: $crate::Unchecked<'_>,
                value: impl ::core::convert::Into<$crate::Json>,
            ) -> Self {
                Self(self.0.unchecked_filter(name, $crate::__private::Value::json(value)))
            }
        }
    };
}
