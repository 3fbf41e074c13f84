//! Parameters in the stored form. They are read by their types in the spec, and an error never quotes a value.

use base64::Engine;
use rust_decimal::Decimal;

use super::{Members, Tree};
use crate::request::{IdentifierShape, Invalid, Param, Params, Type, Value};
use crate::types::decimal::exact_decimal;
use crate::types::{BASE64, Json, Weight};

/// The key that marks what no spec describes, and so may have any name.
pub(super) const UNCHECKED: &str = "unchecked";
pub(super) const WRONG_TYPE_FOR_WAY: &str = "has the wrong type for that way of naming a record";

pub(super) fn write(params: &Params) -> Tree {
    let entry = |(param, value): &(Param, Value)| {
        let stored = match (param.ty, value) {
            (Type::Identifier(identifier), _) => write_lookup(identifier, value),
            (Type::Unchecked, Value::Json(json)) => Tree::entry(UNCHECKED, Tree::text(json.as_json())),
            _ => write_value(value),
        };
        Tree::entry(&param.key, stored)
    };
    Tree::List(params.entries.iter().map(entry).collect())
}

pub(super) fn write_lookup(identifier: &IdentifierShape, lookup: &Value) -> Tree {
    let Value::Lookup { way, value, .. } = lookup else { return Tree::Unusable };
    identifier.ways.get(*way).map_or(Tree::Unusable, |way| Tree::entry(way, write_value(value)))
}

pub(super) fn write_value(value: &Value) -> Tree {
    match value {
        Value::Int(int) => Tree::Int(*int),
        Value::Bool(flag) => Tree::Bool(*flag),
        Value::Decimal(number) => Tree::text(number.to_string()),
        Value::Text(text) => Tree::text(text),
        Value::Time(time) => Tree::text(time.to_string()),
        Value::Bytes(bytes) => Tree::text(BASE64.encode(bytes)),
        Value::Json(json) => Tree::entry("json", Tree::text(json.as_json())),
        Value::Weight(weight) => Tree::object(vec![
            ("value", Tree::text(weight.value.to_string())),
            ("unit", Tree::text(weight.unit.unwrap_or_default())),
        ]),
        Value::List(items) => Tree::List(items.iter().map(write_value).collect()),
        Value::Map(entries) => {
            Tree::List(entries.iter().map(|(key, item)| Tree::entry(key, write_value(item))).collect())
        }
        Value::Object(params, _) => write(params),
        Value::Lookup { value, .. } => write_value(value),
    }
}

pub(super) fn read(entries: &[(&str, &Tree)], table: &[Param]) -> Result<Params, Invalid> {
    let mut params = Params::new();
    for (key, stored) in entries {
        let (param, value) = read_listed("parameter", key, stored, table)?;
        params = add_once(params, param, value)?;
    }
    match table.iter().find(|param| param.required && params.get(&param.key).is_none()) {
        Some(missing) => Err(Invalid::new(missing.key(), "is required")),
        None => Ok(params),
    }
}

/// Reads the parameter or named filter of `table` that has this key, or once had it.
pub(super) fn read_listed(kind: &str, key: &str, stored: &Tree, table: &[Param]) -> Result<(Param, Value), Invalid> {
    let current = table.iter().find(|param| param.key == key);
    let param = current.or_else(|| table.iter().find(|param| param.former_keys.contains(&key)));
    let param = param.ok_or_else(|| Invalid::unknown(kind, key, table.iter().map(Param::key)))?;
    let value = read_value(param.ty, stored).map_err(|invalid| invalid.within(key))?;
    Ok((param.clone(), value))
}

pub(super) fn read_unchecked(key: &str, stored: &Tree) -> Result<(Param, Value), Invalid> {
    let value = read_value(Type::Unchecked, stored).map_err(|invalid| invalid.within(key))?;
    Ok((Param::named(key.to_owned().into()), value))
}

pub(super) fn add_once(params: Params, param: Param, value: Value) -> Result<Params, Invalid> {
    match params.get(&param.key) {
        Some(_) => Err(Invalid::new(param.key, "is given twice")),
        None => Ok(params.with(param, value)),
    }
}

