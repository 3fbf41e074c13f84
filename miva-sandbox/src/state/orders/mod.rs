//! Orders and what belongs to them.
//!
//! An order's record holds its items, charges, coupons, discounts and notes as parts. Shipments, returns and
//! payments have ids that calls name on their own, so each has a table.

mod catalog;
mod edit;
mod history;
mod lines;
pub(crate) mod modules;
pub(crate) mod payments;
pub(super) mod render;
mod reprice;
mod search;
pub(super) mod shipments;
mod shipping;
pub(crate) mod status;
pub(super) mod totals;
mod trigger;
pub(crate) mod workflow;

use rust_decimal::Decimal;

pub(crate) use self::catalog::OptionValue;
pub(crate) use self::edit::OrderEdit;
pub(super) use self::shipping::ShippingMethod;
use super::{ADDRESS, Record, Shape, State, two_places};

/// In a store that has never had an order. Seeded and generated orders count from 1.
const FIRST_ORDER_ID: i64 = 1000;

impl State {
    /// An order as a call makes it, not yet saved.
    pub(crate) fn draft_order(&self, now: i64) -> Record {
        let mut order = self.draft_dated(Shape::Order, now);
        if order.id == 1 {
            order.id = FIRST_ORDER_ID;
        }
        order.set("source", "user");
        order
    }

    /// A new item or charge.
    pub(crate) fn draft_line(&mut self, shape: Shape) -> Record {
        let mut line = Record::new(shape, self.next_line_id());
        if shape == Shape::Item {
            line.set("group_id", line.id);
        }
        line
    }

    pub(crate) fn next_line_id(&mut self) -> i64 {
        self.last_line_id += 1;
        self.last_line_id
    }

    pub(super) fn save_order(&mut self, mut order: Record) {
        order.set_owners_of_parts();
        let sale = |order: &Record| (order.int("cust_id"), order.decimal("total"));
        let old = self[Shape::Order].get(order.id).map(sale);
        if old != Some(sale(&order)) {
            if let Some((customer_id, total)) = old {
                self.count_purchases(customer_id, -1, -total);
            }
            self.count_purchases(order.int("cust_id"), 1, order.decimal("total"));
        }
        self[Shape::Order].save(order);
    }

    /// Deletes an order as `v56_Order_Delete` does: it restocks every open line, whether or not that took stock.
    pub(crate) fn restock_and_delete_order(&mut self, order: &Record) {
        for item in order.items().filter(|item| status::is_open(item.int("status"))) {
            self.restock(item);
        }
        self.delete(Shape::Order, order.id);
    }

    pub(super) fn forget_order(&mut self, order: &Record) {
        self.count_purchases(order.int("cust_id"), -1, -order.decimal("total"));
        self.workflows.forget_order(order.id);
    }

    /// Gives a customer the sums of the orders that the store has, whatever a seed said, as
    /// `Customer_Update_OrderMetrics` does. The customer's business account follows.
    fn count_purchases(&mut self, customer_id: i64, more_orders: i64, more_spent: Decimal) {
        let purchases = self.purchases.entry(customer_id).or_default();
        purchases.count += more_orders;
        purchases.total = purchases.total.saturating_add(more_spent);
        let new = *purchases;
        let Some(customer) = self[Shape::Customer].get_mut(customer_id) else {
            return;
        };
        let old = Purchases::of(customer);
        new.write_to(customer);
        let account_id = customer.int("account_id");
        if let Some(account) = self[Shape::BusinessAccount].get_mut(account_id) {
            let mut sums = Purchases::of(account);
            sums.count += new.count - old.count;
            sums.total = sums.total.saturating_add(new.total.saturating_sub(old.total));
            sums.write_to(account);
        }
    }
}

/// How many orders a customer or a business account has, and what they come to.
#[derive(Clone, Copy, Default)]
pub(super) struct Purchases {
    count: i64,
    total: Decimal,
}

impl Purchases {
    fn of(buyer: &Record) -> Self {
        Self { count: buyer.int("order_cnt"), total: buyer.decimal("order_tot") }
    }

    fn write_to(self, buyer: &mut Record) {
        buyer.set("order_cnt", self.count);
        buyer.set("order_tot", self.total);
        buyer.set("order_avg", two_places(self.total.checked_div(self.count.into()).unwrap_or_default()));
    }
}

impl Record {
    /// Gives an order to a customer, with both of the customer's addresses.
    pub(crate) fn sell_to(&mut self, customer: &Self) {
        self.set("cust_id", customer.id);
        let address = ADDRESS.iter().flat_map(|&(_, ship, bill)| [ship, bill]);
        for key in address.chain(["ship_res"]) {
            self.set(key, customer.get(key));
        }
    }

    fn set_owners_of_parts(&mut self) {
        for part in &mut self.parts {
            part.set_owners(self.id);
        }
    }

    /// Gives a part of an order, and the parts within it, the ids of what they belong to.
    fn set_owners(&mut self, order_id: i64) {
        self.set("order_id", order_id);
        let line_id = match self.shape {
            Shape::Item => self.id,
            Shape::ItemOption => self.int("line_id"),
            _ => return,
        };
        for part in &mut self.parts {
            part.set("line_id", line_id);
            if part.shape == Shape::OptionDiscount {
                part.set("lineopt_id", self.id);
            }
            part.set_owners(order_id);
        }
    }
}
