//! The lines of an existing order.

use super::order_lines::{LONGEST_TYPE, OPTION_NUMBERS, read_limited};
use super::{Context, Functions};
use crate::json::{Json, object};
use crate::state::{OptionValue, OrderEdit, Param, Record, Shape, State, currency, status, two_places};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Input, Outcome, Refusal, Value, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderItem_Add", add),
    ("OrderItem_Update", update),
    ("OrderItem_Split", split),
    ("OrderItemList_BackOrder", back_order),
    ("OrderItemList_Cancel", cancel),
    ("OrderItemList_Delete", delete),
];

const MEASURES: &[Param] = &[
    ("Price", "price", Optional),
    ("Price", "base_price", Optional),
    ("Weight", "weight", Optional),
    ("Taxable", "taxable", Optional),
];
const LONGEST_NAME: usize = 100;
const LONGEST_SKU: usize = 50;

/// The items that `Line_IDs` names. Like the server, this passes over an id that is not the order's.
pub(super) fn chosen(edit: &OrderEdit<'_>, input: &Input<'_>) -> Result<Vec<Record>, Refusal> {
    let ids = required_ids(input, "Line_IDs")?;
    Ok(ids.into_iter().filter_map(|id| edit.item(id).cloned()).collect())
}

pub(super) fn required_ids(input: &Input<'_>, key: &str) -> Result<Vec<i64>, Refusal> {
    input.required(key)?.elements().iter().map(Value::int).collect()
}

fn named_item(edit: &OrderEdit<'_>, line_id: i64) -> Result<Record, Refusal> {
    edit.item(line_id).cloned().ok_or_else(|| Refusal::error("EOF", "Record not found: MER-DBP-OIT-00007"))
}

fn total(edit: &OrderEdit<'_>) -> Json {
    let total = two_places(edit.order.decimal("total"));
    object! { "total": total, "formatted_total": currency(total) }
}

fn check_quantity(item: &Record) -> Result<(), Refusal> {
    if item.int("quantity") <= 0 {
        return Err(Refusal::field("Quantity", "Quantity must be 1 or higher"));
    }
    Ok(())
}

/// Replaces an item's options with those of the call, if it has any.
fn read_options(state: &mut State, item: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
    let Some(key) = ["Attributes", "Options"].into_iter().find(|key| input.has(key)) else {
        return Ok(());
    };
    item.parts.retain(|part| part.shape != Shape::ItemOption);
    for given in input.objects(key) {
        if let Some(mut option) = read_option(state, item, &given)? {
            option.id = state.next_line_id();
            item.parts.push(option);
        }
    }
    Ok(())
}

/// `None` for a blank value of an attribute that the product has, unless that is a checkbox.
fn read_option(state: &State, item: &Record, given: &Input<'_>) -> Result<Option<Record>, Refusal> {
    if !given.has("attr_code") && !given.has("attr_id") {
        return Err(Refusal::error("MER-JSN-ORD-00081", "Attribute requires attr_code or attr_id"));
    }
    let code = given.checked_text("attr_code", NotBlank)?.unwrap_or_default();
    let attribute_id = given.int("attr_id")?.unwrap_or(0);
    given.int("attmpat_id")?;
    let mut option = Record::new(Shape::ItemOption, 0);
    option.read_params(given, OPTION_NUMBERS)?;

    let attribute = state.product_of(item).and_then(|product| match attribute_id {
        0 => state[Shape::Attribute].find_of(product.id, &code),
        id => state[Shape::Attribute].get(id),
    });
    option.set("attr_code", attribute.map_or(code.as_str(), |attribute| attribute.text("code")));
    let [either, code, data] = ["opt_code_or_data", "opt_code", "data"].map(|key| given.text(key).unwrap_or_default());
    let is_separate = !code.is_empty() || !data.is_empty();
    let is_blank = |attribute: &Record| match attribute.text("type") {
        "checkbox" => false,
        "text" | "memo" => either.is_empty() && data.is_empty(),
        _ => either.is_empty() && !is_separate,
    };
    if attribute.is_some_and(is_blank) {
        return Ok(None);
    }
    let value = if either.is_empty() && is_separate {
        OptionValue::Separate { code, data }
    } else {
        OptionValue::CodeOrData(either)
    };
    state.fill_option(&mut option, attribute, &value);
    Ok(Some(option))
}

