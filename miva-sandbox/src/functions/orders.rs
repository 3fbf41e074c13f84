use super::items::{link_product, read_options};
use super::lookup::{CUSTOMER, SkuError, Ways};
use super::{Context, Functions};
use crate::Kind;
use crate::state::{ADDRESS, Record, Shape, status};
use crate::wire::{Input, Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderList_Load_Query", list),
    ("Order_Create", create),
    ("Order_Update_Customer_Information", update_customer),
    ("Order_Delete", delete),
    ("OrderCustomFields_Update", update_custom_fields),
];

const BUYER: Ways =
    Ways { id: ("Customer_ID", "MER-JSN-ORD-00060"), codes: &[("Customer_Login", "MER-JSN-ORD-00061")], ..CUSTOMER };
const UNKNOWN_MODULE: &str = "MER-JSN-ORD-00074";

fn list(call: &mut Context<'_>) -> Outcome {
    call.page(&call.select(&call.state[Shape::Order], "id", |_| true), |_, _| {})
}

fn create(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut order = call.state.draft(Kind::Order, call.now);
    order.set("source", "user");
    order.read(input, &[("OrderDate", "orderdate")])?;
    if let Some(customer) = BUYER.try_load(input, &call.state[Shape::Customer]).transpose()? {
        order.set("cust_id", customer.id);
        let address = ADDRESS.iter().flat_map(|&(_, ship, bill)| [ship, bill]);
        for key in address.chain(["ship_res"]) {
            order.set(key, customer.get(key));
        }
    }
    order.id = input.int("Order_ID")?.filter(|&id| id != 0).unwrap_or(order.id);
    let id = order.id;
    if call.state[Shape::Order].get(id).is_some() {
        return Err(Refusal::error("MER-JSN-ORD-00063", format!("Order #{id} already exists")));
    }
    order.read_addresses(input, "Ship", "Bill")?;

    for entry in input.objects("Items") {
        order.parts.push(described_item(call, &entry)?);
    }
    // Only the lines that come from the catalog are taken out of stock.
    let mut sold = Vec::new();
    for entry in input.objects("Products") {
        let item = catalog_item(call, &entry)?;
        sold.push((item.int("product_id"), item.int("quantity")));
        order.parts.push(item);
    }
    for entry in input.objects("Charges") {
        let mut charge = call.state.draft_line(Shape::Charge);
        charge.copy(&entry, &["type", "descrip", "amount", "tax_exempt", "tax"])?;
        charge.read(&entry, &[("amount", "disp_amt"), ("display_amount", "disp_amt")])?;
        order.parts.push(charge);
    }
    call.state.read_custom_values(&mut order, input, UNKNOWN_MODULE)?;

    for (product_id, quantity) in sold {
        call.state.adjust_stock(product_id, -quantity);
    }
    call.state.place_order(order);
    call.saved(Kind::Order, id, &["ship_method", "items", "charges"])
}

/// An entry of `Items`, which says all about itself.
fn described_item(call: &mut Context<'_>, entry: &Input<'_>) -> Result<Record, Refusal> {
    let mut item = call.state.draft_line(Shape::Item);
    item.copy(entry, &["status", "code", "name", "sku", "type", "quantity"])?;
    item.copy(entry, &["price", "weight", "taxable", "upsold", "tax"])?;
    item.read(entry, &[("price", "base_price")])?;
    item.parts = read_options(call, &entry.objects("options"))?;
    let sku = Some(item.text("sku")).filter(|sku| !sku.is_empty());
    let product = call.state[Shape::Product].find(item.text("code"));
    let product = product.or_else(|| call.product_by_sku(sku?).ok());
    link_product(&mut item, product);
    Ok(item)
}

/// An entry of `Products`, which takes its name, price and weight from the catalog.
fn catalog_item(call: &mut Context<'_>, entry: &Input<'_>) -> Result<Record, Refusal> {
    let mut item = call.state.draft_line(Shape::Item);
    item.copy(entry, &["status", "code", "sku", "quantity", "tax"])?;
    for attribute in entry.objects("attributes") {
        let mut option = call.state.draft_line(Shape::ItemOption);
        option.read(&attribute, &[("code", "attr_code"), ("value", "data")])?;
        item.parts.push(option);
    }
    let not_found = |key, name| Refusal::field(entry.path(key), format!("Product '{name}' not found"));
    let product = match (item.text("code"), item.text("sku")) {
        ("", "") => {
            let message = "Unable to load product: One of code or sku must be specified";
            return Err(Refusal::field(entry.path(""), message));
        }
        ("", sku) => call.product_by_sku(sku).map_err(|error| match error {
            SkuError::NotFound => not_found("sku", sku),
            SkuError::Ambiguous => Refusal::field(entry.path("sku"), error.message()),
        })?,
        (code, _) => call.state[Shape::Product].find(code).ok_or_else(|| not_found("code", code))?,
    };
    for key in ["code", "name", "price", "weight", "taxable"] {
        item.set(key, product.get(key));
    }
    if item.text("sku").is_empty() {
        item.set("sku", product.get("sku"));
    }
    item.set("base_price", product.get("price"));
    link_product(&mut item, Some(product));
    Ok(item)
}

fn update_customer(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    order.read_addresses(call.input, "Ship_", "Bill_")?;
    if let Some(id) = call.input.int("Customer_ID")? {
        if id != 0 && call.state[Shape::Customer].get(id).is_none() {
            return Err(Refusal::field("Customer_ID", "Customer not found"));
        }
        order.set("cust_id", id);
    }
    call.save(Kind::Order, order);
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let order = call.order()?;
    for item in order.items() {
        if matches!(item.int("status"), status::PENDING | status::PICKING | status::BACKORDERED) {
            call.restock(item);
        }
    }
    call.state.remove(Kind::Order, order.id);
    Ok(success())
}

fn update_custom_fields(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    call.state.read_custom_values(&mut order, call.input, UNKNOWN_MODULE)?;
    call.save(Kind::Order, order);
    Ok(success())
}
