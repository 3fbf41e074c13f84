//! Orders and what belongs to them, as replies show them.

use crate::json::Json;
use crate::query::Columns;
use crate::state::render::{add_empty_lists, stored_columns};
use crate::state::{Record, Shape, State};

impl State {
    /// Adds what a reply shows beside the record's stored columns.
    pub(in crate::state) fn add_order_area_columns(&self, row: &mut Json, record: &Record, columns: &Columns) {
        match record.shape {
            Shape::Order => self.add_order_columns(row, record, columns),
            Shape::Item => {
                if let Some(shipment) = self[Shape::Shipment].get(record.int("shpmnt_id")) {
                    row.push("shipment", stored_columns(shipment));
                }
                if !record.parts.is_empty() {
                    row.push("options", self.render_all(record.parts.iter()));
                }
            }
            Shape::ItemOption => {
                let values = ["opt_code", "data", "data_long"].map(|key| record.text(key));
                row.push("attribute", record.text("attr_code"));
                row.push("value", values.into_iter().find(|text| !text.is_empty()).unwrap_or(""));
            }
            Shape::Shipment if columns.has("items") => {
                let order = self[Shape::Order].get(record.int("order_id"));
                let items = order.into_iter().flat_map(|order| order.items_in(record.id));
                row.push("items", self.render_all(items));
            }
            _ => {}
        }
    }

    fn add_order_columns(&self, row: &mut Json, order: &Record, columns: &Columns) {
        let names = ["cust_login", "cust_pw_email", "business_title"];
        self.add_fields(row, order, names.into_iter().filter(|key| columns.has(key)));
        for (key, module) in [("ship_method", "ship_id"), ("payment_module", "pay_id")] {
            if columns.has(key) {
                row.push(key, if order.int(module) == 0 { "None" } else { "Unknown" });
            }
        }
        if columns.has("customer")
            && let Some(customer) = self[Shape::Customer].get(order.int("cust_id"))
        {
            row.push("customer", self.render_plain(customer));
        }
        for (key, shape) in [("items", Shape::Item), ("charges", Shape::Charge)] {
            if columns.has(key) {
                row.push(key, self.render_all(order.parts_of(shape)));
            }
        }
        if columns.has("shipments") {
            let shipments = order.shipment_ids().into_iter().filter_map(|id| self[Shape::Shipment].get(id));
            let shipments: Json = shipments.map(|shipment| self.render(shipment, columns)).collect();
            row.push("shipments", shipments);
        }
        add_empty_lists(row, columns, &["coupons", "discounts", "payments", "notes", "returns"]);
    }
}
