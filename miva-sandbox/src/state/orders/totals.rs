//! What follows from an order's lines. The server works each out only at certain steps, so each is a method.

use rust_decimal::Decimal;

use super::status;
use crate::state::{Record, Shape, two_places};

pub(in crate::state) fn sum(amounts: impl Iterator<Item = Decimal>) -> Decimal {
    amounts.fold(Decimal::ZERO, Decimal::saturating_add)
}

impl Record {
    pub(crate) fn options(&self) -> impl Iterator<Item = &Self> {
        self.parts_of(Shape::ItemOption)
    }

    /// Whether an item is neither cancelled nor returned.
    pub(crate) fn is_live(&self) -> bool {
        !matches!(self.int("status"), status::CANCELLED | status::RETURNED)
    }

    /// An order's items in a shipment or a return, by the `key` that holds its id.
    pub(crate) fn items_with(&self, key: &str, id: i64) -> impl Iterator<Item = &Self> {
        self.items().filter(move |item| item.int(key) == id)
    }

    /// An item's price or weight, with that of its options, for its whole quantity.
    pub(in crate::state) fn extended(&self, key: &str) -> Decimal {
        let of_options = sum(self.options().map(|option| option.decimal(key)));
        (self.decimal(key) + of_options).saturating_mul(self.int("quantity").into())
    }

    pub(crate) fn work_out_item_total(&mut self) {
        let exact = self.extended("price");
        let rounded = two_places(exact);
        // `Round_Item_Total` never gives away what has a price.
        let is_lost = rounded.is_zero() && !exact.is_zero();
        self.set("total", if is_lost { Decimal::new(1, 2) } else { rounded });
    }

    /// What an order's items and charges come to.
    pub(crate) fn sum_of_lines(&self) -> Decimal {
        let sold = self.items().filter(|item| item.int("status") != status::CANCELLED);
        let charges = self.parts_of(Shape::Charge).map(|charge| two_places(charge.decimal("amount")));
        sum(sold.map(|item| item.decimal("total")).chain(charges))
    }

    pub(super) fn work_out_shipping_and_tax(&mut self) {
        for (key, kind) in [("total_ship", "SHIPPING"), ("total_tax", "TAX")] {
            let charges = self.parts_of(Shape::Charge).filter(|charge| charge.is_charge_of(kind));
            self.set(key, sum(charges.map(|charge| charge.decimal("amount"))));
        }
    }

    pub(super) fn is_charge_of(&self, kind: &str) -> bool {
        self.shape == Shape::Charge && self.text("type").eq_ignore_ascii_case(kind)
    }

    pub(in crate::state) fn work_out_status(&mut self) {
        let statuses: Vec<i64> = self.items().map(|item| item.int("status")).collect();
        let count = |wanted| statuses.iter().filter(|&&status| status == wanted).count();
        self.set("pend_count", count(status::PENDING));
        self.set("bord_count", count(status::BACKORDERED));
        self.set("status", status::of_order(&statuses));
        let in_stock = self.items().map(|item| item.int("dt_instock")).max();
        self.set("dt_instock", in_stock.unwrap_or(0));
    }

    pub(in crate::state) fn work_out_totals(&mut self) {
        self.set("total", self.sum_of_lines());
        self.work_out_shipping_and_tax();
    }
}
