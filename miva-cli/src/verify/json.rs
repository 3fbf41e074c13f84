//! Looks into a reply's JSON as the client's own decoder does.

use std::collections::BTreeMap;

use miva_core::__private::{Slot, deserialize_slot};
use miva_core::Json;

pub type Object = BTreeMap<String, Json>;

/// The value is not of the type asked for.
pub struct Mismatch;

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    Optional,
}

/// `None` is a blank that an optional field may hold.
pub fn read<T: Slot>(value: &Json, presence: Presence) -> Result<Option<T>, Mismatch> {
    let json = &mut serde_json::Deserializer::from_str(value.as_json());
    let read = match presence {
        Presence::Optional => deserialize_slot(json),
        Presence::Required => deserialize_slot(json).map(Some),
    };
    read.map_err(|_| Mismatch)
}

pub fn whole_number(value: &Json) -> Option<i64> {
    read(value, Presence::Optional).ok().flatten()
}

pub fn is_blank(value: &Json) -> bool {
    matches!(value.as_json(), "null" | "\"\"" | "[]" | "{}")
}
