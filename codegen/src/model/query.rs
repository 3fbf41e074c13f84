//! What a list function can search, sort and include.

use super::{Meta, Params, Path, Scalar, Type};
use crate::diagnostics::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operators {
    All,
    Eq,
    In,
}

#[derive(Clone, Debug)]
pub struct SearchField {
    pub key: String,
    /// The Rust constant.
    pub name: String,
    pub ty: Type,
    pub operators: Operators,
    pub once: bool,
    pub rfc3339: bool,
    /// The server makes one clause for each of several columns.
    pub several_columns: bool,
    /// NULL in SQL where the reply shows a blank or 0, and the server does not allow for it.
    pub null_as_blank: bool,
    pub secret: bool,
    /// Columns that must be included with it, and those that they need.
    pub needs: Vec<String>,
    pub meta: Meta,
}

/// A sort field or an on-demand column.
#[derive(Clone, Debug)]
pub struct Choice {
    pub key: String,
    /// The Rust variant.
    pub name: String,
    /// Columns that must be included with it, and those that they need.
    pub needs: Vec<String>,
    /// A column whose key is written only for rows that have a value.
    pub sparse: bool,
    /// A sort by something that no field of the row shows.
    pub computed: bool,
    pub meta: Meta,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CustomFieldSupport {
    None,
    Columns,
    /// Requested and searched, but not sorted by, negated or joined by `or`.
    SimpleSearch,
    All,
}

impl CustomFieldSupport {
    pub fn can_search(self) -> bool {
        matches!(self, Self::SimpleSearch | Self::All)
    }
}

/// How to ask a list for what has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Changes {
    /// The key of the search field that holds the update time.
    pub field: String,
    /// What does not move that time.
    pub blind_spots: Option<String>,
}

/// Another list whose recent rows also mark rows of this one as changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangesWith {
    /// Its key in [`Spec::functions`](super::Spec::functions).
    pub function: String,
    /// The key of its search field and row field that hold the time.
    pub time: String,
    /// The key of its row field that names the changed row.
    pub id: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub path: Path,
    pub span: Span,
    /// Written inside a function, whose key it then bears.
    pub inline: bool,
    /// The named query that it starts from. Its lists already hold what they inherit.
    pub extends: Option<Path>,
    pub search: Vec<SearchField>,
    pub sort: Vec<Choice>,
    /// Each sort is a keyword that holds its own direction.
    pub sort_keywords: bool,
    pub columns: Vec<Choice>,
    pub filters: Params,
    pub custom_fields: CustomFieldSupport,
    /// Columns that must be included with any use of a custom field.
    pub custom_fields_need: Vec<String>,
    /// For its functions to inherit; see [`Function::changes`](super::Function::changes).
    pub changes: Option<Changes>,
}

impl Query {
    /// Whether `key` is a `timestamp` search field that takes every operator.
    pub fn searches_time(&self, key: &str) -> bool {
        let is_time = |field: &SearchField| field.ty.scalar() == Some(Scalar::Timestamp);
        self.search.iter().any(|field| field.key == key && is_time(field) && field.operators == Operators::All)
    }

    pub fn has_columns(&self) -> bool {
        !self.columns.is_empty() || self.custom_fields != CustomFieldSupport::None
    }

    /// The endings of the types that it gives.
    pub fn type_suffixes(&self) -> impl Iterator<Item = &'static str> {
        [Some("Field"), (!self.sort.is_empty()).then_some("Sort"), self.has_columns().then_some("Column")]
            .into_iter()
            .flatten()
    }
}
