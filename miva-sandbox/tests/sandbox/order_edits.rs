//! What a store does to an order that its caller may not expect.

use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::orders::{each, order, pick};

/// Creates order 1005, and returns the parameters that name its first line.
async fn create(sandbox: &Sandbox, params: Value) -> Value {
    let line_id = &data(sandbox, "Order_Create", params).await["items"][0]["line_id"];
    json!({"Order_ID": 1005, "Line_IDs": [line_id]})
}

fn tees(quantity: i64) -> Value {
    json!({"Products": [{"code": "TEE-01", "quantity": quantity}]})
}

#[tokio::test]
async fn a_refused_order_restocks_what_it_never_took() {
    let sandbox = Sandbox::start().await;
    let params = json!({"Items": [{"code": "TEE-01", "quantity": 2}], "Products": [{"code": "NONE", "quantity": 1}]});
    assert_eq!(call(&sandbox, "Order_Create", params).await["error_field"], "Products[1]:code");
    assert_eq!(added(&sandbox), 2);
    assert_eq!(sandbox.store().ids(Kind::Order).len(), 4);
}

#[tokio::test]
async fn a_kit_costs_and_takes_what_its_parts_do() {
    let sandbox = Sandbox::start().await;
    let kit = |mut params: Value| {
        params["Product_Code"] = json!("KIT");
        params
    };
    data(&sandbox, "Product_Insert", kit(json!({"Product_Name": "Kit"}))).await;
    let level = json!({"Code": "level", "Prompt": "Level", "Type": "select", "Required": true, "Inventory": true});
    let attribute = data(&sandbox, "Attribute_Insert", kit(level)).await;
    let basic = json!({"Attribute_Code": "level", "Code": "basic", "Prompt": "Basic", "Price": 100});
    let option = data(&sandbox, "Option_Insert", kit(basic)).await;
    let parts = json!([{"part_id": 1, "quantity": 1}, {"part_id": 3, "quantity": 2}]);
    let parts = json!({"Attribute_ID": attribute["id"], "Option_ID": option["id"], "Parts": parts});
    data(&sandbox, "ProductKit_Update_Parts", kit(parts)).await;
    data(&sandbox, "ProductKit_Generate_Variants", kit(json!({"Pricing_Method": "sum"}))).await;

    let mut product = json!({"code": "KIT", "quantity": 3});
    assert_eq!(call(&sandbox, "Order_Create", json!({"Products": [product]})).await["error_code"], "MER-JSN-ORD-00064");
    product["attributes"] = json!([{"code": "level", "value": "basic"}]);
    let lines = create(&sandbox, json!({"Order_ID": 1005, "Products": [product]})).await;
    let created = order(&sandbox, 1005);
    assert_eq!(created["total"], 113.97, "3 x (19.99 + 2 x 9), without the option's price");
    assert_eq!(each(&created["items"][0]["parts"], &["code", "total_quantity"]), json!([["TEE-01", 3], ["MUG-01", 6]]));
    assert_eq!(sandbox.store().inventory("MUG-01"), Some(114));
    data(&sandbox, "OrderItemList_Cancel", lines).await;
    assert_eq!(sandbox.store().inventory("MUG-01"), Some(120));
}

#[tokio::test]
async fn any_item_edit_merges_lines_drops_the_discount_and_replaces_the_tax() {
    let sandbox = Sandbox::start().await;
    let charge = |kind, amount| json!({"type": kind, "descrip": kind, "amount": amount});
    let params = json!({
        "Items": [{"code": "A", "quantity": 4, "price": 10, "tax": 2}],
        "Charges": [charge("DISCOUNT", -3), charge("TAX", 2), charge("SHIPPING", 5)],
    });
    let line_id = create(&sandbox, params).await["Line_IDs"][0].take();
    let split = data(&sandbox, "OrderItem_Split", json!({"Order_ID": 1005, "Line_ID": line_id, "Quantity": 1})).await;
    assert_eq!(each(&order(&sandbox, 1005)["items"], &["quantity", "tax"]), json!([[3, 1.5], [1, 0.5]]));

    data(&sandbox, "OrderItem_Update", json!({"Order_ID": 1005, "Line_ID": line_id})).await;
    let edited = order(&sandbox, 1005);
    let survivor = &split["split_orderitem"]["line_id"];
    assert_eq!(each(&edited["items"], &["line_id", "quantity", "tax"]), json!([[survivor, 4, 0.0]]));
    assert_eq!(each(&edited["charges"], &["type", "amount"]), json!([["SHIPPING", 5.0], ["TAX", 0.0]]));

    let cancelled = data(&sandbox, "OrderItemList_Cancel", json!({"Order_ID": 1005, "Line_IDs": [survivor]})).await;
    assert_eq!(cancelled["total"], 0.0, "shipping goes with the last item");
}

