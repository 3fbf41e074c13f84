//! Compares what a list function can search, sort and include.

use miva_codegen::__internal::model::{Choice, CustomFieldSupport, Function, Operators, Query, SearchField};

use super::changes::{Notes, as_owned, pair};
use super::markdown::code;
use super::{members, rule};

pub fn of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    let (old_query, new_query) = match (&old.query, &new.query) {
        (None, None) => return,
        (None, Some(_)) => return notes.add(rule::ADDED, "now takes a query"),
        (Some(_), None) => return notes.add(rule::QUERY_CHANGED, "no longer takes a query"),
        (Some(old), Some(new)) => (old, new),
    };
    let (was, is) = (&old_query.path, &new_query.path);
    // A renamed function keeps the old names of its own query's types as aliases.
    let same_types = was.builtin == is.builtin && (was.name == is.name || new.former_query_stems().contains(&was.name));
    if !same_types {
        let types = |stem: &str| code(&format!("{stem}Field"));
        let (was, is) = (types(&was.name), types(&is.name));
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
    choices(notes, "column", &old.columns, &new.columns);
    members::filters(notes, &old.filters, &new.filters);
    let support = |query: &Query| match query.custom_fields {
        CustomFieldSupport::None => (0, "false"),
        CustomFieldSupport::Columns => (1, "columns"),
        CustomFieldSupport::SimpleSearch => (2, "simple_search"),
        CustomFieldSupport::All => (2, "true"),
    };
    let ((old_rank, old), (new_rank, new)) = (support(old), support(new));
    notes.setting(if new_rank < old_rank { rule::REMOVED } else { rule::ADDED }, "`custom_fields`", old, new);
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
        notes.meta(&old.meta, &new.meta);
    }
}
