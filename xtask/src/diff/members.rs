//! Compares parameters and fields.

use std::collections::BTreeSet;
use std::fmt::Display;

use miva_codegen::__internal::model::{Field, Naming, Param, Params, Scalar, Way};

use super::changes::{Notes, Pairs, as_argument, as_owned, or_empty, pair, with_former};
use super::code_span::code;
use super::rule;
use super::tags;

fn pair_params<'a>(old: &'a Params, new: &'a Params) -> Pairs<'a, Param> {
    pair(
        &old.list,
        &new.list,
        &[
            &|was, is| was.key == is.key,
            &|was, is| is.meta.renamed_from.contains(&was.key),
            &|was, is| old.rust_name(was) == new.rust_name(is),
            // Such a key only names an argument.
            &|was, is| !has_wire_name(was) && was.ty == is.ty && was.wire_keys() == is.wire_keys(),
        ],
    )
}

fn has_wire_name(param: &Param) -> bool {
    !param.flatten && param.ways.is_empty() && param.place.is_none()
}

/// The key that an old parameter has now.
pub fn current_key(old: &Params, new: &Params, key: &str) -> String {
    let kept = pair_params(old, new).kept;
    kept.iter().find(|(old, _)| old.key == key).map_or(key, |(_, new)| &new.key).to_owned()
}

/// Those of a function or an input, of which the required ones are the arguments of `new`.
pub fn params(notes: &mut Notes<'_>, old: &Params, new: &Params) {
    let mut pairs = pair_params(old, new);
    for param in pairs.added.extract_if(.., |param| param.required) {
        notes.member("parameter", &param.key).add(rule::ARGUMENT_ADDED, "is new and required, so `new` takes it");
    }
    let kept = pairs.report(notes, "parameter", |param| &param.key);
    let arguments = kept.iter().filter(|(was, is)| was.required && is.required);
    if !arguments.is_sorted_by_key(|(was, _)| old.list.iter().position(|other| other.key == was.key)) {
        let order = |params: &Params| {
            Vec::from_iter(params.list.iter().filter(|param| param.required).map(|param| &*param.key)).join(", ")
        };
        notes.setting(rule::ARGUMENTS_REORDERED, "the arguments of `new`", order(old), order(new));
    }
    for (was, is) in kept {
        let notes = &mut notes.member("parameter", &is.key);
        notes.setting(rule::REQUIRED_CHANGED, "`required`", was.required, is.required);
        if !was.required && !is.required {
            notes.rust_names(&setters(old, was), &setters(new, is));
        } else if was.required && is.required {
            notes.setting(rule::DOCS_CHANGED, "the name of its argument", old.rust_name(was), new.rust_name(is));
        }
        param(notes, was, is);
        conditions(notes, was, is, |key| current_key(old, new, key));
    }
    one_required(notes, old, new);
}

/// A query's named filters, each of which is a setter.
pub fn filters(notes: &mut Notes<'_>, old: &Params, new: &Params) {
    for (was, is) in pair_params(old, new).report(notes, "filter", |filter| &filter.key) {
        let notes = &mut notes.member("filter", &is.key);
        notes.rust_names(&setters(old, was), &setters(new, is));
        param(notes, was, is);
        let excluded = |filter: &Param| filter.excludes.iter().map(|part| part.as_str().to_owned()).collect();
        triggers(notes, "`excludes`", excluded(was), excluded(is));
    }
}

fn setters(params: &Params, param: &Param) -> Vec<String> {
    with_former(params.rust_name(param), params.former_names(param))
}