#[tokio::test]
async fn a_return_restocks_each_time_it_is_received_and_does_not_stamp_the_order() {
    let sandbox = Sandbox::start().await;
    sandbox.store().set_time(1_000);
    let lines = create(&sandbox, tees(3)).await;
    sandbox.store().set_time(2_000);
    let issued = data(&sandbox, "OrderItemList_CreateReturn", lines.clone()).await;
    sandbox.store().set_time(3_000);
    for stock_change in [0, 3] {
        let received = json!({"Returns": [{"return_id": issued["id"], "adjust_inventory": 1}]});
        data(&sandbox, "OrderReturnList_Received", received).await;
        assert_eq!(added(&sandbox), stock_change);
    }
    let returned = order(&sandbox, 1005);
    assert_eq!(pick(&returned, &["status", "dt_updated"]), json!([600, 2_000]));
    assert_eq!(each(&returned["returns"], &["status", "dt_issued", "dt_recvd"]), json!([[600, 2_000, 3_000]]));

    data(&sandbox, "OrderItemList_BackOrder", lines).await;
    let after = order(&sandbox, 1005);
    assert_eq!(after["items"][0]["status"], 600, "the line is left alone");
    assert_eq!(after["returns"], json!([]), "and its return is deleted all the same");
}

#[tokio::test]
async fn a_coupon_is_listed_and_counted_once() {
    let sandbox = Sandbox::start().await;
    data(&sandbox, "Coupon_Insert", json!({"Code": "SAVE", "CustomerScope": "A"})).await;
    for (assigned, uses) in [(true, 1), (true, 1), (false, 0)] {
        let params = json!({"Order_ID": 1003, "Coupon_Code": "SAVE", "Assigned": assigned});
        data(&sandbox, "OrderCoupon_Update_Assigned", params).await;
        assert_eq!(order(&sandbox, 1003)["coupons"].as_array().unwrap().len(), uses);
        let all = data(&sandbox, "OrderCouponList_Load_Query", json!({"Order_ID": 1003, "Unassigned": true})).await;
        assert_eq!(pick(&all["data"][1], &["code", "assigned", "use_count"]), json!(["SAVE", assigned, uses]));
    }
}

#[tokio::test]
async fn the_store_notes_what_happens_to_an_order() {
    let sandbox = Sandbox::start().await;
    let lines = create(&sandbox, tees(1)).await;
    data(&sandbox, "OrderItemList_BackOrder", lines).await;
    let noted = order(&sandbox, 1005);
    let expected = json!([
        ["Added order item 'TEE-01'"],
        ["Created order"],
        ["Changed the status of order item 'TEE-01' from 'Pending' to 'Backordered'"],
        ["Changed order status from 'Pending' to 'Backordered'"],
    ]);
    assert_eq!(each(&noted["notes"], &["notetext"]), expected);
    assert_eq!(noted["note_count"], 4);
}

/// Whether `whole` has all that `part` has.
fn contains(whole: &Value, part: &Value) -> bool {
    match (whole, part) {
        (_, Value::Object(members)) => members.iter().all(|(key, value)| contains(&whole[key], value)),
        (Value::Array(all), Value::Array(some)) => {
            all.len() == some.len() && all.iter().zip(some).all(|(whole, part)| contains(whole, part))
        }
        _ => whole == part,
    }
}

#[tokio::test]
async fn an_exported_order_comes_back_whole() {
    let item = json!({
        "line_id": 70, "code": "KIT", "quantity": 2, "base_price": 10, "price": 9, "status": 600, "shpmnt_id": 30,
        "rma_id": 4, "discounts": [{"pgrp_id": 3, "descrip": "Ten off", "discount": 1}],
        "options": [{"attribute": "size", "value": "L", "attr_prompt": "Size", "discounts": [{"discount": 0.5}]}],
        "parts": [{"code": "POT", "name": "Pot", "quantity": 3, "total_quantity": 6}], "subscription": {"id": 8},
    });
    let exported = json!({
        "id": 9000, "cust_id": 77, "cust_login": "gone", "pay_id": 5, "payment_module": "Cards", "ship_id": 6,
        "ship_method": "Ground", "items": [item], "charges": [{"type": "DISCOUNT", "amount": -2.5}],
        "coupons": [{"coupon_id": 2, "code": "SAVE", "total": 4.5}],
        "discounts": [{"pgrp_id": 3, "name": "Ten off", "total": 4.5}],
        "notes": [{"id": 12, "notetext": "Ring twice"}],
        "payments": [{"id": 20, "type": 5, "refnum": "ch_1", "amount": 15.5, "pay_id": 5, "data": {"last": "4242"}}],
        "shipments": [{"id": 30, "status": 200, "weight": 7.25, "items": [{"line_id": 70}]}, {"id": 31, "items": []}],
        "returns": [{"id": 4, "code": "RMA-4", "status": 600, "dt_recvd": 99, "items": [{"line_id": 70}]}],
    });
    let sandbox = Sandbox::builder().empty().seed(json!({"orders": [exported]})).start().await.unwrap();
    let loaded = order(&sandbox, 9000);
    assert!(contains(&loaded, &exported), "{loaded}");
    assert_eq!(pick(&loaded, &["total", "net_capt"]), json!([15.5, 15.5]));

    let copy = Sandbox::builder().empty().seed(json!({"orders": [loaded]})).start().await.unwrap();
    assert_eq!(order(&copy, 9000), loaded);
}

