//! Free-form JSON that keeps its digits.

use std::fmt;
use std::str::FromStr;

use rust_decimal::Decimal;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::formats::{self, JsonTree};
use super::node::{MAX_DEPTH, is_same_value};

/// Any JSON value, kept as its text so that no number is rounded.
///
/// `From<&str>` makes a JSON string, and [`str::parse`] reads JSON text. It compares by value, since storing may
/// change its order of keys, its escapes and its trailing zeros.
///
/// # In serde formats
///
/// Records are stored as JSON too, so this holds for every model and response.
///
/// | Format | A record | An enum |
/// |---|---|---|
/// | serde_json | That JSON | Its wire value |
/// | Other text formats, such as TOML and YAML | The same keys, with decimals as text: `price = "19.90"` | Its wire value |
/// | Binary formats, such as MessagePack, CBOR and postcard | Wrapped | Its wire value, as text |
///
/// A **wrapped** value is a map with one entry, `miva_json_v1`, which holds the JSON as text. It names its keys, so it
/// opens after the spec has gained fields. Whatever else a format cannot hold is wrapped too: a `null` in TOML, a
/// free-form number that an `f64` would round, and a list or an enum that is itself the value of `flatten` or of a
/// newtype variant under `tag`. Keys that start with `miva_json_v` are reserved for this.
///
/// - Only serde_json itself counts as serde_json. Another JSON library, or serde_json behind erased-serde, is an "other
///   text format".
/// - A CSV cell has no type, so a `CustomValue` or `Json` in one is read back as text.
///
/// # When digits can be lost
///
/// A record's decimals keep every digit in every format, except by two routes through serde_json that hold fractions as
/// `f64`. Both drop trailing zeros, so `19.90` comes back as the equal `19.9`. Turning on serde_json's
/// `arbitrary_precision` in your own crate makes both exact.
///
/// **Reading JSON inside `tag`, `untagged` or `flatten`.** serde reads the value ahead, before the record sees it. The
/// stored text is exact, and can always be read without those attributes.
///
/// | The stored number | Comes back |
/// |---|---|
/// | Up to 15 significant digits and 22 places | Exact |
/// | Up to 8 places, and below 67,108,864 | Exact |
/// | Any other, such as `99999999.99999998` | As an error that names its key. `untagged` reports only that no variant matched. |
/// | Any other that has the same `f64` as one of the first two rows | As that number, since nothing tells them apart. A price is then off by at most 0.00000001. |
///
/// **A `serde_json::Value`.** `to_value` writes a decimal that would be rounded as text, so it stays exact. Numbers
/// inside a `Json` or `extra`, and any JSON text that you parse into a `Value`, are rounded from 16 digits on with no
/// error.
#[derive(Clone)]
pub struct Json(Box<RawValue>);

impl Json {
    /// The JSON form of any serializable value.
    pub fn new<T: Serialize + ?Sized>(value: &T) -> Result<Self, serde_json::Error> {
        serde_json::to_string(value)?.parse()
    }

    /// The JSON text, on one line.
    pub fn as_json(&self) -> &str {
        self.0.get()
    }

    /// Reads the value as a type of your own. An error says what was expected, and not what stood there.
    pub fn decode<'a, T: Deserialize<'a>>(&'a self) -> Result<T, serde_json::Error> {
        serde_json::from_str(self.as_json()).map_err(formats::without_value)
    }

    pub(crate) fn tree(&self) -> JsonTree<'_> {
        JsonTree(&self.0)
    }

    pub(crate) fn null() -> Self {
        Self(RawValue::NULL.to_owned())
    }

    /// Drops the server's layout, which would break JSON Lines. `None` if nested beyond `depth_left`.
    pub(crate) fn compact(raw: &RawValue, depth_left: usize) -> Option<Self> {
        if !raw.get().starts_with(['{', '[']) {
            return Some(Self(raw.to_owned()));
        }
        let mut text = String::with_capacity(raw.get().len());
        push_without_layout(&mut text, raw.get(), depth_left)?;
        RawValue::from_string(text).ok().map(Self)
    }

    /// For values that always have a JSON form.
    fn of(value: &impl Serialize) -> Self {
        serde_json::value::to_raw_value(value).map_or_else(|_| Self::null(), Self)
    }
}

pub fn json_of_any_depth(raw: &RawValue) -> Json {
    Json::compact(raw, usize::MAX).unwrap_or_else(Json::null)
}

/// Appends JSON text without the space between its tokens. `None` if it is nested beyond `depth_left`.
pub fn push_without_layout(out: &mut String, json: &str, depth_left: usize) -> Option<()> {
    let mut depth: usize = 0;
    let mut place = Place::OutsideString;
    let mut kept_from = 0;
    for (at, byte) in json.bytes().enumerate() {
        match (place, byte) {
            (Place::AfterBackslash, _) => place = Place::InString,
            (Place::InString, b'\\') => place = Place::AfterBackslash,
            (Place::InString, b'"') => place = Place::OutsideString,
            (Place::OutsideString, b'"') => place = Place::InString,
            (Place::OutsideString, b'{' | b'[') if depth == depth_left => return None,
            (Place::OutsideString, b'{' | b'[') => depth += 1,
            (Place::OutsideString, b'}' | b']') => depth = depth.saturating_sub(1),
            (Place::OutsideString, b' ' | b'\t' | b'\r' | b'\n') => {
                out.push_str(&json[kept_from..at]);
                kept_from = at + 1;
            }
            _ => {}
        }
    }
    out.push_str(&json[kept_from..]);
    Some(())
}

/// Where a character of JSON text stands.
#[derive(Clone, Copy)]
enum Place {
    OutsideString,
    InString,
    AfterBackslash,
}

impl FromStr for Json {
    type Err = serde_json::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        serde_json::from_str(text)
    }
}

macro_rules! json_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Json {
            fn from(value: $source) -> Self {
                Self::of(&value)
            }
        }
    )*};
}

json_from!(&str, String, bool, i32, i64, serde_json::Value);

impl From<Decimal> for Json {
    fn from(value: Decimal) -> Self {
        // A decimal prints as digits with no exponent, which is always a JSON number.
        RawValue::from_string(value.to_string()).map_or_else(|_| Self::null(), Self)
    }
}

/// Compares values, as storing one may change its order of keys, its escapes and its trailing zeros. A whole number
/// differs from a fraction: `1.10` equals `1.1`, but `1.0` and `1` differ. To compare the text, use [`Json::as_json`].
impl PartialEq for Json {
    fn eq(&self, other: &Self) -> bool {
        is_same_value(&self.0, &other.0)
    }
}

impl Eq for Json {}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_json())
    }
}

impl fmt::Debug for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_json())
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        formats::write(&self.tree(), serializer)
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = RawValue::from_string(formats::read_json(deserializer)?).map_err(D::Error::custom)?;
        Self::compact(&raw, MAX_DEPTH)
            .ok_or_else(|| D::Error::custom(format_args!("nested more than {MAX_DEPTH} deep")))
    }
}

/// How many bytes come before the first quote, backslash or control character. It tests eight at a time.
#[inline]
pub(crate) fn plain_len(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([0x01; 8]);
    const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        // Subtracting `limit` sets the high bit of a byte that was below it. A borrow can mark later bytes too, but
        // only the first mark is used.
        let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS;
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = below(word, b' ') | equal(b'"') | equal(b'\\');
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + tail.iter().take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\')).count()
}