pub(super) fn read_value(ty: Type, stored: &Tree) -> Result<Value, Invalid> {
    match ty {
        Type::Int => stored.as_int().map(Value::Int),
        Type::Bool => stored.as_bool().map(Value::Bool),
        Type::Decimal => read_decimal(stored).map(Value::Decimal),
        Type::Weight => read_weight(stored),
        Type::Text | Type::TextEnum => stored.as_text().map(Value::text),
        // An enum keeps any text that it does not list, so a setter can have given it.
        Type::NumberedEnum => match stored {
            Tree::Text(text) => Ok(Value::of_enum(text, true)),
            _ => stored.as_int().map(Value::Int),
        },
        Type::Time => {
            let time = stored.as_text().ok().and_then(|text| text.parse().ok());
            time.map(Value::Time).ok_or_else(|| Invalid::here("must be a time such as `2024-03-01T12:00:00Z`"))
        }
        Type::Bytes => {
            let bytes = BASE64.decode(stored.as_text()?);
            bytes.map(Value::Bytes).map_err(|_| Invalid::here("must be base64"))
        }
        Type::Json => read_json(stored, "json"),
        Type::Unchecked => read_json(stored, UNCHECKED),
        Type::CustomFields => read_map(stored, &|fields| read_map(fields, &read_custom_value)),
        Type::List(item) => read_list(*item, stored),
        Type::Map(item) => read_map(stored, &|stored| read_value(*item, stored)),
        Type::Input(input) => {
            let params = read(&stored.as_entries()?, input().params).map_err(|invalid| invalid.within("."))?;
            Ok(Value::object(params, input()))
        }
        Type::Identifier(identifier) => {
            let (way, value) = read_way(identifier, stored)?;
            (identifier.lookup)(way, value).ok_or_else(|| Invalid::new(format!(".{way}"), WRONG_TYPE_FOR_WAY))
        }
    }
}

pub(super) fn read_way(identifier: &IdentifierShape, stored: &Tree) -> Result<(&'static str, Value), Invalid> {
    let (name, value) = stored.as_entry()?;
    let Some(way) = identifier.ways.iter().find(|way| **way == name) else {
        return Err(Invalid::unknown("way of naming this record", name, identifier.ways.iter().copied()).within("."));
    };
    match value {
        Tree::Int(id) => Ok((way, Value::Int(*id))),
        Tree::Text(text) => Ok((way, Value::text(text))),
        _ => Err(Invalid::new(format!(".{way}"), WRONG_TYPE_FOR_WAY)),
    }
}

fn read_decimal(stored: &Tree) -> Result<Decimal, Invalid> {
    let number = match stored {
        Tree::Int(int) => Some(Decimal::from(*int)),
        Tree::Text(digits) => exact_decimal(digits),
        _ => None,
    };
    number.ok_or_else(|| Invalid::here("must be a decimal number in quotes"))
}

fn read_weight(stored: &Tree) -> Result<Value, Invalid> {
    let Ok(members) = Members::of(stored) else { return read_decimal(stored).map(Value::Decimal) };
    read_weight_with_unit(members).map(Value::Weight).map_err(|invalid| invalid.within("."))
}

fn read_weight_with_unit(mut members: Members<'_>) -> Result<Weight, Invalid> {
    let value = members.require("value", read_decimal)?;
    let unit = members.require("unit", Tree::as_text)?;
    members.finish()?;
    let mut in_each_unit =
        [Weight::ounces, Weight::pounds, Weight::grams, Weight::kilograms].into_iter().map(|of| of(value));
    let weight = in_each_unit.find(|weight| weight.unit == Some(unit));
    weight.ok_or_else(|| Invalid::new("unit", "must be `oz`, `lb`, `g` or `kg`"))
}

fn read_json(stored: &Tree, key: &str) -> Result<Value, Invalid> {
    let text = stored.only(key).and_then(|text| text.as_text().ok());
    let json = text.and_then(|text| text.parse::<Json>().ok());
    json.map(Value::Json).ok_or_else(|| Invalid::here(format!("must be an object with JSON text under `{key}`")))
}

fn read_custom_value(stored: &Tree) -> Result<Value, Invalid> {
    match stored {
        Tree::List(_) => read_list(Type::Text, stored),
        Tree::Object(_) => read_value(Type::Json, stored),
        _ => read_value(Type::Text, stored),
    }
}

pub(super) fn read_list(item: Type, stored: &Tree) -> Result<Value, Invalid> {
    let mut items = Vec::new();
    for (at, stored) in stored.as_list()?.iter().enumerate() {
        items.push(read_value(item, stored).map_err(|invalid| invalid.within(&format!("[{at}]")))?);
    }
    Ok(Value::List(items))
}

fn read_map(stored: &Tree, read_item: &dyn Fn(&Tree) -> Result<Value, Invalid>) -> Result<Value, Invalid> {
    let mut entries = Vec::new();
    for (key, stored) in stored.as_entries()? {
        let item = read_item(stored).map_err(|invalid| invalid.within(&format!(".{key}")))?;
        entries.push((key.to_owned(), item));
    }
    Ok(Value::Map(entries))
}
