//! Shipments and returns, each of which holds some of an order's items.

use jiff::Timestamp;

use super::edit::OrderEdit;
use super::lines::Change;
use super::status;
use super::totals::sum;
use super::trigger::Trigger;
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};

/// The column in which an item names its shipment or its return.
pub(in crate::state) fn item_key(shape: Shape) -> &'static str {
    if shape == Shape::Shipment { "shpmnt_id" } else { "rma_id" }
}

impl OrderEdit<'_> {
    /// A shipment or return with the next id and a code made from it, not yet saved.
    pub(crate) fn draft(&self, shape: Shape) -> Record {
        let mut record = self.state.draft(shape);
        let day = Timestamp::from_second(self.now).unwrap_or_default().strftime("%Y%m%d");
        record.set("code", format!("{:05}-{day}-{:05}", self.order.id, record.id));
        record.set("order_id", self.order.id);
        record.set("status", if shape == Shape::Shipment { status::PICKING } else { status::RETURN_ISSUED });
        record
    }

    /// Passes over cancelled and returned items, even if that leaves the shipment empty.
    pub(crate) fn create_shipment(&mut self, shipment: &mut Record, items: &[Record]) {
        self.detach(items);
        let live = || items.iter().filter(|item| item.is_live());
        shipment.set("weight", sum(live().map(|item| item.extended("weight"))));
        let changes = self.change_items(live(), |item| {
            item.set_loose(shipment.int("status"));
            item.set("shpmnt_id", shipment.id);
        });
        self.state.save(shipment.clone());
        self.note_new_holder(shipment);
        self.raise(Trigger::ShipmentCreated, |edit| {
            object! { "created_ordershipment": edit.state.render_plain(shipment) }
        });
        self.report_statuses(&changes);
    }

    /// Makes any item pending, a cancelled or returned one too, and moves no stock.
    pub(crate) fn remove_from_shipments(&mut self, items: &[Record]) {
        self.leave_shipments(items);
        let changes = self.change_items(items, |item| {
            item.set("status", status::PENDING);
            item.set("shpmnt_id", 0);
        });
        self.report_statuses(&changes);
    }

    /// The items need not have shipped.
    pub(crate) fn create_return(&mut self, items: &[Record]) -> Record {
        self.leave_returns(items);
        let mut issued = self.draft(Shape::Return);
        issued.set("dt_issued", self.now);
        let changes = self.change_items(items.iter().filter(|item| item.is_live()), |item| {
            item.set("status", status::RETURN_ISSUED);
            item.set("rma_id", issued.id);
        });
        self.state.save(issued.clone());
        self.note_new_holder(&issued);
        self.raise(Trigger::ReturnCreated, |edit| object! { "created_orderreturn": edit.state.render_plain(&issued) });
        self.report_statuses(&changes);
        issued
    }

    /// Deletes the shipments that `items` would leave empty, and lightens those that have not gone out.
    pub(super) fn leave_shipments(&mut self, items: &[Record]) {
        for mut shipment in self.holders(Shape::Shipment, items) {
            if self.is_emptied(&shipment, items) {
                self.note_deleted_holder(&shipment);
                self.raise(Trigger::ShipmentDeleted, |edit| {
                    object! { "deleted_ordershipment": edit.state.render_plain(&shipment) }
                });
                self.state.delete(Shape::Shipment, shipment.id);
            } else if shipment.int("status") == status::PICKING {
                let leaving = items.iter().filter(|item| item.int("shpmnt_id") == shipment.id);
                let weight = sum(leaving.map(|item| item.extended("weight")));
                shipment.set("weight", shipment.decimal("weight").saturating_sub(weight));
                self.state.save(shipment);
            }
        }
    }

    /// Deletes the returns that `items` would leave empty, received ones too.
    pub(super) fn leave_returns(&mut self, items: &[Record]) {
        for emptied in self.holders(Shape::Return, items) {
            if self.is_emptied(&emptied, items) {
                self.state.delete(Shape::Return, emptied.id);
                self.note_deleted_holder(&emptied);
                self.raise(Trigger::ReturnDeleted, |edit| {
                    object! { "deleted_orderreturn": edit.state.render_plain(&emptied) }
                });
            }
        }
    }

    /// The shipments or returns that hold any of `items`.
    fn holders(&self, shape: Shape, items: &[Record]) -> Vec<Record> {
        let holds = |holder: &&Record| items.iter().any(|item| item.int(item_key(shape)) == holder.id);
        self.state[shape].of(self.order.id).filter(holds).cloned().collect()
    }

    fn is_emptied(&self, holder: &Record, leaving: &[Record]) -> bool {
        let key = item_key(holder.shape);
        let leaving = leaving.iter().filter(|item| item.int(key) == holder.id);
        self.order.items_with(key, holder.id).count() <= leaving.count()
    }

    /// Gives its items the status of a shipment or return.
    fn follow_status(&mut self, holder: &Record) {
        let status = holder.int("status");
        let held = self.order.items_with(item_key(holder.shape), holder.id);
        let behind: Vec<Record> = held.filter(|item| item.int("status") != status).cloned().collect();
        let changes = self.change_items(&behind, |item| item.set("status", status));
        self.report_statuses(&changes);
    }
}

