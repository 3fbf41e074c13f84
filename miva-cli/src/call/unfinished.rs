//! Finds what the spec says is a success that left work undone. The client looks for that in typed responses only.

use miva_codegen::__internal::model::{Field, Returns, Spec, Type};
use miva_core::{Json, RawResponse};

use super::output;
use crate::request::Callable;
use crate::request::value::{self, plain_text};

/// `ids` is how many the request gave a function that says how many it `processed`.
pub fn reason(callable: &Callable, ids: usize, reply: &RawResponse) -> Option<String> {
    let Callable { spec, function, .. } = callable;
    let text_of = |key: &str| reply.extra.get(key).and_then(plain_text);
    if let Some(param) = &function.processed
        && let Some(processed) = text_of("processed").and_then(|count| count.parse().ok())
        && ids > processed
    {
        return Some(format!("the store handled only the first {processed} of `{param}`; send the rest"));
    }
    if let Some(resume) = &function.resume
        && text_of("completed").and_then(|word| value::flag(&word)) == Some(false)
    {
        return Some(format!("the store paused; send the reply's `{}` as `{}` to go on", resume.key, resume.param));
    }
    if function.data_is_errors && reply.data.as_ref().is_some_and(|data| !items(data).is_empty()) {
        return Some("the reply's `data` lists what failed".to_owned());
    }
    let beside_data = function.reply.iter().find_map(|field| in_field(spec, field, reply.extra.get(&field.key)?));
    let data = reply.data.as_ref();
    beside_data.or_else(|| match &function.returns {
        Returns::Nothing => None,
        Returns::Data(ty) => in_value(spec, ty, data?),
        Returns::Page(..) => output::rows(function, reply).iter().find_map(|row| in_row(callable, row)),
    })
}

/// For one row of a page, such as an order with a payment that the store could not decrypt.
pub fn in_row(Callable { spec, function, .. }: &Callable, row: &Json) -> Option<String> {
    let Returns::Page(model, _) = &function.returns else { return None };
    in_value(spec, &Type::Model(model.clone()), row)
}

fn items(json: &Json) -> Vec<Json> {
    json.decode().unwrap_or_default()
}

fn in_field(spec: &Spec, field: &Field, json: &Json) -> Option<String> {
    let is_same = |listed: &String, text: &str| {
        listed == text || value::flag(listed).is_some_and(|flag| value::flag(text) == Some(flag))
    };
    match plain_text(json) {
        Some(text) if field.unfinished.iter().any(|listed| is_same(listed, &text)) => {
            Some(format!("the reply has `{}: {text}`", field.key))
        }
        _ => in_value(spec, &field.ty, json),
    }
}

fn in_value(spec: &Spec, ty: &Type, json: &Json) -> Option<String> {
    match ty {
        Type::List(item) => items(json).iter().find_map(|json| in_value(spec, item, json)),
        Type::Model(model) => {
            value::members(json).ok()?.iter().find_map(|(key, json)| in_field(spec, spec.field(model, key)?, json))
        }
        _ => None,
    }
}
