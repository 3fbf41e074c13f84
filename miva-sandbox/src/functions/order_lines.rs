//! The `Items`, `Products` and `Charges` of `Order_Create`.

use super::lookup::{SkuError, product_by_sku};
use crate::state::{OptionValue, OrderEdit, Param, Record, Shape, State, modules, status};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Input, Refusal};

const ITEM_TEXT: &[Param] = &[("code", "code", Required), ("name", "name", Optional), ("sku", "sku", Optional)];
const ITEM_NUMBERS: &[Param] = &[
    ("price", "price", NotBlank),
    ("price", "base_price", NotBlank),
    ("weight", "weight", NotBlank),
    ("quantity", "quantity", Required),
    ("taxable", "taxable", NotBlank),
    ("upsold", "upsold", NotBlank),
    ("tax", "tax", NotBlank),
];
pub(super) const OPTION_NUMBERS: &[Param] =
    &[("price", "price", NotBlank), ("price", "base_price", NotBlank), ("weight", "weight", NotBlank)];
const PRODUCT: &[Param] = &[("sku", "sku", Optional), ("quantity", "quantity", Required), ("tax", "tax", NotBlank)];
const CHARGE: &[Param] = &[
    ("type", "type", Required),
    ("descrip", "descrip", Required),
    ("amount", "amount", NotBlank),
    ("amount", "disp_amt", NotBlank),
    ("tax_exempt", "tax_exempt", NotBlank),
    ("display_amount", "disp_amt", NotBlank),
];
pub(super) const LONGEST_TYPE: usize = 20;

/// Reads text that the server refuses, rather than cuts, if it has more than `most` bytes.
pub(super) fn read_limited(item: &mut Record, input: &Input<'_>, param: Param, most: usize) -> Result<(), Refusal> {
    item.read_params(input, &[param])?;
    match input.value(param.0) {
        Some(value) if value.json.text().len() > most => {
            Err(value.refuse(format!("Value must be {most} characters or less")))
        }
        _ => Ok(()),
    }
}

fn draft_item(state: &mut State, entry: &Input<'_>) -> Result<Record, Refusal> {
    let mut item = state.draft_line(Shape::Item);
    if let Some(given) = entry.value("status") {
        let at = given.choice(&status::OF_NEW_ITEMS.map(|status| status.to_string()))?;
        item.set("status", status::OF_NEW_ITEMS[at]);
    }
    Ok(item)
}

fn check_quantity(item: &Record, entry: &Input<'_>) -> Result<(), Refusal> {
    if item.int("quantity") <= 0 {
        return Err(Refusal::field(entry.path("quantity"), "Quantity must be a positive integer"));
    }
    Ok(())
}

/// An entry of `Items`, which says all about itself and takes no stock.
pub(super) fn add_described_item(edit: &mut OrderEdit<'_>, entry: &Input<'_>) -> Result<(), Refusal> {
    let mut item = draft_item(edit.state, entry)?;
    item.read_params(entry, ITEM_TEXT)?;
    read_limited(&mut item, entry, ("type", "type", Optional), LONGEST_TYPE)?;
    item.read_params(entry, ITEM_NUMBERS)?;
    check_quantity(&item, entry)?;

    let by_sku = || match item.text("sku") {
        "" => None,
        sku => product_by_sku(edit.state, sku).ok(),
    };
    if let Some(product) = edit.state.product_of(&item).or_else(by_sku) {
        item.link_product(product);
    }
    let item = edit.add_item(item);
    for given in entry.objects("options") {
        let option = read_option(edit.state, &item, &given)?;
        edit.add_option(item.id, option);
    }
    Ok(())
}

