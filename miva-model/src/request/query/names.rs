//! Sort fields, columns, and the two kinds of name that a spec cannot list.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use rust_decimal::Decimal;

use super::table::CUSTOM_FIELD_PREFIX;
use super::{Field, OnlyContains, Query};
use crate::request::InvalidRequestError;

/// What a request's `sort` takes: a variant of its `…Sort` enum, a [`&CustomField`](CustomField) or an
/// [`Unchecked`] name.
///
/// It parses from a wire name, that of a custom field included.
pub struct Sort<Q> {
    pub(super) name: String,
    query: PhantomData<fn() -> Q>,
}

impl<Q> Sort<Q> {
    #[doc(hidden)]
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), query: PhantomData }
    }
}

impl<Q> From<Unchecked<'_>> for Sort<Q> {
    fn from(name: Unchecked<'_>) -> Self {
        Self::new(name.0)
    }
}

impl<Q: SearchesCustomFields> From<&CustomField> for Sort<Q> {
    fn from(field: &CustomField) -> Self {
        Self::new(&field.name)
    }
}

impl<Q: Query> FromStr for Sort<Q> {
    type Err = InvalidRequestError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Q::NAMES.check_sort(name).map_err(InvalidRequestError)?;
        Ok(Self::new(name))
    }
}

impl<Q> Clone for Sort<Q> {
    fn clone(&self) -> Self {
        Self::new(&self.name)
    }
}

impl<Q> PartialEq for Sort<Q> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<Q> Eq for Sort<Q> {}

impl<Q> fmt::Debug for Sort<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sort").field(&self.name).finish()
    }
}

/// What a request's `include` takes: a variant of its `…Column` enum, a [`&CustomField`](CustomField), an
/// [`Unchecked`] name, or an array, `Vec` or slice of one of these.
///
/// It parses from a wire name, that of a custom field included, and several collect into one.
pub struct Column<Q> {
    pub(super) names: Vec<String>,
    query: PhantomData<fn() -> Q>,
}

impl<Q> Column<Q> {
    #[doc(hidden)]
    pub fn new(name: impl Into<String>) -> Self {
        Self { names: vec![name.into()], query: PhantomData }
    }
}

impl<Q> From<Unchecked<'_>> for Column<Q> {
    fn from(name: Unchecked<'_>) -> Self {
        Self::new(name.0)
    }
}

impl<Q: HasCustomFields> From<&CustomField> for Column<Q> {
    fn from(field: &CustomField) -> Self {
        Self::new(&field.name)
    }
}

impl<Q, C: Into<Self>> FromIterator<C> for Column<Q> {
    fn from_iter<I: IntoIterator<Item = C>>(columns: I) -> Self {
        Self { names: columns.into_iter().flat_map(|column| column.into().names).collect(), query: PhantomData }
    }
}

impl<Q, C: Into<Self>, const N: usize> From<[C; N]> for Column<Q> {
    fn from(columns: [C; N]) -> Self {
        columns.into_iter().collect()
    }
}

impl<Q, C: Into<Self>> From<Vec<C>> for Column<Q> {
    fn from(columns: Vec<C>) -> Self {
        columns.into_iter().collect()
    }
}

impl<Q, C: Into<Self> + Clone> From<&[C]> for Column<Q> {
    fn from(columns: &[C]) -> Self {
        columns.iter().cloned().collect()
    }
}

impl<Q, C: Into<Self> + Clone, const N: usize> From<&[C; N]> for Column<Q> {
    fn from(columns: &[C; N]) -> Self {
        columns.iter().cloned().collect()
    }
}

impl<Q, C: Into<Self> + Clone> From<&Vec<C>> for Column<Q> {
    fn from(columns: &Vec<C>) -> Self {
        columns.iter().cloned().collect()
    }
}

impl<Q: Query> FromStr for Column<Q> {
    type Err = InvalidRequestError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Q::NAMES.check_column(name).map_err(InvalidRequestError)?;
        Ok(Self::new(name))
    }
}

impl<Q> Clone for Column<Q> {
    fn clone(&self) -> Self {
        Self { names: self.names.clone(), query: PhantomData }
    }
}

