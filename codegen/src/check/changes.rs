//! Finds a `changes_with` that names a list which cannot be followed.

use crate::diagnostics::Faults;
use crate::model::{ChangesWith, Effect, Paging, Returns, Scalar, Spec};

pub(super) fn check(spec: &Spec, faults: &Faults) {
    for function in spec.functions.values() {
        let Some(with) = &function.changes_with else { continue };
        if function.changes.is_none() {
            faults.add(with.span, "`changes_with` needs `changes`");
        }
        other_list(spec, with, faults);
    }
}

fn other_list(spec: &Spec, with: &ChangesWith, faults: &Faults) {
    let name = &with.function;
    let Some(other) = spec.functions.get(name) else {
        return faults.unknown(with.span, "function", name, spec.functions.keys().map(String::as_str));
    };
    let Returns::Page(row, Paging::Id) = &other.returns else {
        return faults.add(with.span, format!("`{name}` does not page by id"));
    };
    if other.effect != Effect::Read || other.params.list.iter().any(|param| param.required) {
        faults.add(with.span, format!("`{name}` must be a `read` with no required parameter"));
    }
    if !other.query.as_ref().is_some_and(|query| query.searches_time(&with.time)) {
        faults.add(with.span, format!("`{name}` has no `timestamp` search field `{}`", with.time));
    }
    for (key, scalar, type_name) in [(&with.time, Scalar::Timestamp, "timestamp"), (&with.id, Scalar::Int, "int")] {
        if spec.field(row, key).is_none_or(|field| field.ty.scalar() != Some(scalar)) {
            faults.add(with.span, format!("`{}` has no `{type_name}` field `{key}`", row.key));
        }
    }
}