impl State {
    /// The items in a shipment or return.
    pub(crate) fn items_held_by(&self, holder: &Record) -> impl Iterator<Item = &Record> {
        let order = self[Shape::Order].get(holder.int("order_id"));
        order.into_iter().flat_map(move |order| order.items_with(item_key(holder.shape), holder.id))
    }

    /// Saves shipments, or returns, each given as it was and as it is to be. Their items and orders follow their
    /// statuses, and no order's `dt_updated` moves. Returns the ids of the orders.
    pub(crate) fn update_holders(&mut self, updates: &[Change], now: i64) -> Vec<i64> {
        for (old, new) in updates {
            self.save(new.clone());
            if new.int("status") != old.int("status")
                && let Some(mut edit) = self.edit_order(new.int("order_id"), now)
            {
                edit.follow_status(new);
            }
        }
        self.report_updates(updates, now);
        let mut order_ids: Vec<i64> = updates.iter().map(|(old, _)| old.int("order_id")).collect();
        order_ids.sort_unstable();
        order_ids.dedup();
        for &id in &order_ids {
            if let Some(mut edit) = self.edit_order(id, now) {
                edit.update_status();
            }
        }
        order_ids
    }

    /// `Module_Notify_OrderShipment_StatusChange` and its twin for returns load only the first one's order.
    fn report_updates(&mut self, updates: &[Change], now: i64) {
        let differs = |(old, new): &&Change| {
            let of_shipment = ["status", "ship_date", "tracknum", "tracktype", "cost"];
            let keys = if old.shape == Shape::Shipment { &of_shipment[..] } else { &["status"] };
            keys.iter().any(|key| old.text(key) != new.text(key) || old.decimal(key) != new.decimal(key))
        };
        let changes: Vec<&Change> = updates.iter().filter(differs).collect();
        for (old, new) in &changes {
            if let Some(mut edit) = self.edit_order(new.int("order_id"), now) {
                edit.note_updated_holder(old, new);
            }
        }
        let Some((first, _)) = changes.first() else {
            return;
        };
        let (trigger, noun) = match first.shape {
            Shape::Shipment => (Trigger::ShipmentStatusChange, "updated_ordershipment"),
            _ => (Trigger::ReturnStatusChange, "updated_orderreturn"),
        };
        let Some(mut edit) = self.edit_order(first.int("order_id"), now) else {
            return;
        };
        edit.raise(trigger, |edit| {
            let with_items = |(old, new): &&Change| {
                let mut row = edit.state.render_change(old, new);
                row.push("orderitems", edit.state.render_all(edit.state.items_held_by(new)));
                row
            };
            let mut details = object! {};
            details.push(format!("{noun}s"), changes.iter().map(with_items).collect::<Json>());
            details.push(format!("{noun}_count"), changes.len());
            details
        });
    }
}
