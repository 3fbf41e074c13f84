//! An order while a call changes it.

use rust_decimal::Decimal;

use super::trigger::Trigger;
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};
use crate::wire::{Input, Refusal};

/// Saves its order when dropped, after a refusal too: the server has no transaction around a call.
///
/// Only [`stamp`](Self::stamp) moves `dt_updated`, as only `Order_Update_LastUpdated` does on the server.
pub(crate) struct OrderEdit<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) order: Record,
    pub(crate) now: i64,
}

impl State {
    pub(crate) fn edit(&mut self, order: Record, now: i64) -> OrderEdit<'_> {
        OrderEdit { state: self, order, now }
    }

    pub(crate) fn edit_order(&mut self, id: i64, now: i64) -> Option<OrderEdit<'_>> {
        let order = self[Shape::Order].get(id)?.clone();
        Some(self.edit(order, now))
    }
}

impl OrderEdit<'_> {
    pub(super) fn save(&mut self) {
        self.order.set_owners_of_parts();
        self.state.save(self.order.clone());
    }

    pub(crate) fn stamp(&mut self) {
        self.order.set("dt_updated", self.now);
    }

    pub(crate) fn update_status(&mut self) {
        let original = self.order.int("status");
        self.order.work_out_status();
        if self.order.int("status") != original {
            self.note_order_status(original);
            self.raise(Trigger::OrderStatusChange, |_| object! { "original_status": original });
        }
        self.order.work_out_shipping_and_tax();
    }

    pub(crate) fn update_total(&mut self) {
        self.set_total(self.order.sum_of_lines());
    }

    /// `v56_Order_Update_Total` reports a change even if the total is the same.
    pub(crate) fn set_total(&mut self, total: Decimal) {
        let original = self.order.decimal("total");
        self.order.set("total", total);
        self.raise(Trigger::OrderTotalChange, |_| object! { "original_total": original });
    }

    /// The last step of making an order.
    pub(crate) fn announce(&mut self) {
        self.state.workflows.queue_new_order(&mut self.order);
        self.add_note("Created order");
        self.raise(Trigger::OrderCreated, |_| object! {});
    }

    /// Saves the order, and returns it.
    pub(crate) fn finish(self) -> Record {
        let mut order = self.order.clone();
        order.set_owners_of_parts();
        order
    }

    /// Sets a custom field as workflows and tags do, which pass over a field that does not exist.
    pub(crate) fn set_custom_field(&mut self, module: &str, code: &str, value: &str) {
        let field = Json::Object(vec![(code.to_owned().into(), value.into())]);
        let values = object! { "CustomField_Values": Json::Object(vec![(module.to_owned().into(), field)]) };
        let _ = self.read_custom_fields(&Input::of(&values));
    }

    pub(crate) fn read_custom_fields(&mut self, input: &Input<'_>) -> Result<(), Refusal> {
        self.state.read_custom_values(&mut self.order, input, "MER-JSN-ORD-00074")
    }
}

impl Drop for OrderEdit<'_> {
    fn drop(&mut self) {
        let order = std::mem::replace(&mut self.order, Record::new(Shape::Order, 0));
        self.state.save(order);
    }
}
