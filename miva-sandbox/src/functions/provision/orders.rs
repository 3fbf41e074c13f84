//! The tags that make, change and delete whole orders.
//!
//! A fault in an item, charge or custom field is logged, and the rest of the tag still runs.

use super::parcels::{Parcels, tracking_of};
use crate::functions::{Context, Tags};
use crate::state::{ADDRESS, OptionValue, OrderEdit, Record, Shape, State, modules, status};
use crate::wire::{Digits, Field, Logged, PRICE, Tag};

pub(super) const TAGS: Tags =
    &[("Order_Add", add), ("Order_Update", update), ("Order_Delete", delete), ("Order_CustomField", custom_field)];

/// In the order of `status::OF_NEW_ITEMS`.
const STATUSES: &[&str] = &["Pending", "Picking", "Shipped", "Cancelled", "Backordered", "RMA Issued", "Returned"];
const CHARGE_AMOUNT: Digits = (10, 3);

fn named_order(state: &State, tag: Tag<'_>) -> Result<Record, Logged> {
    let id = tag.attribute("order_id")?.int()?;
    state[Shape::Order].get(id).cloned().ok_or_else(|| tag.log(format!("Failed to load order '{id}'")))
}

fn add(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let mut order = call.state.draft_order(call.now);
    order.id = tag.optional("ID", Field::int)?.filter(|&id| id != 0).unwrap_or(order.id);
    order.set("orderdate", tag.time("OrderDate", call.now)?.unwrap_or(call.now));
    if call.state[Shape::Order].get(order.id).is_some() {
        return Err(tag.log(format!("Order #{} already exists", order.id)));
    }
    if let Some(source) = tag.optional("Source", Field::text)? {
        order.set("source", source);
    }
    order.set("source_id", tag.optional("SourceID", Field::int)?.unwrap_or(0));
    read_customer(call.state, &mut order, tag)?;

    let mut edit = call.state.edit(order, call.now);
    let parcels = read_lines(&mut edit, tag);
    for field in tag.child("CustomFields").into_iter().flat_map(Tag::children) {
        let _ = field.expect_name("CustomField").and_then(|()| set_custom_field(&mut edit, field));
    }
    edit.update_total();
    edit.update_status();
    edit.announce();
    parcels.ship(&mut edit, tag);
    Ok(())
}

/// `Items` and `Charges` replace all the old ones, and the order is not repriced.
fn update(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let mut order = named_order(call.state, tag)?;
    read_customer(call.state, &mut order, tag)?;
    let mut edit = call.state.edit(order, call.now);
    let parcels = read_lines(&mut edit, tag);
    match tag.optional("Total", Field::amount)? {
        Some(total) => edit.set_total(total),
        None if edit.order.sum_of_lines() != edit.order.decimal("total") => edit.update_total(),
        None => {}
    }
    edit.update_status();
    if let Some(date) = tag.time("OrderDate", edit.now)? {
        edit.order.set("orderdate", date);
    }
    edit.stamp();
    parcels.ship(&mut edit, tag);
    Ok(())
}

fn delete(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let order = named_order(call.state, tag)?;
    call.state.restock_and_delete_order(&order);
    Ok(())
}

fn custom_field(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let id = tag.attribute("order_id")?.int()?;
    let mut edit = call.state.edit_order(id, call.now).ok_or_else(|| tag.log(format!("Order #{id} does not exist")))?;
    set_custom_field(&mut edit, tag)?;
    edit.stamp();
    Ok(())
}

/// The code of the module that a tag's `module` attribute names, if that has fields for orders.
pub(super) fn field_module(state: &State, tag: Tag<'_>) -> Result<String, Logged> {
    let module = tag.attribute("module")?.text()?;
    let has_fields = state.fields_of(Shape::Order).any(|(_, field)| field.module.eq_ignore_ascii_case(&module));
    if !has_fields && !module.eq_ignore_ascii_case("customfields") {
        return Err(tag.log(format!("Module '{module}' not found")));
    }
    Ok(module)
}

