//! A product's attributes and their options. The sandbox has no attribute templates.

mod list;

use super::lookup::{CUSTOMER, Ways};
use super::{Context, Functions};
use crate::state::{Param, Record, Shape, State};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("AttributeAndOptionList_Load_Product", load_all),
    ("ProductAttributeAndOptionList_Load_Query", list::list),
    ("Attribute_Load_Code", |call| load_one(call, &attribute(call)?)),
    ("Attribute_Insert", insert_attribute),
    ("Attribute_Update", update_attribute),
    ("Attribute_Delete", delete_attribute),
    ("OptionList_Load_Attribute", load_options),
    ("Option_Load_Code", |call| load_one(call, &option(call)?)),
    ("Option_Insert", insert_option),
    ("Option_Update", update_option),
    ("Option_Delete", delete_option),
    ("Option_Set_Default", set_default),
];

const TYPE: &[Param] = &[("Type", "type", Required)];
const NAME: &[Param] = &[("Code", "code", Required), ("Prompt", "prompt", Required)];
const EXTRAS: &[Param] = &[
    ("Image", "image", Optional),
    ("Price", "price", NotBlank),
    ("Cost", "cost", NotBlank),
    ("Weight", "weight", NotBlank),
];
const FLAGS: &[Param] = &[("Required", "required", NotBlank), ("Inventory", "inventory", NotBlank)];

const ATTRIBUTE: Ways = Ways {
    noun: "Attribute",
    id: ("Attribute_ID", "MER-JSN-PRD-00086"),
    codes: &[("Edit_Attribute", "MER-JSN-PRD-00087"), ("Attribute_Code", "MER-JSN-PRD-00088")],
    unnamed: ("MER-JSN-PRD-00092", "One of Attribute_ID, Edit_Attribute, or Attribute_Code"),
};

const OPTION: Ways = Ways {
    noun: "Option",
    id: ("Option_ID", "MER-JSN-PRD-00031"),
    codes: &[("Option_Code", "MER-JSN-PRD-00032")],
    unnamed: ("MER-JSN-PRD-00102", "One of Option_ID or Option_Code"),
};

const TEMPLATE: Ways = Ways {
    noun: "Attribute template",
    id: ("AttributeTemplate_ID", "MER-ATT-JSN-00032"),
    codes: &[("Edit_AttributeTemplate", "MER-ATT-JSN-00044"), ("AttributeTemplate_Code", "MER-ATT-JSN-00033")],
    unnamed: ("MER-ATT-JSN-00034", "One of AttributeTemplate_ID, Edit_AttributeTemplate, or AttributeTemplate_Code"),
};

