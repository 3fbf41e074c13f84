//! Typed search fields, and the conditions that each kind allows.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Condition, Expr, Filter, Operator};
use crate::model::request::{IntoValue, Invalid, Value};

/// Text that no row holds, or even contains.
const NO_SUCH_TEXT: &str = "no-such-value-7c1e9a4f";

/// A search field of the function that `Q` belongs to, holding a `T`.
///
/// Text comparison generally ignores case. `Operators` narrows the methods for the few fields on which the store
/// honours only some.
pub struct Field<Q, T, Operators = AnyOperator> {
    name: Cow<'static, str>,
    once: bool,
    rfc3339: bool,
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

/// A value that a search field can equal.
pub trait Comparable: IntoValue {
    #[doc(hidden)]
    const IS_TEXT: bool = false;
}

/// A value that a search field can exceed.
pub trait Ordered: Comparable {}

impl Comparable for i64 {}
impl Comparable for Decimal {}
impl Comparable for String {
    const IS_TEXT: bool = true;
}
impl Comparable for Timestamp {}
impl Ordered for i64 {}
impl Ordered for Decimal {}
impl Ordered for String {}
impl Ordered for Timestamp {}

impl<Q, T, Operators> Field<Q, T, Operators> {
    #[doc(hidden)]
    pub const fn new(name: &'static str) -> Self {
        Self::with_name(Cow::Borrowed(name))
    }

    #[doc(hidden)]
    pub const fn once(mut self) -> Self {
        self.once = true;
        self
    }

    #[doc(hidden)]
    pub const fn rfc3339(mut self) -> Self {
        self.rfc3339 = true;
        self
    }

    pub(crate) const fn with_name(name: Cow<'static, str>) -> Self {
        Self { name, once: false, rfc3339: false, kinds: PhantomData }
    }

    fn condition(&self, operator: Operator, value: Option<Value>) -> Condition {
        let (operator, value) = match value {
            Some(Value::Time(time)) => self.time_test(operator, time),
            other => (operator, other),
        };
        Condition { field: self.name.clone(), operator, value, once: self.once }
    }

    /// Stores keep whole seconds, so a fraction is rounded the way that selects the same rows.
    fn time_test(&self, operator: Operator, time: Timestamp) -> (Operator, Option<Value>) {
        let floor = time.as_second() - i64::from(time.subsec_nanosecond() < 0);
        let up = matches!(operator, Operator::Ge | Operator::Lt) && time.subsec_nanosecond() != 0;
        let seconds = floor + i64::from(up);
        if !self.rfc3339 {
            return (operator, Some(Value::Int(seconds)));
        }
        // Such a field drops a condition in any other format. No row is earlier than 1970, which stands for "never".
        let (operator, whole) = match operator {
            _ if seconds >= 0 => (operator, Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX)),
            Operator::Gt | Operator::Ge | Operator::Ne => (Operator::Ge, Timestamp::UNIX_EPOCH),
            _ => (Operator::Lt, Timestamp::UNIX_EPOCH),
        };
        (operator, Some(Value::Text(format!("{whole:.0}"))))
    }
}

impl<Q, T: IntoValue, Operators> Field<Q, T, Operators> {
    fn compare(&self, operator: Operator, value: Value) -> Filter<Q> {
        // Text converts to an enum, and the database would read `"shipped"` as 0, which is another status.
        if T::IS_NUMBERED
            && let Value::Text(text) = &value
        {
            let is_list = matches!(operator, Operator::In | Operator::NotIn);
            if !is_list || text.split(',').any(|item| item.parse::<i64>().is_err()) {
                let problem = "holds numbers, so search it with a variant of its enum and not with a name";
                return Filter::new(Expr::Invalid(Box::new(Invalid::new(self.name.clone(), problem))));
            }
        }
        Filter::new(self.condition(operator, Some(value)).into())
    }

    /// Opposites alone are not enough for text: a field with several values, such as tags, can meet both.
    fn no_row(&self, opposites: [Operator; 2]) -> Expr
    where
        T: Comparable,
    {
        let value = match self.rfc3339 {
            true => Value::Time(Timestamp::UNIX_EPOCH),
            false => Value::text(if T::IS_TEXT { NO_SUCH_TEXT } else { "0" }),
        };
        let operators = opposites.into_iter().take(if T::IS_TEXT && self.once { 1 } else { 2 });
        Expr::Never(operators.map(|operator| self.condition(operator, Some(value.clone()))).collect())
    }

    /// Splits values into one condition for all that survive the server's comma-separated list, and the rest.
    fn listed(&self, operator: Operator, values: impl Iterator<Item = Value>) -> (Option<Expr>, Vec<Value>) {
        let (mut list, mut rest) = (Vec::new(), Vec::new());
        for value in values {
            let survives = |text: &String| !text.is_empty() && !text.contains(',') && text.trim() == text;
            match value.wire_text().filter(|text| survives(text) && !self.rfc3339) {
                Some(text) => list.push(text),
                None => rest.push(value),
            }
        }
        ((!list.is_empty()).then(|| self.compare(operator, Value::Text(list.join(","))).expr), rest)
    }
}

