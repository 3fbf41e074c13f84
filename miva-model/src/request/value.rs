//! A parameter's value.

use std::fmt;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Params, Rule, Shape, Type, same_in_any_order};
use crate::types::{CustomFields, CustomValue, Json, Weight};

/// An identifier's wire keys, way by way in the server's order of precedence. A way's first key is the one sent.
pub type Ways = &'static [&'static [&'static str]];

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Decimal(Decimal),
    Bool(bool),
    Text(String),
    Time(Timestamp),
    Weight(Weight),
    Bytes(Vec<u8>),
    Json(Json),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
    Object(Params, &'static [Rule]),
    Lookup { ways: Ways, way: usize, value: Box<Value> },
}

/// A type that is sent as it stands.
pub trait IntoValue {
    /// The type is an enum whose values are numbers on the wire.
    const IS_NUMBERED: bool = false;

    /// What a search field of this type holds. Generated enums keep the default.
    const SEARCH_TYPE: Type = if Self::IS_NUMBERED { Type::NumberedEnum } else { Type::TextEnum };

    fn into_value(self) -> Value;
}

/// A type that an identifier can hold.
pub trait FromValue: Sized {
    fn from_value(value: Value) -> Option<Self>;
}

impl FromValue for i64 {
    fn from_value(value: Value) -> Option<Self> {
        if let Value::Int(int) = value { Some(int) } else { None }
    }
}

impl FromValue for String {
    fn from_value(value: Value) -> Option<Self> {
        if let Value::Text(text) = value { Some(text) } else { None }
    }
}

impl Value {
    pub fn of(value: impl IntoValue) -> Self {
        value.into_value()
    }

    pub fn text(value: impl Into<String>) -> Self {
        Self::Text(value.into())
    }

    pub fn decimal(value: impl Into<Decimal>) -> Self {
        Self::Decimal(value.into())
    }

    pub fn weight(value: impl Into<Weight>) -> Self {
        match value.into() {
            Weight { value, unit: None } => Self::Decimal(value),
            weight => Self::Weight(weight),
        }
    }

    pub fn bytes(value: impl Into<Vec<u8>>) -> Self {
        Self::Bytes(value.into())
    }

    pub fn json(value: impl Into<Json>) -> Self {
        Self::Json(value.into())
    }

    pub fn list<T>(items: impl IntoIterator<Item = T>, convert: impl Fn(T) -> Self) -> Self {
        Self::List(items.into_iter().map(convert).collect())
    }

    pub fn map<T>(entries: impl IntoIterator<Item = (impl Into<String>, T)>, convert: impl Fn(T) -> Self) -> Self {
        Self::Map(entries.into_iter().map(|(key, value)| (key.into(), convert(value))).collect())
    }

    pub fn object(params: Params, shape: &Shape) -> Self {
        Self::Object(params, shape.rules)
    }

    pub fn lookup(ways: Ways, way: usize, value: Self) -> Self {
        Self::Lookup { ways, way, value: Box::new(value) }
    }

    pub fn of_enum(wire: &str, numeric: bool) -> Self {
        let number = if numeric { wire.parse().ok() } else { None };
        number.map_or_else(|| Self::text(wire), Self::Int)
    }

    pub(super) fn update(&mut self, later: Self) {
        match (self, later) {
            (Self::Map(entries), Self::Map(more)) => {
                for (key, value) in more {
                    match entries.iter_mut().find(|(known, _)| *known == key) {
                        Some((_, earlier)) => earlier.update(value),
                        None => entries.push((key, value)),
                    }
                }
            }
            (earlier, later) => *earlier = later,
        }
    }

    /// Keeps the first of a list's equal items.
    pub(super) fn drop_repeats(&mut self) {
        let Self::List(items) = self else { return };
        for item in std::mem::take(items) {
            if !items.contains(&item) {
                items.push(item);
            }
        }
    }

    pub(super) fn has_secrets(&self) -> bool {
        match self {
            Self::List(items) => items.iter().any(Self::has_secrets),
            Self::Map(entries) => entries.iter().any(|(_, item)| item.has_secrets()),
            Self::Object(params, _) => params.has_secrets(),
            _ => false,
        }
    }

    /// A plain value as the server compares it.
    pub fn wire_text(&self) -> Option<String> {
        match self {
            Self::Int(int) => Some(int.to_string()),
            Self::Decimal(number) => Some(number.normalize().to_string()),
            Self::Bool(flag) => Some(flag.to_string()),
            Self::Text(text) => Some(text.clone()),
            Self::Time(time) => Some(time.as_second().to_string()),
            _ => None,
        }
    }
}

macro_rules! sent_as {
    ($($type:ty => $variant:ident),*) => {$(
        impl IntoValue for $type {
            const SEARCH_TYPE: Type = Type::$variant;

            fn into_value(self) -> Value {
                Value::$variant(self)
            }
        }
    )*};
}

sent_as!(i64 => Int, Decimal => Decimal, bool => Bool, String => Text, Timestamp => Time);

impl IntoValue for CustomFields {
    fn into_value(self) -> Value {
        Value::map(self.0, |fields| {
            Value::map(fields, |value| match value {
                CustomValue::Null => Value::Json(Json::null()),
                CustomValue::Text(text) => Value::Text(text),
                // Both are sent in quotes, so a stored request need not tell a number from text.
                CustomValue::Number(number) => Value::Text(number.normalize().to_string()),
                CustomValue::List(lines) => Value::list(lines, Value::Text),
                CustomValue::Other(json) => Value::Json(json),
            })
        })
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => left == right,
            (Self::Decimal(left), Self::Decimal(right)) => left == right,
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Text(left), Self::Text(right)) => left == right,
            (Self::Time(left), Self::Time(right)) => left == right,
            (Self::Weight(left), Self::Weight(right)) => left == right,
            (Self::Bytes(left), Self::Bytes(right)) => left == right,
            (Self::Json(left), Self::Json(right)) => left == right,
            (Self::List(left), Self::List(right)) => left == right,
            (Self::Map(left), Self::Map(right)) => same_in_any_order(left, right),
            (Self::Object(left, _), Self::Object(right, _)) => left == right,
            (Self::Lookup { way, value, .. }, Self::Lookup { way: other_way, value: other_value, .. }) => {
                way == other_way && value == other_value
            }
            _ => false,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(f),
            Self::Decimal(number) => number.fmt(f),
            Self::Bool(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::Weight(weight) => weight.fmt(f),
            Self::Bytes(bytes) => write!(f, "<{} bytes>", bytes.len()),
            Self::Json(json) => json.fmt(f),
            Self::List(items) => items.fmt(f),
            Self::Map(entries) => f.debug_map().entries(entries.iter().map(|(key, value)| (key, value))).finish(),
            Self::Object(params, _) => params.fmt(f),
            Self::Lookup { value, .. } => value.fmt(f),
        }
    }
}