#[tokio::test]
async fn an_order_exported_without_its_lines_keeps_its_totals() {
    let sandbox = Sandbox::start().await;
    let row = json!({"status": 200, "total": 81.48, "total_ship": 7.5, "total_auth": 81.48});
    let id = sandbox.store().insert(Kind::Order, &row).unwrap();
    assert!(contains(&order(&sandbox, id), &row));
}

#[tokio::test]
async fn a_bad_order_is_refused_and_leaves_no_payment_or_shipment() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    for (bad, message) in [
        (json!({"payments": [{}, {"amuont": 1}]}), "payments[2]:amuont: Unknown key"),
        (json!({"payments": [{"id": 1}, {"id": 1}]}), "payments[2]:id: The id 1 is taken"),
        (json!({"shipments": [{"items": [{"line_id": 5}]}]}), "shipments[1]:items[1]:line_id"),
        (json!({"coupons": {"code": "SAVE"}}), "coupons: Must be a list"),
    ] {
        let error = sandbox.store().insert(Kind::Order, bad).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    for list in ["AllOrderPaymentList_Load_Query", "OrderShipmentList_Load_Query"] {
        assert_eq!(data(&sandbox, list, json!({})).await["total_count"], 0);
    }
}

#[tokio::test]
async fn a_new_orders_reply_shows_an_address_that_is_stored_cut() {
    let sandbox = Sandbox::start().await;
    let city = "x".repeat(60);
    assert_eq!(data(&sandbox, "Order_Create", json!({"ShipCity": city})).await["ship_city"], city);
    assert_eq!(order(&sandbox, 1005)["ship_city"], "x".repeat(50));
}

#[tokio::test]
async fn text_leaks_to_the_next_products_option_and_an_option_code_is_no_text() {
    let sandbox = Sandbox::start().await;
    let engraving = json!({"Product_Code": "MUG-01", "Code": "name", "Prompt": "Name", "Type": "text"});
    data(&sandbox, "Attribute_Insert", engraving).await;
    let product = |code, attribute, value| json!({"code": code, "quantity": 1, "attributes": [{"code": attribute, "value": value}]});
    create(&sandbox, json!({"Products": [product("MUG-01", "name", "Ada"), product("TEE-01", "size", "M")]})).await;
    assert_eq!(each(&order(&sandbox, 1005)["items"][1]["options"], &["value", "data"]), json!([["M", "Ada"]]));

    let options = json!([{"attr_code": "name", "opt_code": "Ada"}]);
    let params = json!({"Order_ID": 1005, "Code": "MUG-01", "Name": "Mug", "Quantity": 1, "Options": options});
    assert_eq!(data(&sandbox, "OrderItem_Add", params).await["orderitem"]["options"], Value::Null);
}

#[tokio::test]
async fn the_default_variant_prices_a_sale_only_if_no_attribute_chooses_variants() {
    let sandbox = Sandbox::start().await;
    let pricing =
        json!({"Product_Code": "MUG-01", "Variant_ID": 0, "Method": "specific", "Price": 7, "Cost": 1, "Weight": 1});
    data(&sandbox, "ProductVariantPricing_Update", pricing).await;
    let mug = json!({"Products": [{"code": "MUG-01", "quantity": 1}]});
    assert_eq!(data(&sandbox, "Order_Create", mug.clone()).await["total"], 7.0);
    let line = json!({"Order_ID": 1005, "Code": "MUG-01", "Name": "Mug", "Quantity": 1});
    assert_eq!(data(&sandbox, "OrderItem_Add", line).await["orderitem"]["retail"], 9);

    let color =
        json!({"Product_Code": "MUG-01", "Code": "color", "Prompt": "Color", "Type": "select", "Inventory": true});
    data(&sandbox, "Attribute_Insert", color).await;
    assert_eq!(data(&sandbox, "Order_Create", mug).await["total"], 9.0);
}
