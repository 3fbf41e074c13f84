//! Writes JSON in the way that each format can hold it.

use rust_decimal::Decimal;
use serde::ser::{Error as _, Impossible};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Format, WRAPPER_KEY, float, is_marker, is_same_type};
use crate::types::decimal::exact_decimal;
use crate::types::node::{Node, is_same_number};

/// A value whose `Serialize` gives its stored JSON to serde_json, and a tree to any other format.
pub(crate) trait Tree: Serialize {
    fn is_object(&self) -> bool;
}

/// Writes a whole record or value.
pub(crate) fn write<S: Serializer>(tree: &impl Tree, out: S) -> Result<S::Ok, S::Error> {
    // A binary format need not record its values' types, and then only a fixed shape can be read back.
    let needs_wrapper = !out.is_human_readable() || (takes_only_maps::<S>() && !tree.is_object());
    if needs_wrapper {
        let json = serde_json::to_string(tree).map_err(S::Error::custom)?;
        return write_wrapped(&json, out);
    }
    tree.serialize(out)
}

/// Writes an enum's value. It is short and never changes its shape, so a binary format gets just its `wire` text.
pub(crate) fn write_wire_value<S: Serializer>(tree: &impl Tree, wire: &str, out: S) -> Result<S::Ok, S::Error> {
    if out.is_human_readable() || takes_only_maps::<S>() { write(tree, out) } else { out.serialize_str(wire) }
}

/// Whether the value's entries are to be merged into a map, as for `flatten` and for a newtype variant under `tag`.
fn takes_only_maps<S: Serializer>() -> bool {
    let refuses_lists = is_same_type::<S::SerializeSeq, Impossible<S::Ok, S::Error>>();
    let refuses_maps = is_same_type::<S::SerializeMap, Impossible<S::Ok, S::Error>>();
    refuses_lists && !refuses_maps
}

fn write_wrapped<S: Serializer>(json: &str, out: S) -> Result<S::Ok, S::Error> {
    out.collect_map([(WRAPPER_KEY, json)])
}

/// Writes a decimal field. The reader takes its digits in quotes too, so text serves wherever a number is not exact.
pub(crate) fn write_decimal<S: Serializer>(number: Decimal, out: S) -> Result<S::Ok, S::Error> {
    let digits = number.array_string();
    let digits = digits.as_ref();
    let is_exact_as_number = match Format::of::<S::Error>() {
        Format::SerdeJson if is_same_type::<S::Ok, serde_json::Value>() => {
            float::through_value(digits).and_then(|kept| exact_decimal(&kept)) == Some(number)
        }
        Format::SerdeJson => true,
        _ => false,
    };
    if is_exact_as_number { raw(digits)?.serialize(out) } else { out.serialize_str(digits) }
}

/// Writes a number in a place that may hold text too, and where it must therefore stay a number.
pub(crate) fn write_number<S: Serializer>(number: Decimal, out: S) -> Result<S::Ok, S::Error> {
    match Format::of::<S::Error>() {
        Format::SerdeJson => write_decimal(number, out),
        _ => write_digits(number.array_string().as_ref(), out),
    }
}

fn raw<E: serde::ser::Error>(digits: &str) -> Result<&RawValue, E> {
    serde_json::from_str(digits).map_err(E::custom)
}

fn write_digits<S: Serializer>(digits: &str, out: S) -> Result<S::Ok, S::Error> {
    if Format::of::<S::Error>() == Format::Csv {
        return out.serialize_str(digits);
    }
    if let Ok(int) = digits.parse() {
        return out.serialize_i64(int);
    }
    let is_unchanged = |float| float::certain_digits(float).is_some_and(|kept| is_same_number(&kept, digits));
    match digits.parse() {
        Ok(float) if is_unchanged(float) => out.serialize_f64(float),
        _ => write_wrapped(digits, out),
    }
}

/// Free-form JSON as a [`Tree`].
pub(crate) struct JsonTree<'a>(pub &'a RawValue);

impl Tree for JsonTree<'_> {
    fn is_object(&self) -> bool {
        self.0.get().starts_with('{')
    }
}

impl Serialize for JsonTree<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let format = Format::of::<S::Error>();
        // Anything but serde_json itself would write a raw value as a struct with serde_json's private name.
        if format == Format::SerdeJson && !takes_only_maps::<S>() {
            return self.0.serialize(out);
        }
        match Node::of(self.0) {
            Some(Node::Null) if format != Format::Toml => out.serialize_unit(),
            Some(Node::Bool(flag)) => out.serialize_bool(flag),
            Some(Node::Number(digits)) => write_digits(digits, out),
            Some(Node::Text(text)) => out.serialize_str(&text),
            Some(Node::List(items)) => out.collect_seq(items.into_iter().map(JsonTree)),
            Some(Node::Object(members)) if !members.iter().any(|(key, _)| is_marker(key)) => {
                out.collect_map(members.into_iter().map(|(key, value)| (key, JsonTree(value))))
            }
            _ => write_wrapped(self.0.get(), out),
        }
    }
}
