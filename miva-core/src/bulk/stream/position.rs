//! A place in a stream that can be saved.

use std::fmt;
use std::str::FromStr;

use miva_model::types::without_value;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::protocol::error::Error;

/// How far a [`RowStream`](crate::RowStream) has come, to [resume](crate::RowStream::resume_from) the same query.
///
/// It is saved as short text, such as `id:1042`, through `Display` and `FromStr` or through serde. The default is
/// the start. It does not record the query, so keep one position for each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position(pub(super) Option<(PagedBy, i64)>);

/// What the number in a position counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PagedBy {
    Id,
    IdDescending,
    Offset,
}

impl PagedBy {
    /// Saved positions hold these words, so they never change.
    fn as_str(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::IdDescending => "id-desc",
            Self::Offset => "offset",
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("start"),
            Some((paged_by, number)) => write!(f, "{}:{number}", paged_by.as_str()),
        }
    }
}

impl FromStr for Position {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{FEFF}').trim();
        if text == "start" {
            return Ok(Self(None));
        }
        match parse_place(text) {
            Some(place) => Ok(Self(Some(place))),
            None => Err(Error::config("the saved position", "is not one, such as `id:1042`")),
        }
    }
}

fn parse_place(text: &str) -> Option<(PagedBy, i64)> {
    let (word, number) = text.split_once(':')?;
    let paged_by =
        [PagedBy::Id, PagedBy::IdDescending, PagedBy::Offset].into_iter().find(|paged_by| paged_by.as_str() == word)?;
    let number: i64 = number.parse().ok()?;
    if paged_by == PagedBy::Offset && number < 0 {
        return None;
    }
    Some((paged_by, number))
}

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map_err(without_value)?.parse().map_err(serde::de::Error::custom)
    }
}