fn param(notes: &mut Notes<'_>, old: &Param, new: &Param) {
    if has_wire_name(old) && has_wire_name(new) {
        notes.wire_key(&old.key, &new.key);
    } else if old.key != new.key && !new.meta.renamed_from.contains(&old.key) {
        let lost = code(&old.key);
        notes.add(rule::STORED_NAME_LOST, format_args!("was {lost} in stored requests, which need a `renamed_from`"));
    }
    tags::of_param(notes, old, new);
    notes.ty(&old.ty, &new.ty, as_argument);
    notes.setting(rule::ENCODING_CHANGED, "`flatten`", old.flatten, new.flatten);
    notes.setting(rule::ENCODING_CHANGED, "`distinct`", old.distinct, new.distinct);
    let sums = |param: &Param| param.adds_up.iter().map(|sum| format!("{} by {}", sum.param, sum.by)).collect();
    triggers(notes, "`adds_up`", sums(old), sums(new));
    notes.setting(rule::SECRECY_CHANGED, "`secret`", old.secret, new.secret);
    notes.meta(&old.meta, &new.meta);
    if notes.same_type(&old.ty, &new.ty, as_argument) {
        limits(notes, old, new);
    }
    // An identifier's own keys are compared once, at the identifier.
    if old.overrides_keys || new.overrides_keys {
        for (old, new) in pair(&old.ways, &new.ways, &[&|old, new| old.name == new.name]).kept {
            way_keys(notes, old, new);
        }
    }
}

pub fn way_keys(notes: &mut Notes<'_>, old: &Way, new: &Way) {
    notes.wire_key(&old.key, &new.key);
    triggers(notes, "`also`", old.also.iter().cloned().collect(), new.also.iter().cloned().collect());
}

fn limits(notes: &mut Notes<'_>, old: &Param, new: &Param) {
    fn bound<T: Copy + Display>(
        notes: &mut Notes<'_>,
        name: &str,
        [old, new]: [Option<T>; 2],
        tighter: fn(T, T) -> bool,
    ) {
        let is_tighter = new.is_some_and(|new| old.is_none_or(|old| tighter(old, new)));
        let rule = if is_tighter { rule::CHECK_TIGHTENED } else { rule::CHECK_LOOSENED };
        notes.setting(rule, name, or_empty(old), or_empty(new));
    }
    let is_code = |param: &Param| param.ty.element().scalar() == Some(Scalar::Code);
    match (is_code(old), is_code(new)) {
        (false, true) => notes.add(rule::CHECK_TIGHTENED, "now refuses `%`, `\\` and NUL"),
        (true, false) => notes.add(rule::CHECK_LOOSENED, "now takes `%`, `\\` and NUL"),
        _ => {}
    }
    let both = [&old.limits, &new.limits];
    bound(notes, "`not_blank`", both.map(|limits| Some(limits.not_blank)), |old, new| new && !old);
    bound(notes, "`max_len`", both.map(|limits| limits.max_len), |old, new| new < old);
    bound(notes, "`stored_len`", both.map(|limits| limits.stored_len), |old, new| new < old);
    bound(notes, "`positive`", both.map(|limits| Some(limits.positive)), |old, new| new && !old);
    bound(notes, "`min`", both.map(|limits| limits.min), |old, new| new > old);
    bound(notes, "`max`", both.map(|limits| limits.max), |old, new| new < old);
    let whole = both.map(|limits| limits.digits.map(|(all, scale)| all.saturating_sub(scale)));
    bound(notes, "its digits before the point", whole, |old, new| new < old);
    let fraction = both.map(|limits| limits.digits.map(|(_, scale)| scale));
    bound(notes, "its digits after the point", fraction, |old, new| new < old);
}

fn conditions(notes: &mut Notes<'_>, old: &Param, new: &Param, current: impl Fn(&str) -> String) {
    triggers(notes, "`needs`", old.needs.iter().map(|key| current(key)).collect(), new.needs.iter().cloned().collect());
    let cases = |param: &Param, rename: &dyn Fn(&str) -> String| {
        let Some((key, values)) = &param.required_if else { return BTreeSet::new() };
        values.iter().map(|value| format!("{} = {value}", rename(key))).collect()
    };
    triggers(notes, "`required_if`", cases(old, &current), cases(new, &str::to_owned));
}

/// Compares a set of which each entry can make a request fail.
fn triggers(notes: &mut Notes<'_>, name: &str, old: BTreeSet<String>, new: BTreeSet<String>) {
    let rule = if new.is_subset(&old) { rule::CHECK_LOOSENED } else { rule::CHECK_TIGHTENED };
    notes.setting(rule, name, Vec::from_iter(old).join(", "), Vec::from_iter(new).join(", "));
}

