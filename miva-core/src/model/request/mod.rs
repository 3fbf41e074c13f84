//! The parameters of a request: a list of values, each with the limits that the spec gives it.

mod check;
pub(crate) mod query;
mod value;
mod write;

use std::borrow::Cow;
use std::fmt;

pub(crate) use check::{Invalid, check};
pub use value::{IntoValue, Value, Ways};
pub(crate) use write::Writer;

use self::query::ListQuery;
use crate::model::record::Hidden;

/// One parameter's key and limits.
#[derive(Clone, Debug)]
pub struct Param {
    key: Cow<'static, str>,
    ways: Option<Ways>,
    max_len: Option<u32>,
    digits: Option<(u32, u32)>,
    min: Option<i64>,
    max: Option<i64>,
    not_blank: bool,
    code: bool,
    secret: bool,
    flatten: bool,
}

impl Param {
    pub fn new(key: &'static str) -> Self {
        Self::named(Cow::Borrowed(key))
    }

    pub(crate) fn named(key: Cow<'static, str>) -> Self {
        let (max_len, digits, min, max) = (None, None, None, None);
        Self {
            key,
            ways: None,
            max_len,
            digits,
            min,
            max,
            not_blank: false,
            code: false,
            secret: false,
            flatten: false,
        }
    }

    /// Other wire keys for an identifier.
    pub fn keys(self, ways: Ways) -> Self {
        Self { ways: Some(ways), ..self }
    }

    pub fn max_len(self, bytes: u32) -> Self {
        Self { max_len: Some(bytes), ..self }
    }

    pub fn digits(self, precision: u32, scale: u32) -> Self {
        Self { digits: Some((precision, scale)), ..self }
    }

    pub fn min(self, min: i64) -> Self {
        Self { min: Some(min), ..self }
    }

    pub fn max(self, max: i64) -> Self {
        Self { max: Some(max), ..self }
    }

    pub fn not_blank(self) -> Self {
        Self { not_blank: true, ..self }
    }

    pub fn code(self) -> Self {
        Self { code: true, ..self }
    }

    pub fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    pub fn flatten(self) -> Self {
        Self { flatten: true, ..self }
    }
}

/// A rule about several parameters, which it names by their keys in the spec.
#[derive(Debug)]
pub enum Rule {
    OneRequired(&'static [&'static str]),
    /// The first needs the second.
    Needs(&'static str, &'static str),
    /// The first is required when the second has one of the values.
    RequiredIf(&'static str, &'static str, &'static [&'static str]),
}

#[derive(Clone, Default)]
pub struct Params {
    entries: Vec<(Param, Value)>,
    pub(crate) query: Option<Box<ListQuery>>,
}

impl Params {
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a parameter. A map's entries join those already set; any other value replaces the earlier one.
    pub fn with(mut self, param: Param, value: Value) -> Self {
        match self.entries.iter_mut().find(|(known, _)| known.key == param.key) {
            Some((_, earlier)) => earlier.update(value),
            None => self.entries.push((param, value)),
        }
        self
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().find(|(param, _)| param.key == key).map(|(_, value)| value)
    }

    pub(crate) fn entries(&self) -> &[(Param, Value)] {
        &self.entries
    }
}

impl Param {
    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// The key under which `value` is sent.
    fn wire_key<'a>(&'a self, value: &Value) -> &'a str {
        match value {
            Value::Lookup { ways, way, .. } => {
                self.ways.unwrap_or(ways).get(*way).and_then(|keys| keys.first()).copied().unwrap_or(&self.key)
            }
            _ => &self.key,
        }
    }
}

impl fmt::Debug for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (param, value) in &self.entries {
            map.entry(&param.wire_key(value), if param.secret { &Hidden } else { value });
        }
        if let Some(query) = &self.query {
            map.entry(&"query", query);
        }
        map.finish()
    }
}
