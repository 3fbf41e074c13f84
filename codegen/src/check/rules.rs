//! Finds keys that contradict each other or the type they stand on.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostics::{Faults, Span, closest};
use crate::model::{AddsUp, Field, Function, Param, Params, Path, Returns, Scalar, Spec, Type};

pub(super) fn check(spec: &Spec, faults: &Faults) {
    for function in spec.requests() {
        params(spec, &function.params, function.meta.span, faults);
        function.reply.iter().for_each(|member| field(spec, member, faults));
        progress(function, faults);
        storefront(function, faults);
    }
    for query in spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query)) {
        for filter in &query.filters.list {
            limits(filter, faults);
            let conditional = filter.required || filter.required_if.is_some() || !filter.needs.is_empty();
            if conditional || filter.flatten || !filter.ways.is_empty() {
                faults.add(filter.meta.span, "a named filter is one optional value, with no rules about others");
            }
        }
    }
    for input in spec.inputs.values() {
        params(spec, &input.params, input.meta.span, faults);
    }
    spec.models.values().flat_map(|model| &model.fields).for_each(|member| field(spec, member, faults));
    // A user's model may be the row of a list whose columns the user has not described.
    if spec.builtin.is_none() && faults.is_empty() {
        columns(spec, faults);
    }
}

fn columns(spec: &Spec, faults: &Faults) {
    let queries = spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query));
    let known: BTreeSet<_> = queries.flat_map(|query| &query.columns).map(|column| column.key.as_str()).collect();
    let replies = spec.functions.values().flat_map(|function| &function.reply);
    for field in spec.models.values().flat_map(|model| &model.fields).chain(replies) {
        if let Some(column) = field.column.as_deref().filter(|column| !known.contains(column)) {
            faults.unknown(field.meta.span, "column", column, known.iter().copied());
        }
    }
}

fn params(spec: &Spec, params: &Params, span: Span, faults: &Faults) {
    let by_key: BTreeMap<_, _> = params.list.iter().map(|param| (param.key.as_str(), param)).collect();
    let is_whole = !may_be_misplaced(params, span, faults);
    if is_whole {
        prefix(params, faults);
    }
    let refer = |key: &str, span| {
        let found = by_key.get(key);
        if found.is_none() && is_whole {
            faults.unknown(span, "parameter", key, by_key.keys().copied());
        }
        found
    };
    for param in &params.list {
        let span = param.meta.span;
        limits(param, faults);
        adds_up(spec, param, faults);
        if param.excludes.is_some() {
            faults.add(span, "only a named filter takes `excludes`");
        }
        for key in &param.needs {
            refer(key, span);
        }
        if let Some((key, values)) = &param.required_if
            && let Some(other) = refer(key, span)
        {
            wire_values(spec, &other.ty, values, span, faults);
        }
    }
    for group in &params.one_required {
        for key in group {
            refer(key, span);
        }
        if group.len() < 2 {
            faults.add(span, "`one_required` takes lists of two or more parameters, as in `[[\"A\", \"B\"]]`");
        }
    }
}

/// Whether the parameters may stand under a misspelled header, which has been reported.
fn may_be_misplaced(params: &Params, span: Span, faults: &Faults) -> bool {
    !params.has_own_table && faults.has_stray_table(span)
}

/// Only a warning, as users' specs with such a prefix generated before this was checked.
fn prefix(params: &Params, faults: &Faults) {
    let prefix = &params.prefix;
    let keys = || params.list.iter().flat_map(|param| param.meta.renamed_from.iter().chain([&param.key]));
    if prefix.is_empty() || keys().any(|key| key.starts_with(prefix)) {
        return;
    }
    let starts = keys().filter_map(|key| Some(&key[..=key.find('_')?]));
    let help = match closest(prefix, starts) {
        Some(start) => format!("did you mean `{start}`? Setters would lose that start from their names."),
        None => "remove it; no setter's name changes".to_owned(),
    };
    faults.warn(params.prefix_span, format!("no parameter starts with the prefix `{prefix}`"), help);
}

/// A value that its type cannot have never matches, which would switch a rule off unnoticed.
fn wire_values(spec: &Spec, ty: &Type, values: &[String], span: Span, faults: &Faults) {
    for value in values {
        let fits = match ty {
            Type::Enum(path) => {
                let listed = spec.home(path).enums.get(&path.key).into_iter().flat_map(|item| &item.values);
                let listed = listed.map(|listed| listed.wire.as_str());
                if !listed.clone().any(|wire| wire == value) {
                    faults.unknown(span, &format!("`{ty}` value"), value, listed);
                }
                true
            }
            _ if *ty == Type::UNREADABLE => true,
            Type::Scalar(Scalar::Bool) => value.parse::<bool>().is_ok(),
            Type::Scalar(Scalar::Int | Scalar::Timestamp) => value.parse::<i64>().is_ok(),
            Type::Scalar(scalar) => scalar.is_text() || scalar.is_decimal(),
            _ => false,
        };
        if !fits {
            faults.add(span, format!("a `{ty}` never equals `{value}`"));
        }
    }
}

