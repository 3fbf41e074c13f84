//! Takes JSON text apart one level at a time, leaving numbers as their digits.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::decimal::exact_decimal;

/// How deep a reply may nest. The deepest real one has about ten levels.
pub const MAX_DEPTH: usize = 64;

/// An object's keys and values, in their order.
pub type RawMembers<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

/// The top level of a JSON value.
pub(super) enum Node<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    Text(String),
    List(Vec<&'a RawValue>),
    Object(RawMembers<'a>),
}

impl<'a> Node<'a> {
    /// `None` if a string holds half of a surrogate pair, which JSON allows and a `String` does not.
    pub fn of(raw: &'a RawValue) -> Option<Self> {
        let text = raw.get();
        match text.as_bytes().first()? {
            b'n' => Some(Self::Null),
            b't' => Some(Self::Bool(true)),
            b'f' => Some(Self::Bool(false)),
            b'"' => serde_json::from_str(text).ok().map(Self::Text),
            b'[' => serde_json::from_str(text).ok().map(Self::List),
            b'{' => members(text).map(Self::Object),
            _ => Some(Self::Number(text)),
        }
    }
}

/// The members of `text`, if it is an object.
pub fn members(text: &str) -> Option<RawMembers<'_>> {
    /// A bare `Cow` would always copy.
    #[derive(Deserialize)]
    struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = RawMembers<'de>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let mut members = Vec::new();
            while let Some((Key(key), value)) = map.next_entry()? {
                members.push((key, value));
            }
            Ok(members)
        }
    }

    serde_json::Deserializer::from_str(text).deserialize_map(InOrder).ok()
}

/// The JSON text under `key`. Of two equal keys, the last counts.
pub fn member<'a>(members: &RawMembers<'a>, key: &str) -> Option<&'a str> {
    members.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.get())
}

/// Whether two texts are one value, whatever their order of keys, their escapes and their trailing zeros.
pub(super) fn is_same_value(a: &RawValue, b: &RawValue) -> bool {
    if a.get() == b.get() {
        return true;
    }
    match (Node::of(a), Node::of(b)) {
        (Some(Node::Number(a)), Some(Node::Number(b))) => is_same_number(a, b),
        (Some(Node::Text(a)), Some(Node::Text(b))) => a == b,
        (Some(Node::List(a)), Some(Node::List(b))) => {
            a.len() == b.len() && a.into_iter().zip(b).all(|(a, b)| is_same_value(a, b))
        }
        (Some(Node::Object(a)), Some(Node::Object(b))) => {
            let a = BTreeMap::from_iter(a);
            let b = BTreeMap::from_iter(b);
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| is_same_value(a, b))
        }
        _ => false,
    }
}

/// As for a `serde_json::Value`, a whole number differs from a fraction: `1.10` is `1.1`, but `1.0` is not `1`.
pub(super) fn is_same_number(a: &str, b: &str) -> bool {
    let is_fraction = |digits: &str| digits.contains(['.', 'e', 'E']);
    match (exact_decimal(a), exact_decimal(b)) {
        (Some(first), Some(second)) => first == second && is_fraction(a) == is_fraction(b),
        _ => a == b,
    }
}
