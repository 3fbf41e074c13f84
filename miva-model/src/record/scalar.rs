//! Reads one value from its JSON text, in every spelling that stores use.
//!
//! Problems are fixed phrases: the value may be a customer's or a secret.

use std::borrow::Cow;

use base64::Engine;
use jiff::Timestamp;
use rust_decimal::Decimal;
use serde_json::value::RawValue;

use crate::types::decimal::exact_decimal;
use crate::types::node::{member, members};
use crate::types::{BASE64, BinaryEncoding, CustomValue, Json};

pub(super) fn kind_of(raw: &str) -> &'static str {
    match raw.as_bytes() {
        [b'"', b'"'] => "empty text",
        [b'"', ..] => "text",
        [b'{', ..] => "an object",
        [b'[', ..] => "a list",
        [b'n', ..] => "null",
        [b't' | b'f', ..] => "true or false",
        _ => "a number",
    }
}

/// The content of a string, or the digits of a bare number.
pub(super) fn text(raw: &str) -> Option<Cow<'_, str>> {
    match raw.as_bytes() {
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => raw.get(1..=inner.len()).map(Cow::Borrowed),
        [b'"', ..] => serde_json::from_str(raw).ok().map(Cow::Owned),
        [b'-' | b'0'..=b'9', ..] => Some(Cow::Borrowed(raw)),
        _ => None,
    }
}

pub(super) fn decimal(raw: &str) -> Option<Decimal> {
    exact_decimal(raw).or_else(|| exact_decimal(text(raw)?.trim_ascii()))
}

pub fn int(raw: &str) -> Option<i64> {
    raw.parse().ok().or_else(|| decimal(raw).filter(Decimal::is_integer)?.try_into().ok())
}

pub(super) fn flag(raw: &str) -> Option<bool> {
    match raw {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => match text(raw)?.to_ascii_lowercase().as_str() {
            "1" | "true" | "yes" => Some(true),
            "0" | "false" | "no" => Some(false),
            _ => None,
        },
    }
}

/// Unix seconds, an object with them in `time_t`, or RFC 3339 text.
pub fn time(raw: &str) -> Option<Timestamp> {
    let seconds = int(if raw.starts_with('{') { member(&members(raw)?, "time_t")? } else { raw });
    match seconds {
        Some(seconds) => Timestamp::from_second(seconds).ok(),
        None => text(raw)?.parse().ok(),
    }
}

/// Text in `encoding`, or the list of bytes that is stored for content other than UTF-8.
pub(super) fn bytes(raw: &str, encoding: BinaryEncoding) -> Option<Vec<u8>> {
    if raw.starts_with('[') {
        return serde_json::from_str(raw).ok();
    }
    let mut bytes = text(raw)?.into_owned().into_bytes();
    if encoding == BinaryEncoding::Text {
        return Some(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    BASE64.decode(bytes).ok()
}

/// A custom field's value other than text.
pub(super) fn custom(raw: &RawValue, depth_left: usize) -> Option<CustomValue> {
    let known = match raw.get().as_bytes() {
        b"null" => Some(CustomValue::Null),
        [b'[', ..] => serde_json::from_str(raw.get()).ok().map(CustomValue::List),
        _ => decimal(raw.get()).map(CustomValue::Number),
    };
    known.or_else(|| Json::compact(raw, depth_left).map(CustomValue::Other))
}
