use miva_sandbox::{Dequeue, Fault, Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;

const LOAD_QUEUE: &str = "Module:orderworkflow:QueueOrderList_Load_Query";
const ACKNOWLEDGE: &str = "Module:orderworkflow:OrderList_Acknowledge";

pub fn order(sandbox: &Sandbox, id: i64) -> Value {
    serde_json::from_str(&sandbox.store().get(Kind::Order, id).unwrap()).unwrap()
}

/// The values of some keys of a record.
pub fn pick(record: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|key| record[key].clone()).collect()
}

/// The same for each record in a list.
pub fn each(records: &Value, keys: &[&str]) -> Value {
    records.as_array().unwrap().iter().map(|record| pick(record, keys)).collect()
}

#[tokio::test]
async fn from_creation_to_shipment() {
    let sandbox = Sandbox::start().await;
    let create = json!({
        "Customer_Login": "retail", "ShipCity": "Reno",
        "Items": [{"code": "WRAP", "quantity": 3, "price": "1.10", "options": [{"attr_code": "bow", "price": "0.25"}]}],
        "Products": [{"code": "TEE-01", "quantity": 2}],
        "Charges": [{"type": "SHIPPING", "descrip": "Ground", "amount": 5}, {"type": "FEE", "descrip": "Fee", "amount": 1}],
    });
    let created = data(&sandbox, "Order_Create", create).await;
    let summary = json!([created["id"], created["total"], created["ship_city"], created["ship_state"]]);
    assert_eq!(summary, json!([1005, 50.03, "Reno", "CA"]));
    assert_eq!(added(&sandbox), -2);
    assert_eq!(sandbox.store().queue("new_orders").unwrap(), [1002, 1003, 1004, 1005]);

    for (item, status) in [(0, 201), (1, 200)] {
        let lines = json!({"Order_ID": 1005, "Line_IDs": [created["items"][item]["line_id"]]});
        let shipment = data(&sandbox, "OrderItemList_CreateShipment", lines).await;
        assert_eq!(shipment["status"], 100);
        let update = json!({"shpmnt_id": shipment["id"], "mark_shipped": true, "tracknum": format!("T{item}")});
        data(&sandbox, "OrderShipmentList_Update", json!({"Shipment_Updates": [update]})).await;
        assert_eq!(order(&sandbox, 1005)["status"], status);
    }
    let filters = json!([
        filter("search", json!([condition("order_ship_city", "EQ", "reno")])),
        filter("ondemandcolumns", json!(["order_cust_login", "items"])),
    ]);
    let page = data(&sandbox, "OrderShipmentList_Load_Query", json!({"Filter": filters})).await;
    assert_eq!(column(&page, "tracknum"), json!(["T0", "T1"]));
    let last = &page["data"][1];
    assert_eq!(
        json!([last["weight"], last["order"]["cust_login"], last["items"][0]["code"]]),
        json!([0.8, "retail", "TEE-01"])
    );

    data(&sandbox, "OrderShipmentList_Update", json!({"Shipment_Updates": [{"shpmnt_id": last["id"]}]})).await;
    assert_eq!(order(&sandbox, 1005)["shipments"][1]["tracknum"], "");
}

#[tokio::test]
async fn a_refused_order_gives_back_the_stock_of_its_products() {
    let sandbox = Sandbox::start().await;
    let products = json!({"Products": [{"code": "TEE-01", "quantity": 1}, {"code": "NONE", "quantity": 1}]});
    let refused = call(&sandbox, "Order_Create", products).await;
    assert_eq!(field_error(&refused), ("Products[2]:code", "Product 'NONE' not found"));
    let nested = json!({"Items": [{"code": "A", "quantity": 1, "options": [{"price": "x"}]}]});
    assert_eq!(call(&sandbox, "Order_Create", nested).await["error_field"], "Items[1]:options[1]:price");
    assert_eq!(call(&sandbox, "Order_Create", json!({"Order_ID": 1001})).await["error_code"], "MER-JSN-ORD-00063");
    assert_eq!((added(&sandbox), sandbox.store().ids(Kind::Order).len()), (0, 4));
}

#[tokio::test]
async fn lines_move_totals_and_stock() {
    let sandbox = Sandbox::start().await;
    let id = data(&sandbox, "Order_Create", json!({})).await["id"].as_i64().unwrap();
    let add = json!({"Order_ID": id, "Code": "TEE-01", "Name": "Tee", "Quantity": 2, "Price": "10.25"});
    let line = data(&sandbox, "OrderItem_Add", add).await["orderitem"]["line_id"].clone();
    let updated = data(&sandbox, "OrderItem_Update", json!({"Order_ID": id, "Line_ID": line, "Quantity": 5})).await;
    assert_eq!((&updated["formatted_total"], added(&sandbox)), (&json!("$51.25"), -5));

    let split = data(&sandbox, "OrderItem_Split", json!({"Order_ID": id, "Line_ID": line, "Quantity": 2})).await;
    let split_off = json!({"Order_ID": id, "Line_IDs": [split["split_orderitem"]["line_id"]]});
    for function in ["OrderItemList_Cancel", "OrderItemList_Cancel", "OrderItemList_Delete"] {
        let total = data(&sandbox, function, split_off.clone()).await;
        assert_eq!((&total["formatted_total"], added(&sandbox)), (&json!("$30.75"), -3));
    }
    let rest = json!({"Order_ID": id, "Line_IDs": [line]});
    for (function, status, shipments) in [
        ("OrderItemList_CreateShipment", 100, 1),
        ("OrderItemList_RemoveFromShipment", 0, 0),
        ("OrderItemList_BackOrder", 400, 0),
    ] {
        data(&sandbox, function, rest.clone()).await;
        assert_eq!(order(&sandbox, id)["status"], status);
        assert_eq!(data(&sandbox, "OrderShipmentList_Load_Query", json!({})).await["total_count"], 1 + shipments);
    }
    data(&sandbox, "Order_Delete", json!({"Order_ID": id})).await;
    assert_eq!((added(&sandbox), sandbox.store().queue("new_orders").unwrap().len()), (0, 3));
}

