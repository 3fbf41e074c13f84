//! Finds the functions that depend on each shared type, however indirectly.

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Function, Query, Returns, Spec, Type};

use super::changes::{Kind, Subject};

/// Function names, by the type or query that they depend on.
pub type Users = BTreeMap<Subject, BTreeSet<String>>;

/// Takes both specs, since a type that is gone has users only in the old one.
pub fn users(specs: [&Spec; 2]) -> Users {
    let mut users = Users::new();
    for spec in specs {
        for function in spec.requests() {
            let mut seen = BTreeSet::new();
            let mut waiting = used_by_function(function);
            while let Some(subject) = waiting.pop() {
                if seen.insert(subject.clone()) {
                    waiting.extend(used_by_type(spec, &subject));
                    users.entry(subject).or_default().insert(function.path.key.clone());
                }
            }
        }
    }
    users
}

fn used_by_function(function: &Function) -> Vec<Subject> {
    let returned = match &function.returns {
        Returns::Nothing => None,
        Returns::Data(ty) => Some(ty.clone()),
        Returns::Page(row, _) => Some(Type::Model(row.clone())),
    };
    let types = (function.params.list.iter().map(|param| &param.ty))
        .chain(function.reply.iter().map(|field| &field.ty))
        .chain(function.query.iter().flat_map(query_types))
        .chain(&returned);
    let shared_query = function.query.iter().filter(|query| !query.inline && !query.path.builtin);
    types.filter_map(subject).chain(shared_query.map(|query| (Kind::Query, query.path.key.clone()))).collect()
}

fn query_types(query: &Query) -> impl Iterator<Item = &Type> {
    query.search.iter().map(|field| &field.ty).chain(query.filters.list.iter().map(|filter| &filter.ty))
}

fn used_by_type(spec: &Spec, (kind, key): &Subject) -> Vec<Subject> {
    match (kind, spec.models.get(key), spec.inputs.get(key)) {
        (Kind::Model, Some(model), _) => {
            let base = model.extends.clone().map(Type::Model);
            model.fields.iter().map(|field| &field.ty).chain(&base).filter_map(subject).collect()
        }
        (Kind::Input, _, Some(input)) => input.params.list.iter().filter_map(|param| subject(&param.ty)).collect(),
        _ => Vec::new(),
    }
}

/// Leaves out the built-in types that a user's spec refers to, which are the same on both sides.
fn subject(ty: &Type) -> Option<Subject> {
    let (kind, path) = match ty.element() {
        Type::Model(path) => (Kind::Model, path),
        Type::Input(path) => (Kind::Input, path),
        Type::Enum(path) => (Kind::Enum, path),
        Type::Identifier(path) => (Kind::Identifier, path),
        Type::Scalar(_) | Type::List(_) | Type::Map(_) => return None,
    };
    (!path.builtin).then(|| (kind, path.key.clone()))
}
