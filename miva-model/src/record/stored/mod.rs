//! What users' `Serialize` and `Deserialize` calls run. Stored files must open for good.
//!
//! Here a value becomes its stored JSON and back; `types::formats` carries that JSON through each serde format.

mod response;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::response::StoredResponse;
use super::{Layout, Reader, Record, Slot, View};
use crate::types::{Binary, BinaryEncoding, CustomFields, CustomValue, formats};

pub fn serialize_record<S: Serializer>(record: &dyn Record, out: S) -> Result<S::Ok, S::Error> {
    match record.layout() {
        Layout::Model => formats::write(&View::Record(record), out),
        Layout::Inline => formats::write(&StoredResponse::of_inline(record), out),
        Layout::Nested => formats::write(&StoredResponse::of_nested(record), out),
    }
}

pub fn deserialize_record<'de, T: Record, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    let json = formats::read_json(input)?;
    let mut record = T::blank();
    let read = match record.layout() {
        Layout::Model => Reader::new(BinaryEncoding::Text).read(&json, &mut record),
        Layout::Inline | Layout::Nested => response::read(&json, &mut record),
    };
    read.map_err(D::Error::custom)?;
    Ok(record)
}

pub fn serialize_enum<S: Serializer>(view: View<'_>, wire: &str, out: S) -> Result<S::Ok, S::Error> {
    formats::write_wire_value(&view, wire, out)
}

pub fn deserialize_enum<'de, T: Slot, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    from_json(&formats::read_wire_value(input)?)
}

pub fn deserialize_slot<'de, T: Slot, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    from_json(&formats::read_json(input)?)
}

fn from_json<T: Slot, E: serde::de::Error>(json: &str) -> Result<T, E> {
    let mut value = T::blank();
    Reader::new(BinaryEncoding::Text).read(json, &mut value).map_err(E::custom)?;
    Ok(value)
}

/// Stores these types alone just as they are stored inside a record.
macro_rules! serde_through_slot {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                formats::write(&self.view(), out)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                deserialize_slot(input)
            }
        }
    )*};
}

serde_through_slot!(Binary, CustomFields, CustomValue);
