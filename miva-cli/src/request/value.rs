//! Turns the JSON that a user wrote into the plain values of a request, without rounding a number.

use std::collections::BTreeSet;
use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use miva_codegen::__internal::model::{Enum, Scalar};
use miva_core::{CustomFields, CustomValue, Decimal, Json, Weight};
use miva_model::__private::{Value, parse_decimal};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer as _};

use super::{Fault, Zone};
use crate::lookup;

pub(super) const NULL: &str = "is null; leave the key out to keep its value, or give \"\" to clear it";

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
    let mut seen = BTreeSet::new();
    match members.iter().find(|(key, _)| !seen.insert(key)) {
        Some((key, _)) => Err(format!("has the key `{}` twice", key.escape_debug())),
        None => Ok(members),
    }
}

/// Text, or the digits of a number, or `true` or `false`.
pub fn plain_text(json: &Json) -> Option<String> {
    match json.as_json().as_bytes() {
        [b'"', ..] => json.decode().ok(),
        [b'{' | b'[', ..] | b"null" => None,
        _ => Some(json.as_json().to_owned()),
    }
}

pub(super) fn scalar(scalar: Scalar, json: &Json, zone: &Zone) -> Result<Value, Fault> {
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
        Scalar::Timestamp => return Ok(Value::Time(zone.read(word.unwrap_or_default())?)),
        Scalar::String | Scalar::Code => (text.map(Value::Text), "text"),
        Scalar::Binary => return Ok(Value::Bytes(bytes(json)?)),
    };
    value.ok_or_else(|| format!("must be {expected}").into())
}

/// Base64, as on the wire, or else text that stands for its own bytes, such as a template.
fn bytes(json: &Json) -> Result<Vec<u8>, String> {
    /// A shorter run of letters and digits may as well be a word.
    const SHORTEST_CERTAIN: usize = 16;
    const SAY_WHICH: &str = r#"write {"base64": "…"} or {"text": "…"}"#;

    #[derive(Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Marked {
        Base64(String),
        Text(String),
    }

    let (text, is_marked) = match json.decode() {
        Ok(Marked::Text(text)) => return Ok(text.into_bytes()),
        Ok(Marked::Base64(text)) => (text, true),
        Err(_) => (plain_text(json).ok_or_else(|| format!("must be base64 or text; or {SAY_WHICH}"))?, false),
    };
    let data_url = text.strip_prefix("data:").and_then(|url| url.split_once(";base64,"));
    let digits = data_url.map_or(&*text, |(_, digits)| digits).trim().replace(['\r', '\n'], "");
    let is_marked = is_marked || data_url.is_some();
    let is_word = digits.len() < SHORTEST_CERTAIN && digits.chars().all(|c| c.is_ascii_alphanumeric());
    let looks_encoded =
        digits.len() >= SHORTEST_CERTAIN && digits.chars().all(|c| c.is_ascii_alphanumeric() || "+/=-_".contains(c));
    match STANDARD.decode(&digits) {
        Ok(bytes) if is_marked || !is_word || bytes.is_empty() => Ok(bytes),
        Ok(_) => Err(format!("could be base64 or text; {SAY_WHICH}")),
        Err(_) if is_marked || looks_encoded => Err(format!("is base64 that is damaged or cut short; or {SAY_WHICH}")),
        Err(_) => Ok(text.into_bytes()),
    }
}

/// The store passes over a field that does not stand under its module's code.
fn custom_fields(json: &Json) -> Result<CustomFields, Fault> {
    let mut all = CustomFields::new();
    for (module, fields) in members(json)? {
        let fields = members(&fields).map_err(|problem| {
            format!("holds the fields of each module, as in {{\"customfields\": {{…}}}}; `{module}` {problem}")
        })?;
        for (field, value) in fields {
            let value = custom_value(value).map_err(|fault| fault.under(&field).under(&module))?;
            all = all.with(&module, field, value);
        }
    }
    Ok(all)
}

/// `true` and `false` become the forms in which the store keeps a checkbox. A number keeps its digits, as text.
fn custom_value(json: Json) -> Result<CustomValue, Fault> {
    Ok(match (json.as_json(), plain_text(&json)) {
        ("null", _) => return Err(Fault::new(NULL)),
        (flag @ ("true" | "false"), _) => CustomValue::from(flag == "true"),
        (_, Some(text)) => CustomValue::Text(text),
        (_, None) => json.decode().map(CustomValue::List).unwrap_or(CustomValue::Other(json)),
    })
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

/// The wire value that `text` is or names, as `shipped` does 200.
pub(super) fn wire_value(listed: &Enum, text: &str) -> Result<String, String> {
    let by_wire = listed.values.iter().find(|value| value.wire == text);
    let by_other_case = || listed.values.iter().find(|value| value.wire.eq_ignore_ascii_case(text));
    let by_name = listed.values.iter().find(|value| value.name.eq_ignore_ascii_case(&text.replace('_', "")));
    match by_wire.or(by_name).or_else(by_other_case) {
        Some(value) => Ok(value.wire.clone()),
        // A newer store may have more numbers, and a number is no misspelling.
        None if listed.numeric && text.parse::<i64>().is_ok() => Ok(text.to_owned()),
        None => {
            let known = listed.values.iter().map(|value| if listed.numeric { &*value.name } else { &*value.wire });
            Err(lookup::has_no("value", text, known))
        }
    }
}