impl<Q> PartialEq for Column<Q> {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

impl<Q> Eq for Column<Q> {}

impl<Q> fmt::Debug for Column<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple("Column");
        for name in &self.names {
            tuple.field(name);
        }
        tuple.finish()
    }
}

#[diagnostic::on_unimplemented(message = "the rows of `{Self}` have no custom fields")]
#[doc(hidden)]
pub trait HasCustomFields {}

#[diagnostic::on_unimplemented(message = "the rows of `{Self}` cannot be searched or sorted by a custom field")]
#[doc(hidden)]
pub trait SearchesCustomFields {}

/// One custom field, to search, sort by or include.
///
/// Searching or sorting by a field that the store lacks gives an `ErrorKind::UnknownCustomField`, where the store
/// itself would answer with every row. The client tells from the first row, so a reply without rows is no error. Nor
/// is it one to include such a field: its value is then absent. To a storefront list, the store lacks every field that
/// is not public.
///
/// **What no reply shows,** and the store passes over:
///
/// - An operator that does not suit the field's type. So search a checkbox as a [`flag`](Self::flag) and a multi-text
///   field by its [`lines`](Self::lines).
/// - A field that exists, in a module that cannot search or sort by it. `customfields` can search all of its own, and
///   sort by all but multi-text. For another module, compare a search's `total_count` with the whole list's before
///   you write to its rows.
///
/// In the list of shipments, the store can search a custom field only with `is_true`, or with `eq`, `is_in`, `contains`
/// or `like` and a value that is not blank, and only in a filter with no `or`. It cannot sort by one. Anything else
/// would end in an SQL error, and is refused before sending. That includes a test which the client sends as an `or`:
/// `is_in` of a value with a comma, and one that must match the blanks of a customer's field. To do more, search the
/// orders.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CustomField {
    name: String,
}

impl CustomField {
    /// The field `field` of the module `module`. Miva's own module has the code `customfields`.
    pub fn new(module: &str, field: &str) -> Self {
        Self { name: format!("{CUSTOM_FIELD_PREFIX}{module}:{field}") }
    }

    /// The field, to compare with text.
    ///
    /// Miva's own module keeps a value of more than 254 bytes apart. `eq`, `ne`, `gt`, `ge`, `lt` and `le` with
    /// shorter text take such a value for blank; `contains` and `like` see it.
    pub fn text<Q: SearchesCustomFields>(&self) -> Field<Q, String> {
        Field::unchecked(&self.name)
    }

    /// The field, to compare with numbers. A store compares them as text unless the field's type is numeric.
    pub fn number<Q: SearchesCustomFields>(&self) -> Field<Q, Decimal> {
        Field::unchecked(&self.name)
    }

    /// A checkbox, to test with `is_true` or `is_false`.
    ///
    /// Each order queue is one, of the module `orderworkflow` and with the queue's code. Any other test of a queue
    /// matches every order.
    pub fn flag<Q: SearchesCustomFields>(&self) -> Field<Q, bool> {
        Field::unchecked(&self.name)
    }

    /// A multi-text field, to search for text in any of its lines.
    ///
    /// The store takes every operator on such a field, negative ones too, to mean `contains`.
    pub fn lines<Q: SearchesCustomFields>(&self) -> Field<Q, String, OnlyContains> {
        Field::unchecked(&self.name)
    }
}

/// The escape hatch: a search field, sort field, column or named filter that the spec lacks.
///
/// Nothing checks the name, and the store ignores one that it does not know: a misspelled search field returns
/// the whole table.
///
/// ```text
/// let query = ProductListLoadQuery::new()
///     .filter(Unchecked("rating").number().ge(4))
///     .sort(Unchecked("rating"))
///     .include(Unchecked("reviews"))
///     .named_filter(Unchecked("Review_Show"), "Approved");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unchecked<'a>(pub &'a str);

impl Unchecked<'_> {
    /// The search field of this name, holding text.
    pub fn text<Q>(self) -> Field<Q, String> {
        Field::unchecked(self.0)
    }

    /// The search field of this name, holding a number.
    pub fn number<Q>(self) -> Field<Q, Decimal> {
        Field::unchecked(self.0)
    }

    /// The search field of this name, holding true or false.
    pub fn flag<Q>(self) -> Field<Q, bool> {
        Field::unchecked(self.0)
    }
}
