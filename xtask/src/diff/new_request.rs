//! What a reviewer must check of a new function or tag: a wrong `effect` repeats a write, and required parameters are
//! the arguments of `new` for good.

use miva_codegen::__internal::model::{Effect, Function, Params};

use super::changes::Notes;
use super::code_span::code;
use super::rule;

pub fn describe(notes: &mut Notes<'_>, request: &Function) {
    let effect = match request.effect {
        Effect::Read => "only reads",
        Effect::Write => "writes",
    };
    let mut required = required_params(&request.params);
    required.extend(request.domain_grant.then(|| "a grant at domain level".to_owned()));
    let required = if required.is_empty() { "no parameter".to_owned() } else { required.join("; ") };
    notes.add(rule::ADDED, format_args!("is new, {effect}, and requires {required}"));
}

/// The arguments of `new` in their order, and then what is required only sometimes.
fn required_params(params: &Params) -> Vec<String> {
    let either = |texts: &[String]| Vec::from_iter(texts.iter().map(|text| code(text))).join(" or ");
    let arguments = params.list.iter().filter(|param| param.required);
    let mut required =
        Vec::from_iter(arguments.map(|param| format!("{} ({})", code(&param.key), code(&param.ty.to_string()))));
    required.extend(params.one_required.iter().map(|keys| either(keys)));
    for param in &params.list {
        let key = code(&param.key);
        required.extend(param.needs.iter().map(|needed| format!("{} when {key} is set", code(needed))));
        if let Some((other, values)) = &param.required_if {
            required.push(format!("{key} when {} is {}", code(other), either(values)));
        }
    }
    required
}
