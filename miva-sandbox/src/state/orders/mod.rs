//! What follows from an order's lines: its totals and status, its shipments, its customer's sums.

mod generate;
mod render;
pub(super) mod schema;
mod search;
pub(super) mod seed;

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::{NEW_ORDERS, Record, Shape, State, two_places};
use crate::json::Json;

const EMPTY_SHIPMENTS: &str = "empty_shipment_ids";

/// The statuses of items, which orders and shipments share.
pub(crate) mod status {
    pub(crate) const PENDING: i64 = 0;
    pub(crate) const PICKING: i64 = 100;
    pub(crate) const SHIPPED: i64 = 200;
    pub(crate) const PARTIALLY_SHIPPED: i64 = 201;
    pub(crate) const CANCELLED: i64 = 300;
    pub(crate) const BACKORDERED: i64 = 400;
    pub(crate) const RETURN_ISSUED: i64 = 500;
    pub(crate) const RETURNED: i64 = 600;
    pub(crate) const ADJUSTMENT: i64 = 999;
}

impl Record {
    /// An item's price or weight, with that of its options, for its whole quantity.
    fn extended(&self, key: &str) -> Decimal {
        let options: Decimal = self.parts.iter().map(|option| option.decimal(key)).sum();
        (self.decimal(key) + options).saturating_mul(self.int("quantity").into())
    }

    /// Whether an item is neither cancelled nor returned.
    pub(crate) fn is_live(&self) -> bool {
        !matches!(self.int("status"), status::CANCELLED | status::RETURNED)
    }

    pub(crate) fn shipment_ids(&self) -> BTreeSet<i64> {
        let ids = self.items().map(|item| item.int("shpmnt_id"));
        let empty = self.get(EMPTY_SHIPMENTS);
        ids.filter(|&id| id != 0).chain(empty.items().iter().map(Json::coerce_int)).collect()
    }

    /// Ties to an order a shipment that none of its items is in.
    pub(crate) fn add_empty_shipment(&mut self, id: i64) {
        let ids: Json = self.get(EMPTY_SHIPMENTS).items().iter().cloned().chain([id.into()]).collect();
        self.set(EMPTY_SHIPMENTS, ids);
    }

    pub(crate) fn items_in(&self, shipment_id: i64) -> impl Iterator<Item = &Self> {
        self.items().filter(move |item| item.int("shpmnt_id") == shipment_id)
    }

    fn total_up(&mut self) {
        for item in self.items_mut() {
            item.set("total", two_places(item.extended("price")));
        }
        let charged = |kind: Option<&str>| {
            let charges = self.parts_of(Shape::Charge);
            let charges = charges.filter(|charge| kind.is_none_or(|kind| charge.text("type") == kind));
            sum(charges.map(|charge| charge.decimal("amount")))
        };
        let (all, shipping, tax) = (charged(None), charged(Some("SHIPPING")), charged(Some("TAX")));
        let sold = self.items().filter(|item| item.int("status") != status::CANCELLED);
        let goods = sum(sold.map(|item| item.decimal("total")));
        self.set("total", goods.saturating_add(all));
        self.set("total_ship", shipping);
        self.set("total_tax", tax);

        let statuses: Vec<i64> = self.items().map(|item| item.int("status")).collect();
        let count = |wanted| statuses.iter().filter(|&&status| status == wanted).count();
        self.set("pend_count", count(status::PENDING));
        self.set("bord_count", count(status::BACKORDERED));
        self.set("status", order_status(&statuses));
        let in_stock = self.items().map(|item| item.int("dt_instock")).max();
        self.set("dt_instock", in_stock.unwrap_or(0));
    }
}

fn sum(amounts: impl Iterator<Item = Decimal>) -> Decimal {
    amounts.fold(Decimal::ZERO, Decimal::saturating_add)
}

fn order_status(items: &[i64]) -> i64 {
    use status::*;
    if !items.is_empty() && items.iter().all(|&item| item == CANCELLED) {
        return CANCELLED;
    }
    let open = || items.iter().filter(|&&item| item != CANCELLED && item != ADJUSTMENT);
    let shipped = |item: &i64| matches!(*item, SHIPPED | 210 | 211 | 220 | 221);
    let mut uniform = [PENDING, BACKORDERED, RETURN_ISSUED, RETURNED].into_iter();
    if let Some(status) = uniform.find(|status| open().all(|item| item == status)) {
        status
    } else if open().all(|item| shipped(item) || matches!(*item, RETURN_ISSUED | RETURNED)) {
        SHIPPED
    } else if open().any(shipped) {
        PARTIALLY_SHIPPED
    } else {
        PICKING
    }
}

impl State {
    /// A new item, option or charge.
    pub(crate) fn draft_line(&mut self, shape: Shape) -> Record {
        self.last_line_id += 1;
        Record::new(shape, self.last_line_id)
    }

    /// Gives a line the id that a seed chose for it.
    fn number_line(&mut self, line: &mut Record, id: i64) {
        line.id = id;
        self.last_line_id = self.last_line_id.max(id);
    }

    /// Saves a new order, and queues it as a store's workflow would.
    pub(crate) fn place_order(&mut self, order: Record) {
        let id = order.id;
        self.save_order(order);
        if let Some(at) = self.queue_index(NEW_ORDERS) {
            self.queues[at].orders.insert(id);
        }
    }

    pub(super) fn save_order(&mut self, mut order: Record) {
        let order_id = order.id;
        for part in &mut order.parts {
            part.set("order_id", order_id);
            for option in &mut part.parts {
                option.set("order_id", order_id);
                option.set("line_id", part.id);
            }
        }
        order.total_up();
        let shipment_ids = order.shipment_ids();
        if let Some(old) = self[Shape::Order].get(order_id).cloned() {
            self.count_for_customer(&old, -1);
            for &emptied in old.shipment_ids().difference(&shipment_ids) {
                self[Shape::Shipment].remove(emptied);
            }
        }
        for id in shipment_ids {
            if let Some(shipment) = self[Shape::Shipment].get_mut(id) {
                let weight = sum(order.items_in(id).map(|item| item.extended("weight")));
                shipment.set("order_id", order_id);
                shipment.set("weight", two_places(weight));
            }
        }
        self.count_for_customer(&order, 1);
        self[Shape::Order].save(order);
    }

    pub(super) fn remove_order(&mut self, id: i64) -> bool {
        let Some(order) = self.delete(Shape::Order, id) else {
            return false;
        };
        self.count_for_customer(&order, -1);
        for shipment_id in order.shipment_ids() {
            self[Shape::Shipment].remove(shipment_id);
        }
        for queue in &mut self.queues {
            queue.orders.remove(&id);
        }
        true
    }

    /// Adds an order to its customer's sums, or with a `sign` of -1 takes it out.
    fn count_for_customer(&mut self, order: &Record, sign: i64) {
        let Some(customer) = self[Shape::Customer].get_mut(order.int("cust_id")) else {
            return;
        };
        let count = (customer.int("order_cnt") + sign).max(0);
        let change = order.decimal("total") * Decimal::from(sign);
        let total = customer.decimal("order_tot").saturating_add(change);
        let average = total.checked_div(count.into()).unwrap_or_default();
        customer.set("order_cnt", count);
        customer.set("order_tot", total);
        customer.set("order_avg", two_places(average));
    }
}
