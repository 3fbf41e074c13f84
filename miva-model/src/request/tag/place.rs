//! Puts each parameter where its path says. docs/spec.md describes the paths.

use std::borrow::Cow;

use super::element::{Content, Element};
use super::text;
use crate::request::{Invalid, Param, Params, Value};

/// What a value becomes in the last element of its path.
#[derive(Clone, Copy)]
enum Target {
    /// `A/B`: all of it. Its handler reads text with `PRV_Tag_Text`.
    Whole,
    /// `A/B/text()`: its text, which its handler reads as it stands.
    Text,
    /// `A/B/@c`
    Attribute(&'static str),
    /// `A/B/*`: further children, which a choice names.
    Choice,
}

/// The elements on a path, and what its end says.
fn parse(path: &'static str) -> (Vec<&'static str>, Target) {
    let mut elements: Vec<&str> = path.split('/').filter(|step| *step != ".").collect();
    let target = match elements.last().copied() {
        Some("text()") => Target::Text,
        Some("*") => Target::Choice,
        Some(last) if last.starts_with('@') => Target::Attribute(&last[1..]),
        _ => return (elements, Target::Whole),
    };
    elements.pop();
    (elements, target)
}

fn descend<'a>(parent: &'a mut Element, elements: &[&'static str]) -> &'a mut Element {
    elements.iter().fold(parent, |element, name| element.child(name))
}

pub(super) fn fill(element: &mut Element, params: &Params) -> Result<(), Invalid> {
    for (param, value) in params.entries() {
        put(element, param, value).map_err(|invalid| invalid.within(param.key()))?;
    }
    let places = params.entries().iter().filter_map(|(param, _)| param.place);
    for (path, value) in places.flat_map(|place| place.with) {
        set_unless_set(element, path, value);
    }
    Ok(())
}

fn put(parent: &mut Element, param: &Param, value: &Value) -> Result<(), Invalid> {
    let no_place = || Invalid::here("has no place in XML");
    let place = param.place.ok_or_else(no_place)?;
    let Cow::Borrowed(key) = &param.key else { return Err(no_place()) };
    let (elements, target) = parse(place.path.unwrap_or(key));
    match value {
        Value::List(items) => put_list(parent, &elements, target, param, items)?,
        _ if place.is_valueless => _ = descend(parent, &elements),
        _ => set(descend(parent, &elements), target, param, value)?,
    }
    Ok(())
}

/// The last element of the path repeats, unless the items name their own. An empty list leaves the elements around it.
fn put_list(
    parent: &mut Element,
    elements: &[&'static str],
    target: Target,
    param: &Param,
    items: &[Value],
) -> Result<(), Invalid> {
    let (around, repeated) = match (target, elements.split_last()) {
        (Target::Choice, _) | (_, None) => (elements, None),
        (_, Some((last, around))) => (around, Some(*last)),
    };
    let container = descend(parent, around);
    for (at, item) in items.iter().enumerate() {
        let element = match repeated {
            Some(name) => container.new_child(name),
            None => &mut *container,
        };
        set(element, target, param, item).map_err(|invalid| invalid.within(&format!("[{at}]")))?;
    }
    Ok(())
}

fn set(element: &mut Element, target: Target, param: &Param, value: &Value) -> Result<(), Invalid> {
    match (target, value) {
        (Target::Choice, Value::Object(params, _)) => {
            // Filled apart, or it would join an earlier item that made the same choice.
            let mut chosen = Element::new(element.name);
            fill(&mut chosen, params).map_err(|invalid| invalid.within("."))?;
            element.children.append(&mut chosen.children);
            Ok(())
        }
        (Target::Whole, Value::Object(params, _)) => fill(element, params).map_err(|invalid| invalid.within(".")),
        (Target::Whole, _) => text::set_decodable(element, param, value),
        (Target::Attribute(name), _) => element.set_attribute(name, text::verbatim(param, value)?),
        (Target::Text | Target::Choice, _) => element.set_text(text::verbatim(param, value)?),
    }
}

/// Sets a value that the spec gives, which yields to one that a parameter has put there.
pub(super) fn set_unless_set(parent: &mut Element, path: &'static str, value: &str) {
    let (elements, target) = parse(path);
    let element = descend(parent, &elements);
    // Either fails only if the place is taken.
    let _ = match target {
        Target::Attribute(name) => element.set_attribute(name, Content::plain(value)),
        Target::Whole | Target::Text | Target::Choice => element.set_text(Content::plain(value)),
    };
}
