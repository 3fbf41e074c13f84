//! The tags that make and update shipments.

use crate::functions::{Context, Tags};
use crate::state::{OrderEdit, Record, Shape, State, status};
use crate::wire::{Digits, Field, Logged, Refusal, Tag};

pub(super) const TAGS: Tags = &[("OrderShipment_Add", add), ("OrderShipment_SetStatus", set_status)];

/// All that `MarkAsShipped` takes: it has no way to say no.
const SHIPPED_WORDS: &[&str] = &["Shipped", "shipped", "Yes", "yes", "1"];
const WEIGHT: Digits = (10, 3);

/// An entry of `ProductList`.
struct Wanted {
    line_id: Option<i64>,
    code: String,
    quantity: i64,
}

pub(super) fn with_code<'a>(state: &'a State, code: &str) -> Option<&'a Record> {
    state[Shape::Shipment].rows().iter().find(|shipment| shipment.text("code").eq_ignore_ascii_case(code))
}

fn read_mark(shipment: &mut Record, tag: Tag<'_>) -> Result<(), Logged> {
    if tag.optional("MarkAsShipped", |word| word.choice(SHIPPED_WORDS))?.is_some() {
        shipment.set("status", status::SHIPPED);
    }
    Ok(())
}

pub(super) fn read_tracking(shipment: &mut Record, tag: Tag<'_>) -> Result<(), Logged> {
    shipment.set("tracknum", tag.optional("TrackingNumber", Field::filled)?.unwrap_or_default());
    shipment.set("tracktype", tag.optional("TrackingType", Field::text)?.unwrap_or_default());
    Ok(())
}

/// All of a new shipment but its code and items.
pub(super) fn read_details(shipment: &mut Record, tag: Tag<'_>, now: i64) -> Result<(), Logged> {
    read_tracking(shipment, tag)?;
    shipment.set("cost", tag.optional("Cost", Field::amount)?.unwrap_or_default());
    shipment.set("ship_date", tag.time("ShipDate", now)?.unwrap_or(0));
    read_mark(shipment, tag)
}

/// Lines are split before the rest is checked, and without `ShipDate` even a shipped shipment has the date 0.
fn add(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let order_id = tag.attribute("order_id")?.int()?;
    let code = tag.optional("Code", Field::filled)?;
    let edit = call.state.edit_order(order_id, call.now);
    let mut edit = edit.ok_or_else(|| tag.log(format!("Order '{order_id}' not found")))?;
    if let Some(code) = code.as_deref().filter(|code| with_code(edit.state, code).is_some()) {
        return Err(tag.log(format!("Shipment code '{code}' already exists.")));
    }
    let items = match tag.child("ProductList") {
        Some(list) => take_items(&mut edit, tag, &read_wanted(list)?)?,
        None => edit.order.items_with("status", status::PENDING).cloned().collect(),
    };
    if items.is_empty() {
        return Err(tag.log("Unable to create shipment; No items available to ship"));
    }
    let mut shipment = edit.draft(Shape::Shipment);
    if let Some(code) = code {
        shipment.set("code", code);
    }
    read_details(&mut shipment, tag, edit.now)?;
    edit.create_shipment(&mut shipment, &items);
    edit.update_status();
    edit.stamp();
    Ok(())
}

/// Entries for the same line or product add up.
fn read_wanted(list: Tag<'_>) -> Result<Vec<Wanted>, Logged> {
    let mut all: Vec<Wanted> = Vec::new();
    for entry in list.children() {
        entry.expect_name("Product")?;
        let line_id = entry.optional_attribute("line_id").map(Field::int).transpose()?;
        // With a line's id, the other attributes may be left out.
        let attribute = |name| match line_id {
            Some(_) => Ok(entry.optional_attribute(name)),
            None => entry.attribute(name).map(Some),
        };
        let code = attribute("product_code")?.map(Field::text).transpose()?.unwrap_or_default();
        let quantity = attribute("quantity")?.map(Field::int).transpose()?.unwrap_or(0);
        let is_same = |other: &&mut Wanted| match line_id {
            Some(_) => other.line_id == line_id,
            None => !code.is_empty() && other.code.eq_ignore_ascii_case(&code),
        };
        match all.iter_mut().find(is_same) {
            Some(same) => same.quantity += quantity,
            None => all.push(Wanted { line_id, code, quantity }),
        }
    }
    Ok(all)
}

