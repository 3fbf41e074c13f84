//! Proposes a name and a type for a key that the spec lacks.

use std::collections::BTreeMap;
use std::fmt;

use miva_core::{Decimal, Json};

const MAX_KEY_BYTES: usize = 64;
/// More digits in a row than a name such as `sha256` has.
const DATA_DIGITS: usize = 4;
/// Keeps a proposed type within the spec's limit.
const MAX_NESTING: usize = 7;

/// The key to write in the spec, with `*` for a computed part. `None` if it could be data, such as an address.
pub fn spec_key(key: &str) -> Option<String> {
    let stem = match key.split_once(':') {
        Some((stem, _)) => &key[..=stem.len()],
        None => {
            let is_number = |rest: &str| rest.split('_').next().is_some_and(|part| part.parse::<u128>().is_ok());
            let cut = key.match_indices('_').map(|(at, _)| at + 1).find(|at| is_number(&key[*at..]));
            &key[..cut.unwrap_or(key.len())]
        }
    };
    let word = stem.trim_end_matches(':');
    let is_name = word.trim_start_matches('_').starts_with(|c: char| c.is_ascii_alphabetic())
        && word.len() <= MAX_KEY_BYTES
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && word.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() < DATA_DIGITS);
    is_name.then(|| if stem.len() < key.len() { format!("{stem}*") } else { key.to_owned() })
}

/// The narrowest type that reads every value seen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Guess {
    #[default]
    Null,
    /// Only `""`, which every optional type reads.
    Blank,
    Bool,
    Int,
    Decimal,
    Text,
    Time,
    List(Box<Guess>),
    Json,
}

impl Guess {
    pub fn of(value: &Json) -> Self {
        Self::nested(value, 0)
    }

    fn nested(value: &Json, depth: usize) -> Self {
        match value.as_json().as_bytes() {
            // Only an optional field reads these as "not set"; an item of a list does not.
            b"null" if depth == 0 => Self::Null,
            b"\"\"" if depth == 0 => Self::Blank,
            b"true" | b"false" => Self::Bool,
            [b'"', ..] => Self::Text,
            [b'[', ..] if depth < MAX_NESTING => {
                let items = value.decode::<Vec<Json>>().unwrap_or_default();
                let item = items.iter().map(|item| Self::nested(item, depth + 1)).fold(Self::Null, Self::or);
                Self::List(Box::new(item))
            }
            // The keys of an object that the spec does not know may be data, so they are not spelled out.
            [b'{', ..] => match value.decode::<BTreeMap<String, Json>>() {
                Ok(keys) if keys.contains_key("time_t") => Self::Time,
                _ => Self::Json,
            },
            _ if value.as_json().parse::<i64>().is_ok() => Self::Int,
            _ if Decimal::from_str_exact(value.as_json()).is_ok() => Self::Decimal,
            _ => Self::Json,
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (one, other) if one == other => one,
            (Self::Null, known) | (known, Self::Null) => known,
            (Self::Blank, known) | (known, Self::Blank) => known,
            (Self::List(one), Self::List(other)) => Self::List(Box::new(one.or(*other))),
            (Self::Int | Self::Decimal, Self::Int | Self::Decimal) => Self::Decimal,
            (Self::Int | Self::Time, Self::Int | Self::Time) => Self::Time,
            (Self::Int | Self::Decimal | Self::Text, Self::Int | Self::Decimal | Self::Text) => Self::Text,
            _ => Self::Json,
        }
    }
}

/// Writes the type as a spec does.
impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Decimal => "decimal",
            Self::Blank | Self::Text => "string",
            Self::Time => "timestamp",
            Self::List(item) => return write!(f, "list<{item}>"),
            Self::Null | Self::Json => "json",
        })
    }
}
