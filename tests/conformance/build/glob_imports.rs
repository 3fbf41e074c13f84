//! Code that imports every area by a glob and then names each generated type, which compiles only if none is ambiguous.

use miva_codegen::__internal::model::{Function, Spec};

pub fn code(spec: &Spec) -> String {
    let mut names = Vec::new();
    for request in spec.requests() {
        names.push(request.path.name.clone());
        names.push(format!("{}Response", request.path.name));
    }
    names.extend(spec.models.values().map(|item| item.path.name.clone()));
    names.extend(spec.inputs.values().map(|item| item.path.name.clone()));
    names.extend(spec.enums.values().map(|item| item.path.name.clone()));
    names.extend(spec.identifiers.values().map(|item| item.path.name.clone()));
    for query in spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query)) {
        names.extend(query.type_suffixes().map(|suffix| format!("{}{suffix}", query.path.name)));
    }
    let globs: String = spec.areas.keys().map(|area| format!(", {area}::*")).collect();
    let rows: String = names.iter().map(|name| format!("({name:?}, std::any::type_name::<{name}>()),\n")).collect();
    format!("use miva_functions::{{*{globs}}};\npub fn all() -> Vec<(&'static str, &'static str)> {{ vec![{rows}] }}\n")
}