fn limits(param: &Param, faults: &Faults) {
    let limits = &param.limits;
    let scalar = param.ty.element().scalar();
    let is_decimal = scalar.is_some_and(Scalar::is_decimal);
    let is_number = is_decimal || scalar == Some(Scalar::Int);
    let has_length = scalar.is_some_and(|scalar| scalar.is_text() || scalar == Scalar::Binary);
    let is_collection = matches!(param.ty, Type::List(_) | Type::Map(_));
    let misplaced = [
        ("max_len", limits.max_len.is_some() && !has_length),
        ("stored_len", limits.stored_len.is_some() && !has_length),
        ("positive", limits.positive && !is_number),
        ("not_blank", limits.not_blank && !has_length && !is_collection),
        ("digits", limits.digits.is_some() && !is_decimal),
        ("min` or `max", limits.min.or(limits.max).is_some() && !is_number),
        ("flatten", param.flatten && !matches!(param.ty, Type::Map(_))),
        ("distinct", param.distinct && !matches!(param.ty, Type::List(_))),
        ("adds_up", param.adds_up.is_some() && listed_input(&param.ty).is_none()),
    ];
    for (key, _) in misplaced.iter().filter(|(_, misplaced)| *misplaced && param.ty != Type::UNREADABLE) {
        faults.add(param.meta.span, format!("`{key}` does not apply to `{}`", param.ty));
    }
    if limits.digits.is_some_and(|(precision, scale)| scale > precision || !(1..=28).contains(&precision)) {
        faults.add(param.meta.span, "`digits` is the number of all digits (1 to 28), then of those after the point");
    }
    if limits.min.zip(limits.max).is_some_and(|(min, max)| min > max) {
        faults.add(param.meta.span, "`min` is greater than `max`");
    }
    if limits.positive && limits.max.is_some_and(|max| max <= 0) {
        faults.add(param.meta.span, "no number is both `positive` and within this `max`");
    }
}

fn listed_input(ty: &Type) -> Option<&Path> {
    let Type::List(item) = ty else { return None };
    if let Type::Input(path) = &**item { Some(path) } else { None }
}

fn adds_up(spec: &Spec, list: &Param, faults: &Faults) {
    let Some(AddsUp { param, by }) = &list.adds_up else { return };
    let Some(input) = listed_input(&list.ty).and_then(|path| spec.home(path).inputs.get(&path.key)) else { return };
    let keys = || input.params.list.iter().map(|param| param.key.as_str());
    for key in [param, by].into_iter().filter(|key| !keys().any(|known| known == *key)) {
        faults.unknown(list.meta.span, "parameter", key, keys());
    }
    if list.distinct {
        faults.add(list.meta.span, "`distinct` would drop entries that `adds_up` counts");
    }
}

fn field(spec: &Spec, field: &Field, faults: &Faults) {
    let span = field.meta.span;
    if field.html && !field.ty.element().scalar().is_some_and(Scalar::is_text) {
        faults.add(span, format!("`html` does not apply to `{}`", field.ty));
    }
    if field.required && (field.column.is_some() || field.key_prefix().is_some()) {
        faults.add(span, "an on-demand or computed key can be absent, so it cannot be `required`");
    }
    let comparable = matches!(field.ty, Type::Enum(_) | Type::Scalar(Scalar::Bool | Scalar::Int | Scalar::String));
    if !field.unfinished.is_empty() && (!comparable || field.key_prefix().is_some()) {
        faults.add(span, "`unfinished` applies only to one key of type `bool`, `int`, `string` or an enum");
    } else {
        wire_values(spec, &field.ty, &field.unfinished, span, faults);
    }
}

fn progress(function: &Function, faults: &Faults) {
    let span = function.meta.span;
    let expect = |what: &str, key: &str, ty: &str| match function.params.list.iter().find(|param| param.key == key) {
        None if may_be_misplaced(&function.params, span, faults) => {}
        None => faults.unknown(span, "parameter", key, function.params.list.iter().map(|param| param.key.as_str())),
        Some(param) if param.ty == Type::UNREADABLE => {}
        Some(param) if param.ty.to_string() != ty => faults.add(span, format!("`{what}` needs a `{ty}` parameter")),
        Some(_) => {}
    };
    if let Some(ids) = &function.processed {
        expect("processed", ids, "list<int>");
    }
    if let Some(resume) = &function.resume {
        expect("resume", &resume.param, "string");
    }
    if function.data_is_errors && !matches!(function.returns, Returns::Data(Type::List(_))) {
        faults.add(span, "`data_is_errors` needs a function that returns a list");
    }
}

fn storefront(function: &Function, faults: &Faults) {
    if !function.storefront {
        return;
    }
    let ruled_out = [
        ("`scope = \"domain\"`", function.domain_scope),
        ("`domain_grant`", function.domain_grant),
        ("`carries_tags`", function.carries_tags.is_some()),
        // The store answers a repeated search from its cache, so a feed would miss changes.
        ("`changes`", function.changes.is_some()),
    ];
    for (key, _) in ruled_out.iter().filter(|(_, is_set)| *is_set) {
        faults.add(function.meta.span, format!("a `storefront` function cannot have {key}"));
    }
    let is_reserved = |key: &&str| ["Session_Type", "Session_ID"].iter().any(|own| own.eq_ignore_ascii_case(key));
    for param in &function.params.list {
        if let Some(key) = param.wire_keys().into_iter().find(is_reserved) {
            faults.add(param.meta.span, format!("the client sends `{key}` itself with a `storefront` function"));
        }
    }
}
