//! Checks the parameters that a user wrote against the spec, and gives each the limits that generated code would.
//!
//! Keys are sent as they were written, so an identifier is whichever of its wire keys the user chose.

use miva_codegen::__internal::closest;
use miva_codegen::__internal::model::{self, Function, Scalar, Spec, Type};
use miva_core::__private::{Param, Params, Value};
use miva_core::Json;

use super::value::{self, Members, constant};
use crate::lookup;

type Result<T> = std::result::Result<T, String>;

pub fn of_function(spec: &Spec, function: &Function, given: &Members) -> Result<Params> {
    object(spec, &function.params, given, &function.path.key)
}

fn object(spec: &Spec, expected: &model::Params, given: &Members, place: &str) -> Result<Params> {
    let mut params = Params::new();
    for (key, json) in given {
        let (param, value) = member(spec, expected, key, json, place)?;
        params = params.with(param, value);
    }
    check_presence(expected, given).map_err(|problem| format!("{place} {problem}"))?;
    Ok(params)
}

fn member(spec: &Spec, expected: &model::Params, key: &str, json: &Json, owner: &str) -> Result<(Param, Value)> {
    let place = format!("{owner}: `{key}`");
    let all = || expected.list.iter();
    if let Some(param) = all().find(|param| param.ways.is_empty() && param.wire_keys() == [key]) {
        return Ok((described(key, param), typed(spec, &param.ty, json, &place)?));
    }
    if let Some(way) = all().flat_map(|param| &param.ways).find(|way| way.wire_keys().any(|own| own == key)) {
        return Ok((Param::new(constant(key)).not_blank(), typed(spec, &Type::Scalar(way.ty), json, &place)?));
    }
    let known = || all().flat_map(model::Param::wire_keys);
    // A module's own fields have any name, so only one that looks like a slip is refused.
    match all().find(|param| param.flatten).filter(|_| closest(key, known()).is_none()) {
        Some(fields @ model::Param { ty: Type::Map(field), .. }) => {
            Ok((described(key, fields), typed(spec, field, json, &place)?))
        }
        _ => Err(lookup::unknown(owner, "parameter", key, known())),
    }
}

pub fn typed(spec: &Spec, ty: &Type, json: &Json, place: &str) -> Result<Value> {
    let at_place = |problem: String| format!("{place} {problem}");
    if json.as_json() == "null" {
        return Err(format!("{place} is null; leave the key out to keep its value, or give \"\" to clear it"));
    }
    match ty {
        Type::Scalar(scalar) => value::scalar(*scalar, json).map_err(at_place),
        Type::List(item) => {
            let items: Vec<Json> = json.decode().map_err(|_| format!("{place} must be a list"))?;
            let item = |(at, json)| typed(spec, item, json, &format!("{place}[{at}]"));
            items.iter().enumerate().map(item).collect::<Result<_>>().map(Value::List)
        }
        Type::Map(item) => {
            let entry = |(key, json): (String, Json)| Ok((key, typed(spec, item, &json, place)?));
            value::members(json).map_err(at_place)?.into_iter().map(entry).collect::<Result<_>>().map(Value::Map)
        }
        Type::Input(path) => {
            let input = spec.home(path).inputs.get(&path.key).ok_or_else(|| format!("the spec lacks {}", path.key))?;
            let given = value::members(json).map_err(at_place)?;
            Ok(Value::Object(object(spec, &input.params, &given, place)?, &[]))
        }
        Type::Enum(path) => {
            let listed = spec.home(path).enums.get(&path.key).ok_or_else(|| format!("the spec lacks {}", path.key))?;
            let text = value::plain_text(json).ok_or_else(|| format!("{place} must be a value of {}", path.key))?;
            let wire = value::wire_value(listed, &text).map_err(|problem| format!("{place}: {problem}"))?;
            Ok(Value::of_enum(&wire, listed.numeric))
        }
        Type::Model(_) | Type::Identifier(_) => Ok(Value::json(json.clone())),
    }
}

/// The parameter with its limits, which the client then checks.
pub fn described(key: &str, spec: &model::Param) -> Param {
    let limits = &spec.limits;
    let mut param = Param::new(constant(key));
    if let Some(bytes) = limits.max_len {
        param = param.max_len(bytes);
    }
    if let Some(bytes) = limits.stored_len {
        param = param.stored_len(bytes);
    }
    if let Some((precision, scale)) = limits.digits {
        param = param.digits(precision, scale);
    }
    if let Some(min) = limits.min {
        param = param.min(min);
    }
    if let Some(max) = limits.max {
        param = param.max(max);
    }
    if limits.positive {
        param = param.positive();
    }
    if limits.not_blank {
        param = param.not_blank();
    }
    if spec.ty.element().scalar() == Some(Scalar::Code) {
        param = param.code();
    }
    if spec.secret {
        param = param.secret();
    }
    param
}

/// What `new` and the spec's rules demand of generated code.
fn check_presence(expected: &model::Params, given: &Members) -> Result<()> {
    let wire_keys = |name: &str| -> Vec<&str> {
        expected.list.iter().filter(|param| param.key == name).flat_map(model::Param::wire_keys).collect()
    };
    let value_of = |name: &str| given.iter().find(|(key, _)| wire_keys(name).contains(&&**key)).map(|(_, json)| json);
    let demand = |names: &[String], reason: &str| {
        let keys: Vec<_> = names.iter().flat_map(|name| wire_keys(name)).collect();
        if keys.is_empty() || names.iter().any(|name| value_of(name).is_some()) {
            return Ok(());
        }
        Err(format!("needs `{}`{reason}", keys.join("` or `")))
    };
    for group in &expected.one_required {
        demand(group, "")?;
    }
    for param in &expected.list {
        let itself = std::slice::from_ref(&param.key);
        if param.required {
            demand(itself, "")?;
        }
        if let Some((other, values)) = &param.required_if
            && value_of(other).and_then(value::plain_text).is_some_and(|value| values.contains(&value))
        {
            demand(itself, &format!(" with this `{other}`"))?;
        }
        for needed in param.needs.iter().filter(|_| value_of(&param.key).is_some()) {
            demand(std::slice::from_ref(needed), &format!(" along with `{}`", param.key))?;
        }
    }
    Ok(())
}
