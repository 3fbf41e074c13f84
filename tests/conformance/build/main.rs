//! Writes the table of the conformance tests from `spec/`: for each function, code that builds its request, the
//! bodies that this must send, and replies to decode. It shares the spec's model with the generator, and no more.

mod glob_imports;
mod query;
mod reply;
mod request;
mod sample;

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use miva_codegen::__internal::model::{Form, Function, Spec};
use miva_codegen::__internal::{load, read_dir};
use serde_json::{Value, json};

use crate::request::Pick;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../../spec");
    let spec = load(&read_dir(Path::new("../../spec"))?)?;
    let mut code = String::new();
    let mut rows = String::new();
    let mut expectations = Vec::new();
    for input in spec.inputs.values().filter(|input| input.form == Form::Object) {
        code += &request::builder(&spec, &input.path, &input.params, "");
    }
    let mut queries_seen = BTreeSet::new();
    for function in spec.functions.values() {
        // A query's search fields are the same constants in each function that shares it.
        let searched = match &function.query {
            Some(query) if queries_seen.insert(&query.path) => query.search.as_slice(),
            _ => &[],
        };
        let (query_code, query_members) = query::sample(&spec, function, searched);
        code += &request::builder(&spec, &function.path, &function.params, &query_code);
        writeln!(rows, "&Row({}),", request::builder_name(&function.path))?;
        expectations.push(expectation(&spec, function, &query_members));
    }
    writeln!(code, "pub const FUNCTIONS: &[&dyn AnyFunction] = &[{rows}];")?;
    let out_dir = std::env::var("OUT_DIR")?;
    std::fs::write(Path::new(&out_dir).join("table.rs"), code)?;
    std::fs::write(Path::new(&out_dir).join("expected.json"), Value::from(expectations).to_string())?;
    std::fs::write(Path::new(&out_dir).join("glob_imports.rs"), glob_imports::code(&spec))?;
    Ok(())
}

fn expectation(spec: &Spec, function: &Function, query_members: &request::Members) -> Value {
    let mut envelope = match function.path.key.split(':').collect::<Vec<_>>()[..] {
        ["Module", code, name] => json!({"Function": "Module", "Module_Code": code, "Module_Function": name}),
        _ => json!({"Function": function.path.key}),
    };
    if !function.domain_scope {
        envelope["Store_Code"] = "shop".into();
    }
    if function.storefront {
        envelope["Session_Type"] = "runtime".into();
    }
    let most_ways = spec.identifiers.values().map(|identifier| identifier.ways.len()).max().unwrap_or(1);
    let picks = [false, true].into_iter().flat_map(|full| (0..most_ways).map(move |way| Pick { full, way }));
    let mut requests: Vec<Value> = Vec::new();
    for pick in picks {
        let mut request = match request::members(spec, &function.params, pick) {
            Ok(mut members) => {
                members.extend(query_members.clone().into_iter().filter(|_| pick.full));
                json!({"sends": members})
            }
            Err(key) => json!({"refuses": key}),
        };
        if !requests.iter().any(|known| known["sends"] == request["sends"] && known["refuses"] == request["refuses"]) {
            request["full"] = pick.full.into();
            request["way"] = pick.way.into();
            requests.push(request);
        }
    }
    json!({
        "name": function.path.key,
        "envelope": envelope,
        "requests": requests,
        "replies": reply::samples(spec, function),
    })
}
