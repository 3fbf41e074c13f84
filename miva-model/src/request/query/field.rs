//! Typed search fields, and the conditions that each kind allows.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Condition, Filter, Operator, Operators as OperatorKind, SearchField};
use crate::request::{IntoValue, Value};

/// A search field of the function that `Q` belongs to, holding a `T`.
///
/// Text comparison generally ignores case. `Operators` narrows the methods for the few fields on which the store
/// honours only some.
///
/// A store keeps whole seconds. Against a time with a fraction, a row stamped with that second passes every test, as
/// it may lie on either side.
///
/// A row that shows a blank compares as blank, also where the database holds NULL: `ORDER_CUST_LOGIN.ne("bob")` finds
/// the shipments of guests.
///
/// A few fields span several columns, such as the code of an attribute and that of its option; their docs say so. A
/// test passes if it does on any column that has a value, so `ne("red")` keeps an attribute `color` with an option
/// `red`. `is_blank` needs all of them blank.
///
/// The `and` and `or` that join tests may alternate 1,000 levels deep.
pub struct Field<Q, T, Operators = AnyOperator> {
    /// Public for the table of a query's names, which is a constant and so cannot call a method on a field.
    #[doc(hidden)]
    pub untyped: SearchField,
    kinds: PhantomData<fn(Q, T, Operators)>,
}

/// Marks a [`Field`] that takes every operator.
#[derive(Debug)]
pub enum AnyOperator {}

/// Marks a [`Field`] that can only be tested for equality.
#[derive(Debug)]
pub enum OnlyEq {}

/// Marks a [`Field`] that can only be tested against a list.
#[derive(Debug)]
pub enum OnlyIn {}

/// Marks a [`Field`] that can only be tested for text that it contains.
#[derive(Debug)]
pub enum OnlyContains {}

/// The markers that a spec can give a field.
pub trait OperatorMarker {
    const KIND: OperatorKind;
}

impl OperatorMarker for AnyOperator {
    const KIND: OperatorKind = OperatorKind::All;
}

impl OperatorMarker for OnlyEq {
    const KIND: OperatorKind = OperatorKind::OnlyEq;
}

impl OperatorMarker for OnlyIn {
    const KIND: OperatorKind = OperatorKind::OnlyIn;
}

/// A value that a search field can equal.
pub trait Comparable: IntoValue {}

/// A value that a search field can exceed.
pub trait Ordered: Comparable {}

impl Comparable for i64 {}
impl Comparable for Decimal {}
impl Comparable for String {}
impl Comparable for Timestamp {}
impl Ordered for i64 {}
impl Ordered for Decimal {}
impl Ordered for String {}
impl Ordered for Timestamp {}

/// An item of a list to search for: what converts to a `T`, or a reference to a number or a time.
///
/// `How` only keeps the two apart, and the compiler infers it.
#[diagnostic::on_unimplemented(message = "a field that holds `{T}` cannot be searched for `{Self}`")]
pub trait ListItem<T, How> {
    fn into_item(self) -> T;
}

pub enum ByValue {}
pub enum ByReference {}

impl<T, V: Into<T>> ListItem<T, ByValue> for V {
    fn into_item(self) -> T {
        self.into()
    }
}

impl<T: Copy> ListItem<T, ByReference> for &T {
    fn into_item(self) -> T {
        *self
    }
}

#[doc(hidden)]
impl<Q, T: IntoValue, Operators: OperatorMarker> Field<Q, T, Operators> {
    pub const fn new(name: &'static str) -> Self {
        Self { untyped: SearchField::new(Cow::Borrowed(name), T::SEARCH_TYPE, Operators::KIND), kinds: PhantomData }
    }

    pub const fn once(mut self) -> Self {
        self.untyped.once = true;
        self
    }

    pub const fn rfc3339(mut self) -> Self {
        self.untyped.rfc3339 = true;
        self
    }

    pub const fn several_columns(mut self) -> Self {
        self.untyped.several_columns = true;
        self
    }

    pub const fn null_as_blank(mut self) -> Self {
        self.untyped.null_as_blank = true;
        self
    }

    pub const fn secret(mut self) -> Self {
        self.untyped.secret = true;
        self
    }

    pub const fn needs(mut self, columns: &'static [&'static str]) -> Self {
        self.untyped.needs = columns;
        self
    }
}

impl<Q, T: IntoValue, Operators> Field<Q, T, Operators> {
    pub(super) fn unchecked(name: &str) -> Self {
        Self { untyped: SearchField::unchecked(name.to_owned(), T::SEARCH_TYPE), kinds: PhantomData }
    }

