use miva_sandbox::{Gateway, Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::orders::{order, pick};

const TOTALS: [&str; 4] = ["total_auth", "total_capt", "total_rfnd", "net_capt"];

/// Order 1003 comes to 495.
async fn authorized() -> (Sandbox, i64) {
    let sandbox = Sandbox::start().await;
    let payment_id = sandbox.store().authorize(1003).unwrap();
    (sandbox, payment_id)
}

fn amount(payment_id: i64, amount: i64) -> Value {
    json!({"OrderPayment_ID": payment_id, "Amount": amount})
}

fn payments(sandbox: &Sandbox) -> Value {
    let all = order(sandbox, 1003)["payments"].take();
    all.as_array().unwrap().iter().map(|payment| pick(payment, &["type", "amount", "available"])).collect()
}

#[tokio::test]
async fn captures_and_refunds_draw_on_earlier_payments() {
    let (sandbox, authorization) = authorized().await;
    data(&sandbox, "OrderPayment_Capture", amount(authorization, 400)).await;
    let totals = data(&sandbox, "OrderPayment_Refund", amount(authorization + 1, 15)).await;
    assert_eq!(pick(&totals, &TOTALS), json!([495.0, 400.0, 15.0, 385.0]));
    data(&sandbox, "OrderPayment_VOID", amount(authorization, 95)).await;
    assert_eq!(payments(&sandbox), json!([[3, 495.0, 0.0], [4, 400.0, 385.0], [6, 15.0, 0.0], [7, 95.0, 0.0]]));
    assert_eq!(order(&sandbox, 1003)["total_auth"], 495.0, "a void lowers no total");

    let search = filter("search", json!([condition("id", "EQ", 1003), condition("type", "EQ", 99)]));
    let page = data(&sandbox, "AllOrderPaymentList_Load_Query", json!({"Filter": [search], "Sort": "amount"})).await;
    let rows = page["data"].as_array().unwrap().iter();
    assert_eq!(rows.map(|row| row["orderpayment"]["type"].clone()).collect::<Value>(), json!([6, 7, 4, 3]));
}

#[tokio::test]
async fn mistakes_are_refused_in_the_order_of_the_servers_checks() {
    let (sandbox, authorization) = authorized().await;
    for (function, params, code) in [
        ("OrderPayment_Refund", amount(999, -5), "MER-JSN-PAY-00056"),
        ("OrderPayment_Refund", amount(authorization, 500), "MER-JSN-PAY-00031"),
        ("OrderPayment_Refund", amount(authorization, 5), "MER-JSN-PAY-00018"),
        ("OrderPayment_Capture", amount(authorization, 496), "MER-JSN-PAY-00032"),
        ("OrderPayment_Capture", json!({"OrderPayment_ID": 999}), "MER-JSN-00023"),
        ("OrderPayment_VOID", amount(authorization, 5), "MER-PAY-COD-00012"),
        ("Order_Authorize", json!({"Order_ID": 1003, "Amount": 5}), "MER-JSN-PAY-00035"),
    ] {
        assert_eq!(call(&sandbox, function, params).await["error_code"], code, "{function}");
    }
    assert_eq!(payments(&sandbox), json!([[3, 495.0, 495.0]]));
}

#[tokio::test]
async fn a_negative_refund_lets_a_later_one_exceed_the_capture() {
    let (sandbox, authorization) = authorized().await;
    data(&sandbox, "OrderPayment_Capture", amount(authorization, 20)).await;
    data(&sandbox, "OrderPayment_Refund", amount(authorization + 1, -5)).await;
    assert_eq!(data(&sandbox, "OrderPayment_Refund", amount(authorization + 1, 25)).await["net_capt"], 0.0);
}

#[tokio::test]
async fn a_check_needs_its_number_and_is_captured_whole() {
    let sandbox = Sandbox::start().await;
    let methods = data(&sandbox, "PaymentMethodList_Load", json!({})).await;
    let mut params = json!({"Order_ID": 1003, "Module_ID": methods[0]["module_id"], "Amount": 50});
    assert_eq!(data(&sandbox, "Order_Authorize", params.clone()).await["invalid_fields"], json!(["check"]));
    params["Check_Number"] = json!(101);
    assert_eq!(data(&sandbox, "Order_Authorize", params).await["valid"], true);
    assert_eq!(data(&sandbox, "OrderPayment_Capture", amount(1, 1)).await["total_capt"], 50.0);
}

#[tokio::test]
async fn the_gateway_declines_and_times_out_as_scripted() {
    let (sandbox, authorization) = authorized().await;
    sandbox.script_gateway(Gateway::Decline).script_gateway(Gateway::TimeOut).script_gateway(Gateway::ApproveTooLate);
    let too_much = call(&sandbox, "OrderPayment_Capture", amount(authorization, 999)).await;
    assert_eq!(too_much["error_code"], "MER-JSN-PAY-00032", "the gateway is not asked");
    let declined = call(&sandbox, "OrderPayment_Capture", amount(authorization, 10)).await;
    assert_eq!(declined["error_code"], "payment_declined");
    for captured in [0.0, 10.0] {
        let capture = request(&sandbox, operation("OrderPayment_Capture", amount(authorization, 10)));
        assert_eq!(capture.send().await.unwrap().status(), 504);
        assert_eq!(order(&sandbox, 1003)["total_capt"], captured);
    }
    assert_eq!(data(&sandbox, "OrderPayment_Capture", amount(authorization, 10)).await["total_capt"], 20.0);
}

#[tokio::test]
async fn a_seeded_payment_is_by_default_an_authorization_of_the_total() {
    let sandbox = Sandbox::start().await;
    let seeded = json!({"items": [{"code": "MUG-01", "quantity": 2}], "payments": [{"id": 40}]});
    let id = sandbox.store().insert(Kind::Order, seeded).unwrap();
    assert_eq!(pick(&order(&sandbox, id), &["total_auth", "payment_module"]), json!([18.0, "COD"]));
    assert_eq!(data(&sandbox, "OrderPayment_Capture", amount(40, 18)).await["order_id"], id);
    assert!(sandbox.store().authorize(7).is_err());
}

#[tokio::test]
async fn a_search_by_module_names_it_and_unpaid_orders_sort_first() {
    let (sandbox, _) = authorized().await;
    let by_module = data(&sandbox, "OrderList_Load_Query", json!({"Sort": "payment_module"})).await;
    assert_eq!(column(&by_module, "id"), json!([1001, 1002, 1004, 1003]));

    let cash = order(&sandbox, 1003)["pay_id"].take();
    let search = json!({"Filter": [filter("search", json!([condition("pay_id", "EQ", cash)]))]});
    assert_eq!(column(&data(&sandbox, "OrderList_Load_Query", search.clone()).await, "payment_module"), json!(["COD"]));

    let check = data(&sandbox, "PaymentMethodList_Load", json!({})).await[0]["module_id"].take();
    let params = json!({"Order_ID": 1003, "Module_ID": check, "Amount": 5, "Check_Number": 1});
    data(&sandbox, "Order_Authorize", params).await;
    assert_eq!(
        column(&data(&sandbox, "AllOrderPaymentList_Load_Query", search).await, "payment_module"),
        json!(["COD"])
    );
    let all = json!({"Filter": [filter("ondemandcolumns", json!(["payment_module"]))]});
    let page = data(&sandbox, "AllOrderPaymentList_Load_Query", all).await;
    assert_eq!(column(&page, "payment_module"), json!(["COD", "Check Payment"]));
}
