//! What a reply held beyond its typed fields.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Json;
use super::formats::{self, Tree};
use super::node::{MAX_DEPTH, members};

/// A way in which the server says "not set": `null`, `0` for a time, `""`, `{}` or `[]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unset {
    Null,
    Zero,
    Text,
    Object,
    List,
}

/// The keys of a record that the spec does not know. `Serialize` writes them out again, with their record or alone.
///
/// A key is here only while the spec lacks it. Once a release gives it a field, [`get`](Self::get) no longer finds it,
/// so do not take `None` for a key that you rely on to mean that the store left it out.
///
/// `Debug` shows only their names, since nobody knows whether a value is secret.
#[derive(Clone, Default)]
pub struct Extra {
    pub(crate) unknown: Vec<(String, Json)>,
    /// Known keys that came unset and are `None`, so that they can be written back as they came.
    pub(crate) unset: Vec<(&'static str, Unset)>,
}

impl Extra {
    /// The value of one key.
    pub fn get(&self, key: &str) -> Option<&Json> {
        self.unknown.iter().rfind(|(known, _)| known == key).map(|(_, value)| value)
    }

    /// Every key and value, in the server's order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Json)> {
        self.unknown.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether the spec knew every key.
    pub fn is_empty(&self) -> bool {
        self.unknown.is_empty()
    }
}

/// Compares what [`Extra::get`] shows. The order of keys means nothing in JSON, and storing a record may change it.
impl PartialEq for Extra {
    fn eq(&self, other: &Self) -> bool {
        BTreeMap::from_iter(self.iter()) == BTreeMap::from_iter(other.iter())
    }
}

impl Eq for Extra {}

impl fmt::Debug for Extra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|(key, _)| key)).finish()
    }
}

/// The unknown keys as one object.
struct ExtraTree<'a>(&'a Extra);

impl Tree for ExtraTree<'_> {
    fn is_object(&self) -> bool {
        true
    }
}

impl Serialize for ExtraTree<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(key, value)| (key, value.tree())))
    }
}

impl Serialize for Extra {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        formats::write(&ExtraTree(self), out)
    }
}

impl<'de> Deserialize<'de> for Extra {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let json = formats::read_json(input)?;
        let mut extra = Self::default();
        for (key, raw) in members(&json).ok_or_else(|| D::Error::custom("expected an object"))? {
            let Some(value) = Json::compact(raw, MAX_DEPTH) else {
                return Err(D::Error::custom(format_args!("at `{key}`: nested more than {MAX_DEPTH} deep")));
            };
            extra.unknown.push((key.into_owned(), value));
        }
        Ok(extra)
    }
}
