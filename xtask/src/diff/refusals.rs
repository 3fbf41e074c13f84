//! Compares what the spec says of refusals.

use miva_codegen::__internal::model::{Function, Wording, Wordings};

use super::changes::Notes;
use super::code_span::code;
use super::rule;

pub fn of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    match (&old.refusal_leaves, &new.refusal_leaves) {
        (None, Some(_)) => notes.add(rule::ADDED, "now says that a refusal may have changed data"),
        (Some(_), None) => notes.add(rule::REFUSAL_CHANGED, "no longer says that a refusal may have changed data"),
        (old, new) => notes.prose("refusal_leaves", old.as_ref(), new.as_ref()),
    }
    wordings(notes, &old.wordings, &new.wordings);
}

pub fn wordings(notes: &mut Notes<'_>, old: &Wordings, new: &Wordings) {
    list(notes, "not_found", &old.not_found, &new.not_found);
    list(notes, "already_exists", &old.already_exists, &new.already_exists);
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
    let shown: Vec<_> = list.iter().filter(|wording| !other.contains(wording)).map(shown).collect();
    (!shown.is_empty()).then(|| shown.join(", "))
}

fn shown(Wording { code: error_code, field, message }: &Wording) -> String {
    let parts: Vec<_> = [error_code, field, message].into_iter().flatten().map(String::as_str).collect();
    code(&parts.join(": "))
}
