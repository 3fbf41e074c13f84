//! Compares the constructors that take parameters from a record.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{FromRecord, Params, Type};

use super::changes::{Notes, as_owned, pair};
use super::{members, rule};

/// The `from_record` of a function or an input, and its parameters.
pub struct Constructors<'a>(pub &'a [FromRecord], pub &'a Params);

pub fn constructors(notes: &mut Notes<'_>, old: &Constructors<'_>, new: &Constructors<'_>) {
    let Constructors(old_list, old_params) = *old;
    let Constructors(new_list, new_params) = *new;
    let pairs = pair(old_list, new_list, &[&|old, new| old.rust_name() == new.rust_name()]);
    pairs.removed.iter().for_each(|old| notes.member("constructor", &old.rust_name()).removed());
    pairs.added.iter().for_each(|new| notes.member("constructor", &new.rust_name()).added());
    let current = |key: &str| members::current_key(old_params, new_params, key);
    for (was, is) in pairs.kept {
        let notes = &mut notes.member("constructor", &is.rust_name());
        notes.ty(&Type::Model(was.model.clone()), &Type::Model(is.model.clone()), as_owned);
        if taken_arguments(was, old_params, &current) == taken_arguments(is, new_params, &str::to_owned) {
            notes.setting(rule::SENDING_CHANGED, "what it takes", taken(was, &current), taken(is, &str::to_owned));
        } else {
            notes.add(rule::TYPE_CHANGED, "takes other required parameters from the record, so its arguments change");
        }
    }
}

type Rename<'a> = &'a dyn Fn(&str) -> String;

fn taken_arguments(constructor: &FromRecord, params: &Params, rename: Rename<'_>) -> BTreeSet<String> {
    let is_required = |key: &&String| params.list.iter().any(|param| param.key == **key && param.required);
    constructor.params.iter().map(|taken| &taken.param).filter(is_required).map(|key| rename(key)).collect()
}

fn taken(constructor: &FromRecord, rename: Rename<'_>) -> String {
    let mut pairs: Vec<_> =
        constructor.params.iter().map(|taken| format!("{} = {}", rename(&taken.param), taken.field)).collect();
    pairs.sort();
    pairs.join(", ")
}
