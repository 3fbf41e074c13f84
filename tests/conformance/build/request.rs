//! Code that builds a request or an input, and the members that it must send.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{Limits, Param, Params, Path, Spec, Type, Way};
use miva_codegen::__internal::names;
use serde_json::{Map, Value, json};

use crate::sample::{Sample, number_for, number_for_param, plain, rust_path};

pub type Members = Map<String, Value>;

const MAP_KEY: &str = "entry";

/// Which request to build: with every parameter or the fewest, and naming records in which way.
#[derive(Clone, Copy)]
pub struct Pick {
    pub full: bool,
    pub way: usize,
}

pub fn builder_name(path: &Path) -> String {
    format!("build_{}", names::file(&path.name))
}

/// A function from a `Pick` to the request. `more` holds further setters for the full one.
pub fn builder(spec: &Spec, path: &Path, params: &Params, more: &str) -> String {
    let fewest = fewest(params);
    let mut arguments = Vec::new();
    let mut always = String::new();
    let mut optional = String::new();
    for param in &params.list {
        let value = code(spec, param, &param.ty);
        let setter = format!(".{}({value})", params.rust_name(param));
        match (param.required, fewest.contains(param.key.as_str())) {
            (true, _) => arguments.push(value),
            (false, true) => always += &setter,
            (false, false) => optional += &setter,
        }
    }
    let name = builder_name(path);
    let ty = rust_path(path);
    let arguments = arguments.join(", ");
    format!(
        "fn {name}(pick: Pick) -> {ty} {{\n    let fewest = {ty}::new({arguments}){always};\n    \
         if pick.full {{ fewest{optional}{more} }} else {{ fewest }}\n}}\n"
    )
}

/// The required parameters, and those that the spec's rules may then ask for.
fn fewest(params: &Params) -> BTreeSet<&str> {
    let mut keys: BTreeSet<_> = params.list.iter().filter(|param| param.required).map(|param| &*param.key).collect();
    keys.extend(params.one_required.iter().map(|choices| choices[0].as_str()));
    for param in params.list.iter().cycle().take(params.list.len().pow(2)) {
        if param.required_if.as_ref().is_some_and(|(other, _)| keys.contains(other.as_str())) {
            keys.insert(&param.key);
        }
        if keys.contains(param.key.as_str()) {
            keys.extend(param.needs.iter().map(String::as_str));
        }
    }
    keys
}

pub fn code(spec: &Spec, param: &Param, ty: &Type) -> String {
    match ty {
        Type::List(item) => format!("[{}]", code(spec, param, item)),
        Type::Map(value) => format!("[({MAP_KEY:?}, {})]", code(spec, param, value)),
        Type::Input(path) => format!("{}(pick)", builder_name(path)),
        Type::Identifier(path) => {
            let arms = param.ways.iter().enumerate().map(|(at, way)| {
                format!("{at} => {}::{}({}),", rust_path(path), names::snake(&way.name), lookup(spec, way).code)
            });
            let arms: String = arms.collect();
            format!("match pick.way % {} {{ {arms} _ => unreachable!() }}", param.ways.len())
        }
        _ => plain(spec, ty, &param.key, &param.limits, number_for_param(param)).code,
    }
}

fn lookup(spec: &Spec, way: &Way) -> Sample {
    plain(spec, &Type::Scalar(way.ty), &way.key, &Limits::default(), number_for(&way.key))
}

/// Fails with the key that the server would take for a look-up although it was meant as a new value.
pub fn members(spec: &Spec, params: &Params, pick: Pick) -> Result<Members, String> {
    let fewest = fewest(params);
    let chosen = params.list.iter().filter(|param| pick.full || fewest.contains(param.key.as_str()));
    let (values, lookups): (Vec<_>, Vec<_>) = chosen.partition(|param| param.ways.is_empty());
    let mut members = Members::new();
    for param in values {
        match json(spec, param, &param.ty, pick)? {
            Value::Object(entries) if param.flatten => members.extend(entries),
            value => members.extend([(param.key.clone(), value)]),
        }
    }
    for param in lookups {
        let at = pick.way % param.ways.len();
        let way = &param.ways[at];
        let mut read_first = param.ways[..at].iter().flat_map(Way::wire_keys).chain([way.key.as_str()]);
        if let Some(key) = read_first.find(|key| members.keys().any(|sent| sent.eq_ignore_ascii_case(key))) {
            return Err(key.to_owned());
        }
        members.insert(way.key.clone(), lookup(spec, way).json);
    }
    Ok(members)
}

pub fn json(spec: &Spec, param: &Param, ty: &Type, pick: Pick) -> Result<Value, String> {
    Ok(match ty {
        Type::List(item) => json!([json(spec, param, item, pick)?]),
        Type::Map(value) => json!({MAP_KEY: json(spec, param, value, pick)?}),
        Type::Input(path) => members(spec, &spec.inputs[&path.key].params, pick)?.into(),
        _ => plain(spec, ty, &param.key, &param.limits, number_for_param(param)).json,
    })
}
