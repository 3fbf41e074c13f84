//! Compares what only provisioning tags have.

use miva_codegen::__internal::model::{Form, Function, Input, Param, Place, Tag};

use super::changes::{Notes, or_empty};
use super::rule;

pub fn of_function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    match (&old.carries_tags, &new.carries_tags) {
        (None, Some(_)) => notes.add(rule::ADDED, "now carries tags"),
        // Users' specs send their own tags through it.
        (Some(_), None) => notes.add(rule::REMOVED, "no longer carries tags"),
        (old, new) => {
            notes.setting(rule::WIRE_NAME_CHANGED, "`carries_tags`", or_empty(old.as_ref()), or_empty(new.as_ref()));
        }
    }
    if let Some((old, new)) = old.tag.as_ref().zip(new.tag.as_ref()) {
        tag(notes, old, new);
    }
}

fn tag(notes: &mut Notes<'_>, old: &Tag, new: &Tag) {
    notes.setting(rule::SENDING_CHANGED, "the function that carries it", &old.carrier, &new.carrier);
    notes.setting(rule::SENDING_CHANGED, "`feature`", or_empty(old.feature.as_ref()), or_empty(new.feature.as_ref()));
}

pub fn of_input(notes: &mut Notes<'_>, old: &Input, new: &Input) {
    // A choice has constructors where the others have `new` and setters.
    let rule = if [old.form, new.form].contains(&Form::Choice) { rule::TYPE_CHANGED } else { rule::ENCODING_CHANGED };
    notes.setting(rule, "`form`", old.form.as_str(), new.form.as_str());
}

pub fn of_param(notes: &mut Notes<'_>, old: &Param, new: &Param) {
    notes.setting(rule::WIRE_NAME_CHANGED, "its place in XML", or_empty(old.xml_path()), or_empty(new.xml_path()));
    let fixed = |place: &Place| sorted(place.with.iter().map(|fixed| format!("{} = {}", fixed.path, fixed.value)));
    let with = |param: &Param| or_empty(param.place.as_ref().map(fixed));
    notes.setting(rule::ENCODING_CHANGED, "`with`", with(old), with(new));
    if old.is_valueless() != new.is_valueless() {
        notes.add(rule::TYPE_CHANGED, if new.is_valueless() { "no longer takes a value" } else { "now takes a value" });
    }
}

fn sorted(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items.join(", ")
}
