//! `miva call` builds at run time what the generator writes for the compiler. These tests keep the two in step.

mod sample;

use std::fmt::Debug;

use miva_cli::request::{Callable, QueryArgs, Zone, tables, value};
use miva_codegen::__internal::model::Spec;
use miva_codegen::__internal::{load, read_dir};
use miva_functions::Function;
use miva_model::__private::{Info, Input, Params, Shape};
use miva_model::request::{Writer, body};
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::generated::{INPUTS, REQUESTS};
use self::sample::Sampler;

const CASES_FOR_EACH: u64 = 60;

#[allow(deprecated, reason = "written by the build script, for deprecated items too")]
mod generated {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/types.rs"));
}

/// A generated request type.
pub struct Typed {
    info: &'static Info,
    /// From its stored form, which holds whatever its setters can set, and nothing else.
    open: fn(Value) -> serde_json::Result<Params>,
}

impl Typed {
    const fn of<F: Function + DeserializeOwned>() -> Self {
        Self { info: F::INFO, open: |stored| Ok(serde_json::from_value::<F>(stored)?.params().clone()) }
    }
}

fn spec() -> &'static Spec {
    Box::leak(Box::new(load(&read_dir("../../spec".as_ref()).unwrap()).unwrap()))
}

/// What would be signed, with its secrets, and what the client would warn of.
fn sent(info: &Info, params: &Params) -> Result<String, String> {
    let mut out = Writer::default();
    let module_keys = body::write_function(&mut out, info.name).unwrap();
    info.write_params(&mut out, params, module_keys).map_err(|invalid| invalid.to_string())?;
    let cuts: Vec<_> = params.cut_texts().into_iter().map(|cut| cut.into_invalid()).collect();
    Ok(format!("{} base64: {} {cuts:?}", String::from_utf8(out.bytes).unwrap(), out.used_base64))
}

#[test]
fn the_same_values_are_refused_alike_or_send_the_same_bytes() {
    let spec = spec();
    let mut refusals = 0;
    for (function, typed) in spec.requests().zip(REQUESTS) {
        let callable = Callable::new(spec, function, Zone::default());
        let name = &function.path.key;
        let mut accepted = 0;
        for seed in 0..CASES_FOR_EACH {
            let (written, stored) = Sampler::new(spec, seed).request(function);
            let expected = (typed.open)(stored).map_err(|error| error.to_string());
            let expected = expected.and_then(|params| sent(typed.info, &params));
            let request = value::members(&written.parse().unwrap())
                .and_then(|given| callable.request(given, &QueryArgs::default()).map_err(|all| format!("{all:?}")));
            let actual = request.and_then(|request| sent(request.info(), request.params()));
            assert_eq!(actual.as_ref().ok(), expected.as_ref().ok(), "{name} {written}\n{actual:?}\n{expected:?}");
            if actual.is_ok() { accepted += 1 } else { refusals += 1 }
        }
        assert!(accepted > 0, "no sample of {name} was sent, so its bytes were never compared");
    }
    assert!(refusals > 5 * REQUESTS.len(), "only {refusals} samples were refused");
}

/// This sees a key that no sample happens to trip, or that only bears on replies.
#[test]
fn the_tables_are_the_generated_ones() {
    let spec = spec();
    assert_eq!((spec.requests().count(), spec.inputs.len()), (REQUESTS.len(), INPUTS.len()));
    for (function, typed) in spec.requests().zip(REQUESTS) {
        let built = tables::function(spec, function).info;
        assert_same(&function.path.key, &built, typed.info);
        for wording in spec.wordings(function).not_found.iter().chain(&spec.wordings(function).already_exists) {
            let (code, message) = (wording.code.as_deref().unwrap_or(""), wording.message.as_deref().unwrap_or(""));
            let field = wording.field.as_deref();
            let meaning = |info: &Info| {
                let mut records = info.missing_records(code, field, message);
                records.sort_unstable();
                records.dedup();
                (info.means_not_found(code, field, message), info.means_already_exists(code, field, message), records)
            };
            assert_eq!(meaning(&built), meaning(typed.info), "{} {wording:?}", function.path.key);
        }
    }
    for (input, typed) in spec.inputs.values().zip(INPUTS) {
        assert_same(&input.path.key, tables::input(input).shape, typed);
    }
}

#[track_caller]
fn assert_same(name: &str, built: &dyn Debug, generated: &dyn Debug) {
    let (built, generated) = (lines(built), lines(generated));
    let difference = built.iter().zip(&generated).position(|(built, generated)| built != generated);
    let around = |lines: &[String]| difference.map(|at| lines[at.saturating_sub(3)..=at].join("\n"));
    assert_eq!(around(&built), around(&generated), "{name}");
}

/// Without what differs by design: `miva` gives its parameters no types, and so merges the wordings beforehand.
fn lines(table: &dyn Debug) -> Vec<String> {
    let mut kept: Vec<String> = Vec::new();
    let mut skipped_depth = None;
    for line in format!("{table:#?}").lines() {
        let content = line.trim_start();
        let depth = line.len() - content.len();
        if skipped_depth.is_some_and(|skipped| depth > skipped || (depth == skipped && content.starts_with([')', '}'])))
        {
            continue;
        }
        let is_type_of_param = content.starts_with("ty: ") && kept.last().is_some_and(|last| last.starts_with("key: "));
        skipped_depth = (is_type_of_param || content.starts_with("wordings: ")).then_some(depth);
        kept.extend(skipped_depth.is_none().then(|| content.to_owned()));
    }
    kept
}