fn read_option(state: &State, item: &Record, given: &Input<'_>) -> Result<Record, Refusal> {
    let text = |key| given.text(key).unwrap_or_default();
    let mut option = Record::new(Shape::ItemOption, 0);
    option.set("attr_code", text("attr_code"));
    option.read_params(given, OPTION_NUMBERS)?;
    let value = match given.text("opt_code_or_data") {
        Some(either) => OptionValue::CodeOrData(either),
        None => OptionValue::Separate { code: text("opt_code"), data: text("data") },
    };
    let attribute = state[Shape::Attribute].find_of(item.int("product_id"), &text("attr_code"));
    state.fill_option(&mut option, attribute, &value);
    Ok(option)
}

/// The entries of `Products`, which take their names, prices, weights and stock from the catalog.
pub(super) fn add_products(edit: &mut OrderEdit<'_>, entries: &[Input<'_>]) -> Result<(), Refusal> {
    let mut earlier_options = Vec::new();
    for entry in entries {
        let (mut item, product) = read_product(edit.state, entry)?;
        inherit_text(&mut item.parts, &mut earlier_options);
        edit.sell(item, &product);
    }
    Ok(())
}

/// `JSON_Order_Create_Products` fills one list of options for all products without clearing it, so an option that has
/// no text keeps that of the last one in its position.
fn inherit_text(options: &mut [Record], earlier: &mut Vec<Record>) {
    let has_text = |option: &Record| !option.text("data").is_empty() || !option.text("data_long").is_empty();
    for (at, option) in options.iter_mut().enumerate() {
        match earlier.get_mut(at) {
            None => earlier.push(option.clone()),
            Some(slot) if has_text(option) => *slot = option.clone(),
            Some(slot) => {
                option.set("data", slot.get("data"));
                option.set("data_long", slot.get("data_long"));
            }
        }
    }
}

/// The item with its options, and its product.
fn read_product(state: &mut State, entry: &Input<'_>) -> Result<(Record, Record), Refusal> {
    let mut item = draft_item(state, entry)?;
    item.read_params(entry, PRODUCT)?;
    let product = named_product(state, entry)?.clone();
    check_quantity(&item, entry)?;

    let mut values = Vec::new();
    for given in entry.objects("attributes") {
        let text = |key| given.text(key).unwrap_or_default();
        // The sandbox has no attribute templates, so a value for one matches no attribute.
        if text("template_code").is_empty() {
            values.push((text("code"), text("value")));
        }
    }
    let options = state.choose_options(product.id, &values);
    item.parts = options.map_err(|message| Refusal::error("MER-JSN-ORD-00064", message))?;
    Ok((item, product))
}

fn named_product<'a>(state: &'a State, entry: &Input<'_>) -> Result<&'a Record, Refusal> {
    let filled = |key| entry.text(key).filter(|text| !text.is_empty());
    let not_found = |key, name: &str| Refusal::field(entry.path(key), format!("Product '{name}' not found"));
    if let Some(code) = filled("code") {
        return state[Shape::Product].find(&code).ok_or_else(|| not_found("code", &code));
    }
    let Some(sku) = filled("sku") else {
        return Err(Refusal::field(entry.path(""), "Unable to load product: One of code or sku must be specified"));
    };
    product_by_sku(state, &sku).map_err(|error| match error {
        SkuError::NotFound => not_found("sku", &sku),
        SkuError::Ambiguous => Refusal::field(entry.path("sku"), error.message()),
    })
}

pub(super) fn add_charge(edit: &mut OrderEdit<'_>, entry: &Input<'_>) -> Result<(), Refusal> {
    let mut charge = edit.state.draft_line(Shape::Charge);
    charge.read_params(entry, CHARGE)?;
    let module_code = entry.checked_text("module_code", NotBlank)?;
    if charge.text("type") != "TAX" {
        charge.read_params(entry, &[("tax", "tax", NotBlank)])?;
    }
    if let Some(code) = module_code {
        let not_found = || Refusal::error("MER-JSN-ORD-00065", format!("Module '{code}' not found"));
        charge.set("module_id", modules::id(&code).ok_or_else(not_found)?);
    }
    edit.order.parts.push(charge);
    Ok(())
}
