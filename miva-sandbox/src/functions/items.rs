//! The lines of an existing order.

use super::{Context, Functions};
use crate::Kind;
use crate::json::{Json, object};
use crate::state::{Record, Shape, currency, status, two_places};
use crate::wire::{Input, Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderItem_Add", add),
    ("OrderItem_Update", update),
    ("OrderItem_Split", split),
    ("OrderItemList_BackOrder", back_order),
    ("OrderItemList_Cancel", cancel),
    ("OrderItemList_Delete", delete),
];

const PARAMS: [(&str, &str); 9] = [
    ("Code", "code"),
    ("Name", "name"),
    ("SKU", "sku"),
    ("Type", "type"),
    ("Quantity", "quantity"),
    ("Price", "price"),
    ("Price", "base_price"),
    ("Weight", "weight"),
    ("Taxable", "taxable"),
];

pub(super) fn link_product(item: &mut Record, product: Option<&Record>) {
    item.set("product_id", product.map_or(0, |product| product.id));
    if let Some(product) = product {
        item.set("retail", product.get("price"));
        if item.text("type").is_empty() {
            item.set("type", "product");
        }
    }
}

pub(super) fn read_options(call: &mut Context<'_>, entries: &[Input<'_>]) -> Result<Vec<Record>, Refusal> {
    let read = |entry| {
        let mut option = call.state.draft_line(Shape::ItemOption);
        option.copy(entry, &["attr_code", "opt_code", "data", "price", "weight"])?;
        option.read(entry, &[("opt_code_or_data", "data"), ("price", "base_price")])?;
        Ok(option)
    };
    entries.iter().map(read).collect()
}

/// Takes an item out of any shipment, and gives it a new status.
pub(super) fn set_status(item: &mut Record, status: i64) {
    item.set("status", status);
    item.set("shpmnt_id", 0);
    item.set("dt_instock", 0);
}

/// The items among `line_ids`. Like the server, this passes over an id that is not the order's.
pub(super) fn chosen<'a>(order: &'a mut Record, line_ids: &[i64]) -> Vec<&'a mut Record> {
    order.items_mut().filter(|item| line_ids.contains(&item.id)).collect()
}

fn line<'a>(order: &'a mut Record, input: &Input<'_>) -> Result<&'a mut Record, Refusal> {
    let id = input.required("Line_ID")?.int()?;
    let item = order.items_mut().find(|item| item.id == id);
    item.ok_or_else(|| Refusal::error("EOF", "Order item not found"))
}

impl Context<'_> {
    pub(super) fn restock(&mut self, item: &Record) {
        if item.is_live() {
            self.state.adjust_stock(item.int("product_id"), item.int("quantity"));
        }
    }

    fn take_stock(&mut self, item: &Record) {
        if item.is_live() {
            self.state.adjust_stock(item.int("product_id"), -item.int("quantity"));
        }
    }

    fn read_item(&mut self, item: &mut Record) -> Result<(), Refusal> {
        item.read(self.input, &PARAMS)?;
        if let Some(key) = ["Attributes", "Options"].into_iter().find(|key| self.input.has(key)) {
            item.parts = read_options(self, &self.input.objects(key))?;
        }
        let product = self.state[Shape::Product].find(item.text("code"));
        link_product(item, product);
        Ok(())
    }

    /// Saves an order, and returns its new total.
    fn save_totalled(&mut self, order: Record) -> Json {
        let id = order.id;
        self.save(Kind::Order, order);
        let total = self.state[Shape::Order].get(id).map(|order| order.decimal("total"));
        let total = two_places(total.unwrap_or_default());
        object! { "total": total, "formatted_total": currency(total) }
    }

    fn saved_item(&self, order_id: i64, line_id: i64) -> Json {
        let mut items = self.state[Shape::Order].get(order_id).into_iter().flat_map(Record::items);
        let item = items.find(|item| item.id == line_id);
        item.map(|item| self.state.render_plain(item)).unwrap_or_default()
    }
}

fn add(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let mut item = call.state.draft_line(Shape::Item);
    item.set("taxable", false);
    call.read_item(&mut item)?;
    call.take_stock(&item);
    let (order_id, line_id) = (order.id, item.id);
    order.parts.push(item);
    let mut data = call.save_totalled(order);
    data.push("orderitem", call.saved_item(order_id, line_id));
    Ok(success_with(data))
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let item = line(&mut order, call.input)?;
    let original = item.clone();
    call.read_item(item)?;
    call.restock(&original);
    call.take_stock(item);
    Ok(success_with(call.save_totalled(order)))
}

fn split(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let quantity = call.input.required("Quantity")?.int()?;
    let item = line(&mut order, call.input)?;
    if item.int("quantity") <= quantity {
        let message = "The split quantity is greater than the quantity of this line item, minus one";
        return Err(Refusal::error("MER-JSN-ORD-00023", message));
    }
    let mut split = item.clone();
    split.id = call.state.draft_line(Shape::Item).id;
    for option in &mut split.parts {
        option.id = call.state.draft_line(Shape::ItemOption).id;
    }
    split.set("quantity", quantity);
    item.set("quantity", item.int("quantity") - quantity);
    let (original_id, split_id) = (item.id, split.id);
    let order_id = order.id;
    order.parts.push(split);
    call.save(Kind::Order, order);
    Ok(success_with(object! {
        "original_orderitem": call.saved_item(order_id, original_id),
        "split_orderitem": call.saved_item(order_id, split_id),
    }))
}

fn back_order(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let in_stock = call.input.int("Date_InStock")?.unwrap_or(0);
    for item in chosen(&mut order, &call.input.ints("Line_IDs")?) {
        if item.is_live() {
            set_status(item, status::BACKORDERED);
            item.set("dt_instock", in_stock);
        }
    }
    call.save(Kind::Order, order);
    Ok(success())
}

fn cancel(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let reason = call.input.text("Reason").filter(|reason| !reason.is_empty());
    for item in chosen(&mut order, &call.input.ints("Line_IDs")?) {
        if let Some(reason) = reason.as_deref() {
            let mut note = call.state.draft_line(Shape::ItemOption);
            note.set("attr_code", "Cancellation Reason");
            note.set("data", reason);
            item.parts.push(note);
        }
        if item.is_live() {
            call.restock(item);
            set_status(item, status::CANCELLED);
        }
    }
    Ok(success_with(call.save_totalled(order)))
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let mut order = call.order()?;
    let line_ids = call.input.ints("Line_IDs")?;
    for item in chosen(&mut order, &line_ids) {
        call.restock(item);
    }
    order.parts.retain(|part| part.shape != Shape::Item || !line_ids.contains(&part.id));
    Ok(success_with(call.save_totalled(order)))
}
