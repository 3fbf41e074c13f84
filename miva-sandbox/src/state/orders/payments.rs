//! An order's payments, and the gateway behind them.

use std::collections::VecDeque;

use rust_decimal::Decimal;

use super::edit::OrderEdit;
use super::modules;
use super::totals::sum;
use crate::gateway::Gateway;
use crate::json::Json;
use crate::state::{Record, Shape, State};
use crate::wire::Refusal;

/// The values of a payment's `type`. Legacy ones come from modules that cannot capture a part, refund or void.
pub(crate) mod kind {
    pub(crate) const LEGACY_AUTHORIZATION: i64 = 1;
    pub(crate) const LEGACY_CAPTURE: i64 = 2;
    pub(crate) const AUTHORIZATION: i64 = 3;
    pub(crate) const CAPTURE: i64 = 4;
    pub(crate) const AUTHORIZATION_AND_CAPTURE: i64 = 5;
    pub(crate) const REFUND: i64 = 6;
    pub(crate) const VOID: i64 = 7;
}

/// Each total of an order, with the kinds of payment that count toward it. A void lowers none.
const TOTALS: [(&str, &[i64]); 3] = [
    ("total_auth", &[kind::LEGACY_AUTHORIZATION, kind::AUTHORIZATION, kind::AUTHORIZATION_AND_CAPTURE]),
    ("total_capt", &[kind::LEGACY_CAPTURE, kind::CAPTURE, kind::AUTHORIZATION_AND_CAPTURE]),
    ("total_rfnd", &[kind::REFUND]),
];

#[derive(Clone, Default)]
pub(crate) struct GatewayScript {
    pub(crate) next: VecDeque<Gateway>,
    /// Whether the request in hand has waited for the gateway for longer than the web server allows.
    pub(crate) timed_out: bool,
}

impl GatewayScript {
    /// Takes the next scripted answer.
    pub(crate) fn ask(&mut self) -> Result<(), Refusal> {
        let answer = self.next.pop_front().unwrap_or(Gateway::Approve);
        self.timed_out |= matches!(answer, Gateway::TimeOut | Gateway::ApproveTooLate);
        match answer {
            Gateway::Approve | Gateway::ApproveTooLate => Ok(()),
            Gateway::Decline => Err(Refusal::error("payment_declined", "The payment gateway declined the transaction")),
            Gateway::TimeOut => Err(Refusal::error("gateway_timeout", "The payment gateway did not answer")),
        }
    }
}

impl Record {
    /// What a new payment leaves to be captured or refunded.
    pub(in crate::state) fn initially_available(&self) -> Decimal {
        match self.int("type") {
            kind::LEGACY_CAPTURE | kind::REFUND | kind::VOID => Decimal::ZERO,
            _ => self.decimal("amount"),
        }
    }
}

impl State {
    pub(in crate::state) fn work_out_payment_totals(&self, order: &mut Record) {
        let order_id = order.id;
        let payments = || self[Shape::Payment].of(order_id);
        for (key, kinds) in TOTALS {
            let counted = payments().filter(|payment| kinds.contains(&payment.int("type")));
            order.set(key, sum(counted.map(|payment| payment.decimal("amount"))));
        }
        order.set("net_capt", order.decimal("total_capt") - order.decimal("total_rfnd"));
        let module_id = payments().last().map_or(0, |payment| payment.int("pay_id"));
        if module_id != order.int("pay_id") {
            order.set("pay_id", module_id);
            order.set("payment_module", Json::Null);
        }
    }
}

impl OrderEdit<'_> {
    /// A payment that is not yet saved.
    pub(crate) fn draft_payment(&self, kind: i64, module_id: i64, amount: Decimal) -> Record {
        let mut payment = self.state.draft(Shape::Payment);
        payment.set("order_id", self.order.id);
        payment.set("type", kind);
        payment.set("pay_id", module_id);
        payment.set("amount", amount);
        payment.set("available", payment.initially_available());
        payment.set("dtstamp", self.now);
        payment.set("ip", "127.0.0.1");
        let reference = if module_id == modules::CHECK { self.order.id } else { 0 };
        payment.set("refnum", reference.to_string());
        payment
    }

    /// Returns the payment's id. No workflow hears of a payment.
    pub(crate) fn add_payment(&mut self, payment: Record) -> i64 {
        let id = self.state.save(payment);
        self.state.work_out_payment_totals(&mut self.order);
        id
    }

    pub(crate) fn authorize(&mut self, amount: Decimal) -> i64 {
        self.stamp();
        self.add_payment(self.draft_payment(kind::AUTHORIZATION, modules::CASH_ON_DELIVERY, amount))
    }

    /// Adds a payment of this kind that takes `amount` from what an earlier one has available.
    pub(crate) fn draw(&mut self, mut earlier: Record, kind: i64, amount: Decimal) {
        let mut payment = self.draft_payment(kind, earlier.int("pay_id"), amount);
        payment.set("data", earlier.get("data"));
        earlier.set("available", earlier.decimal("available") - amount);
        self.state.save(earlier);
        self.add_payment(payment);
    }
}
