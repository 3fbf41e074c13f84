//! Reads the orders of a seed, with all that belongs to them.

use super::{chosen_id, given, object, objects, read_columns};
use crate::json::{Json, object};
use crate::state::orders::payments::kind;
use crate::state::orders::render::{PART_LISTS, PAYMENT_DATA, ROW_LISTS};
use crate::state::orders::shipments::item_key;
use crate::state::orders::totals::sum;
use crate::state::orders::{modules, status};
use crate::state::{Record, Shape, State};
use crate::wire::{Input, Refusal};

/// The keys of a reply beside the stored columns.
#[rustfmt::skip]
pub(super) fn other_keys(shape: Shape) -> &'static [&'static str] {
    match shape {
        Shape::Order => &[
            "CustomField_Values", "items", "charges", "shipments", "customer", "cust_login", "cust_pw_email",
            "business_title", "ship_method", "payment_module", "coupons", "discounts", "payments", "notes",
            "returns",
        ],
        Shape::Item => &[
            "options", "shipment", "discounts", "parts", "subscription", "rma_code", "rma_dt_issued",
            "rma_dt_recvd",
        ],
        Shape::ItemOption => &["attribute", "value", "discounts"],
        Shape::Shipment | Shape::Return => &["items"],
        Shape::Payment => &PAYMENT_DATA,
        _ => &[],
    }
}

impl Record {
    /// Reads columns that would otherwise be worked out.
    fn read_stated(&mut self, input: &Input<'_>, keys: &[&str]) -> Result<(), Refusal> {
        let keys: Vec<&str> = keys.iter().copied().filter(|key| given(input, key).is_some()).collect();
        self.copy(input, &keys)
    }

    fn fill_in(&mut self, key: &'static str, value: impl Into<Json>) {
        if self.stored(key).is_none() {
            self.set_uncut(key, value.into());
        }
    }
}

impl State {
    /// Nothing is saved unless all of it is valid. A list that `input` has replaces the order's own.
    pub(super) fn import_lines(&mut self, order: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        let mut rows = Vec::new();
        for (key, shape) in PART_LISTS.into_iter().filter(|(key, _)| given(input, key).is_some()) {
            order.parts.retain(|part| part.shape != shape);
            for entry in objects(input, key)? {
                let mut part = self.import_part(shape, &entry)?;
                if shape == Shape::Item {
                    self.import_item_details(order.id, &mut part, &entry, &mut rows)?;
                }
                order.parts.push(part);
            }
        }
        import_totals(order, input)?;
        for (key, shape) in ROW_LISTS.into_iter().filter(|(key, _)| given(input, key).is_some()) {
            for entry in objects(input, key)? {
                let id = self.import_row(shape, order.id, &entry, &mut rows)?;
                claim_items(order, shape, id, &entry)?;
            }
        }
        self.save_rows(order, input, rows);
        self.define_queues_of(input);

        if given(input, "payments").is_some() {
            self.work_out_payment_totals(order);
            order.read_stated(input, &["pay_id"])?;
        }
        if given(input, "notes").is_some() && !input.has("note_count") {
            order.set("note_count", order.parts_of(Shape::Note).count());
        }
        order.keep_stated(input, &["ship_method", "payment_module"]);
        if input.has("cust_id") && self[Shape::Customer].get(order.int("cust_id")).is_none() {
            order.set("stated_cust_id", order.int("cust_id"));
            order.keep_stated(input, &["customer", "cust_login", "cust_pw_email", "business_title"]);
        }
        Ok(())
    }

    fn import_part(&mut self, shape: Shape, input: &Input<'_>) -> Result<Record, Refusal> {
        let mut part = Record::new(shape, 0);
        if shape.id_key().is_some() {
            let last_id = if shape == Shape::Note { &mut self.last_note_id } else { &mut self.last_line_id };
            part.id = chosen_id(input, shape)?.unwrap_or(*last_id + 1);
            *last_id = part.id.max(*last_id + 1);
        }
        read_columns(&mut part, input)?;
        let inner: &[(&str, Shape)] = match shape {
            Shape::Item => &[("options", Shape::ItemOption), ("discounts", Shape::ItemDiscount)],
            Shape::ItemOption => &[("discounts", Shape::OptionDiscount)],
            _ => &[],
        };
        for &(key, shape) in inner.iter().filter(|(key, _)| given(input, key).is_some()) {
            for entry in objects(input, key)? {
                part.parts.push(self.import_part(shape, &entry)?);
            }
        }
        match shape {
            Shape::Charge => part.fill_in("disp_amt", part.decimal("amount")),
            Shape::ItemOption => fill_in_option(&mut part, input),
            Shape::OrderCoupon => {
                let coupon = self[Shape::Coupon].find(part.text("code"));
                part.fill_in("coupon_id", coupon.map_or(0, |coupon| coupon.id));
            }
            _ => {}
        }
        Ok(part)
    }

