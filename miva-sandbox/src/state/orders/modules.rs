//! The payment, shipping and tax modules that the store has.

pub(crate) const CHECK: i64 = 112;
pub(crate) const CASH_ON_DELIVERY: i64 = 113;
pub(super) const STATE_TAX: i64 = 136;

const PAYMENT_AND_TAX: [(i64, &str); 3] = [(CHECK, "check"), (CASH_ON_DELIVERY, "cod"), (STATE_TAX, "statetax")];
pub(crate) const SHIPPING: [(i64, &str); 6] =
    [(127, "baseunit"), (128, "flatrate"), (129, "minunit"), (130, "ptbship"), (131, "qship"), (132, "wtbship")];

fn find(modules: &[(i64, &str)], code: &str) -> Option<i64> {
    modules.iter().find(|(_, own)| own.eq_ignore_ascii_case(code)).map(|&(id, _)| id)
}

pub(crate) fn id(code: &str) -> Option<i64> {
    find(&PAYMENT_AND_TAX, code).or_else(|| shipping_id(code))
}

pub(crate) fn shipping_id(code: &str) -> Option<i64> {
    find(&SHIPPING, code)
}

pub(crate) fn is_shipping(id: i64) -> bool {
    SHIPPING.iter().any(|&(own, _)| own == id)
}

pub(crate) struct PaymentModule {
    pub(crate) id: i64,
    pub(crate) code: &'static str,
    pub(crate) name: &'static str,
    pub(crate) api_version: &'static str,
    pub(crate) method_code: &'static str,
    pub(crate) method_name: &'static str,
}

#[rustfmt::skip]
pub(crate) static PAYMENT: [PaymentModule; 2] = [
    PaymentModule {
        id: CHECK, code: "check", name: "Check Payment", api_version: "5.00",
        method_code: "check", method_name: "Check",
    },
    PaymentModule {
        id: CASH_ON_DELIVERY, code: "cod", name: "COD", api_version: "10.00",
        method_code: "COD", method_name: "COD",
    },
];

pub(crate) fn payment(id: i64) -> Option<&'static PaymentModule> {
    PAYMENT.iter().find(|module| module.id == id)
}
