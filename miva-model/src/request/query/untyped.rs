//! For the `miva` command, which builds a query's tables at run time, and so has no types to give their methods.

pub use super::condition::Operators;
use super::{ChoiceNames, QueryNames, SearchField};
use crate::request::{Invalid, Shape, Type};

/// Does as [`Shape::query`].
pub fn with_query(shape: Shape, names: &'static QueryNames) -> Shape {
    Shape { query: Some(names), ..shape }
}

/// Does as [`QueryNames::sorts`] and [`QueryNames::columns`].
pub fn with_choices(mut names: QueryNames, sorts: ChoiceNames, columns: ChoiceNames) -> QueryNames {
    (names.sorts, names.columns) = (sorts, columns);
    names
}

/// Says what the type parameters of a [`Field`](super::Field) would.
pub fn retyped(field: SearchField, ty: Type, operators: Operators) -> SearchField {
    SearchField { ty, operators, ..field }
}

pub fn check_sort(names: &QueryNames, name: &str) -> Result<(), Invalid> {
    names.check_sort(name)
}

pub fn check_column(names: &QueryNames, name: &str) -> Result<(), Invalid> {
    names.check_column(name)
}