    fn import_item_details(
        &self,
        order_id: i64,
        item: &mut Record,
        input: &Input<'_>,
        rows: &mut Vec<Record>,
    ) -> Result<(), Refusal> {
        item.fill_in("quantity", 1);
        item.fill_in("group_id", item.id);
        if let Some(product) = self.product_of(item) {
            for key in ["name", "sku", "price", "weight", "taxable"] {
                item.fill_in(key, product.get(key));
            }
            item.fill_in("product_id", product.id);
            item.fill_in("type", "product");
            item.fill_in("retail", product.get("price"));
            item.fill_in("base_price", product.get("price"));
        }
        item.work_out_item_total();
        item.keep_stated(input, &["parts", "subscription"]);
        if let Some(shipment) = input.value("shipment").filter(|value| *value.json != Json::Null) {
            item.set("shpmnt_id", self.import_row(Shape::Shipment, order_id, &object(&shipment)?, rows)?);
        }
        // An export without the column `returns` still describes each return in its items.
        if given(input, "rma_code").is_some() {
            let received = item.int("status") == status::RETURNED;
            let mut described = object! { "status": if received { status::RETURNED } else { status::RETURN_ISSUED } };
            for key in ["id", "code", "dt_issued", "dt_recvd"] {
                if let Some(value) = given(input, &format!("rma_{key}")) {
                    described.push(key, value.clone());
                }
            }
            let id = self.import_row(Shape::Return, order_id, &Input::of(&described), rows);
            item.set("rma_id", id.map_err(|refusal| Refusal::input(input.path("rma_id"), refusal.message()))?);
        }
        Ok(())
    }

    /// Adds a shipment, return or payment to the unsaved `rows`. Entries that give the same `id` describe one row.
    fn import_row(
        &self,
        shape: Shape,
        order_id: i64,
        input: &Input<'_>,
        rows: &mut Vec<Record>,
    ) -> Result<i64, Refusal> {
        let after_unsaved = rows.iter().filter(|row| row.shape == shape).map(|row| row.id + 1);
        let next_id = after_unsaved.fold(self[shape].next_id(), i64::max);
        let id = chosen_id(input, shape)?.unwrap_or(next_id);
        if self[shape].get(id).is_some_and(|other| other.int("order_id") != order_id) {
            return Err(Refusal::input(input.path("id"), format!("The id {id} is taken")));
        }
        let earlier = rows.iter().position(|row| row.shape == shape && row.id == id);
        if earlier.is_some() && shape == Shape::Payment {
            return Err(Refusal::input(input.path("id"), format!("The id {id} is taken")));
        }
        let mut row = earlier.map_or_else(|| Record::new(shape, id), |at| rows.remove(at));
        read_columns(&mut row, input)?;
        row.keep_stated(input, &PAYMENT_DATA);
        row.set("order_id", order_id);
        rows.push(row);
        Ok(id)
    }

    fn save_rows(&mut self, order: &Record, input: &Input<'_>, rows: Vec<Record>) {
        for (key, shape) in ROW_LISTS {
            let is_emptied = |row: &Record| {
                shape != Shape::Payment && input.has("items") && order.items_with(item_key(shape), row.id).count() == 0
            };
            let replaced = self[shape].of(order.id).filter(|row| given(input, key).is_some() || is_emptied(row));
            for id in replaced.map(|row| row.id).collect::<Vec<_>>() {
                self.delete(shape, id);
            }
        }
        for mut row in rows {
            match row.shape {
                Shape::Shipment => {
                    let items = order.items_with("shpmnt_id", row.id);
                    row.fill_in("weight", sum(items.map(|item| item.extended("weight"))));
                }
                Shape::Return => row.fill_in("status", status::RETURN_ISSUED),
                _ => {
                    row.fill_in("type", kind::AUTHORIZATION);
                    row.fill_in("amount", order.decimal("total"));
                    row.fill_in("available", row.initially_available());
                    row.fill_in("pay_id", modules::CASH_ON_DELIVERY);
                    row.fill_in("dtstamp", order.int("orderdate"));
                }
            }
            self.save(row);
        }
    }
}

/// An option may be given by `attribute` and `value` alone.
fn fill_in_option(option: &mut Record, input: &Input<'_>) {
    option.fill_in("attr_code", input.text("attribute").unwrap_or_default());
    if ["opt_code", "data", "data_long"].iter().all(|key| option.text(key).is_empty()) {
        option.set_option_data(&input.text("value").unwrap_or_default());
    }
}

/// An export that left out the items or the charges has totals that could not be worked out, so those stand.
fn import_totals(order: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
    if order.items().next().is_some() || input.has("items") {
        order.work_out_status();
    }
    if input.has("items") || input.has("charges") {
        order.work_out_totals();
    }
    if input.has("items") && input.has("charges") {
        return Ok(());
    }
    order.read_stated(input, &["total", "total_ship", "total_tax"])
}

/// Puts into a shipment or return the order's items that it lists.
fn claim_items(order: &mut Record, shape: Shape, id: i64, input: &Input<'_>) -> Result<(), Refusal> {
    if given(input, "items").is_none() {
        return Ok(());
    }
    for entry in objects(input, "items")? {
        let line_id = entry.required("line_id")?;
        let wanted = line_id.int()?;
        let item = order.items_mut().find(|item| item.id == wanted);
        item.ok_or_else(|| line_id.refuse("The order's `items` have no such line"))?.set(item_key(shape), id);
    }
    Ok(())
}
