use std::time::Duration;

use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::json;

use crate::client::*;
use crate::orders::order;

/// 2030-01-01 00:00:00 UTC.
const NEW_YEAR: i64 = 1_893_456_000;

#[tokio::test]
async fn stamps_and_the_date_header_follow_the_clock() {
    let sandbox = Sandbox::start().await;
    sandbox.store().set_time(NEW_YEAR);
    sandbox.store().advance_time(Duration::from_secs(90));
    assert_eq!(sandbox.store().now(), NEW_YEAR + 90);

    let response = request(&sandbox, operation("Order_Create", json!({}))).send().await.unwrap();
    assert_eq!(response.headers()["date"], "Tue, 01 Jan 2030 00:01:30 GMT");
    assert_eq!(body_of(response).await["data"]["dt_updated"], NEW_YEAR + 90);
    let inserted = sandbox.store().insert(Kind::Order, "{}").unwrap();
    assert_eq!(order(&sandbox, inserted)["orderdate"], NEW_YEAR + 90);
}

#[tokio::test]
async fn a_lasting_skew_also_dates_direct_changes() {
    let sandbox = Sandbox::start().await;
    sandbox.store().set_time(NEW_YEAR);
    sandbox.inject_always(Fault::ClockSkew(600));
    sandbox.store().update(Kind::Order, 1001, "{}").unwrap();
    assert_eq!(order(&sandbox, 1001)["dt_updated"], NEW_YEAR + 600);
    sandbox.clear_faults();
    assert_eq!(sandbox.store().now(), NEW_YEAR);
}

#[tokio::test]
async fn a_timestamp_may_follow_either_clock_but_no_other() {
    let sandbox = Sandbox::start().await;
    sandbox.store().set_time(NEW_YEAR);
    for (timestamp, success) in [(NEW_YEAR, 1), (now(), 1), (NEW_YEAR - 3600, 0)] {
        let reply = call(&sandbox, "OrderList_Load_Query", json!({"Miva_Request_Timestamp": timestamp})).await;
        assert_eq!(reply["success"], success, "{timestamp}");
    }
}

#[tokio::test]
async fn an_order_can_arrive_after_one_with_a_higher_id() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    data(&sandbox, "Order_Create", json!({"Order_ID": 1002})).await;
    data(&sandbox, "Order_Create", json!({"Order_ID": 1001})).await;
    sandbox.store().insert(Kind::Order, r#"{"id": 1000}"#).unwrap();
    assert_eq!(data(&sandbox, "Order_Create", json!({})).await["id"], 1003);
    assert_eq!(sandbox.store().ids(Kind::Order), [1000, 1001, 1002, 1003]);
}

#[tokio::test]
async fn creating_a_shipment_stamps_the_order_and_shipping_it_does_not() {
    let sandbox = Sandbox::start().await;
    sandbox.store().set_time(NEW_YEAR);
    let line_id = order(&sandbox, 1003)["items"][0]["line_id"].clone();
    let lines = json!({"Order_ID": 1003, "Line_IDs": [line_id]});
    let shipment = data(&sandbox, "OrderItemList_CreateShipment", lines).await;

    sandbox.store().advance_time(Duration::from_secs(60));
    let update = json!({"shpmnt_id": shipment["id"], "mark_shipped": true});
    data(&sandbox, "OrderShipmentList_Update", json!({"Shipment_Updates": [update]})).await;
    let order = order(&sandbox, 1003);
    assert_eq!(order["status"], 200);
    assert_eq!(order["shipments"][0]["ship_date"], NEW_YEAR + 60);
    assert_eq!(order["dt_updated"], NEW_YEAR);
}
