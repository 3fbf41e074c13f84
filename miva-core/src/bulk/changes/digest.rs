//! Short digests of rows and queries. Users store them for good, so nothing here may change what it computes.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miva_model::types::node::RawMembers;
use miva_model::types::push_without_layout;
use sha2::{Digest as _, Sha256};

/// The store moves it on every update, even one that changes nothing, so it does not count as content.
const UPDATE_TIME_KEY: &str = "dt_updated";

/// The first 64 bits of a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ShortDigest(pub u64);

impl ShortDigest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        let mut leading = [0; size_of::<u64>()];
        leading.copy_from_slice(&Sha256::digest(bytes)[..size_of::<u64>()]);
        Self(u64::from_be_bytes(leading))
    }

    /// Covers the row as the store wrote it, so it does not depend on which keys the spec knows. The text that is
    /// digested is `key:value,` for each key in order, without the JSON's layout.
    pub fn of_row(mut row: RawMembers<'_>) -> Self {
        // Of two equal keys, the last counts.
        row.reverse();
        row.sort_by(|(first, _), (second, _)| first.cmp(second));
        row.dedup_by(|(first, _), (second, _)| first == second);
        let mut content = String::new();
        for (key, value) in row.iter().filter(|(key, _)| key != UPDATE_TIME_KEY) {
            content.push_str(key);
            content.push(':');
            push_without_layout(&mut content, value.get(), usize::MAX);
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
        f.write_str(&URL_SAFE_NO_PAD.encode(self.0.to_be_bytes()))
    }
}
