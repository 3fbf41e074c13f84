//! The line of text in which a checkpoint, a set of digests or a mirror's state is kept:
//! `KIND/VERSION key=value … check=DIGEST`.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use crate::bulk::digest::ShortDigest;
use crate::protocol::error::Error;

const VERSION: u32 = 1;

/// Leads the last field, which is the digest of all that stands before it.
const CHECK: &str = " check=";

pub struct Form {
    /// Starts the text, so it never changes.
    pub kind: &'static str,
    /// What errors call it.
    pub label: &'static str,
}

impl Form {
    pub fn writer(&self) -> FieldWriter {
        FieldWriter(format!("{}/{VERSION}", self.kind))
    }

    /// Checks the text, and has `read` make a value of its fields.
    pub fn read<T>(&self, text: &str, read: impl FnOnce(&Fields<'_>) -> Result<T, Malformed>) -> Result<T, Error> {
        let refuse = |problem: &str| Error::config(self.label, problem);
        let text = text.trim_start_matches('\u{FEFF}').trim();
        if text.is_empty() {
            return Err(refuse("is empty"));
        }
        let Some(version) = self.version_of(text) else {
            return Err(refuse(&format!("is damaged or something else: it does not start with `{}/`", self.kind)));
        };
        if version != VERSION {
            return Err(refuse(&format!("has format {version}, and this release reads only format {VERSION}")));
        }
        let Some((content, check)) = text.rsplit_once(CHECK) else {
            return Err(refuse("is damaged: its end is missing"));
        };
        if ShortDigest::parse(check) != Some(ShortDigest::of(content)) {
            return Err(refuse("is damaged: it does not match its checksum"));
        }
        let fields = Fields(content.split(' ').filter_map(|field| field.split_once('=')).collect());
        read(&fields).map_err(|Malformed(key)| refuse(&format!("is damaged: its `{key}` cannot be read")))
    }

    fn version_of(&self, text: &str) -> Option<u32> {
        let rest = text.strip_prefix(self.kind)?.strip_prefix('/')?;
        rest.split(' ').next()?.parse().ok()
    }
}

pub struct FieldWriter(String);

impl FieldWriter {
    /// Writes the values with commas between them, and leaves the field out if there are none.
    pub fn field(&mut self, key: &str, values: impl IntoIterator<Item: Display>) {
        for (index, value) in values.into_iter().enumerate() {
            // Writing to a String cannot fail.
            let _ = if index == 0 { write!(self.0, " {key}={value}") } else { write!(self.0, ",{value}") };
        }
    }

    pub fn finish(mut self) -> String {
        let check = ShortDigest::of(&self.0);
        self.0.push_str(CHECK);
        self.0.push_str(&check.to_string());
        self.0
    }
}

/// A row's id and, unless the row is in doubt, its digest: `7:DIGEST` or `7`.
pub struct RowEntry(pub i64, pub Option<ShortDigest>);

impl RowEntry {
    pub fn parse(text: &str) -> Option<Self> {
        match text.split_once(':') {
            Some((id, digest)) => Some(Self(id.parse().ok()?, Some(ShortDigest::parse(digest)?))),
            None => Some(Self(text.parse().ok()?, None)),
        }
    }
}

impl Display for RowEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        self.1.map_or(Ok(()), |digest| f.write_char(':').and_then(|()| digest.fmt(f)))
    }
}

/// Names the field that cannot be read.
pub struct Malformed(pub &'static str);

pub struct Fields<'a>(BTreeMap<&'a str, &'a str>);

impl Fields<'_> {
    pub fn one<T>(&self, key: &'static str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, Malformed> {
        self.0.get(key).map(|text| parse(text).ok_or(Malformed(key))).transpose()
    }

    pub fn number(&self, key: &'static str) -> Result<Option<i64>, Malformed> {
        self.one(key, |text| text.parse().ok())
    }

    pub fn list<T, List: FromIterator<T>>(
        &self,
        key: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<List, Malformed> {
        let items = self.0.get(key).into_iter().flat_map(|text| text.split(','));
        items.map(|item| parse(item).ok_or(Malformed(key))).collect()
    }
}

/// Gives a type whose `Display` and `FromStr` are its stored form the same form through serde.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(deserializer);
                text.map_err(miva_model::types::without_value)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use serde_as_text;
