//! Short digests of rows and queries. Users store them for good, so a row's may change only to correct a fault,
//! which delivers that row once more.

use std::fmt;

use base64::Engine;
use base64::display::Base64Display;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miva_model::types::node::{MAX_DEPTH, RawMembers, members};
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

    /// Covers the row as the store wrote it, so it does not depend on which keys the spec knows. The text that is
    /// digested is `key:value,` for each key in order, without the JSON's layout.
    ///
    /// The store moves an update time on every write, even one that changes nothing, so none counts as content: not
    /// the row's, whose key may be `stamp`, nor that of a record inside it.
    pub(super) fn of_row(mut row: RawMembers<'_>, stamp: Option<&str>) -> Self {
        let stamps = [USUAL_STAMP, stamp.unwrap_or(USUAL_STAMP)];
        // Of two equal keys, the last counts.
        row.reverse();
        row.sort_by(|(first, _), (second, _)| first.cmp(second));
        row.dedup_by(|(first, _), (second, _)| first == second);
        let mut content = String::with_capacity(row.iter().map(|(key, value)| key.len() + value.get().len() + 2).sum());
        for (key, value) in row.iter().filter(|(key, _)| !stamps.contains(&&**key)) {
            content.push_str(key);
            content.push(':');
            push_content(&mut content, key, value.get(), stamps, MAX_DEPTH);
            content.push(',');
        }
        Self::of(content)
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

/// Appends the value of `key` without its layout, and without the stamps of the records in it.
fn push_content(out: &mut String, key: &str, json: &str, stamps: [&str; 2], depth_left: usize) {
    if !json.starts_with(['{', '[']) {
        return out.push_str(json);
    }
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
