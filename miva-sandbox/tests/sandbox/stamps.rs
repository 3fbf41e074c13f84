//! What moves the `dt_updated` of products, categories and customers, and what does not.

use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::records::{rows, stored};

const NOW: i64 = 1_800_000_000;

/// Each case is a call on the built-in store, and whether it dates the record of `kind` that has `id`.
async fn assert_moves(kind: Kind, id: i64, cases: Vec<(&str, Value, bool)>) {
    for (function, params, moves) in cases {
        let sandbox = Sandbox::start().await;
        sandbox.store().set_time(NOW);
        let log = data(&sandbox, function, params.clone()).await;
        assert!(function != "Provision_Store" || log == json!([]), "{log}");
        assert_eq!(stored(&sandbox, kind, id)["dt_updated"] == NOW, moves, "{function} {params}");
    }
}

fn field_value(tag: &str, attributes: &str) -> Value {
    json!({"XML": format!(r#"<Module code="customfields" feature="util"><{tag} {attributes}>x</{tag}></Module>"#)})
}

#[tokio::test]
async fn products() {
    let adjustments = json!([{"product_id": 1, "adjustment": 1}]);
    let variant = json!({"Product_ID": 1, "Attributes": [{"attr_id": 1, "option_id": 1}], "Parts": [{"part_id": 2, "quantity": 1}]});
    let cases = vec![
        ("Product_Update", json!({"Product_ID": 1}), true),
        ("Attribute_Insert", json!({"Product_ID": 1, "Code": "a", "Prompt": "A", "Type": "text"}), true),
        ("Option_Delete", json!({"Option_ID": 1}), true),
        ("RelatedProduct_Update_Assigned", json!({"Product_ID": 1, "RelatedProduct_ID": 2, "Assigned": true}), true),
        ("Provision_Store", field_value("ProductField_Value", r#"product="TEE-01" field="material""#), true),
        ("RelatedProduct_Update_Assigned", json!({"Product_ID": 2, "RelatedProduct_ID": 1, "Assigned": true}), false),
        ("ProductList_Adjust_Inventory", json!({"Inventory_Adjustments": adjustments}), false),
        ("InventoryProductSettings_Update", json!({"Product_ID": 1, "CurrentStock": 3}), false),
        ("Category_Delete", json!({"Category_Code": "shirts"}), false),
        ("CategoryProduct_Update_Assigned", json!({"Category_ID": 3, "Product_ID": 1, "Assigned": true}), false),
        ("ProductVariant_Insert", variant, false),
        ("ProductURI_Insert", json!({"Product_ID": 1, "URI": "/tee"}), false),
        ("ProductShippingRules_Update", json!({"Product_ID": 1, "Width": 2}), false),
        ("PriceGroupProduct_Update_Assigned", json!({"PriceGroup_ID": 1, "Product_ID": 1, "Assigned": true}), false),
    ];
    assert_moves(Kind::Product, 1, cases).await;
}

#[tokio::test]
async fn categories() {
    let assign = |product, assigned| json!({"Category_ID": 2, "Product_ID": product, "Assigned": assigned});
    let cases = vec![
        ("Category_Update", json!({"Category_ID": 2}), true),
        ("CategoryProduct_Update_Assigned", assign(3, true), true),
        ("CategoryProduct_Update_Assigned", assign(1, false), true),
        ("Product_Delete", json!({"Product_ID": 1}), true),
        ("CategoryProduct_Update_Assigned", assign(1, true), false),
        ("Category_Delete", json!({"Category_ID": 1}), false),
        ("CategoryURI_Insert", json!({"Category_ID": 2, "URI": "/shirts"}), false),
        ("Provision_Store", field_value("CategoryField_Value", r#"category="shirts" field="banner""#), false),
    ];
    assert_moves(Kind::Category, 2, cases).await;
}

#[tokio::test]
async fn customers() {
    let leave = json!({"BusinessAccount_ID": 1, "Customer_ID": 2, "Assigned": false});
    let cases = vec![
        ("Customer_Update", json!({"Customer_ID": 2}), true),
        ("CustomerAddress_Update_Residential", json!({"Address_ID": 2, "Residential": true}), true),
        ("BusinessAccountCustomer_Update_Assigned", leave, true),
        ("CustomerCreditHistory_Insert", json!({"Customer_ID": 2, "Amount": 1, "Description": "A"}), false),
        ("BusinessAccount_Update", json!({"BusinessAccount_ID": 1, "BusinessAccount_Title": "New"}), false),
        ("BusinessAccountList_Delete", json!({"BusinessAccount_IDs": [1]}), false),
        ("PriceGroupCustomer_Update_Assigned", json!({"PriceGroup_ID": 1, "Customer_ID": 2, "Assigned": true}), false),
        ("Order_Create", json!({"Customer_ID": 2}), false),
        ("Provision_Store", field_value("CustomerField_Value", r#"customer="wholesale" field="erp_id""#), false),
    ];
    assert_moves(Kind::Customer, 2, cases).await;
}

#[tokio::test]
async fn a_search_by_time_finds_just_what_moved() {
    let sandbox = Sandbox::start().await;
    for (id, time) in [(4, NOW), (2, NOW + 1), (3, NOW + 1)] {
        sandbox.store().set_time(time);
        data(&sandbox, "Product_Update", json!({"Product_ID": id})).await;
    }
    let search = |conditions: &[Value]| {
        let filters: Value = conditions.iter().map(|condition| filter("search", json!([condition]))).collect();
        json!({"Filter": filters})
    };
    for (params, ids) in [
        (search(&[condition("dt_updated", "GE", NOW)]), json!([2, 3, 4])),
        (search(&[condition("dt_updated", "GT", NOW), condition("id", "GT", 2)]), json!([3])),
        (search(&[condition("dt_updated", "LE", NOW), condition("price", "GT", 20)]), json!([4])),
    ] {
        assert_eq!(rows(&sandbox, "ProductList_Load_Query", params, "id").await, ids);
    }
}

#[tokio::test]
async fn a_direct_change_moves_the_stamp_only_if_a_store_would() {
    let sandbox = Sandbox::start().await;
    let changes = [
        (Kind::Product, json!({"product_inventory": 3}), false),
        (Kind::Product, json!({"categories": ["kitchen"], "productimagedata": []}), false),
        (Kind::Product, json!({"product_inventory": 2, "name": "New"}), true),
        (Kind::Product, json!({}), true),
        (Kind::Customer, json!({"credit": 5}), false),
        (Kind::Customer, json!({"ship_city": "Bath"}), true),
    ];
    for (now, (kind, change, moves)) in (500..).zip(changes) {
        sandbox.store().set_time(now);
        sandbox.store().update(kind, 1, &change).unwrap();
        assert_eq!(stored(&sandbox, kind, 1)["dt_updated"] == now, moves, "{change}");
    }
}