fn set_custom_field(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let module = field_module(edit.state, tag)?;
    edit.set_custom_field(&module, &tag.attribute("field")?.text()?, &tag.value());
    Ok(())
}

fn read_customer(state: &State, order: &mut Record, tag: Tag<'_>) -> Result<(), Logged> {
    if let Some(login) = tag.optional("CustomerLogin", Field::filled)? {
        let missing = || tag.log(format!("Customer with the login '{login}' does not exist"));
        order.sell_to(state[Shape::Customer].find(&login).ok_or_else(missing)?);
    }
    if let Some(residential) = tag.optional("ShipResidential", Field::flag)? {
        order.set("ship_res", residential);
    }
    for (part, ship_key, bill_key) in ADDRESS {
        for (name, key) in [(format!("Ship{part}"), ship_key), (format!("Bill{part}"), bill_key)] {
            if let Some(text) = tag.optional(&name, Field::text)? {
                order.set(key, text);
            }
        }
    }
    Ok(())
}

fn read_lines(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Parcels {
    let mut parcels = Parcels::default();
    if let Some(list) = tag.child("Items") {
        let old: Vec<Record> = edit.order.items().cloned().collect();
        edit.delete_items(&old);
        parcels = add_items(edit, list).unwrap_or_default();
    }
    if let Some(list) = tag.child("Charges") {
        edit.order.parts.retain(|part| part.shape != Shape::Charge);
        let _ = list.children().try_for_each(|entry| add_charge(edit, entry));
    }
    if let Some(calculation) = tag.child("CalculateCharges") {
        let _ = calculate(edit, calculation);
    }
    parcels
}

/// `PRV_Order_ItemList` goes on after a faulty item. An unknown tag ends it, before it has planned any shipment.
fn add_items(edit: &mut OrderEdit<'_>, list: Tag<'_>) -> Result<Parcels, Logged> {
    let mut parcels = Parcels::default();
    for entry in list.children() {
        if !entry.is("Product") {
            entry.expect_name("Item")?;
        }
        let Ok(tracking) = tracking_of(entry) else {
            continue;
        };
        let added = if entry.is("Product") { add_product(edit, entry) } else { add_item(edit, entry) };
        if let Ok(line_id) = added {
            parcels.pack(line_id, tracking);
        }
    }
    Ok(parcels)
}

/// Unless the tag names a method, shipping is worked out again for that which the order has.
fn calculate(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let mut module_id = edit.order.int("ship_id");
    let mut method = edit.order.text("ship_data").to_owned();
    if tag.child("ShippingModule").is_some() || tag.child("ShippingModuleData").is_some() {
        let code = tag.required("ShippingModule")?.code()?;
        method = tag.optional("ShippingModuleData", Field::filled)?.unwrap_or_default();
        module_id = modules::shipping_id(&code).ok_or_else(|| tag.log("Invalid shipping module"))?;
    }
    if modules::is_shipping(module_id) {
        edit.calculate_shipping(module_id, &method).map_err(|refusal| tag.log_error(&refusal))?;
    }
    edit.calculate_tax();
    Ok(())
}

/// What `Item` and `Product` have in common.
fn draft_item(state: &mut State, tag: Tag<'_>) -> Result<Record, Logged> {
    let mut item = state.draft_line(Shape::Item);
    let at = tag.optional("Status", |status| status.choice(STATUSES))?;
    item.set("status", at.map_or(status::PENDING, |at| status::OF_NEW_ITEMS[at]));
    item.set("sku", tag.optional("SKU", Field::text)?.unwrap_or_default());
    item.set("quantity", tag.required("Quantity")?.int()?);
    item.set("tax", tag.optional("Tax", Field::amount)?.unwrap_or_default());
    if item.int("quantity") < 0 {
        return Err(tag.log("Quantity must be a positive integer"));
    }
    Ok(item)
}

fn options(tag: Tag<'_>) -> impl Iterator<Item = Result<Tag<'_>, Logged>> {
    let all = tag.child("Options").into_iter().flat_map(Tag::children);
    all.map(|option| option.expect_name("Option").map(|()| option))
}

/// Returns the line's id. The item stays, even if one of its options is refused.
fn add_item(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Result<i64, Logged> {
    let mut item = draft_item(edit.state, tag)?;
    item.set("code", tag.required("Code")?.code()?);
    item.set("name", tag.required("Name")?.filled()?);
    item.set("type", tag.optional("Type", Field::text)?.unwrap_or_default());
    item.set("price", tag.required("Price")?.decimal(PRICE)?);
    item.set("base_price", item.decimal("price"));
    item.set("weight", tag.required("Weight")?.weight()?);
    item.set("taxable", tag.optional("Taxable", Field::flag)?.unwrap_or(true));
    item.set("upsold", tag.optional("Upsold", Field::flag)?.unwrap_or(false));
    if let Some(product) = edit.state.product_of(&item) {
        item.link_product(product);
    }
    let item = edit.add_item(item);
    for given in options(tag) {
        let Ok(option) = given.and_then(|given| read_option(edit.state, &item, given)) else {
            break;
        };
        edit.add_option(item.id, option);
    }
    Ok(item.id)
}

fn read_option(state: &State, item: &Record, tag: Tag<'_>) -> Result<Record, Logged> {
    let mut option = Record::new(Shape::ItemOption, 0);
    option.set("attr_code", tag.required("AttributeCode")?.filled()?);
    option.set("price", tag.optional("Price", |price| price.decimal(PRICE))?.unwrap_or_default());
    option.set("base_price", option.decimal("price"));
    option.set("weight", tag.optional("Weight", Field::weight)?.unwrap_or_default());
    let code = tag.optional("OptionCode", Field::filled)?.unwrap_or_default();
    let data = tag.optional("Data", Field::filled)?.unwrap_or_default();
    let attribute = state[Shape::Attribute].find_of(item.int("product_id"), option.text("attr_code"));
    state.fill_option(&mut option, attribute, &OptionValue::Separate { code, data });
    Ok(option)
}

/// Returns the line's id. Without `Options`, even required attributes are not asked for.
fn add_product(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Result<i64, Logged> {
    let code = tag.attribute("code")?.text()?;
    let product = edit.state[Shape::Product].find(&code).cloned();
    let product = product.ok_or_else(|| tag.log(format!("Product '{code}' not found")))?;
    let mut item = draft_item(edit.state, tag)?;
    let mut values = Vec::new();
    for given in options(tag) {
        let given = given?;
        values.push((given.required("AttributeCode")?.code()?, given.required("Value")?.filled()?));
    }
    if let Some(list) = tag.children().find(|child| child.is("Options")) {
        item.parts = edit.state.choose_options(product.id, &values).map_err(|message| list.log(message))?;
    }
    let line_id = item.id;
    edit.sell(item, &product);
    Ok(line_id)
}

fn add_charge(edit: &mut OrderEdit<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    tag.expect_name("Charge")?;
    let mut charge = edit.state.draft_line(Shape::Charge);
    charge.set("type", tag.required("Type")?.filled()?);
    charge.set("descrip", tag.required("Description")?.filled()?);
    let amount = tag.required("Amount")?.decimal(CHARGE_AMOUNT)?;
    charge.set("amount", amount);
    charge.set("disp_amt", tag.optional("DisplayAmount", |shown| shown.decimal(CHARGE_AMOUNT))?.unwrap_or(amount));
    charge.set("tax_exempt", tag.optional("TaxExempt", Field::flag)?.unwrap_or(false));
    let module_code = tag.optional("Module", Field::code)?;
    if charge.text("type") != "TAX" {
        charge.set("tax", tag.optional("Tax", Field::amount)?.unwrap_or_default());
    }
    if let Some(code) = module_code {
        charge.set("module_id", modules::id(&code).ok_or_else(|| tag.log(format!("Module {code} not found")))?);
    }
    edit.order.parts.push(charge);
    Ok(())
}
