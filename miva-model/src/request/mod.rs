//! The parameters of a request: a list of values, each with the limits that the spec gives it.
//!
//! | Step | Module |
//! |---|---|
//! | Generated code describes a request in a table | `param`, `shape`, `macros` |
//! | Setters add values and a query | `value`, `ids`, `query` |
//! | The request is checked and written as JSON | `check`, `cut_text`, `write`, `body` |
//! | A provisioning tag is written as XML instead | `tag` |
//! | Or it is kept for later | `stored` |

pub mod body;
mod check;
pub(crate) mod cut_text;
mod ids;
mod invalid;
mod macros;
mod param;
pub mod query;
mod shape;
pub(crate) mod stored;
pub mod tag;
mod value;
mod write;

use std::fmt;

pub use check::check_value;
pub use ids::IdList;
pub use invalid::Invalid;
pub use invalid::InvalidRequestError;
pub use param::{Param, Place, Rule};
pub use shape::{Identifier, IdentifierShape, Input, Shape, Type};
pub use value::{FromValue, IntoValue, Value, Ways};
pub use write::Writer;

use self::query::ListQuery;
use crate::record::Hidden;

#[derive(Clone, Default)]
pub struct Params {
    /// In the order in which they were first set, which is their order on the wire.
    entries: Vec<(Param, Value)>,
    pub query: Option<Box<ListQuery>>,
}

impl Params {
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a parameter. A map's entries join those already set; any other value replaces the earlier one.
    pub fn with(mut self, param: Param, mut value: Value) -> Self {
        if param.distinct {
            value.drop_repeats();
        }
        match self.entries.iter_mut().find(|(known, _)| known.key == param.key) {
            Some((known, earlier)) => {
                *known = param;
                earlier.update(value);
            }
            None => self.entries.push((param, value)),
        }
        self
    }

    /// Sets the parameter that has this key in `table`.
    pub fn set(self, table: &[Param], key: &'static str, value: Value) -> Self {
        self.with(Param::find(table, key), value)
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().find(|(param, _)| param.key == key).map(|(_, value)| value)
    }

    pub fn entries(&self) -> &[(Param, Value)] {
        &self.entries
    }

    pub(crate) fn has_secrets(&self) -> bool {
        self.entries.iter().any(|(param, value)| param.secret || value.has_secrets())
            || self.query.as_ref().is_some_and(|query| query.named.has_secrets() || query.search.has_secrets())
    }
}

/// The order in which the setters were called does not count.
impl PartialEq for Params {
    fn eq(&self, other: &Self) -> bool {
        self.entries.len() == other.entries.len()
            && self.entries.iter().all(|(param, value)| other.get(&param.key) == Some(value))
            && self.query == other.query
    }
}

impl Eq for Params {}

impl fmt::Debug for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (param, value) in &self.entries {
            map.entry(&param.wire_key(value), if param.secret { &Hidden } else { value });
        }
        if let Some(query) = &self.query {
            map.entry(&"query", query);
        }
        map.finish()
    }
}

fn same_in_any_order<T: PartialEq>(left: &[T], right: &[T]) -> bool {
    left.len() == right.len()
        && left.iter().all(|item| right.contains(item))
        && right.iter().all(|item| left.contains(item))
}