/// The record that a call names by its id, or by its code within the record that `owner` finds.
fn load_within(
    call: &Context<'_>,
    ways: &Ways,
    shape: Shape,
    owner: fn(&Context<'_>) -> Result<Record, Refusal>,
) -> Result<Record, Refusal> {
    let table = &call.state[shape];
    let is_by_code = !call.input.has(ways.id.0) && ways.codes.iter().any(|(param, _)| call.input.has(param));
    let owner_id = if is_by_code { owner(call)?.id } else { 0 };
    let found = ways.try_find(call.input, |id| table.get(id), |code| table.find_of(owner_id, code));
    found.unwrap_or_else(|| Err(ways.refuse_unnamed())).cloned()
}

fn attribute(call: &Context<'_>) -> Result<Record, Refusal> {
    load_within(call, &ATTRIBUTE, Shape::Attribute, |call| call.product())
}

fn option(call: &Context<'_>) -> Result<Record, Refusal> {
    load_within(call, &OPTION, Shape::AttributeOption, attribute)
}

/// A customer would only change prices, by the discounts of price groups.
fn check_customer(call: &Context<'_>) -> Result<(), Refusal> {
    CUSTOMER.try_load(call.input, &call.state[Shape::Customer]).transpose().map(drop)
}

fn load_all(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    check_customer(call)?;
    Ok(success_with(call.state.render_attributes(&product)))
}

fn load_one(call: &Context<'_>, record: &Record) -> Outcome {
    check_customer(call)?;
    Ok(success_with(call.state.render_plain(record)))
}

fn load_options(call: &mut Context<'_>) -> Outcome {
    let attribute = attribute(call)?;
    check_customer(call)?;
    let options = call.state.in_display_order(Shape::AttributeOption, attribute.id);
    Ok(success_with(call.state.render_all(options.into_iter())))
}

fn refuse_template(call: &Context<'_>) -> Refusal {
    let found = TEMPLATE.try_find::<()>(call.input, |_| None, |_| None);
    found.and_then(Result::err).unwrap_or_else(|| TEMPLATE.refuse_unnamed())
}

/// Saves an attribute or an option unless another of its owner has its code, and dates the product.
fn save(call: &mut Context<'_>, record: Record) -> Result<i64, Refusal> {
    let (noun, owner_key) = match record.shape {
        Shape::Attribute => ("attribute", "product_id"),
        _ => ("option", "attr_id"),
    };
    let other = call.state[record.shape].find_of(record.int(owner_key), record.text("code"));
    if let Some(other) = other.filter(|other| other.id != record.id) {
        return Err(Refusal::field("Code", format!("An {noun} with the code '{}' already exists", other.text("code"))));
    }
    call.state.mark_updated(Shape::Product, record.int("product_id"), call.now);
    Ok(call.state.save(record))
}

fn insert_attribute(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    let mut attribute = call.read_new(Shape::Attribute, TYPE)?;
    if attribute.text("type") == "template" {
        return Err(refuse_template(call));
    }
    attribute.set("product_id", product.id);
    attribute.read_params(call.input, &[NAME, EXTRAS, FLAGS].concat())?;
    let id = save(call, attribute)?;
    call.inserted(Shape::Attribute, id, &[])
}

fn update_attribute(call: &mut Context<'_>) -> Outcome {
    let original = attribute(call)?;
    let mut attribute = original.clone();
    call.read_changes(&mut attribute, &[NAME, TYPE, EXTRAS, FLAGS].concat())?;
    let has_new_type = attribute.text("type") != original.text("type");
    if has_new_type && attribute.text("type") == "template" {
        return Err(refuse_template(call));
    }
    let loses_options = has_new_type && !attribute.has_options();
    let loses_variants = original.flag("inventory") && !attribute.flag("inventory");
    let id = save(call, attribute)?;
    if loses_options {
        call.state.delete_all_of(Shape::AttributeOption, id);
    }
    if loses_variants {
        delete_variants(call.state, |choice| choice.int("attr_id") == id);
    }
    Ok(success())
}

/// Deletes the kit parts and the variants that have a choice which is going.
fn delete_variants(state: &mut State, is_going: impl Fn(&Record) -> bool) {
    state.delete_where(Shape::KitPart, &is_going);
    for choice in state.delete_where(Shape::VariantChoice, &is_going) {
        state.delete(Shape::Variant, choice.int("variant_id"));
    }
}

fn delete_attribute(call: &mut Context<'_>) -> Outcome {
    let attribute = attribute(call)?;
    if attribute.flag("inventory") {
        delete_variants(call.state, |choice| choice.int("attr_id") == attribute.id);
    }
    call.state.delete(Shape::Attribute, attribute.id);
    call.state.mark_updated(Shape::Product, attribute.int("product_id"), call.now);
    Ok(success())
}

fn set_default_option(state: &mut State, attribute_id: i64, option_id: i64) {
    if let Some(attribute) = state[Shape::Attribute].get_mut(attribute_id) {
        attribute.set("default_id", option_id);
    }
}

/// `Default` can make an option the default, but not undo that.
fn save_option(call: &mut Context<'_>, option: Record) -> Result<i64, Refusal> {
    let is_default = call.input.flag("Default")? == Some(true);
    let attribute_id = option.int("attr_id");
    let id = save(call, option)?;
    if is_default {
        set_default_option(call.state, attribute_id, id);
    }
    Ok(id)
}

/// The server does not ask whether the attribute's type has options.
fn insert_option(call: &mut Context<'_>) -> Outcome {
    let attribute = attribute(call)?;
    let mut option = call.read_new(Shape::AttributeOption, &[NAME, EXTRAS].concat())?;
    option.set("product_id", attribute.int("product_id"));
    option.set("attr_id", attribute.id);
    let id = save_option(call, option)?;
    call.inserted(Shape::AttributeOption, id, &[])
}

fn update_option(call: &mut Context<'_>) -> Outcome {
    let mut option = option(call)?;
    call.read_changes(&mut option, &[NAME, EXTRAS].concat())?;
    save_option(call, option)?;
    Ok(success())
}

fn delete_option(call: &mut Context<'_>) -> Outcome {
    let option = option(call)?;
    let attribute_id = option.int("attr_id");
    if let Some(attribute) = call.state[Shape::Attribute].get(attribute_id).cloned() {
        if attribute.int("default_id") == option.id {
            set_default_option(call.state, attribute_id, 0);
        }
        if attribute.flag("inventory") {
            let is_going =
                |choice: &Record| choice.int("attr_id") == attribute_id && choice.int("option_id") == option.id;
            delete_variants(call.state, is_going);
        }
    }
    call.state.delete(Shape::AttributeOption, option.id);
    call.state.mark_updated(Shape::Product, option.int("product_id"), call.now);
    Ok(success())
}

/// With `Option_Default` false the attribute loses its default, whichever option that was.
fn set_default(call: &mut Context<'_>) -> Outcome {
    let option = option(call)?;
    let default_id = if call.input.required("Option_Default")?.flag()? { option.id } else { 0 };
    set_default_option(call.state, option.int("attr_id"), default_id);
    call.state.mark_updated(Shape::Product, option.int("product_id"), call.now);
    Ok(success())
}
