//! Turns whatever a format holds back into JSON text.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Format, RAW_VALUE_KEY, WRAPPER_KEY, WRAPPER_KEY_START, float, is_marker, without_value};
use crate::types::node::MAX_DEPTH;

/// The JSON text of a whole record or value.
pub(crate) fn read_json<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    let json = match Format::of::<D::Error>() {
        _ if !input.is_human_readable() => input.deserialize_map(ToJson::ROOT),
        // serde_json answers this name with the text itself. If serde has read the value ahead, it goes on as a tree.
        Format::SerdeJson => input.deserialize_newtype_struct(RAW_VALUE_KEY, ToJson::ROOT),
        Format::Csv => input.deserialize_string(ToJson::ROOT),
        Format::Toml | Format::Other => input.deserialize_any(ToJson::ROOT),
    };
    json.map_err(without_value)
}

/// The JSON text of an enum's value.
pub(crate) fn read_wire_value<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    if input.is_human_readable() {
        return read_json(input);
    }
    input.deserialize_string(ToJson::ROOT).map_err(without_value)
}

/// Reads one value of any type as JSON text.
#[derive(Clone, Copy)]
struct ToJson<'a> {
    /// The nearest key above the value, for an error.
    key: Option<&'a str>,
    depth_left: usize,
}

impl ToJson<'_> {
    const ROOT: Self = Self { key: None, depth_left: MAX_DEPTH };

    fn one_deeper<E: Error>(self) -> Result<Self, E> {
        match self.depth_left.checked_sub(1) {
            Some(depth_left) => Ok(Self { depth_left, ..self }),
            None => Err(E::custom(format_args!("nested more than {MAX_DEPTH} deep"))),
        }
    }
}

impl<'de> DeserializeSeed<'de> for ToJson<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<String, D::Error> {
        input.deserialize_any(self)
    }
}

macro_rules! visit_as_displayed {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<String, E> {
            Ok(value.to_string())
        }
    )*};
}

impl<'de> Visitor<'de> for ToJson<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored Miva value")
    }

    visit_as_displayed!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    fn visit_f64<E: Error>(self, float: f64) -> Result<String, E> {
        if let Some(digits) = float::certain_digits(float) {
            return Ok(digits);
        }
        if Format::of::<E>() == Format::SerdeJson && float::serde_json_keeps_digits() {
            return Ok(format!("{float:?}"));
        }
        let place = self.key.map(|key| format!(" in `{key}`")).unwrap_or_default();
        Err(E::custom(format_args!(
            "the number{place} has more than 15 digits and came as an `f64`, which may have rounded it; \
             read it outside serde's `tag`, `untagged` and `flatten`, or turn on serde_json's `arbitrary_precision`"
        )))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<String, E> {
        quoted(text)
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<String, E> {
        serde_json::to_string(bytes).map_err(E::custom)
    }

    fn visit_unit<E: Error>(self) -> Result<String, E> {
        Ok("null".to_owned())
    }

    fn visit_none<E: Error>(self) -> Result<String, E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<String, D::Error> {
        input.deserialize_any(self)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<String, D::Error> {
        input.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<String, A::Error> {
        let inner = self.one_deeper()?;
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(format!("[{}]", items.join(",")))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<String, A::Error> {
        let mut members = Vec::new();
        let mut verbatim = None;
        while let Some(key) = map.next_key::<String>()? {
            if is_marker(&key) {
                verbatim = Some(unwrap(&key, map.next_value()?)?);
                continue;
            }
            let value = map.next_value_seed(ToJson { key: Some(&key), ..self.one_deeper()? })?;
            members.push(format!("{}:{value}", quoted::<A::Error>(&key)?));
        }
        // Under `flatten`, the keys beside a wrapper are those of the user's other fields.
        Ok(verbatim.unwrap_or_else(|| format!("{{{}}}", members.join(","))))
    }
}

fn quoted<E: Error>(text: &str) -> Result<String, E> {
    serde_json::to_string(text).map_err(E::custom)
}

/// Checks the JSON text that stood under a marker.
fn unwrap<E: Error>(marker: &str, json: String) -> Result<String, E> {
    if marker.starts_with(WRAPPER_KEY_START) && marker != WRAPPER_KEY {
        return Err(E::custom(format_args!("`{marker}` is a stored form that only a newer release can read")));
    }
    // serde_json has just checked its own raw value, and a second scan would slow the commonest case.
    if marker == RAW_VALUE_KEY && Format::of::<E>() == Format::SerdeJson {
        return Ok(json);
    }
    match serde_json::from_str::<&RawValue>(&json) {
        Ok(raw) => Ok(raw.get().to_owned()),
        Err(error) => Err(E::custom(format_args!("`{marker}` holds malformed JSON: {error}"))),
    }
}
