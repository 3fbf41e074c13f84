//! What a reply held beyond its typed fields.

use std::collections::BTreeMap;
use std::fmt;

use super::Json;

/// A way in which the server says "not set": `null`, `0` for a time, `""`, `{}` or `[]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unset {
    Null,
    Zero,
    Text,
    Object,
    List,
}

/// The keys of a record that the spec does not know. `Serialize` writes them out again.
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

/// The order of keys means nothing in JSON, and storing a record may change it.
impl PartialEq for Extra {
    fn eq(&self, other: &Self) -> bool {
        self.unset.len() == other.unset.len()
            && self.unset.iter().all(|unset| other.unset.contains(unset))
            && self.iter().collect::<BTreeMap<_, _>>() == other.iter().collect()
    }
}

impl Eq for Extra {}

impl fmt::Debug for Extra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|(key, _)| key)).finish()
    }
}