#[tokio::test]
async fn orders_are_found_by_what_they_hold() {
    let sandbox = Sandbox::start().await;
    let custom = json!({"Order_ID": 1003, "CustomField_Values": {"customfields": {"erp_id": 77}}});
    data(&sandbox, "OrderCustomFields_Update", custom).await;
    data(&sandbox, "Order_Update_Customer_Information", json!({"Order_ID": 1004, "Customer_ID": 2})).await;
    for (filter, expected) in [
        (filter("search", json!([condition("CustomField_Values:customfields:erp_id", "EQ", "77")])), json!([1003])),
        (filter("search", json!([condition("product_code", "EQ", "mug-01")])), json!([1001, 1002])),
        (filter("search", json!([condition("payment", "EQ", "ship_not_capt")])), json!([1001])),
        (filter("search", json!([condition("payment", "EQ", "unpaid")])), json!([1001, 1002, 1003, 1004])),
        (filter("Customer_ID", json!(2)), json!([1003, 1004])),
    ] {
        assert_eq!(column(&data(&sandbox, "OrderList_Load_Query", json!({"Filter": [filter]})).await, "id"), expected);
    }
}

#[tokio::test]
async fn workflows_decide_when_an_order_leaves_its_queue() {
    for (dequeue, after_loading, after_acknowledging) in
        [(Dequeue::OnAcknowledgement, 3, 2), (Dequeue::OnRetrieval, 1, 1), (Dequeue::Never, 3, 3)]
    {
        let sandbox = Sandbox::start().await;
        sandbox.store().define_queue("new_orders", dequeue);
        let page = data(&sandbox, LOAD_QUEUE, json!({"Queue_Code": "new_orders", "Count": 2})).await;
        assert_eq!((&page["total_count"], column(&page, "id")), (&json!(3), json!([1002, 1003])));
        assert_eq!(sandbox.store().queue("new_orders").unwrap().len(), after_loading);
        data(&sandbox, ACKNOWLEDGE, json!({"Order_IDs": [1002]})).await;
        assert_eq!(sandbox.store().queue("new_orders").unwrap().len(), after_acknowledging);
    }
}

#[tokio::test]
async fn acknowledging_may_warn_and_stop_early() {
    let sandbox = Sandbox::start().await;
    sandbox.inject(Fault::ProcessOnly(2));
    let reply = call(&sandbox, ACKNOWLEDGE, json!({"Order_IDs": [9, 1003, 1004]})).await;
    let warning = json!({"identifier": "9", "code": "MER-UTIL-ORWF-00180", "message": "Order not found"});
    assert_eq!(reply, json!({"success": 1, "processed": 2, "warnings": [warning]}));
    assert_eq!(sandbox.store().queue("new_orders").unwrap(), [1002, 1004]);
    assert_eq!(call(&sandbox, LOAD_QUEUE, json!({"Queue_ID": 0})).await["error_message"], "Queue not found");
}

#[tokio::test]
async fn a_shipment_of_cancelled_lines_is_empty() {
    let sandbox = Sandbox::start().await;
    let created = data(&sandbox, "Order_Create", json!({"Products": [{"code": "TEE-01", "quantity": 1}]})).await;
    let lines = json!({"Order_ID": 1005, "Line_IDs": [created["items"][0]["line_id"]]});
    data(&sandbox, "OrderItemList_Cancel", lines.clone()).await;
    let shipment = data(&sandbox, "OrderItemList_CreateShipment", lines).await;
    assert_eq!(json!([shipment["order_id"], shipment["status"]]), json!([1005, 100]));
    let after = order(&sandbox, 1005);
    assert_eq!(json!([after["status"], after["items"][0]["status"]]), json!([300, 300]));
    assert_eq!(after["shipments"][0]["id"], shipment["id"]);

    let absent = call(&sandbox, "OrderItemList_CreateShipment", json!({"Order_ID": 1005, "Line_IDs": [9999]})).await;
    assert_eq!(absent["error_code"], "MER-JSN-ORD-00057");
    data(&sandbox, "Order_Delete", json!({"Order_ID": 1005})).await;
    let by_id = json!({"Filter": [filter("search", json!([condition("id", "EQ", shipment["id"].clone())]))]});
    assert_eq!(data(&sandbox, "OrderShipmentList_Load_Query", by_id).await["total_count"], 0);
}
