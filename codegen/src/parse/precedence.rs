//! What a user wrote wins over what is copied in from the built-in spec, so that the latter can grow.

use std::collections::BTreeSet;

use crate::model::{Field, Meta, Params, Query};

/// The Rust names of the setters that the user wrote.
pub(super) fn own_setters(params: &Params) -> BTreeSet<String> {
    let own = params.list.iter().filter(|param| !param.meta.builtin);
    own.flat_map(|param| params.former_names(param).into_iter().chain([params.rust_name(param)])).collect()
}

/// `beside` holds the user's other setters on the same request. A required parameter yields only to its own key.
pub(super) fn among_params(params: &mut Params, beside: &BTreeSet<String>) {
    if params.list.iter().all(|param| !param.meta.builtin) {
        return;
    }
    let names = &own_setters(params) | beside;
    let own = params.list.iter().filter(|param| !param.meta.builtin);
    let keys: BTreeSet<_> = own.map(|param| param.key.to_lowercase()).collect();
    let mut kept = Vec::new();
    let mut dropped = Vec::new();
    for param in std::mem::take(&mut params.list) {
        let is_taken =
            keys.contains(&param.key.to_lowercase()) || (!param.required && names.contains(&params.rust_name(&param)));
        if param.meta.builtin && is_taken { dropped.push(param.key) } else { kept.push(param) }
    }
    for param in kept.iter_mut().filter(|param| param.meta.builtin) {
        param.meta.renamed_from.retain(|key| !names.contains(&params.rust_name_of_key(key)));
        param.needs.retain(|key| !dropped.contains(key));
        param.required_if.take_if(|(key, _)| dropped.contains(key));
    }
    params.list = kept;
}

pub(super) fn among_fields(fields: &mut Vec<Field>) {
    let own = || fields.iter().filter(|field| !field.meta.builtin);
    let names: BTreeSet<_> =
        own().flat_map(|field| field.former_names().into_iter().chain([field.rust_name()])).collect();
    let keys: BTreeSet<_> =
        own().flat_map(|field| field.meta.renamed_from.iter().chain([&field.key])).cloned().collect();
    fields.retain(|field| !field.meta.builtin || !(keys.contains(&field.key) || names.contains(&field.rust_name())));
    for field in fields.iter_mut().filter(|field| field.meta.builtin) {
        field.meta.renamed_from.retain(|key| !keys.contains(key) && !names.contains(&crate::names::member(key)));
    }
}

pub(super) fn in_query(query: &mut Query) {
    by_name(&mut query.search, |field| (&field.name, &field.meta));
    by_name(&mut query.sort, |choice| (&choice.name, &choice.meta));
    by_name(&mut query.columns, |choice| (&choice.name, &choice.meta));
    among_params(&mut query.filters, &BTreeSet::new());
}

fn by_name<T>(entries: &mut Vec<T>, head: fn(&T) -> (&String, &Meta)) {
    let own = entries.iter().map(head).filter(|(_, meta)| !meta.builtin);
    let names: BTreeSet<_> = own.map(|(name, _)| name.clone()).collect();
    entries.retain(|entry| !head(entry).1.builtin || !names.contains(head(entry).0));
}
