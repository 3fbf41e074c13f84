//! Payments. The store's module for cash on delivery stands for a gateway; the one for checks is a legacy module.

use super::{Context, Functions};
use crate::json::{Json, object};
use crate::state::payments::kind;
use crate::state::{Record, Shape, currency, modules, two_places};
use crate::wire::{AMOUNT, Need, Outcome, Refusal, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("PaymentMethodList_Load", list_methods),
    ("Order_Authorize", authorize),
    ("OrderPayment_Capture", |call| follow_up(call, &CAPTURE)),
    ("OrderPayment_Refund", |call| follow_up(call, &REFUND)),
    ("OrderPayment_VOID", |call| follow_up(call, &VOID)),
    ("AllOrderPaymentList_Load_Query", list),
];

/// A payment that draws on an earlier one, with the error codes of its checks in their order.
struct FollowUp {
    kind: i64,
    not_found: &'static str,
    too_much: (&'static str, &'static str),
    draws_on: &'static [i64],
    wrong_kind: &'static str,
}

const EXCEEDS_AUTHORIZATION: &str = "The entered value exceeds the uncaptured authorization amount of this transaction";

const CAPTURE: FollowUp = FollowUp {
    kind: kind::CAPTURE,
    not_found: "MER-JSN-PAY-00055",
    too_much: ("MER-JSN-PAY-00032", EXCEEDS_AUTHORIZATION),
    draws_on: &[kind::LEGACY_AUTHORIZATION, kind::AUTHORIZATION],
    wrong_kind: "MER-JSN-PAY-00016",
};

const REFUND: FollowUp = FollowUp {
    kind: kind::REFUND,
    not_found: "MER-JSN-PAY-00056",
    too_much: ("MER-JSN-PAY-00031", "The entered value exceeds the total captured for this transaction"),
    draws_on: &[kind::CAPTURE, kind::AUTHORIZATION_AND_CAPTURE],
    wrong_kind: "MER-JSN-PAY-00018",
};

const VOID: FollowUp = FollowUp {
    kind: kind::VOID,
    not_found: "MER-JSN-PAY-00057",
    too_much: ("MER-JSN-PAY-00033", EXCEEDS_AUTHORIZATION),
    draws_on: &[kind::AUTHORIZATION],
    wrong_kind: "MER-JSN-PAY-00020",
};

fn with_totals(mut data: Json, order: &Record) -> Outcome {
    for key in ["total_auth", "total_capt", "total_rfnd", "net_capt"] {
        data.push(key, two_places(order.decimal(key)));
        data.push(format!("formatted_{key}"), currency(order.decimal(key)));
    }
    Ok(success_with(data))
}

fn list_methods(call: &mut Context<'_>) -> Outcome {
    let order_id = call.input.int("Order_ID")?.unwrap_or(0);
    if order_id != 0 && call.state[Shape::Order].get(order_id).is_none() {
        return Err(Refusal::error("EOF", "Record not found: MER-DBE-O55-00002"));
    }
    let methods = modules::PAYMENT.iter().map(|module| {
        object! {
            "mivapay": false, "module_id": module.id, "module_api": Json::number(module.api_version),
            "method_code": module.method_code, "method_name": module.method_name,
        }
    });
    Ok(success_with(methods.collect()))
}

/// The amount may be negative, or more than the order's total.
fn authorize(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut edit = call.edit_order()?;
    let module_id = input.int("Module_ID")?.unwrap_or(0);
    input.checked_text("MivaPay_ResponseXML", Need::NotBlank)?;
    input.checked_text("MivaPay_ResponseSignature", Need::NotBlank)?;
    let amount = input.required("Amount")?.decimal(Some(AMOUNT))?;
    match module_id {
        0 => return Err(refuse_stored_card(&input.text("Module_Data").unwrap_or_default())),
        modules::CHECK => {
            let number = input.text("Check_Number").unwrap_or_default();
            if number.is_empty() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
                let invalid = Json::List(vec!["check".into()]);
                let data =
                    object! { "valid": false, "error_field": "", "error_field_message": "", "invalid_fields": invalid };
                return Ok(success_with(data));
            }
            edit.state.gateway.ask()?;
            let mut payment = edit.draft_payment(kind::LEGACY_AUTHORIZATION, module_id, amount);
            payment.set("data", object! { "check": number });
            edit.add_payment(payment);
            edit.stamp();
        }
        modules::CASH_ON_DELIVERY => {
            edit.state.gateway.ask()?;
            edit.authorize(amount);
        }
        _ => return Err(Refusal::error("EOF", "Record not found: the store has no such payment module")),
    }
    with_totals(object! { "valid": true }, &edit.order)
}

/// Without `Module_ID` the method must be a card in MivaPay, which this store does not use.
fn refuse_stored_card(method: &str) -> Refusal {
    let (source, _) = method.split_once(':').unwrap_or_default();
    let names_card = matches!(source, "mivapay" | "paymentcard" | "orderpaymentcard" | "paymentcardtype");
    Refusal::error(if names_card { "MER-JSN-PAY-00022" } else { "MER-JSN-PAY-00035" }, "Invalid payment method")
}

/// A negative amount passes every check, and raises what is available.
fn follow_up(call: &mut Context<'_>, step: &FollowUp) -> Outcome {
    let id = call.input.required("OrderPayment_ID")?.int()?;
    let amount = call.input.required("Amount")?.decimal(Some(AMOUNT))?;
    let not_found = || Refusal::error(step.not_found, "Order payment not found");
    let earlier = call.state[Shape::Payment].get(id).ok_or_else(not_found)?.clone();
    let mut edit = call.state.edit_order(earlier.int("order_id"), call.now).ok_or_else(not_found)?;
    let available = earlier.decimal("available");
    if amount > available {
        let (code, message) = step.too_much;
        return Err(Refusal::error(code, message));
    }
    if !step.draws_on.contains(&earlier.int("type")) {
        return Err(Refusal::error(step.wrong_kind, "Invalid transaction type"));
    }
    if step.kind == kind::VOID && amount != available {
        return Err(Refusal::error("MER-PAY-COD-00012", "Voids must be for the entire transaction amount"));
    }
    let is_legacy = earlier.int("type") == kind::LEGACY_AUTHORIZATION;
    if is_legacy && available.is_zero() {
        return Err(Refusal::error("MER-JSN-PAY-00017", "Legacy authorization has already been processed"));
    }
    edit.state.gateway.ask()?;
    if is_legacy {
        // A legacy module captures all, whatever amount it is given.
        edit.draw(earlier, kind::LEGACY_CAPTURE, available);
    } else {
        edit.draw(earlier, step.kind, amount);
    }
    edit.stamp();
    with_totals(object! { "order_id": edit.order.id }, &edit.order)
}

fn list(call: &mut Context<'_>) -> Outcome {
    let state = &*call.state;
    let field = |payment: &Record, key: &str| state.field(payment, key);
    let mut rows = call.query.filter(state[Shape::Payment].rows().iter(), field);
    // Sorting takes the rows to be in order of `id`, which here is the order's.
    rows.sort_by_key(|payment| payment.int("order_id"));
    call.query.sort(&mut rows, "payment_id", field);
    Ok(success_with(call.query.page(&rows, |payment| {
        let mut row = state.render_with_order(payment, &call.query.columns);
        call.add_searched_module(payment, &mut row);
        row
    })))
}
