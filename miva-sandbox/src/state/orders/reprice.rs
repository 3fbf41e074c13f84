//! What the server's `Discount_Order` does to an order in a store that has no rates.

use super::edit::OrderEdit;
use super::{modules, status};
use crate::json::Json;
use crate::state::{Record, Shape};
use crate::wire::Refusal;

/// What two lines must share to be merged. The SKU and `taxable` may differ.
#[rustfmt::skip]
const ITEM_IDENTITY: &[&str] = &[
    "parent_id", "retail", "base_price", "price", "weight", "status", "shpmnt_id", "rma_id", "dt_instock",
    "type", "code", "name", "subscrp_id", "subterm_id", "upsold",
];
#[rustfmt::skip]
const OPTION_IDENTITY: &[&str] = &[
    "attr_id", "attmpat_id", "option_id", "retail", "base_price", "price", "weight",
    "attr_code", "opt_code", "data", "data_long",
];

fn agree(left: &Record, right: &Record, keys: &[&str]) -> bool {
    keys.iter().all(|key| left.text(key) == right.text(key) && left.decimal(key) == right.decimal(key))
}

fn are_alike(left: &Record, right: &Record) -> bool {
    agree(left, right, ITEM_IDENTITY)
        && left.parts.len() == right.parts.len()
        && left.options().zip(right.options()).all(|(left, right)| agree(left, right, OPTION_IDENTITY))
}

impl OrderEdit<'_> {
    /// Merges lines that are alike, drops discount charges, works out the tax again, and totals the order.
    pub(crate) fn reprice(&mut self) {
        self.merge_lines();
        // A store would work out a seeded price group's discount again, so the sandbox lets it stand.
        let is_discounted = self.order.parts_of(Shape::OrderDiscount).any(|group| !group.decimal("total").is_zero());
        if !is_discounted {
            self.delete_charges("DISCOUNT");
        }
        self.calculate_tax();
        self.update_total();
        self.order.work_out_shipping_and_tax();
    }

    /// In `DiscountState_UpdateOrderItems`, the later line takes the quantity and the earlier one vanishes.
    fn merge_lines(&mut self) {
        let is_parent = |item: &Record| self.order.items_with("parent_id", item.id).next().is_some();
        let may_merge = |item: &&Record| item.int("status") != status::CANCELLED && !is_parent(item);
        let mut items: Vec<Record> = self.order.items().filter(may_merge).cloned().collect();
        items.sort_by_key(|item| item.id);
        for (at, earlier) in items.iter().enumerate() {
            let Some(later) = items[at + 1..].iter().find(|later| are_alike(earlier, later)) else {
                continue;
            };
            let quantity = self.item(earlier.id).map_or(0, |item| item.int("quantity"));
            self.order.parts.retain(|part| part.shape != Shape::Item || part.id != earlier.id);
            self.change_items([later], |item| {
                item.set("quantity", item.int("quantity").saturating_add(quantity));
                item.work_out_item_total();
            });
        }
    }

    /// What a store does by default once every item is cancelled.
    pub(crate) fn drop_shipping(&mut self) {
        self.delete_charges("SHIPPING");
        self.delete_charges("HANDLING");
        self.ship_by(0, "");
    }

    fn ship_by(&mut self, module_id: i64, method: &str) {
        self.order.set("ship_id", module_id);
        self.order.set("ship_data", method);
        self.order.set("ship_method", Json::Null);
    }

    fn delete_charges(&mut self, kind: &str) {
        self.order.parts.retain(|part| !part.is_charge_of(kind));
    }

    /// With no rate for the state, the tax module replaces all tax with a charge of zero.
    pub(crate) fn calculate_tax(&mut self) {
        for line in self.order.parts.iter_mut().filter(|part| matches!(part.shape, Shape::Item | Shape::Charge)) {
            line.set("tax", 0);
        }
        self.replace_charges("TAX", modules::STATE_TAX, "Sales Tax");
    }

    pub(crate) fn calculate_shipping(&mut self, module_id: i64, method: &str) -> Result<(), Refusal> {
        let invalid = || Refusal::error("invalid_shipping_method", "The specified shipping method is invalid");
        let name = self.state.shipping_method_name(module_id, method).ok_or_else(invalid)?;
        self.replace_charges("SHIPPING", module_id, &format!("Shipping: {name}"));
        self.ship_by(module_id, method);
        Ok(())
    }

    fn replace_charges(&mut self, kind: &str, module_id: i64, description: &str) {
        self.delete_charges(kind);
        let mut charge = self.state.draft_line(Shape::Charge);
        charge.set("type", kind);
        charge.set("module_id", module_id);
        charge.set("descrip", description);
        self.order.parts.push(charge);
    }
}
