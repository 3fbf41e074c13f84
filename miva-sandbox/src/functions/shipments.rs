use jiff::Timestamp;

use super::items::{chosen, set_status};
use super::{Context, Functions};
use crate::Kind;
use crate::query::Columns;
use crate::state::{Record, Shape, status};
use crate::wire::{Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderItemList_CreateShipment", create),
    ("OrderItemList_RemoveFromShipment", remove_items),
    ("OrderShipmentList_Load_Query", list),
    ("OrderShipmentList_Update", update),
];

fn list(call: &mut Context<'_>) -> Outcome {
    let columns = &call.query.columns;
    let of_order: Vec<&str> = columns.starting("order_").map(|key| &key["order_".len()..]).collect();
    let with_order = !of_order.is_empty() || columns.has("order") || columns.has("include_order");
    let custom = columns.starting("CustomField_Values:");
    let order_columns = Columns::of(&of_order.into_iter().chain(custom).collect::<Vec<_>>());
    let rows = call.select(&call.state[Shape::Shipment], "id", |_| true);
    call.page(&rows, |shipment, row| {
        if with_order && let Some(order) = call.state[Shape::Order].get(shipment.int("order_id")) {
            row.push("order", call.state.render(order, &order_columns));
        }
    })
}

fn create(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let id = call.state[Shape::Shipment].next_id();
    let mut items = chosen(&mut order, &call.input.ints("Line_IDs")?);
    if items.is_empty() {
        let message = "Order items must exist in order to create a shipment";
        return Err(Refusal::error("MER-JSN-ORD-00057", message));
    }
    // The server passes over cancelled and returned lines, even if that leaves the shipment empty.
    items.retain(|item| item.is_live());
    for item in items {
        set_status(item, status::PICKING);
        item.set("shpmnt_id", id);
    }
    if order.items_in(id).next().is_none() {
        order.add_empty_shipment(id);
    }
    let day = Timestamp::from_second(call.now).unwrap_or_default().strftime("%Y%m%d");
    let mut shipment = Record::new(Shape::Shipment, id);
    shipment.set("code", format!("{:05}-{day}-{id:05}", order.id));
    shipment.set("status", status::PICKING);
    call.state[Shape::Shipment].save(shipment);
    call.save(Kind::Order, order);

    let shipment = call.state[Shape::Shipment].get(id);
    let mut data = shipment.map(|shipment| call.state.render_plain(shipment)).unwrap_or_default();
    data.push("shipment_id", id);
    Ok(success_with(data))
}

fn remove_items(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    for item in chosen(&mut order, &call.input.ints("Line_IDs")?) {
        set_status(item, status::PENDING);
    }
    call.save(Kind::Order, order);
    Ok(success())
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut updated = Vec::new();
    for entry in call.input.objects("Shipment_Updates") {
        let id = entry.required("shpmnt_id")?.int()?;
        let Some(mut shipment) = call.state[Shape::Shipment].get(id).cloned() else {
            continue;
        };
        // Unlike elsewhere, what is left out is wiped.
        shipment.set("tracknum", "");
        shipment.set("tracktype", "");
        shipment.set("cost", 0);
        shipment.copy(&entry, &["tracknum", "tracktype", "cost"])?;
        if entry.flag("mark_shipped")? == Some(true) && shipment.int("status") != status::SHIPPED {
            shipment.set("status", status::SHIPPED);
            shipment.set("ship_date", call.now);
        }
        updated.push(shipment);
    }
    for shipment in updated {
        let (id, shipment_status) = (shipment.id, shipment.int("status"));
        let order = call.state[Shape::Order].get(shipment.int("order_id")).cloned();
        call.state[Shape::Shipment].save(shipment);
        if let Some(mut order) = order {
            for item in order.items_mut().filter(|item| item.int("shpmnt_id") == id) {
                item.set("status", shipment_status);
            }
            // `JSON_OrderShipmentList_Update` leaves the order's `dt_updated` alone.
            call.state.save(Kind::Order, order);
        }
    }
    Ok(success())
}
