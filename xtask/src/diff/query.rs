//! Compares what a list function can search, sort and include.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{Choice, CustomFieldSupport, Function, Operators, Query, SearchField};

use super::changes::{Notes, as_owned, or_empty, pair};
use super::code_span::code;
use super::{members, rule};

pub fn of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    let (old_query, new_query) = match (&old.query, &new.query) {
        (None, None) => return,
        (None, Some(_)) => return notes.add(rule::ADDED, "now takes a query"),
        (Some(_), None) => return notes.add(rule::QUERY_CHANGED, "no longer takes a query"),
        (Some(old), Some(new)) => (old, new),
    };
    let was = &old_query.path;
    let is = &new_query.path;
    // A renamed function keeps the old names of its own query's types as aliases.
    let same_types = was.builtin == is.builtin && (was.name == is.name || new.former_query_stems().contains(&was.name));
    if !same_types {
        let types = |stem: &str| code(&format!("{stem}Field"));
        let was = types(&was.name);
        let is = types(&is.name);
        notes.add(rule::QUERY_CHANGED, format_args!("takes {is} and its sort and column types, in place of {was}"));
    } else if old_query.inline != new_query.inline {
        notes.setting(rule::MOVED, "the area of its query", &was.area, &is.area);
    }
    // A shared query that stays is compared once, under its own heading.
    if !same_types || old_query.inline || new_query.inline {
        content(notes, old_query, new_query);
    }
}

pub fn content(notes: &mut Notes<'_>, old: &Query, new: &Query) {
    let pairs = pair(&old.search, &new.search, &[&|old, new| old.name == new.name, &|old, new| old.key == new.key]);
    for (old, new) in pairs.report(notes, "search field", |field| &field.key) {
        search_field(&mut notes.member("search field", &new.key), old, new);
    }
    choices(notes, "sort field", &old.sort, &new.sort);
    notes.setting(rule::ENCODING_CHANGED, "`sort_keywords`", old.sort_keywords, new.sort_keywords);
    choices(notes, "column", &old.columns, &new.columns);
    members::filters(notes, &old.filters, &new.filters);
    custom_fields(notes, old.custom_fields, new.custom_fields);
    needs(notes, "`custom_fields_need`", &old.custom_fields_need, &new.custom_fields_need);
}

fn custom_fields(notes: &mut Notes<'_>, old: CustomFieldSupport, new: CustomFieldSupport) {
    use CustomFieldSupport::{All, Columns, None, SimpleSearch};
    let written = |support| match support {
        None => "false",
        Columns => "columns",
        SimpleSearch => "simple_search",
        All => "true",
    };
    let rule = match (old, new) {
        // Both compile the same calls. `simple_search` refuses some of them at run time.
        (All, SimpleSearch) => rule::CHECK_TIGHTENED,
        (SimpleSearch, All) => rule::CHECK_LOOSENED,
        (None, _) | (Columns, SimpleSearch | All) => rule::ADDED,
        _ => rule::REMOVED,
    };
    notes.setting(rule, "`custom_fields`", written(old), written(new));
}

fn needs(notes: &mut Notes<'_>, key: &str, old: &[String], new: &[String]) {
    let sorted = |columns: &[String]| Vec::from_iter(BTreeSet::from_iter(columns.iter().cloned())).join(", ");
    notes.setting(rule::SENDING_CHANGED, key, sorted(old), sorted(new));
}

/// A query's `changes` is compared at each function that has it.
pub fn changes_of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    let (was, is) = match (&old.changes, &new.changes) {
        (None, None) => return,
        (None, Some(_)) => return notes.add(rule::ADDED, "can now be asked for its changes"),
        (Some(_), None) => return notes.add(rule::REMOVED, "can no longer be asked for its changes"),
        (Some(was), Some(is)) => (was, is),
    };
    notes.setting(rule::SENDING_CHANGED, "`changes`", &was.field, &is.field);
    notes.prose("blind_spots", was.blind_spots.as_ref(), is.blind_spots.as_ref());
    let with = |function: &Function| {
        or_empty(function.changes_with.as_ref().map(|with| format!("{}, {}, {}", with.function, with.time, with.id)))
    };
    notes.setting(rule::SENDING_CHANGED, "`changes_with`", with(old), with(new));
}

fn search_field(notes: &mut Notes<'_>, old: &SearchField, new: &SearchField) {
    let operators = |field: &SearchField| match field.operators {
        Operators::All => "",
        Operators::Eq => "eq",
        Operators::In => "in",
    };
    notes.setting(rule::NAME_LOST, "its Rust name", &old.name, &new.name);
    notes.wire_key(&old.key, &new.key);
    notes.ty(&old.ty, &new.ty, as_owned);
    // The operators are a parameter of the constant's type.
    notes.setting(rule::TYPE_CHANGED, "`operators`", operators(old), operators(new));
    notes.setting(if new.once { rule::CHECK_TIGHTENED } else { rule::CHECK_LOOSENED }, "`once`", old.once, new.once);
    notes.setting(rule::ENCODING_CHANGED, "`rfc3339`", old.rfc3339, new.rfc3339);
    notes.setting(rule::ENCODING_CHANGED, "`several_columns`", old.several_columns, new.several_columns);
    notes.setting(rule::ENCODING_CHANGED, "`null_as_blank`", old.null_as_blank, new.null_as_blank);
    notes.setting(rule::SECRECY_CHANGED, "`secret`", old.secret, new.secret);
    needs(notes, "`needs`", &old.needs, &new.needs);
    notes.meta(&old.meta, &new.meta);
}

fn choices(notes: &mut Notes<'_>, noun: &str, old: &[Choice], new: &[Choice]) {
    let pairs = pair(old, new, &[&|old, new| old.name == new.name, &|old, new| old.key == new.key]);
    for (old, new) in pairs.report(notes, noun, |choice| &choice.key) {
        let notes = &mut notes.member(noun, &new.key);
        notes.setting(rule::NAME_LOST, "its Rust name", &old.name, &new.name);
        notes.wire_key(&old.key, &new.key);
        if old.key.ends_with('*') != new.key.ends_with('*') {
            notes.add(rule::TYPE_CHANGED, "gains or loses its argument");
        }
        needs(notes, "`needs`", &old.needs, &new.needs);
        notes.setting(rule::DOCS_CHANGED, "`sparse`", old.sparse, new.sparse);
        notes.setting(rule::DOCS_CHANGED, "`computed`", old.computed, new.computed);
        notes.meta(&old.meta, &new.meta);
    }
}
