//! Shipments and returns.

use super::items::chosen;
use super::{Context, Functions};
use crate::query::{CUSTOM_FIELD, Columns};
use crate::state::{Param, Record, Shape, status};
use crate::wire::{Need, Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderItemList_CreateShipment", create),
    ("OrderItemList_RemoveFromShipment", remove_items),
    ("OrderShipmentList_Load_Query", list),
    ("OrderShipmentList_Update", update),
    ("OrderItemList_CreateReturn", create_return),
    ("OrderReturnList_Received", receive_returns),
];

const TRACKING: &[Param] = &[
    ("tracknum", "tracknum", Need::Optional),
    ("tracktype", "tracktype", Need::Optional),
    ("cost", "cost", Need::NotBlank),
];

fn list(call: &mut Context<'_>) -> Outcome {
    let columns = &call.query.columns;
    let of_order: Vec<&str> = columns.starting("order_").map(|key| &key["order_".len()..]).collect();
    let with_order = !of_order.is_empty() || columns.has("order") || columns.has("include_order");
    let custom = columns.starting(CUSTOM_FIELD);
    let order_columns = Columns::of(&of_order.into_iter().chain(custom).collect::<Vec<_>>());
    let rows = call.select(&call.state[Shape::Shipment], "id", |_| true);
    // `JSON_OrderShipment_CustomFields_Query` joins the orders, and leaves it to others to say on what.
    let joins_orders =
        with_order || call.query.uses_field_starting("order_") || call.query.uses_field_starting(CUSTOM_FIELD);
    if !joins_orders && columns.starting(CUSTOM_FIELD).next().is_some() {
        let orders = call.state[Shape::Order].rows().len();
        return Ok(success_with(
            call.query.page_of_repeats(&rows, orders, |shipment| call.state.render(shipment, columns)),
        ));
    }
    call.page(&rows, |shipment, row| {
        if with_order && let Some(order) = call.state[Shape::Order].get(shipment.int("order_id")) {
            // `JSON_OrderShipmentList_Load_Query` does not select this column.
            let mut order = order.clone();
            order.set("dt_updated", 0);
            row.push("order", call.state.render(&order, &order_columns));
        }
    })
}

fn create(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let items = chosen(&edit, input)?;
    if items.is_empty() {
        return Err(Refusal::error("MER-JSN-ORD-00057", "Order items must exist in order to create a shipment"));
    }
    let mut shipment = edit.draft(Shape::Shipment);
    edit.create_shipment(&mut shipment, &items);
    edit.update_status();
    edit.stamp();
    let mut data = edit.state.render_plain(&shipment);
    data.push("shipment_id", shipment.id);
    Ok(success_with(data))
}

fn remove_items(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let items = chosen(&edit, input)?;
    if !items.is_empty() {
        edit.remove_from_shipments(&items);
        edit.update_status();
        edit.stamp();
    }
    Ok(success())
}

/// Passes over a shipment that does not exist, and wipes the tracking and cost that an entry leaves out.
fn update(call: &mut Context<'_>) -> Outcome {
    let mut updates = Vec::new();
    for entry in call.input.objects("Shipment_Updates") {
        let id = entry.required("shpmnt_id")?.int()?;
        let marks_shipped = entry.flag("mark_shipped")? == Some(true);
        let mut given = Record::new(Shape::Shipment, id);
        given.read_params(&entry, TRACKING)?;
        let Some(old) = call.state[Shape::Shipment].get(id) else {
            continue;
        };
        let mut new = old.clone();
        for &(_, key, _) in TRACKING {
            new.set(key, given.get(key));
        }
        if marks_shipped && old.int("status") != status::SHIPPED {
            new.set("status", status::SHIPPED);
            new.set("ship_date", call.now);
        }
        updates.push((old.clone(), new));
    }
    call.state.update_holders(&updates, call.now);
    Ok(success())
}

fn create_return(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let items = chosen(&edit, input)?;
    if items.is_empty() {
        return Err(Refusal::error("MER-JSN-ORD-00059", "No valid order items specified"));
    }
    let issued = edit.create_return(&items);
    edit.update_status();
    edit.stamp();
    Ok(success_with(edit.state.render_plain(&issued)))
}

/// `JSON_OrderReturnList_Received` restocks each time it is asked, even for a return that it has received before.
fn receive_returns(call: &mut Context<'_>) -> Outcome {
    let mut updates = Vec::new();
    let mut restocked = Vec::new();
    for entry in call.input.objects("Returns") {
        let id = entry.required("return_id")?.int()?;
        let restocks = entry.required("adjust_inventory")?.int()? != 0;
        let Some(old) = call.state[Shape::Return].get(id) else {
            continue;
        };
        if restocks {
            restocked.extend(call.state.items_held_by(old).cloned());
        }
        if old.int("status") != status::RETURNED {
            let mut new = old.clone();
            new.set("status", status::RETURNED);
            new.set("dt_recvd", call.now);
            updates.push((old.clone(), new));
        }
    }
    for item in restocked {
        call.state.move_stock(item.int("product_id"), &item, item.int("quantity"));
    }
    for order_id in call.state.update_holders(&updates, call.now) {
        if let Some(mut edit) = call.state.edit_order(order_id, call.now) {
            edit.reprice();
        }
    }
    Ok(success())
}
