//! The actions `Payment` and `Void`, whose arithmetic is that of `OWFWorkflow_Apply_Action_Payment`.

use std::fmt;

use rust_decimal::Decimal;

use crate::state::orders::edit::OrderEdit;
use crate::state::orders::payments::kind;
use crate::state::orders::status;
use crate::state::orders::totals::sum;
use crate::state::{Record, Shape, two_places};
use crate::wire::Refusal;

/// Whether an action that moves money says so in the order's notes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notes {
    Added,
    None,
}

/// The items that are to be paid for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CaptureScope {
    All,
    InShipments,
    Shipped,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChargeKind {
    Shipping,
    Handling,
    Payment,
    Tax,
    Other,
}

impl ChargeKind {
    fn of(charge: &Record) -> Self {
        match charge.text("type") {
            "SHIPPING" => Self::Shipping,
            "HANDLING" => Self::Handling,
            "PAYMENT" => Self::Payment,
            "TAX" => Self::Tax,
            _ => Self::Other,
        }
    }
}

/// The settings of a `Payment` action, which brings `net_capt` to what the shopper owes by now.
pub(crate) struct Settlement {
    pub(crate) captures: bool,
    pub(crate) refunds: bool,
    pub(crate) scope: CaptureScope,
    /// Whether an item is still owed for while its return is on the way.
    pub(crate) waits_for_returns: bool,
    /// Whether charges are owed with the first item, rather than the last.
    pub(crate) charges_first: bool,
    /// All is owed once no more than this would be left.
    pub(crate) within: Decimal,
    /// Whether negative charges are spread over the items.
    pub(crate) prorates: bool,
    /// The charges that are no longer owed once no item is.
    pub(crate) refunded_charges: Vec<ChargeKind>,
}

/// Payments to make, as far as earlier ones have the amount available.
pub(super) enum Transfer {
    Capture(Decimal),
    Refund(Decimal),
    Void(Decimal),
}

impl fmt::Display for Transfer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, amount) = match *self {
            Self::Capture(amount) => ("capture", amount),
            Self::Refund(amount) => ("refund", amount),
            Self::Void(amount) => ("void", amount),
        };
        write!(formatter, "asked to {verb} {}", two_places(amount))
    }
}

fn price_with_tax(item: &Record) -> Decimal {
    item.extended("price").saturating_add(item.decimal("tax"))
}

/// The sum of an order's charges that are not negative, but for the `excluded` and the tax that its items carry.
fn positive_charges(order: &Record, excluded: &[ChargeKind]) -> Decimal {
    let charges = order.parts_of(Shape::Charge).filter(|charge| !excluded.contains(&ChargeKind::of(charge)));
    let total = sum(charges.map(|charge| charge.decimal("amount").max(Decimal::ZERO)));
    if excluded.contains(&ChargeKind::Tax) {
        return total;
    }
    total.saturating_sub(sum(order.items().map(|item| item.decimal("tax"))))
}

impl Settlement {
    pub(super) fn transfer(&self, order: &Record) -> Option<Transfer> {
        let due = two_places(self.owed(order).saturating_sub(order.decimal("net_capt")));
        if due > Decimal::ZERO && self.captures {
            Some(Transfer::Capture(due))
        } else if due < Decimal::ZERO && self.refunds {
            Some(Transfer::Refund(-due))
        } else {
            None
        }
    }

    fn includes(&self, scope: CaptureScope, item: &Record) -> bool {
        match item.int("status") {
            status::CANCELLED | status::RETURNED => false,
            status::RETURN_ISSUED => self.waits_for_returns,
            status::PICKING => scope != CaptureScope::Shipped,
            other => status::is_shipped(other) || scope == CaptureScope::All,
        }
    }

    fn owed(&self, order: &Record) -> Decimal {
        let items_in = |scope| sum(order.items().filter(|item| self.includes(scope, item)).map(price_with_tax));
        let all_items = items_in(CaptureScope::All);
        let items = items_in(self.scope);
        if all_items <= Decimal::ZERO {
            return positive_charges(order, &self.refunded_charges);
        }
        if items <= Decimal::ZERO {
            return Decimal::ZERO;
        }
        let discount = sum(order.parts_of(Shape::Charge).map(|charge| charge.decimal("amount").min(Decimal::ZERO)));
        let mut charges = positive_charges(order, &[]);
        let mut share = Decimal::ZERO;
        if self.prorates {
            share = self.share_of(discount, order);
        } else {
            charges = charges.saturating_add(discount);
        }
        let whole = sum([all_items, share, charges].into_iter());
        let early_charges = if self.charges_first { charges } else { Decimal::ZERO };
        let part = sum([items, share, early_charges].into_iter());
        if items >= all_items || part.saturating_add(self.within) >= whole { whole } else { part }
    }

    /// How much of a discount falls on the included items. The order's last item takes what rounding leaves.
    fn share_of(&self, discount: Decimal, order: &Record) -> Decimal {
        let bears = |item: &&Record| !matches!(item.int("status"), status::CANCELLED | status::ADJUSTMENT);
        let items: Vec<&Record> = order.items().filter(bears).collect();
        let total = sum(items.iter().map(|item| price_with_tax(item)));
        let share = |item: &&Record| {
            two_places(price_with_tax(item).saturating_mul(discount).checked_div(total).unwrap_or_default())
        };
        let included = sum(items.iter().filter(|item| self.includes(self.scope, item)).map(share));
        if !items.last().is_some_and(|last| self.includes(self.scope, last)) {
            return included;
        }
        included.saturating_add(discount.saturating_sub(sum(items.iter().map(share))))
    }
}

impl OrderEdit<'_> {
    fn payments_of(&self, kinds: &[i64]) -> Vec<Record> {
        let all = self.state[Shape::Payment].of(self.order.id);
        all.filter(|payment| kinds.contains(&payment.int("type"))).cloned().collect()
    }

    pub(super) fn has_legacy_payment(&self) -> bool {
        !self.payments_of(&[kind::LEGACY_AUTHORIZATION, kind::LEGACY_CAPTURE]).is_empty()
    }

    pub(super) fn voidable(&self) -> Option<Transfer> {
        let open = sum(self.payments_of(&[kind::AUTHORIZATION]).iter().map(|payment| payment.decimal("available")));
        (open > Decimal::ZERO).then_some(Transfer::Void(open))
    }

    /// Draws on the oldest payments first, and stops at the first that the gateway refuses.
    pub(super) fn carry_out(&mut self, transfer: &Transfer) -> Result<(), Refusal> {
        let (new_kind, mut missing) = match *transfer {
            Transfer::Capture(amount) => (kind::CAPTURE, amount),
            Transfer::Refund(amount) => (kind::REFUND, amount),
            Transfer::Void(amount) => (kind::VOID, amount),
        };
        let sources: &[i64] = match transfer {
            Transfer::Refund(_) => &[kind::CAPTURE, kind::AUTHORIZATION_AND_CAPTURE],
            Transfer::Capture(_) | Transfer::Void(_) => &[kind::AUTHORIZATION],
        };
        for earlier in self.payments_of(sources) {
            let amount = missing.min(earlier.decimal("available"));
            if amount > Decimal::ZERO {
                self.state.gateway.ask()?;
                self.draw(earlier, new_kind, amount);
                missing -= amount;
            }
        }
        Ok(())
    }
}
