//! Orders and what belongs to them, as replies show them.

use super::modules;
use super::shipments::item_key;
use crate::json::{Json, object};
use crate::query::Columns;
use crate::state::render::{pounds, stored_columns};
use crate::state::{Record, Shape, State, two_places};

/// The on-demand columns that list an order's parts.
pub(in crate::state) const PART_LISTS: [(&str, Shape); 5] = [
    ("items", Shape::Item),
    ("charges", Shape::Charge),
    ("coupons", Shape::OrderCoupon),
    ("discounts", Shape::OrderDiscount),
    ("notes", Shape::Note),
];

/// The on-demand columns that list the rows of a table which belong to an order.
pub(in crate::state) const ROW_LISTS: [(&str, Shape); 3] =
    [("shipments", Shape::Shipment), ("returns", Shape::Return), ("payments", Shape::Payment)];

/// What the column `payment_data` adds to a payment.
pub(in crate::state) const PAYMENT_DATA: [&str; 5] =
    ["decrypt_status", "decrypt_error", "description", "module", "data"];

impl Record {
    /// What a seed said about something that the store lacks, such as a module or a customer.
    pub(super) fn stated(&self, key: &str) -> Option<Json> {
        self.stored(key).filter(|value| **value != Json::Null).cloned()
    }
}

impl State {
    /// Adds what a reply shows beside the record's stored columns.
    pub(in crate::state) fn add_order_area_columns(&self, row: &mut Json, record: &Record, columns: &Columns) {
        match record.shape {
            Shape::Order => self.add_order_columns(row, record, columns),
            Shape::Item => self.add_item_columns(row, record, columns),
            Shape::ItemOption => self.add_option_columns(row, record),
            Shape::Shipment => {
                row.push("batch_id", record.int("batch_id"));
                row.push("weight", two_places(record.decimal("weight")));
            }
            Shape::Payment => add_payment_columns(row, record, columns),
            _ => {}
        }
        if matches!(record.shape, Shape::Shipment | Shape::Return) && columns.has("items") {
            row.push("items", self.render_all(self.items_held_by(record)));
        }
    }

    /// A row of `AllOrderPaymentList_Load_Query`, which is the payment's order with the payment inside.
    pub(crate) fn render_with_order(&self, payment: &Record, columns: &Columns) -> Json {
        let Some(order) = self[Shape::Order].get(payment.int("order_id")) else {
            return Json::Null;
        };
        let mut inner = stored_columns(payment);
        inner.push("ip", payment.text("ip"));
        // This list joins the module of the payment, which need not be the order's latest.
        let mut order = order.clone();
        order.set("payment_module", self.payment_module(payment));
        let mut row = self.render(&order, columns);
        row.push("orderpayment", inner);
        row
    }

    /// A record with its earlier values beside the new, as the conditions of workflows see it.
    pub(super) fn render_change(&self, old: &Record, new: &Record) -> Json {
        let mut row = self.render_plain(new);
        for (key, value) in self.render_plain(old).members() {
            row.push(format!("original_{key}"), value.clone());
        }
        row
    }

    fn add_order_columns(&self, row: &mut Json, order: &Record, columns: &Columns) {
        let joined = ["cust_login", "cust_pw_email", "business_title", "ship_method"];
        self.add_fields(row, order, joined.into_iter().filter(|key| columns.has(key)));
        if columns.has("payment_module") {
            row.push("payment_module", self.payment_module(order));
        }
        if columns.has("customer") {
            let customer = self[Shape::Customer].get(order.int("cust_id"));
            let customer = customer.map(|customer| self.render_plain(customer));
            if let Some(customer) = customer.or_else(|| order.stated_about_customer("customer")) {
                row.push("customer", customer);
            }
        }
        for (key, shape) in PART_LISTS.into_iter().filter(|(key, _)| columns.has(key)) {
            row.push(key, order.parts_of(shape).map(|part| self.render(part, columns)).collect::<Json>());
        }
        for (key, shape) in ROW_LISTS.into_iter().filter(|(key, _)| columns.has(key)) {
            row.push(key, self[shape].of(order.id).map(|owned| self.render(owned, columns)).collect::<Json>());
        }
    }