fn values<T: Comparable>(values: impl IntoIterator<Item = impl Into<T>>) -> impl Iterator<Item = Value> {
    values.into_iter().map(|value| value.into().into_value())
}

impl<Q, T: Comparable> Field<Q, T> {
    /// Equal to `value`.
    pub fn eq(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Eq, value.into().into_value())
    }

    /// Not equal to `value`.
    pub fn ne(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Ne, value.into().into_value())
    }

    /// Equal to one of `list`. An empty list matches no row, and values may hold commas.
    pub fn is_in(&self, list: impl IntoIterator<Item = impl Into<T>>) -> Filter<Q> {
        let (listed, rest) = self.listed(Operator::In, values(list));
        let opposites = if T::IS_TEXT { [Operator::Eq, Operator::Ne] } else { [Operator::Gt, Operator::Lt] };
        let start = Filter::new(listed.unwrap_or_else(|| self.no_row(opposites)));
        rest.into_iter().fold(start, |filter, value| filter.or(self.compare(Operator::Eq, value)))
    }

    /// Equal to none of `list`. An empty list matches every row.
    pub fn not_in(&self, list: impl IntoIterator<Item = impl Into<T>>) -> Filter<Q> {
        let (listed, rest) = self.listed(Operator::NotIn, values(list));
        let start = Filter::new(listed.unwrap_or_default());
        rest.into_iter().fold(start, |filter, value| filter.and(self.compare(Operator::Ne, value)))
    }
}

impl<Q, T: Ordered> Field<Q, T> {
    /// Greater than `value`.
    pub fn gt(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Gt, value.into().into_value())
    }

    /// Greater than or equal to `value`.
    pub fn ge(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Ge, value.into().into_value())
    }

    /// Less than `value`.
    pub fn lt(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Lt, value.into().into_value())
    }

    /// Less than or equal to `value`.
    pub fn le(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Le, value.into().into_value())
    }
}

impl<Q> Field<Q, String> {
    /// Contains `text`, in which **`%` and `_` are wildcards** for any run of characters and any one character.
    ///
    /// The store hands the text to its database unescaped and names no escape character, so no spelling is
    /// literal on every store. If the text may hold `%`, `_` or `\`, check the rows that come back.
    pub fn contains(&self, text: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::Contains, Value::text(text))
    }

    /// Does not contain `text`. `%` and `_` are wildcards, as in [`contains`](Self::contains).
    pub fn not_contains(&self, text: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::NotContains, Value::text(text))
    }

    /// Matches an SQL `LIKE` pattern.
    pub fn like(&self, pattern: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::Like, Value::text(pattern))
    }

    /// Does not match an SQL `LIKE` pattern.
    pub fn not_like(&self, pattern: impl Into<String>) -> Filter<Q> {
        self.compare(Operator::NotLike, Value::text(pattern))
    }

    /// Is empty or not set.
    pub fn is_blank(&self) -> Filter<Q> {
        Filter::new(self.condition(Operator::Null, None).into())
    }
}

impl<Q> Field<Q, bool> {
    /// Is set.
    pub fn is_true(&self) -> Filter<Q> {
        Filter::new(self.condition(Operator::True, None).into())
    }

    /// Is not set.
    pub fn is_false(&self) -> Filter<Q> {
        Filter::new(self.condition(Operator::False, None).into())
    }
}

impl<Q, T: IntoValue> Field<Q, T, OnlyEq> {
    /// Equal to `value`.
    pub fn eq(&self, value: impl Into<T>) -> Filter<Q> {
        self.compare(Operator::Eq, value.into().into_value())
    }
}

impl<Q, T: Comparable> Field<Q, T, OnlyIn> {
    /// Equal to one of `list`. An empty list matches no row.
    pub fn is_in(&self, list: impl IntoIterator<Item = impl Into<T>>) -> Filter<Q> {
        self.only_listed(Operator::In, values(list), self.no_row([Operator::In, Operator::NotIn]))
    }

    /// Equal to none of `list`. An empty list matches every row.
    pub fn not_in(&self, list: impl IntoIterator<Item = impl Into<T>>) -> Filter<Q> {
        self.only_listed(Operator::NotIn, values(list), Expr::Always)
    }

    fn only_listed(&self, operator: Operator, values: impl Iterator<Item = Value>, if_empty: Expr) -> Filter<Q> {
        let (listed, rest) = self.listed(operator, values);
        if rest.is_empty() {
            return Filter::new(listed.unwrap_or(if_empty));
        }
        let problem = "cannot be searched for a value that is blank, holds a comma, or starts or ends with a space";
        Filter::new(Expr::Invalid(Box::new(Invalid::new(self.name.clone(), problem))))
    }
}

impl<Q, T, Operators> Clone for Field<Q, T, Operators> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), ..*self }
    }
}

impl<Q, T, Operators> fmt::Debug for Field<Q, T, Operators> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Field").field(&self.name).finish()
    }
}
