//! Writes values with the server's own keys and exact numbers.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Record, View};
use crate::types::Unset;
use crate::types::formats::{JsonTree, Tree, write_decimal, write_number};

impl Tree for View<'_> {
    fn is_object(&self) -> bool {
        match self {
            Self::Record(_) | Self::Map(_) | Self::Blank(Unset::Object) => true,
            Self::Json(json) => json.tree().is_object(),
            _ => false,
        }
    }
}

impl Serialize for View<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Absent | Self::Blank(Unset::Null) => JsonTree(RawValue::NULL).serialize(out),
            Self::Blank(Unset::Zero) => out.serialize_i64(0),
            Self::Blank(Unset::Text) => out.serialize_str(""),
            Self::Blank(Unset::Object) => out.serialize_map(Some(0))?.end(),
            Self::Blank(Unset::List) => out.collect_seq([(); 0]),
            Self::Int(int) => out.serialize_i64(int),
            Self::Decimal(number) => write_decimal(number, out),
            Self::Number(number) => write_number(number, out),
            Self::Text(text) => out.serialize_str(text),
            Self::Bool(flag) => out.serialize_bool(flag),
            Self::Binary(binary) => match binary.as_str() {
                Some(text) => out.serialize_str(text),
                None => out.collect_seq(binary.as_bytes()),
            },
            Self::Json(json) => json.tree().serialize(out),
            Self::List(list) => {
                let items = (0..).map_while(|index| list.item(index));
                out.collect_seq(items.map(|item| item.view()))
            }
            Self::Map(map) => out.collect_map(map.entries().into_iter().map(|(key, value)| (key, value.view()))),
            Self::Record(record) => {
                let mut map = out.serialize_map(None)?;
                for_each_entry(record, |key, value| map.serialize_entry(key, &value))?;
                map.end()
            }
        }
    }
}

/// Visits every key that the record would have on the wire.
pub(super) fn for_each_entry<'a, E>(
    record: &'a dyn Record,
    mut visit: impl FnMut(&str, View<'a>) -> Result<(), E>,
) -> Result<(), E> {
    let mut fields = Vec::new();
    let extra = record.fields(&mut fields);
    for field in fields {
        match field.slot.view() {
            View::Absent => {
                if let Some((key, unset)) = extra.unset.iter().find(|(key, _)| *key == field.key.name) {
                    visit(key, View::Blank(*unset))?;
                }
            }
            View::Map(map) if field.key.computed => {
                for (rest, value) in map.entries() {
                    visit(&format!("{}{rest}", field.key.name), value.view())?;
                }
            }
            value => visit(field.key.name, value)?,
        }
    }
    extra.iter().try_for_each(|(key, value)| visit(key, View::Json(value)))
}
