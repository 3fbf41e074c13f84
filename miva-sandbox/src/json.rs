//! A JSON value whose numbers never pass through `f64`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use rust_decimal::Decimal;
use serde::de::Error as _;
use serde_json::value::RawValue;

pub(crate) const MAX_DEPTH: usize = 128;

pub(crate) type Members = Vec<(Cow<'static, str>, Json)>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Json {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Decimal(Decimal),
    Text(String),
    List(Vec<Json>),
    Object(Members),
}

/// Builds a [`Json::Object`] from `"key": value` pairs.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::json::Json::Object(vec![$(($key.into(), $value.into())),*])
    };
}
pub(crate) use object;

impl Json {
    pub(crate) fn parse(bytes: &[u8]) -> serde_json::Result<Self> {
        Self::from_raw(serde_json::from_slice(bytes)?, 0)
    }

    /// Whether [`parse`](Self::parse) gave up at [`MAX_DEPTH`]. Its other errors are those of syntax.
    pub(crate) fn is_too_deep(error: &serde_json::Error) -> bool {
        error.is_data()
    }

    fn from_raw(raw: &RawValue, depth: usize) -> serde_json::Result<Self> {
        if depth > MAX_DEPTH {
            return Err(serde_json::Error::custom(format!("nested more than {MAX_DEPTH} deep")));
        }
        let text = raw.get();
        Ok(match text.as_bytes().first() {
            Some(b'{') => Self::Object(
                serde_json::from_str::<BTreeMap<String, &RawValue>>(text)?
                    .into_iter()
                    .map(|(key, raw)| Ok((key.into(), Self::from_raw(raw, depth + 1)?)))
                    .collect::<serde_json::Result<_>>()?,
            ),
            Some(b'[') => Self::List(
                serde_json::from_str::<Vec<&RawValue>>(text)?
                    .into_iter()
                    .map(|raw| Self::from_raw(raw, depth + 1))
                    .collect::<serde_json::Result<_>>()?,
            ),
            Some(b'"') => Self::Text(serde_json::from_str(text)?),
            Some(b't') => Self::Bool(true),
            Some(b'f') => Self::Bool(false),
            Some(b'n') => Self::Null,
            _ => Self::number(text),
        })
    }

    /// A number too long for a `Decimal` stays text, so that it is refused instead of rounded.
    pub(crate) fn number(text: &str) -> Self {
        if let Ok(int) = text.parse() {
            return Self::Int(int);
        }
        // `Decimal` would skip an underscore.
        if text.contains('_') {
            return text.into();
        }
        let exact = match text.split_once(['e', 'E']) {
            Some((digits, _)) => Decimal::from_str_exact(digits).and_then(|_| Decimal::from_scientific(text)),
            None => Decimal::from_str_exact(text),
        };
        exact.map_or_else(|_| text.into(), Self::Decimal)
    }

    /// A member by name. The server's language ignores the case of member names.
    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.members().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = (&str, &Self)> {
        let members = match self {
            Self::Object(members) => members.as_slice(),
            _ => &[],
        };
        members.iter().map(|(name, value)| (name.as_ref(), value))
    }

    pub(crate) fn as_list(&self) -> Option<&[Self]> {
        match self {
            Self::List(items) => Some(items),
            _ => None,
        }
    }

    pub(crate) fn items(&self) -> &[Self] {
        self.as_list().unwrap_or_default()
    }

    /// Appends a member to an object.
    pub(crate) fn push(&mut self, key: impl Into<Cow<'static, str>>, value: impl Into<Self>) {
        if let Self::Object(members) = self {
            members.push((key.into(), value.into()));
        }
    }

    /// Adds a member to an object, or replaces the one with its name.
    pub(crate) fn set(&mut self, key: &'static str, value: impl Into<Self>) {
        *self = std::mem::take(self).without(key);
        self.push(key, value);
    }

    pub(crate) fn without(mut self, key: &str) -> Self {
        if let Self::Object(members) = &mut self {
            members.retain(|(name, _)| name != key);
        }
        self
    }

    /// The value as the server sees it: every scalar is trimmed text, and booleans are 1 and 0.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => text.trim_ascii().into(),
            Self::Null => "".into(),
            Self::Bool(true) => "1".into(),
            Self::Bool(false) => "0".into(),
            other => other.to_string().into(),
        }
    }

    /// The number that the value starts with, or 0: how the server and its database coerce text.
    pub(crate) fn coerce(&self) -> Decimal {
        match self {
            Self::Int(int) => (*int).into(),
            Self::Decimal(decimal) => *decimal,
            other => {
                let text = other.text();
                if let Self::Decimal(decimal) = Self::number(&text) {
                    return decimal;
                }
                let in_number = |&(at, c): &(usize, char)| c.is_ascii_digit() || c == '.' || (at == 0 && c == '-');
                let length = text.char_indices().take_while(in_number).count();
                text[..length].parse().unwrap_or_default()
            }
        }
    }

    pub(crate) fn coerce_int(&self) -> i64 {
        match self {
            Self::Int(int) => *int,
            other => other.coerce().trunc().try_into().unwrap_or_default(),
        }
    }
}

fn write_text(text: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    out.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?)
}

impl fmt::Display for Json {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => out.write_str("null"),
            Self::Bool(flag) => flag.fmt(out),
            Self::Int(int) => int.fmt(out),
            Self::Decimal(decimal) => decimal.fmt(out),
            Self::Text(text) => write_text(text, out),
            Self::List(items) => {
                out.write_char('[')?;
                for (at, item) in items.iter().enumerate() {
                    if at > 0 {
                        out.write_char(',')?;
                    }
                    item.fmt(out)?;
                }
                out.write_char(']')
            }
            Self::Object(members) => {
                out.write_char('{')?;
                for (at, (key, value)) in members.iter().enumerate() {
                    if at > 0 {
                        out.write_char(',')?;
                    }
                    write_text(key, out)?;
                    out.write_char(':')?;
                    value.fmt(out)?;
                }
                out.write_char('}')
            }
        }
    }
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Json {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
from!(bool => Bool, i32 => Int, i64 => Int, Decimal => Decimal, &str => Text, String => Text);

impl From<usize> for Json {
    fn from(count: usize) -> Self {
        Self::Int(count.try_into().unwrap_or(i64::MAX))
    }
}

impl<T: Into<Json>> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
