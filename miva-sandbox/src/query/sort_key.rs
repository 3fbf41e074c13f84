//! How MySQL orders values: NULL first, and text without regard to case.

use std::cmp::Ordering;

use rust_decimal::Decimal;

use crate::json::Json;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SortKey {
    Null,
    Number(Decimal),
    Text(String),
    /// Of a sort by several columns.
    Columns(Vec<Self>),
}

impl SortKey {
    pub(super) fn of(value: &Json) -> Self {
        match value {
            Json::Null => Self::Null,
            Json::Bool(_) | Json::Int(_) | Json::Decimal(_) => Self::Number(value.coerce()),
            Json::List(columns) => Self::Columns(columns.iter().map(Self::of).collect()),
            text => Self::Text(text.text().to_lowercase()),
        }
    }

    /// Compares with a filter's value as that type. Nothing compares with SQL's NULL.
    pub(super) fn compare(&self, number: Decimal, text: &str) -> Option<Ordering> {
        match self {
            Self::Null | Self::Columns(_) => None,
            Self::Number(own) => Some(own.cmp(&number)),
            Self::Text(own) => Some(own.as_str().cmp(text)),
        }
    }
}
