//! Chooses the values without which a function cannot be called.

use miva_codegen::__internal::model::{Function, Param, Scalar, Spec, Type};
use miva_core::Timestamp;
use serde_json::Value;

use super::ids::{Ids, Parents, id_key};

/// With both of these, an assignment list has rows whether or not anything is assigned.
const ASSIGNMENT_SWITCHES: [&str; 2] = ["Assigned", "Unassigned"];

#[derive(Clone, Default, PartialEq)]
pub struct Arguments {
    pub params: Vec<(String, Value)>,
    /// The records that `params` name.
    pub parents: Parents,
}

pub fn required(function: &Function) -> impl Iterator<Item = &Param> {
    function.params.list.iter().filter(|param| param.required)
}

/// Arguments that name the known records number `choice`, or why there are none.
pub fn choose(spec: &Spec, function: &Function, ids: &Ids, choice: usize) -> Result<Arguments, String> {
    let params = params_to_send(spec, function, ids)?;
    let record = |param: &Param| {
        let candidates = ids.candidates(param);
        candidates.get(choice).or(candidates.first())
    };
    // The record that lies deepest decides the ones above it.
    let deepest = params.iter().filter_map(|param| record(param)).max_by_key(|known| known.parents.len());
    let mut arguments = Arguments::default();
    for param in &params {
        if let Some(naming) = ids.shown.name(param, choice).filter(|_| function.storefront) {
            arguments.params.push((naming.key, naming.value));
            arguments.parents.insert(naming.stem, naming.id);
        } else if let Some((id_key, known)) = id_key(param).zip(record(param)) {
            let id = *deepest.and_then(|deepest| deepest.parents.get(&id_key.stem)).unwrap_or(&known.id);
            arguments.params.push((id_key.key.to_owned(), id.into()));
            arguments.parents.insert(id_key.stem, id);
        } else if let Some(value) = plain_value(spec, param) {
            arguments.params.push((param.key.clone(), value));
        } else {
            return Err(format!("no row that was read gives {}", param.wire_keys().first().unwrap_or(&&*param.key)));
        }
    }
    Ok(arguments)
}

fn params_to_send<'a>(spec: &Spec, function: &'a Function, ids: &Ids) -> Result<Vec<&'a Param>, String> {
    let all = || function.params.list.iter();
    let is_switch =
        |param: &Param| param.ty.scalar() == Some(Scalar::Bool) && ASSIGNMENT_SWITCHES.contains(&&*param.key);
    let mut chosen: Vec<_> = all().filter(|param| param.required || is_switch(param)).collect();
    for group in &function.params.one_required {
        if !chosen.iter().any(|param| group.contains(&param.key)) {
            let mut members = all().filter(|param| group.contains(&param.key));
            let member = members.find(|param| !ids.candidates(param).is_empty() || plain_value(spec, param).is_some());
            chosen.push(member.ok_or_else(|| format!("no row that was read gives {}", group.join(" or ")))?);
        }
    }
    Ok(chosen)
}

/// A value that any store takes. Text and ids have none, as they name what only that store knows.
fn plain_value(spec: &Spec, param: &Param) -> Option<Value> {
    let one = 1.max(param.limits.min.unwrap_or(i64::MIN)).min(param.limits.max.unwrap_or(i64::MAX));
    match &param.ty {
        Type::Scalar(Scalar::Bool) => Some(true.into()),
        Type::Scalar(Scalar::Int) if id_key(param).is_none() => Some(one.into()),
        Type::Scalar(number) if number.is_decimal() => Some(one.into()),
        Type::Scalar(Scalar::Timestamp) => Some(Timestamp::now().as_second().into()),
        Type::Enum(path) => Some(spec.home(path).enums.get(&path.key)?.values.first()?.wire.as_str().into()),
        _ => None,
    }
}
