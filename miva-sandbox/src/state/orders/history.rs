//! An order's notes, most of which the order history module writes as things happen. None moves `dt_updated`.

use super::edit::OrderEdit;
use super::shipments::item_key;
use super::status;
use crate::state::render::pounds;
use crate::state::{Record, Shape, two_places};

/// The changes of an item's status that the note about its shipment or return already tells.
const USUAL_STEPS: [(i64, i64); 4] = [
    (status::PENDING, status::PICKING),
    (status::PICKING, status::SHIPPED),
    (status::SHIPPED, status::RETURN_ISSUED),
    (status::RETURN_ISSUED, status::RETURNED),
];

fn status_name(shape: Shape, status: i64) -> &'static str {
    match status {
        status::PENDING => "Pending",
        status::PICKING if shape == Shape::Shipment => "Picking",
        status::PICKING => "Processing",
        status::SHIPPED => "Shipped",
        status::PARTIALLY_SHIPPED => "Partially Shipped",
        status::CANCELLED => "Cancelled",
        status::BACKORDERED => "Backordered",
        status::RETURN_ISSUED => "RMA Issued",
        status::RETURNED => "Returned",
        _ => "",
    }
}

fn from_to(old_status: i64, new: &Record) -> String {
    format!("from '{}' to '{}'", status_name(new.shape, old_status), status_name(new.shape, new.int("status")))
}

/// As in `order items 'A,B'`.
fn item_list<'a>(items: impl Iterator<Item = &'a Record>) -> Option<String> {
    let codes: Vec<&str> = items.map(|item| item.text("code")).collect();
    let noun = if codes.len() == 1 { "item" } else { "items" };
    (!codes.is_empty()).then(|| format!("order {noun} '{}'", codes.join(",")))
}

/// As in `shipment 'WH-1'`.
fn holder_name(holder: &Record) -> String {
    let noun = if holder.shape == Shape::Shipment { "shipment" } else { "order return" };
    format!("{noun} '{}'", holder.text("code"))
}

/// The values of an item whose changes are noted, each with its label.
fn noted_values(item: &Record) -> [(&'static str, String); 6] {
    [
        ("Code", item.text("code").to_owned()),
        ("Name", item.text("name").to_owned()),
        ("Quantity", item.int("quantity").to_string()),
        ("Weight", pounds(item.decimal("weight"))),
        ("Price", two_places(item.decimal("price")).to_string()),
        ("Taxable", if item.flag("taxable") { "Yes" } else { "No" }.to_owned()),
    ]
}

impl OrderEdit<'_> {
    pub(super) fn add_note(&mut self, text: impl Into<String>) {
        self.state.last_note_id += 1;
        let mut note = Record::new(Shape::Note, self.state.last_note_id);
        note.set("notetext", text.into());
        note.set("dtstamp", self.now);
        note.set("cust_id", self.order.int("cust_id"));
        for key in ["account_id", "cust_login", "business_title"] {
            let value = self.state.field(&self.order, key);
            if !value.text().is_empty() {
                note.set(key, value);
            }
        }
        self.order.parts.push(note);
        self.order.set("note_count", self.order.int("note_count") + 1);
    }

    pub(super) fn note_order_status(&mut self, old_status: i64) {
        self.add_note(format!("Changed order status {}", from_to(old_status, &self.order)));
    }

    pub(super) fn note_item_values(&mut self, old: &Record, new: &Record) {
        let mut changes = Vec::new();
        for ((label, before), (_, after)) in noted_values(old).into_iter().zip(noted_values(new)) {
            let original = if label == "Taxable" { "Originally" } else { "Original" };
            if before != after {
                changes.push(format!("{original} {label}: {before}, Updated {label}: {after}"));
            }
        }
        if !changes.is_empty() {
            self.add_note(format!("Changed the values of order item '{}': {}", old.text("code"), changes.join(", ")));
        }
    }

    pub(super) fn note_item_status(&mut self, old: &Record, new: &Record) {
        let old_status = old.int("status");
        if old_status != new.int("status") && !USUAL_STEPS.contains(&(old_status, new.int("status"))) {
            let code = new.text("code");
            self.add_note(format!("Changed the status of order item '{code}' {}", from_to(old_status, new)));
        }
    }

    pub(super) fn note_deleted_items(&mut self, items: &[Record]) {
        self.add_note(format!("Deleted {}", item_list(items.iter()).unwrap_or_default()));
    }

    pub(super) fn note_new_holder(&mut self, holder: &Record) {
        let noun = if holder.shape == Shape::Shipment { "shipment" } else { "return" };
        let items = item_list(self.order.items_with(item_key(holder.shape), holder.id));
        let with_items = items.map(|items| format!(" with {items}")).unwrap_or_default();
        self.add_note(format!("Created {noun} '{}'{with_items}", holder.text("code")));
    }

    /// Even a change of tracking alone is noted as one of status.
    pub(super) fn note_updated_holder(&mut self, old: &Record, new: &Record) {
        self.add_note(format!("Changed status of {} {}", holder_name(new), from_to(old.int("status"), new)));
    }

    pub(super) fn note_deleted_holder(&mut self, holder: &Record) {
        self.add_note(format!("Deleted {}", holder_name(holder)));
    }
}
