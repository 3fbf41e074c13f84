//! Short digests of rows and queries. Users store them for good, so a row's may change only to correct a fault,
//! which delivers that row once more.

use std::collections::BTreeMap;
use std::fmt;

use base64::Engine;
use base64::display::Base64Display;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miva_model::types::node::{MAX_DEPTH, members};
use miva_model::types::{Json, push_without_layout};
use serde_json::value::RawValue;
use sha2::{Digest as _, Sha256};

/// The update time of the store's own records.
const USUAL_STAMP: &str = "dt_updated";

/// Its keys are codes that a shop chose, so one that looks like a stamp is content.
const CUSTOM_VALUES: &str = "CustomField_Values";

/// The first 64 bits of a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShortDigest(pub u64);

impl ShortDigest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        let mut leading = [0; size_of::<u64>()];
        leading.copy_from_slice(&Sha256::digest(bytes)[..size_of::<u64>()]);
        Self(u64::from_be_bytes(leading))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text).ok()?;
        Some(Self(u64::from_be_bytes(bytes.try_into().ok()?)))
    }
}

impl fmt::Display for ShortDigest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Base64Display::new(&self.0.to_be_bytes(), &URL_SAFE_NO_PAD).fmt(f)
    }
}

/// Takes the digests of rows as the store wrote them, so that none depends on which keys the spec knows. The text that
/// is digested is `key:value,` for each key in order, without the JSON's layout.
///
/// The store moves an update time on every write, even one that changes nothing, so none counts as content: not the
/// row's, nor that of a record inside it.
pub(super) struct RowDigester {
    stamps: [&'static str; 2],
    /// Each key that counts, in order, with its place in the row.
    keys: Vec<(String, usize)>,
    content: String,
}

impl RowDigester {
    /// `stamp` is the key of the rows' update time.
    pub fn new(stamp: Option<&'static str>) -> Self {
        Self { stamps: [USUAL_STAMP, stamp.unwrap_or(USUAL_STAMP)], keys: Vec::new(), content: String::new() }
    }

    /// Sets the keys of the rows that follow.
    pub fn expect(&mut self, keys: &[String]) {
        // Of two equal keys, the last counts.
        let places: BTreeMap<&String, usize> = keys.iter().zip(0..).collect();
        let content = places.into_iter().filter(|(key, _)| !self.stamps.contains(&key.as_str()));
        self.keys = content.map(|(key, place)| (key.clone(), place)).collect();
    }

    /// `values` has the JSON text under each key that is expected.
    pub fn digest(&mut self, values: &[&str]) -> ShortDigest {
        self.content.clear();
        for (key, place) in &self.keys {
            self.content.push_str(key);
            self.content.push(':');
            push_content(&mut self.content, key, values[*place], self.stamps, MAX_DEPTH);
            self.content.push(',');
        }
        ShortDigest::of(&self.content)
    }
}

/// Appends the value of `key` without its layout, and without the stamps of the records in it.
#[inline(always)]
fn push_content(out: &mut String, key: &str, json: &str, stamps: [&str; 2], depth_left: usize) {
    match json.as_bytes().first() {
        Some(b'{' | b'[') => push_collection(out, key, json, stamps, depth_left),
        _ => out.push_str(json),
    }
}

fn push_collection(out: &mut String, key: &str, json: &str, stamps: [&str; 2], depth_left: usize) {
    let may_hold_a_stamp = key != CUSTOM_VALUES && depth_left > 0 && stamps.iter().any(|stamp| json.contains(stamp));
    if may_hold_a_stamp && let Some(record) = members(json) {
        let content = record.iter().filter(|(key, _)| !stamps.contains(&&**key));
        push_list(out, ['{', '}'], content, |out, (key, value)| {
            out.push_str(Json::from(&**key).as_json());
            out.push(':');
            push_content(out, key, value.get(), stamps, depth_left - 1);
        });
    } else if may_hold_a_stamp && let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(json) {
        push_list(out, ['[', ']'], items, |out, item| push_content(out, key, item.get(), stamps, depth_left - 1));
    } else {
        push_without_layout(out, json, usize::MAX);
    }
}

fn push_list<T>(
    out: &mut String,
    [open, close]: [char; 2],
    items: impl IntoIterator<Item = T>,
    push: impl Fn(&mut String, T),
) {
    out.push(open);
    for (index, item) in items.into_iter().enumerate() {
        out.extend((index > 0).then_some(','));
        push(out, item);
    }
    out.push(close);
}