    fn add_item_columns(&self, row: &mut Json, item: &Record, columns: &Columns) {
        let holder = |shape| self[shape].of(item.int("order_id")).find(|holder| holder.id == item.int(item_key(shape)));
        if let Some(returned) = holder(Shape::Return) {
            for key in ["code", "dt_issued", "dt_recvd"] {
                row.push(format!("rma_{key}"), returned.get(key));
            }
        }
        if let Some(shipment) = holder(Shape::Shipment) {
            let mut inner = stored_columns(shipment);
            inner.push("weight", two_places(shipment.decimal("weight")));
            inner.push("formatted_weight", pounds(shipment.decimal("weight")));
            row.push("shipment", inner);
        }
        self.add_list_if_any(row, "discounts", item, Shape::ItemDiscount);
        self.add_list_if_any(row, "options", item, Shape::ItemOption);
        if columns.has("parts") {
            self.add_parts(row, item);
        }
        if let Some(subscription) = item.stated("subscription") {
            row.push("subscription", subscription);
        }
    }

    fn add_list_if_any(&self, row: &mut Json, key: &'static str, record: &Record, shape: Shape) {
        if record.parts_of(shape).next().is_some() {
            row.push(key, self.render_all(record.parts_of(shape)));
        }
    }

    fn add_parts(&self, row: &mut Json, item: &Record) {
        let from_catalog = || {
            let parts = self.product_of(item).map(|product| self.parts_of_item(product, item));
            parts.into_iter().flatten().map(|(part, quantity)| render_part(part, quantity)).collect()
        };
        let parts = item.stated("parts").unwrap_or_else(from_catalog);
        let with_total = |part: &Json| {
            let mut row = object! {};
            for (key, value) in part.members().filter(|(key, _)| *key != "total_quantity") {
                row.push(key.to_owned(), value.clone());
            }
            let quantity = part.get("quantity").map_or(0, Json::coerce_int);
            row.push("total_quantity", quantity.saturating_mul(item.int("quantity")));
            row
        };
        if !parts.items().is_empty() {
            row.push("parts", parts.items().iter().map(with_total).collect::<Json>());
        }
    }

    fn add_option_columns(&self, row: &mut Json, option: &Record) {
        let prompts =
            [("attr_prompt", Shape::Attribute, "attr_id"), ("opt_prompt", Shape::AttributeOption, "option_id")];
        for (key, shape, id_key) in prompts {
            let in_catalog = self[shape].get(option.int(id_key)).map_or("", |listed| listed.text("prompt"));
            row.push(key, option.stated(key).unwrap_or_else(|| in_catalog.into()));
        }
        let keys: &[&str] =
            if option.int("option_id") == 0 { &["data", "data_long", "opt_code"] } else { &["opt_code"] };
        let value = keys.iter().map(|key| option.text(key)).find(|text| !text.is_empty());
        row.push("attribute", option.text("attr_code"));
        row.push("value", value.unwrap_or_default());
        self.add_list_if_any(row, "discounts", option, Shape::OptionDiscount);
    }
}

fn render_part(part: &Record, quantity: i64) -> Json {
    let mut row = object! { "quantity": quantity, "formatted_weight": pounds(part.decimal("weight")) };
    for key in ["code", "sku", "name"] {
        row.push(key, part.text(key));
    }
    for key in ["price", "cost", "weight"] {
        row.push(key, part.decimal(key).normalize());
    }
    row
}

fn add_payment_columns(row: &mut Json, payment: &Record, columns: &Columns) {
    for key in ["expires", "pay_id", "pay_secid"] {
        row.push(key, payment.int(key));
    }
    if !columns.has("payment_data") {
        return;
    }
    let from_module = modules::payment(payment.int("pay_id")).map(|module| {
        object! {
            "decrypt_status": "not_encrypted",
            "description": module.method_name,
            "module": object! {
                "id": module.id, "code": module.code, "name": module.name, "provider": "Miva Merchant",
                "api_ver": module.api_version, "version": "10.0000",
                "module": format!("modules/payment/{}.mvc", module.code),
                "refcount": 0, "active": true, "priority": 0,
            },
        }
    });
    for key in PAYMENT_DATA {
        if let Some(value) = payment.stated(key).or_else(|| from_module.as_ref()?.get(key).cloned()) {
            row.push(key, value);
        }
    }
}