    fn test(&self, operator: Operator, value: Option<Value>) -> Filter<Q> {
        Filter::new(Condition { field: self.untyped.clone(), operator, value }.into())
    }

    fn compare(&self, operator: Operator, value: T) -> Filter<Q> {
        self.test(operator, Some(value.into_value()))
    }

    fn compare_list<How>(
        &self,
        operator: Operator,
        list: impl IntoIterator<Item = impl ListItem<T, How>>,
    ) -> Filter<Q> {
        self.test(operator, Some(Value::list(list, |item| item.into_item().into_value())))
    }
}

impl<Q, T: Comparable> Field<Q, T> {
    /// Equal to `value`.
    pub fn eq(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Eq, value.into())
    }

    /// Not equal to `value`.
    pub fn ne(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Ne, value.into())
    }

    /// Equal to one of `list`, which may be borrowed. An empty list matches no row, and values may hold commas.
    pub fn is_in<How>(&self, list: impl IntoIterator<Item = impl ListItem<T, How>>) -> Filter<Q> {
        self.compare_list(Operator::In, list)
    }

    /// Equal to none of `list`. An empty list matches every row.
    pub fn not_in<How>(&self, list: impl IntoIterator<Item = impl ListItem<T, How>>) -> Filter<Q> {
        self.compare_list(Operator::NotIn, list)
    }
}

impl<Q, T: Ordered> Field<Q, T> {
    /// Greater than `value`.
    pub fn gt(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Gt, value.into())
    }

    /// Greater than or equal to `value`.
    pub fn ge(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Ge, value.into())
    }

    /// Less than `value`.
    pub fn lt(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Lt, value.into())
    }

    /// Less than or equal to `value`.
    pub fn le(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Le, value.into())
    }
}

impl<Q> Field<Q, String> {
    /// Contains `text`, in which **`%` and `_` are wildcards** for any run of characters and any one character.
    ///
    /// The store hands the text to its database unescaped and names no escape character, so no spelling is
    /// literal on every store. If the text may hold `%`, `_` or `\`, check the rows that come back.
    pub fn contains(&self, text: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::Contains, text.into())
    }

    /// Does not contain `text`. `%` and `_` are wildcards, as in [`contains`](Self::contains).
    pub fn not_contains(&self, text: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::NotContains, text.into())
    }

    /// Matches an SQL `LIKE` pattern.
    pub fn like(&self, pattern: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::Like, pattern.into())
    }

    /// Does not match an SQL `LIKE` pattern.
    pub fn not_like(&self, pattern: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::NotLike, pattern.into())
    }

    /// Is empty or not set.
    pub fn is_blank(&self) -> Filter<Q> {
        self.test(Operator::Null, None)
    }
}

impl<Q> Field<Q, bool> {
    /// Is set.
    pub fn is_true(&self) -> Filter<Q> {
        self.test(Operator::True, None)
    }

    /// Is not set.
    pub fn is_false(&self) -> Filter<Q> {
        self.test(Operator::False, None)
    }
}

impl<Q, T: IntoValue> Field<Q, T, OnlyEq> {
    /// Equal to `value`.
    pub fn eq(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Eq, value.into())
    }
}

impl<Q, T: Comparable> Field<Q, T, OnlyIn> {
    /// Equal to one of `list`, which may be borrowed. An empty list matches no row.
    pub fn is_in<How>(&self, list: impl IntoIterator<Item = impl ListItem<T, How>>) -> Filter<Q> {
        self.compare_list(Operator::In, list)
    }

    /// Equal to none of `list`. An empty list matches every row.
    pub fn not_in<How>(&self, list: impl IntoIterator<Item = impl ListItem<T, How>>) -> Filter<Q> {
        self.compare_list(Operator::NotIn, list)
    }
}

impl<Q> Field<Q, String, OnlyContains> {
    /// Some line contains `text`, in which `%` and `_` are wildcards. `red` also finds `dark red`.
    pub fn contains(&self, text: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::Contains, text.into())
    }

    /// Some line contains one of `texts`. An empty list matches no row.
    pub fn contains_any(&self, texts: impl IntoIterator<Item = impl Into<String>>) -> Filter<Q> {
        let any = texts.into_iter().map(|text| self.contains(text)).reduce(Filter::or);
        any.unwrap_or_else(|| self.test(Operator::In, Some(Value::List(Vec::new()))))
    }
}

impl<Q, T, Operators> Clone for Field<Q, T, Operators> {
    fn clone(&self) -> Self {
        Self { untyped: self.untyped.clone(), kinds: PhantomData }
    }
}

impl<Q, T, Operators> fmt::Debug for Field<Q, T, Operators> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Field").field(&self.untyped.name()).finish()
    }
}
