//! Reads the choices and parts of a variant, each of which names its records by id or by code.

use super::{Choice, Part};
use crate::functions::Context;
use crate::state::{Record, Shape, Table};
use crate::wire::Need::NotBlank;
use crate::wire::{Input, Refusal};

/// The two keys that can name one record, and what errors call it.
#[derive(Clone, Copy)]
struct Keys {
    id: &'static str,
    code: &'static str,
    noun: &'static str,
}

const ATTRIBUTE: Keys = Keys { id: "attr_id", code: "attr_code", noun: "Attribute" };
const TEMPLATE_ATTRIBUTE: Keys = Keys { id: "attmpat_id", code: "attmpat_code", noun: "Attribute template attribute" };
const OPTION: Keys = Keys { id: "option_id", code: "option_code", noun: "Option" };
const PART: Keys = Keys { id: "part_id", code: "part_code", noun: "Product" };

fn refuse(entry: &Input<'_>, key: &str, message: impl Into<String>) -> Refusal {
    Refusal::field(entry.path(key), message)
}

/// The server makes these checks for all of an entry's keys before it looks anything up.
fn check_form(entry: &Input<'_>, all: &[Keys]) -> Result<(), Refusal> {
    if let Some(keys) = all.iter().find(|keys| entry.has(keys.id) && entry.has(keys.code)) {
        return Err(refuse(entry, "", format!("Only one of {} or {} may be specified", keys.id, keys.code)));
    }
    for keys in all {
        entry.int(keys.id)?;
        entry.code(keys.code, NotBlank)?;
    }
    Ok(())
}

fn find<'a>(
    entry: &Input<'_>,
    keys: Keys,
    table: &'a Table,
    by_code: impl Fn(&str) -> Option<&'a Record>,
) -> Result<&'a Record, Refusal> {
    let not_found = |key| refuse(entry, key, format!("{} not found", keys.noun));
    match (entry.int(keys.id)?, entry.text(keys.code)) {
        (Some(id), _) => table.get(id).ok_or_else(|| not_found(keys.id)),
        (None, Some(code)) => by_code(&code).ok_or_else(|| not_found(keys.code)),
        (None, None) => Err(refuse(entry, "", format!("One of {} or {} must be specified", keys.id, keys.code))),
    }
}

fn find_attribute<'a>(call: &'a Context<'_>, product_id: i64, entry: &Input<'_>) -> Result<&'a Record, Refusal> {
    let attributes = &call.state[Shape::Attribute];
    let attribute = find(entry, ATTRIBUTE, attributes, |code| attributes.find_of(product_id, code))?;
    if attribute.int("product_id") != product_id {
        return Err(refuse(entry, ATTRIBUTE.id, "Specified attribute is not assigned to the specified product"));
    }
    let not_a_template = |key| refuse(entry, key, "Specified attribute does not reference an attribute template");
    if entry.int(TEMPLATE_ATTRIBUTE.id)?.is_some_and(|id| id != 0) {
        return Err(not_a_template(TEMPLATE_ATTRIBUTE.id));
    }
    if entry.has(TEMPLATE_ATTRIBUTE.code) {
        return Err(not_a_template(TEMPLATE_ATTRIBUTE.code));
    }
    Ok(attribute)
}

fn option_id(call: &Context<'_>, attribute: &Record, entry: &Input<'_>) -> Result<i64, Refusal> {
    if !attribute.has_options() {
        return match entry.int(OPTION.id)? {
            Some(given @ (0 | 1)) => Ok(given),
            Some(_) => Err(refuse(entry, OPTION.id, "option_id must be 0 or 1 for boolean attributes")),
            None => Err(refuse(entry, "", "option_id must be specified for boolean attributes")),
        };
    }
    let options = &call.state[Shape::AttributeOption];
    let option = find(entry, OPTION, options, |code| options.find_of(attribute.id, code))?;
    if option.int("attr_id") != attribute.id {
        return Err(refuse(entry, OPTION.id, "Specified option is not a child of the specified attribute"));
    }
    Ok(option.id)
}

pub(super) fn read_choices(call: &Context<'_>, product_id: i64, param: &str) -> Result<Vec<Choice>, Refusal> {
    let read = |entry: &Input<'_>| {
        check_form(entry, &[ATTRIBUTE, TEMPLATE_ATTRIBUTE, OPTION])?;
        let attribute = find_attribute(call, product_id, entry)?;
        Ok(Choice { attribute_id: attribute.id, option_id: option_id(call, attribute, entry)? })
    };
    call.input.objects(param).iter().map(read).collect()
}

/// The ids of the attributes in `Exclusions`.
pub(super) fn read_exclusions(call: &Context<'_>, product_id: i64) -> Result<Vec<i64>, Refusal> {
    let read = |entry: &Input<'_>| {
        check_form(entry, &[ATTRIBUTE, TEMPLATE_ATTRIBUTE])?;
        Ok(find_attribute(call, product_id, entry)?.id)
    };
    call.input.objects("Exclusions").iter().map(read).collect()
}

pub(super) fn read_parts(call: &Context<'_>) -> Result<Vec<Part>, Refusal> {
    let products = &call.state[Shape::Product];
    let read = |entry: &Input<'_>| {
        check_form(entry, &[PART])?;
        let quantity = entry.required("quantity")?.int()?;
        if quantity <= 0 {
            return Err(refuse(entry, "quantity", "Quantity must be 1 or greater"));
        }
        let product = find(entry, PART, products, |code| products.find(code))?;
        Ok(Part { product_id: product.id, quantity })
    };
    call.input.objects("Parts").iter().map(read).collect()
}
