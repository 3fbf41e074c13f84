//! Changes to an order's items.
//!
//! As on the server, a step works on copies of the items that were taken before it began.

use super::edit::OrderEdit;
use super::status;
use super::trigger::Trigger;
use crate::json::{Json, object};
use crate::state::{Record, Shape, two_places};

/// An item before a change, and after it.
pub(super) type Change = (Record, Record);

impl Record {
    /// Gives an item a status in which it is in no shipment or return.
    pub(super) fn set_loose(&mut self, status: i64) {
        self.set("status", status);
        for key in ["shpmnt_id", "rma_id", "dt_instock"] {
            self.set(key, 0);
        }
    }
}

impl OrderEdit<'_> {
    pub(crate) fn item(&self, line_id: i64) -> Option<&Record> {
        self.order.items().find(|item| item.id == line_id)
    }

    fn item_mut(&mut self, line_id: i64) -> Option<&mut Record> {
        self.order.items_mut().find(|item| item.id == line_id)
    }

    /// Adds an item, and returns it as it is stored. It takes no stock.
    pub(crate) fn add_item(&mut self, item: Record) -> Record {
        let item = self.finished(item);
        self.order.parts.push(item.clone());
        self.add_note(format!("Added order item '{}'", item.text("code")));
        self.raise(Trigger::ItemCreated, |edit| object! { "created_orderitem": edit.state.render_plain(&item) });
        item
    }

    /// Adds an item, which has its options, from the catalog and takes its stock.
    pub(crate) fn sell(&mut self, mut item: Record, product: &Record) {
        self.state.describe_from_catalog(&mut item, product);
        let item = self.add_item(item);
        self.state.take_stock_for_sale(product, &item);
    }

    /// Replaces an item with its changed copy, and returns that as it is stored.
    pub(crate) fn update_item(&mut self, original: &Record, item: Record) -> Record {
        let item = self.finished(item);
        if let Some(stored) = self.item_mut(item.id) {
            *stored = item.clone();
        }
        self.note_item_values(original, &item);
        // `Module_Notify_OrderItem_Update` misspells a variable, so conditions do not see the item.
        self.raise(Trigger::ItemUpdated, |_| object! {});
        item
    }

    fn finished(&self, mut item: Record) -> Record {
        self.state.sort_options(&mut item);
        item.work_out_item_total();
        item.set_owners(self.order.id);
        item
    }

    /// Adds an option to an item, with no event.
    pub(crate) fn add_option(&mut self, line_id: i64, mut option: Record) {
        let Some(mut item) = self.item(line_id).cloned() else {
            return;
        };
        option.id = self.state.next_line_id();
        item.parts.push(option);
        let item = self.finished(item);
        if let Some(stored) = self.item_mut(line_id) {
            *stored = item;
        }
    }

    /// Moves `quantity` of an item to a new line. Returns what is left, then the new line.
    pub(crate) fn split_item(&mut self, item: &Record, quantity: i64) -> (Record, Record) {
        let share = item.decimal("tax").saturating_mul(quantity.into()).checked_div(item.int("quantity").into());
        let tax = two_places(share.unwrap_or_default());

        let mut rest = item.clone();
        rest.set("quantity", item.int("quantity") - quantity);
        rest.set("tax", item.decimal("tax") - tax);

        let mut split = item.clone();
        split.id = self.state.next_line_id();
        split.set("group_id", split.id);
        split.set("quantity", quantity);
        split.set("tax", tax);
        for option in &mut split.parts {
            option.id = self.state.next_line_id();
        }
        // `OrderItem_Split` reports the update twice: before the new line, and after it.
        let rest = self.update_item(item, rest);
        let split = self.add_item(split);
        (self.update_item(item, rest), split)
    }

    /// Takes items out of their shipments and returns. A returned item then keeps the ids of both, though they are gone.
    pub(super) fn detach(&mut self, items: &[Record]) {
        self.leave_shipments(items);
        self.leave_returns(items);
    }

    pub(super) fn change_items<'r>(
        &mut self,
        items: impl IntoIterator<Item = &'r Record>,
        change: impl Fn(&mut Record),
    ) -> Vec<Change> {
        let mut changes = Vec::new();
        for original in items {
            if let Some(item) = self.item_mut(original.id) {
                change(item);
                changes.push((original.clone(), item.clone()));
            }
        }
        changes
    }

    pub(super) fn report_statuses(&mut self, changes: &[Change]) {
        if changes.is_empty() {
            return;
        }
        changes.iter().for_each(|(old, new)| self.note_item_status(old, new));
        self.raise(Trigger::ItemStatusChange, |edit| {
            let items: Json = changes.iter().map(|(old, new)| edit.state.render_change(old, new)).collect();
            object! { "updated_orderitems": items, "updated_orderitem_count": changes.len() }
        });
    }

    pub(crate) fn back_order(&mut self, items: &[Record], in_stock: i64) {
        self.detach(items);
        let changes = self.change_items(items.iter().filter(|item| item.is_live()), |item| {
            item.set_loose(status::BACKORDERED);
            item.set("dt_instock", in_stock);
        });
        self.report_statuses(&changes);
    }

    pub(crate) fn cancel(&mut self, items: &[Record]) {
        self.detach(items);
        let live = || items.iter().filter(|item| item.is_live());
        live().for_each(|item| self.state.restock(item));
        let changes = self.change_items(live(), |item| item.set_loose(status::CANCELLED));
        self.report_statuses(&changes);
    }

    pub(crate) fn delete_items(&mut self, items: &[Record]) {
        if items.is_empty() {
            return;
        }
        self.detach(items);
        for item in items {
            let goes = |part: &Record| part.id == item.id || part.int("parent_id") == item.id;
            self.order.parts.retain(|part| part.shape != Shape::Item || !goes(part));
            if item.is_live() {
                self.state.restock(item);
            }
        }
        self.note_deleted_items(items);
        self.raise(Trigger::ItemDeleted, |edit| {
            object! { "deleted_orderitems": edit.state.render_all(items.iter()), "deleted_orderitem_count": items.len() }
        });
    }
}