fn one_required(notes: &mut Notes<'_>, old: &Params, new: &Params) {
    let groups = |params: &Params, rename: &dyn Fn(&str) -> String| -> BTreeSet<BTreeSet<String>> {
        params.one_required.iter().map(|group| group.iter().map(|key| rename(key)).collect()).collect()
    };
    let was = groups(old, &|key| current_key(old, new, key));
    let is = groups(new, &str::to_owned);
    let shown = |group: &BTreeSet<String>| Vec::from_iter(group.iter().map(|key| code(key))).join(" or ");
    for group in is.difference(&was) {
        let implied = was.iter().any(|earlier| earlier.is_subset(group));
        let rule = if implied { rule::CHECK_LOOSENED } else { rule::CHECK_TIGHTENED };
        notes.add(rule, format_args!("now needs {}", shown(group)));
    }
    for group in was.difference(&is) {
        notes.add(rule::CHECK_LOOSENED, format_args!("drops the rule that it needs {}", shown(group)));
    }
}

pub fn fields(notes: &mut Notes<'_>, noun: &str, old: &[Field], new: &[Field]) {
    let mut pairs = pair(
        old,
        new,
        &[&|old, new| old.key == new.key, &|old, new| new.meta.renamed_from.contains(&old.key), &|old, new| {
            old.rust_name() == new.rust_name()
        }],
    );
    for field in pairs.added.extract_if(.., |field| field.required) {
        notes
            .member(noun, &field.key)
            .add(rule::REQUIRED_KEY_ADDED, "is new and required, so a reply without it fails");
    }
    for field in pairs.added.iter().filter(|field| !field.unfinished.is_empty()) {
        notes.member(noun, &field.key).add(rule::COMPLETION_CHANGED, "can make a call fail as unfinished");
    }
    for (old, new) in pairs.report(notes, noun, |field| &field.key) {
        field(&mut notes.member(noun, &new.key), old, new);
    }
}

fn field(notes: &mut Notes<'_>, old: &Field, new: &Field) {
    let rust_names = |field: &Field| with_former(field.rust_name(), field.former_names());
    notes.rust_names(&rust_names(old), &rust_names(new));
    let still_read = old.key_prefix().is_none() && new.meta.renamed_from.contains(&old.key);
    notes.setting(
        if still_read { rule::RENAMED } else { rule::WIRE_NAME_CHANGED },
        "its wire name",
        &old.key,
        &new.key,
    );
    for key in old.meta.renamed_from.iter().filter(|key| **key != new.key && !new.meta.renamed_from.contains(key)) {
        notes.add(rule::WIRE_NAME_CHANGED, format_args!("is no longer read from {}", code(key)));
    }
    if old.key_prefix().is_some() != new.key_prefix().is_some() {
        notes.add(rule::TYPE_CHANGED, "changes between one value and a map of them");
    }
    notes.ty(&old.ty, &new.ty, as_owned);
    notes.setting(rule::REQUIRED_CHANGED, "`required`", old.required, new.required);
    notes.setting(rule::SECRECY_CHANGED, "`secret`", old.secret, new.secret);
    notes.setting(rule::DOCS_CHANGED, "`html`", old.html, new.html);
    notes.setting(rule::DOCS_CHANGED, "`column`", or_empty(old.column.as_ref()), or_empty(new.column.as_ref()));
    let unfinished = |field: &Field| Vec::from_iter(BTreeSet::from_iter(field.unfinished.clone())).join(", ");
    notes.setting(rule::COMPLETION_CHANGED, "`unfinished`", unfinished(old), unfinished(new));
    naming(notes, old.names.as_ref(), new.names.as_ref());
    notes.meta(&old.meta, &new.meta);
}

/// Compares a field's `names`.
fn naming(notes: &mut Notes<'_>, old: Option<&Naming>, new: Option<&Naming>) {
    if let Some((old, new)) = old.zip(new).filter(|(old, new)| notes.same_item(&old.identifier, &new.identifier)) {
        return notes.setting(rule::WIRE_NAME_CHANGED, "the way in which it names its record", &old.way, &new.way);
    }
    if let Some(old) = old {
        notes.add(rule::REMOVED, format_args!("no longer gives a {}", code(&old.identifier.key)));
    }
    if let Some(new) = new {
        notes.add(rule::ADDED, format_args!("now gives a {}", code(&new.identifier.key)));
    }
}
