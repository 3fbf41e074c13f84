//! Whole orders. `order_lines` reads the lines of a new one.

use super::lookup::{CUSTOMER, Ways};
use super::order_lines::{add_charge, add_described_item, add_products};
use super::{Context, Functions};
use crate::json::Json;
use crate::query::Columns;
use crate::state::{ADDRESS, OrderEdit, Record, Shape, modules};
use crate::wire::{Input, Need, Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderList_Load_Query", list),
    ("Order_Create", create),
    ("Order_Update_Customer_Information", update_customer),
    ("Order_Delete", delete),
    ("OrderCustomFields_Update", update_custom_fields),
];

const BUYER: Ways =
    Ways { id: ("Customer_ID", "MER-JSN-ORD-00060"), codes: &[("Customer_Login", "MER-JSN-ORD-00061")], ..CUSTOMER };

/// What `CalculateCharges` asks for.
enum Calculation {
    None,
    Tax,
    TaxAndShipping { module_id: i64, method: String },
}

impl Context<'_> {
    /// The order that `Order_ID` names, ready to be changed.
    pub(super) fn edit_order(&mut self) -> Result<OrderEdit<'_>, Refusal> {
        let order = self.named(Shape::Order)?;
        Ok(self.state.edit(order, self.now))
    }

    /// In `JSON_OrderList_Load_Query_Advanced_Filter`, a search by `pay_id` also asks for this column.
    pub(super) fn add_searched_module(&self, record: &Record, row: &mut Json) {
        if self.query.uses_field_starting("pay_id") && !self.query.columns.has("payment_module") {
            row.push("payment_module", self.state.payment_module(record));
        }
    }
}

fn list(call: &mut Context<'_>) -> Outcome {
    call.page(&call.select(&call.state[Shape::Order], "id", |_| true), |order, row| {
        call.add_searched_module(order, row)
    })
}

fn create(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut order = call.state.draft_order(call.now);
    order.id = input.int("Order_ID")?.filter(|&id| id != 0).unwrap_or(order.id);
    order.read_params(input, &[("OrderDate", "orderdate", Need::NotBlank)])?;
    let calculation = read_calculation(input)?;
    let customer = BUYER.try_load(input, &call.state[Shape::Customer]).transpose()?;
    if call.state[Shape::Order].get(order.id).is_some() {
        return Err(Refusal::error("MER-JSN-ORD-00063", format!("Order #{} already exists", order.id)));
    }
    if let Some(customer) = &customer {
        order.sell_to(customer);
    }
    let addresses = read_addresses(input, "Ship", "Bill");
    for (key, text) in &addresses {
        order.set(key, text.as_str());
    }
    // The server does not check this one.
    if let Some(residential) = input.value("ShipResidential") {
        order.set("ship_res", residential.flag().unwrap_or_else(|_| !residential.json.text().is_empty()));
    }

    let mut edit = call.state.edit(order, call.now);
    let filled = fill(&mut edit, input, calculation);
    // `JSON_Order_Create` announces even an order that it refuses, and then deletes that with what it holds by then.
    edit.announce();
    let mut order = edit.finish();
    if let Err(refusal) = filled {
        call.state.restock_and_delete_order(&order);
        return Err(refusal);
    }
    // The reply is written from the server's own copy, which has not heard of the notes or been cut to its columns.
    order.set("note_count", 0);
    for (key, text) in addresses {
        order.set_uncut(key, text.into());
    }
    Ok(success_with(call.state.render(&order, &Columns::of(&["ship_method", "items", "charges"]))))
}

fn read_calculation(input: &Input<'_>) -> Result<Calculation, Refusal> {
    let wanted = input.flag("CalculateCharges")?;
    input.flag("TriggerFulfillmentModules")?;
    if wanted != Some(true) {
        return Ok(Calculation::None);
    }
    if !input.has("Shipping_Module_Code") && !input.has("Shipping_Module_Data") {
        return Ok(Calculation::Tax);
    }
    let code = input.required("Shipping_Module_Code")?.text()?;
    let method = input.required("Shipping_Module_Data")?.text()?;
    let module_id = modules::shipping_id(&code);
    let module_id = module_id.ok_or_else(|| Refusal::error("MER-JSN-ORD-00062", "Invalid shipping method"))?;
    Ok(Calculation::TaxAndShipping { module_id, method })
}

/// The columns of both addresses that a call gives, each with its text. Their parameters start with `ship` and `bill`.
fn read_addresses(input: &Input<'_>, ship: &str, bill: &str) -> Vec<(&'static str, String)> {
    let mut given = Vec::new();
    for (part, ship_key, bill_key) in ADDRESS {
        for (start, key) in [(ship, ship_key), (bill, bill_key)] {
            given.extend(input.text(&format!("{start}{part}")).map(|text| (key, text)));
        }
    }
    given
}

fn fill(edit: &mut OrderEdit<'_>, input: &Input<'_>, calculation: Calculation) -> Result<(), Refusal> {
    for entry in input.objects("Items") {
        add_described_item(edit, &entry)?;
    }
    add_products(edit, &input.objects("Products"))?;
    for entry in input.objects("Charges") {
        add_charge(edit, &entry)?;
    }
    edit.read_custom_fields(input)?;
    if let Calculation::TaxAndShipping { module_id, method } = &calculation {
        edit.calculate_shipping(*module_id, method)?;
    }
    if !matches!(calculation, Calculation::None) {
        edit.calculate_tax();
    }
    edit.update_total();
    edit.update_status();
    Ok(())
}

fn update_customer(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut order = call.named(Shape::Order)?;
    order.read_params(input, &[("Ship_Residential", "ship_res", Need::Optional)])?;
    for (key, text) in read_addresses(input, "Ship_", "Bill_") {
        order.set(key, text);
    }
    if input.has("Customer_ID") {
        let id = input.required("Customer_ID")?.int()?;
        if id != 0 && call.state[Shape::Customer].get(id).is_none() {
            return Err(Refusal::field("Customer_ID", "Customer not found"));
        }
        order.set("cust_id", id);
    }
    call.state.edit(order, call.now).stamp();
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let order = call.named(Shape::Order)?;
    call.state.restock_and_delete_order(&order);
    Ok(success())
}

/// The fields before one that is refused keep their new values.
fn update_custom_fields(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    edit.read_custom_fields(input)?;
    edit.stamp();
    Ok(success())
}
