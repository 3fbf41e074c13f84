//! Short digests of rows and queries. Users store them for good, so nothing here may change what it computes.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest as _, Sha256};

use crate::bulk::stream::raw_page::Members;

/// The store moves it on every update, even one that changes nothing, so it does not count as content.
const UPDATE_TIME_KEY: &str = "dt_updated";

/// The first 64 bits of a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Digest(pub u64);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        let mut leading = [0; size_of::<u64>()];
        leading.copy_from_slice(&Sha256::digest(bytes)[..size_of::<u64>()]);
        Self(u64::from_be_bytes(leading))
    }

    /// Covers the row as the store wrote it, so it does not depend on which keys the spec knows. The text that is
    /// digested is `key:value,` for each key in order, without the JSON's layout.
    pub fn of_row(row: &Members<'_>) -> Self {
        let mut content = Vec::new();
        for (key, value) in row.iter().filter(|(key, _)| *key != UPDATE_TIME_KEY) {
            content.extend_from_slice(key.as_bytes());
            content.push(b':');
            push_without_layout(&mut content, value.get());
            content.push(b',');
        }
        Self::of(content)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text).ok()?;
        Some(Self(u64::from_be_bytes(bytes.try_into().ok()?)))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&URL_SAFE_NO_PAD.encode(self.0.to_be_bytes()))
    }
}

fn push_without_layout(out: &mut Vec<u8>, json: &str) {
    enum Place {
        Outside,
        InText,
        AfterBackslash,
    }
    if !json.starts_with(['{', '[']) {
        return out.extend_from_slice(json.as_bytes());
    }
    let mut place = Place::Outside;
    for byte in json.bytes() {
        place = match (place, byte) {
            (Place::Outside, b' ' | b'\t' | b'\r' | b'\n') => {
                place = Place::Outside;
                continue;
            }
            (Place::Outside, b'"') | (Place::AfterBackslash, _) => Place::InText,
            (Place::InText, b'"') => Place::Outside,
            (Place::InText, b'\\') => Place::AfterBackslash,
            (unchanged, _) => unchanged,
        };
        out.push(byte);
    }
}
