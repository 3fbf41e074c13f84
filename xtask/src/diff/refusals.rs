//! Compares what the spec says of refusals.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{Function, Harmless, Wording, Wordings};

use super::changes::{Notes, or_empty};
use super::code_span::code;
use super::rule;

pub fn of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    match (&old.refusal_leaves, &new.refusal_leaves) {
        (None, Some(_)) => notes.add(rule::ADDED, "now says that a refusal may have changed data"),
        (Some(_), None) => notes.add(rule::REFUSAL_CHANGED, "no longer says that a refusal may have changed data"),
        (was, is) => {
            notes.prose("refusal_leaves", was.as_ref(), is.as_ref());
            harmless(notes, &old.harmless, &new.harmless);
        }
    }
    wordings(notes, &old.wordings, &new.wordings);
}

fn harmless(notes: &mut Notes<'_>, old: &Harmless, new: &Harmless) {
    let listed = |all: &Harmless| Vec::from_iter(BTreeSet::from_iter(all.wordings.iter().map(parts))).join(", ");
    notes.setting(rule::REFUSAL_CHANGED, "`refusal_leaves_unless`", listed(old), listed(new));
    notes.setting(rule::REFUSAL_CHANGED, "`looks_up_first`", old.looks_up_first, new.looks_up_first);
}

pub fn wordings(notes: &mut Notes<'_>, old: &Wordings, new: &Wordings) {
    list(notes, "not_found", &old.not_found, &new.not_found);
    list(notes, "already_exists", &old.already_exists, &new.already_exists);
    for was in &old.not_found {
        let Some(is) = new.not_found.iter().find(|is| parts(is) == parts(was)) else { continue };
        let rule = if was.record.is_none() { rule::ADDED } else { rule::REFUSAL_CHANGED };
        let setting = format!("the `record` of {}", code(&parts(is)));
        notes.setting(rule, &setting, or_empty(was.record.as_ref()), or_empty(is.record.as_ref()));
    }
}

fn list(notes: &mut Notes<'_>, key: &str, old: &[Wording], new: &[Wording]) {
    if let Some(gained) = only_in(new, old) {
        notes.add(rule::ADDED, format_args!("now counts as `{key}`: {gained}"));
    }
    if let Some(lost) = only_in(old, new) {
        notes.add(rule::REFUSAL_CHANGED, format_args!("no longer counts as `{key}`: {lost}"));
    }
}

fn only_in(list: &[Wording], other: &[Wording]) -> Option<String> {
    let other: Vec<_> = other.iter().map(parts).collect();
    let shown: Vec<_> =
        list.iter().map(parts).filter(|parts| !other.contains(parts)).map(|parts| code(&parts)).collect();
    (!shown.is_empty()).then(|| shown.join(", "))
}

/// What must match, which leaves out its `record`.
fn parts(Wording { code, field, message, .. }: &Wording) -> String {
    Vec::from_iter([code, field, message].into_iter().flatten().map(String::as_str)).join(": ")
}