fn add(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut item = call.state.draft_line(Shape::Item);
    item.set("taxable", false);
    item.set("code", input.required("Code")?.code()?);
    read_limited(&mut item, input, ("Name", "name", Required), LONGEST_NAME)?;
    read_limited(&mut item, input, ("SKU", "sku", Optional), LONGEST_SKU)?;
    read_limited(&mut item, input, ("Type", "type", Optional), LONGEST_TYPE)?;
    item.read_params(input, &[("Quantity", "quantity", Required)])?;
    item.read_params(input, MEASURES)?;
    check_quantity(&item)?;

    let mut edit = call.edit_order()?;
    read_options(edit.state, &mut item, input)?;
    if let Some(product) = edit.state.product_of(&item) {
        item.link_product(product);
        item.set("retail", edit.state.retail_price(product, &item));
    }
    let item = edit.add_item(item);
    edit.state.take_stock(&item);
    edit.reprice();
    edit.update_status();
    edit.stamp();
    // The reply has the item as it was added, even if a like one has since been merged into it.
    let mut data = total(&edit);
    data.push("orderitem", edit.state.render_plain(&item));
    Ok(success_with(data))
}

/// Stock follows the change whatever the item's status, and the order's own status is not looked at.
fn update(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let original = named_item(&edit, input.required("Line_ID")?.int()?)?;
    let mut item = original.clone();
    if let Some(code) = input.code("Code", NotBlank)? {
        item.set("code", code);
    }
    item.read_params(input, &[("Name", "name", NotBlank), ("SKU", "sku", Optional)])?;
    read_limited(&mut item, input, ("Type", "type", Optional), LONGEST_TYPE)?;
    item.read_params(input, &[("Quantity", "quantity", NotBlank)])?;
    item.read_params(input, MEASURES)?;
    check_quantity(&item)?;
    read_options(edit.state, &mut item, input)?;

    let product = edit.state.product_of(&item);
    if !item.text("code").eq_ignore_ascii_case(original.text("code")) {
        item.set("product_id", product.map_or(0, |product| product.id));
    }
    if let Some(product) = product {
        item.set("retail", edit.state.retail_price(product, &item));
    }
    item.set("group_id", edit.state.next_line_id());
    edit.state.restock(&original);
    edit.state.take_stock(&item);
    edit.update_item(&original, item);
    edit.reprice();
    edit.stamp();
    Ok(success_with(total(&edit)))
}

/// A quantity of zero or less passes, and the order's counts are left as they were.
fn split(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let line_id = input.required("Line_ID")?.int()?;
    let quantity = input.required("Quantity")?.int()?;
    let item = named_item(&edit, line_id)?;
    if item.int("subscrp_id") != 0 {
        return Err(Refusal::error("MER-JSN-ORD-00078", "Subscription items cannot be split"));
    }
    if item.int("quantity") <= quantity {
        let message = "The split quantity is greater than the quantity of this line item, minus one";
        return Err(Refusal::error("MER-JSN-ORD-00023", message));
    }
    let (rest, split) = edit.split_item(&item, quantity);
    edit.stamp();
    Ok(success_with(object! {
        "original_orderitem": edit.state.render_plain(&rest),
        "split_orderitem": edit.state.render_plain(&split),
    }))
}

fn back_order(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let in_stock = input.int("Date_InStock")?.unwrap_or(0);
    let items = chosen(&edit, input)?;
    if !items.is_empty() {
        edit.back_order(&items, in_stock);
        edit.update_status();
        edit.stamp();
    }
    Ok(success())
}

fn cancel(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let items = chosen(&edit, input)?;
    if items.is_empty() {
        return Ok(success_with(total(&edit)));
    }
    if let Some(reason) = input.text("Reason").filter(|reason| !reason.is_empty()) {
        let mut note = Record::new(Shape::ItemOption, 0);
        note.set("attr_code", "Cancellation Reason");
        note.set_option_data(&reason);
        items.iter().for_each(|item| edit.add_option(item.id, note.clone()));
    }
    edit.cancel(&items);
    if edit.order.items().all(|item| item.int("status") == status::CANCELLED) {
        edit.drop_shipping();
    }
    edit.reprice();
    edit.update_status();
    edit.stamp();
    Ok(success_with(total(&edit)))
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let items = chosen(&edit, input)?;
    if !items.is_empty() {
        edit.delete_items(&items);
        edit.reprice();
        edit.update_status();
        edit.stamp();
    }
    Ok(success_with(total(&edit)))
}