fn take_items(edit: &mut OrderEdit<'_>, tag: Tag<'_>, all: &[Wanted]) -> Result<Vec<Record>, Logged> {
    if all.is_empty() {
        return Err(tag.log("One or more products must be specified"));
    }
    let mut items = Vec::new();
    for wanted in all {
        let taken = match wanted.line_id {
            Some(line_id) => take_line(edit, line_id, wanted).map(|item| vec![item]),
            None => take_product(edit, wanted),
        };
        items.extend(taken.map_err(|message| tag.log(message))?);
    }
    Ok(items)
}

fn take_line(edit: &mut OrderEdit<'_>, line_id: i64, wanted: &Wanted) -> Result<Record, String> {
    let order_id = edit.order.id;
    let item = edit.item(line_id).cloned();
    let item = item.ok_or_else(|| format!("Line id '{line_id}' does not exist on order '{order_id}'"))?;
    if !status::is_open(item.int("status")) {
        return Err(format!(
            "Error processing line id '{line_id}' in order id '{order_id}'.  Line not available to ship."
        ));
    }
    if !wanted.code.is_empty() && !wanted.code.eq_ignore_ascii_case(item.text("code")) {
        return Err(format!("Product code '{}' does not match with line id '{line_id}'", wanted.code));
    }
    if wanted.quantity > item.int("quantity") {
        return Err(format!("Quantity exceeds the quantity available with line id '{line_id}'"));
    }
    Ok(if wanted.quantity == 0 { item } else { take_quantity(edit, item, wanted.quantity) })
}

/// A line that another shipment is picking counts as available.
fn take_product(edit: &mut OrderEdit<'_>, wanted: &Wanted) -> Result<Vec<Record>, String> {
    let Wanted { code, quantity, .. } = wanted;
    let is_available =
        |item: &&Record| item.text("code").eq_ignore_ascii_case(code) && status::is_open(item.int("status"));
    let available: Vec<Record> = edit.order.items().filter(is_available).cloned().collect();
    let mut taken = Vec::new();
    let mut missing = *quantity;
    for item in available {
        if missing > 0 {
            let item = take_quantity(edit, item, missing);
            missing -= item.int("quantity");
            taken.push(item);
        }
    }
    if missing != 0 {
        let order_id = edit.order.id;
        return Err(format!(
            "Error processing product code '{code}' in order id '{order_id}'.  Product not found in order."
        ));
    }
    Ok(taken)
}

/// The item itself, or a line split from it if it has more than `most`.
fn take_quantity(edit: &mut OrderEdit<'_>, item: Record, most: i64) -> Record {
    if item.int("quantity") <= most {
        return item;
    }
    let (_, split) = edit.split_item(&item, most);
    // `PRV_OrderItem_Split` inserts the options that the split has already copied, so the new line has each twice.
    for option in split.options() {
        edit.add_option(split.id, option.clone());
    }
    edit.item(split.id).cloned().unwrap_or(split)
}

/// Leaving out `TrackingNumber` erases it. Only a shipment that is being picked takes a mark or a date.
fn set_status(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?;
    let missing = || tag.log(format!("Error processing shipment code '{code}'.  Shipment does not exist."));
    let old = with_code(call.state, &code).ok_or_else(missing)?.clone();
    let mut new = old.clone();
    if old.int("status") == status::PICKING {
        read_mark(&mut new, tag)?;
        // The server logs a bad date a second time, as an internal error with no code or message.
        let given = tag.time("ShipDate", call.now).map_err(|Logged| tag.log("Fatal Error: : "))?;
        // It gets a date even if it is not marked as shipped.
        let date = given.unwrap_or(old.int("ship_date"));
        new.set("ship_date", if date == 0 { call.now } else { date });
    }
    new.set("tracknum", tag.optional("TrackingNumber", Field::filled)?.unwrap_or_default());
    let carrier = tag.optional("TrackingType", Field::text)?.unwrap_or_default();
    new.set("cost", tag.optional("Cost", Field::amount)?.unwrap_or(old.decimal("cost")));
    new.set("weight", tag.optional("Weight", |weight| weight.decimal(WEIGHT))?.unwrap_or(old.decimal("weight")));
    if !carrier.is_empty() {
        let known = &call.state.tracking_types;
        // The server takes an empty list of tracking links for an error, and passes over a type that has no link.
        if known.is_empty() {
            return Err(tag.log_error(&Refusal::error("EOF", "No records found: MER-DBP-TKL-00007")));
        }
        if let Some(known) = known.iter().find(|known| known.eq_ignore_ascii_case(&carrier)) {
            new.set("tracktype", known.as_str());
        }
    }
    for order_id in call.state.update_holders(&[(old, new)], call.now) {
        if let Some(mut edit) = call.state.edit_order(order_id, call.now) {
            edit.stamp();
        }
    }
    Ok(())
}
