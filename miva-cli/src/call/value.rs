//! Turns the JSON that a user wrote into the plain values of a request, without rounding a number.

use std::fmt;

use miva_codegen::__internal::model::{Enum, Scalar};
use miva_core::__private::{Value, parse_decimal};
use miva_core::{CustomFields, CustomValue, Decimal, Json, Timestamp, Weight};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer as _};

use crate::lookup;

/// An object's keys and values, in the order written.
pub type Members = Vec<(String, Json)>;

/// Errors here finish a sentence that starts with the value's place, and never quote a value that may be a secret.
pub fn members(json: &Json) -> Result<Members, String> {
    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = Members;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    let read = serde_json::Deserializer::from_str(json.as_json()).deserialize_map(InOrder);
    let members = read.map_err(|_| "must be a JSON object".to_owned())?;
    for (at, (key, _)) in members.iter().enumerate() {
        if members[..at].iter().any(|(earlier, _)| earlier == key) {
            return Err(format!("has the key `{key}` twice"));
        }
    }
    Ok(members)
}

/// Text, or the digits of a number, or `true` or `false`.
pub fn plain_text(json: &Json) -> Option<String> {
    match json.as_json().as_bytes() {
        [b'"', ..] => json.decode().ok(),
        [b'{' | b'[', ..] | b"null" => None,
        _ => Some(json.as_json().to_owned()),
    }
}

pub fn scalar(scalar: Scalar, json: &Json) -> Result<Value, String> {
    let text = plain_text(json);
    let word = text.as_deref().map(str::trim);
    let (value, expected) = match scalar {
        Scalar::Json | Scalar::Warning => return Ok(Value::json(json.clone())),
        Scalar::CustomFields => return custom_fields(json).map(Value::of),
        Scalar::Weight if members(json).is_ok() => {
            (weight_with_unit(json).map(Value::weight), "a number, or `value` with a `unit` of oz, lb, g or kg")
        }
        Scalar::Int => (word.and_then(|word| word.parse().ok()).map(Value::Int), "a whole number"),
        Scalar::Decimal | Scalar::Price | Scalar::Amount | Scalar::Weight => {
            (word.and_then(decimal).map(Value::Decimal), "a decimal number")
        }
        Scalar::Bool => (word.and_then(flag).map(Value::Bool), "true or false"),
        Scalar::Timestamp => {
            (word.and_then(time).map(Value::Time), "Unix seconds, or a time such as 2026-01-31T00:00:00Z")
        }
        Scalar::String | Scalar::Code => (text.map(Value::Text), "text"),
        Scalar::Binary => (text.map(Value::bytes), "text, which is sent as its bytes"),
    };
    value.ok_or_else(|| format!("must be {expected}"))
}

/// The store passes over a field that does not stand under its module's code.
fn custom_fields(json: &Json) -> Result<CustomFields, String> {
    let mut all = CustomFields::new();
    for (module, fields) in members(json)? {
        let fields = members(&fields).map_err(|problem| {
            format!("holds the fields of each module, as in {{\"customfields\": {{…}}}}; `{module}` {problem}")
        })?;
        for (field, value) in fields {
            all = all.with(&module, field, custom_value(value));
        }
    }
    Ok(all)
}

/// `true` and `false` become the forms in which the store keeps a checkbox. Anything else is sent as it was written.
fn custom_value(json: Json) -> CustomValue {
    match json.decode::<bool>() {
        Ok(is_ticked) => CustomValue::from(is_ticked),
        Err(_) => CustomValue::Other(json),
    }
}

fn weight_with_unit(json: &Json) -> Option<Weight> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Written {
        value: Json,
        unit: String,
    }

    let written: Written = json.decode().ok()?;
    let value = decimal(plain_text(&written.value)?.trim())?;
    match written.unit.to_ascii_lowercase().as_str() {
        "oz" => Some(Weight::ounces(value)),
        "lb" => Some(Weight::pounds(value)),
        "g" => Some(Weight::grams(value)),
        "kg" => Some(Weight::kilograms(value)),
        _ => None,
    }
}

fn decimal(word: &str) -> Option<Decimal> {
    parse_decimal(word.as_bytes(), false)
}

pub fn flag(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn time(word: &str) -> Option<Timestamp> {
    match word.parse() {
        Ok(seconds) => Timestamp::from_second(seconds).ok(),
        Err(_) => word.parse().ok(),
    }
}

/// The wire value that `text` is or names, as `shipped` does 200.
pub fn wire_value(listed: &Enum, text: &str) -> Result<String, String> {
    let by_wire = listed.values.iter().find(|value| value.wire == text);
    let by_name = listed.values.iter().find(|value| value.name.eq_ignore_ascii_case(&text.replace('_', "")));
    match by_wire.or(by_name) {
        Some(value) => Ok(value.wire.clone()),
        // A newer store may have more numbers, and a number is no misspelling.
        None if listed.numeric && text.parse::<i64>().is_ok() => Ok(text.to_owned()),
        None => {
            let known = listed.values.iter().map(|value| if listed.numeric { &*value.name } else { &*value.wire });
            Err(lookup::unknown(&listed.path.key, "value", text, known))
        }
    }
}

/// The core takes the names of a spec as constants. This program makes one call and ends, so the leak is small.
pub fn constant(text: &str) -> &'static str {
    text.to_owned().leak()
}
