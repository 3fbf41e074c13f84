//! Mistakes that a store answers with success, and strict mode refuses.

use miva_sandbox::{Reply, Sandbox};
use serde_json::{Value, json};

use crate::client::*;

const PRODUCTS: &str = "ProductList_Load_Query";

async fn strict() -> Sandbox {
    Sandbox::builder().strict(true).start().await.unwrap()
}

async fn assert_only_strict_refuses(function: &str, cases: &[(Value, &str)]) {
    let (lenient, strict) = (Sandbox::start().await, strict().await);
    for (params, field) in cases {
        data(&lenient, function, params.clone()).await;
        assert_eq!(call(&strict, function, params.clone()).await["error_field"], *field, "{params}");
    }
}

fn only(name: &str, value: Value) -> Value {
    json!({"Filter": [filter(name, value)]})
}

#[tokio::test]
async fn values_of_the_wrong_shape() {
    let cases = [
        (json!({"Filter": filter("search", json!([condition("id", "EQ", 1)]))}), "Filter"),
        (json!({"Filter": ["search"]}), "Filter[1]"),
        (json!({"Iterations": {"Count": 1}}), "Iterations"),
    ];
    assert_only_strict_refuses(PRODUCTS, &cases).await;
    let lone = json!({"Inventory_Adjustments": {"product_code": "TEE-01", "adjustment": 1}});
    assert_only_strict_refuses("ProductList_Adjust_Inventory", &[(lone, "Inventory_Adjustments")]).await;
    let cases = [
        (json!({"Items": [{"code": "A", "quantity": 1, "options": {"attr_code": "a"}}]}), "Items[1]:options"),
        (json!({"CustomField_Values": [{"erp_id": 1}]}), "CustomField_Values"),
        (json!({"CustomField_Values": {"customfields": "erp_id"}}), "CustomField_Values:customfields"),
    ];
    assert_only_strict_refuses("Order_Create", &cases).await;
}

#[tokio::test]
async fn search_entries_need_their_value_and_no_other_key() {
    let search = |entry| only("search", json!([entry]));
    let misspelled = json!({"field": "id", "operator": "EQ", "vaule": 1});
    let cases = [
        (search(json!({"field": "id", "operator": "EQ"})), "Filter[1]:value[1]:value"),
        (search(condition("id", "GT", Value::Null)), "Filter[1]:value[1]:value"),
        (search(condition("id", "IN", json!([1, 2]))), "Filter[1]:value[1]:value"),
        (search(misspelled.clone()), "Filter[1]:value[1]:vaule"),
        (search(condition("search_OR", "SUBWHERE", json!([misspelled]))), "Filter[1]:value[1]:value[1]:vaule"),
        (json!({"Filter": [{"name": "search", "value": [], "join": "OR"}]}), "Filter[1]:join"),
    ];
    assert_only_strict_refuses(PRODUCTS, &cases).await;
    let untracked = search(json!({"field": "product_inventory", "operator": "NA"}));
    let taxed = search(json!({"field": "taxable", "operator": "TRUE"}));
    for params in [untracked, taxed] {
        data(&strict().await, PRODUCTS, params).await;
    }
}

#[tokio::test]
async fn named_filters_take_only_their_values() {
    let cases =
        [json!("Alll"), json!("all"), Value::Null].map(|value| (only("Product_Show", value), "Filter[1]:value"));
    assert_only_strict_refuses(PRODUCTS, &cases).await;
    assert_only_strict_refuses("OrderList_Load_Query", &[(only("Customer_ID", json!("retail")), "Filter[1]:value")])
        .await;
    assert_eq!(data(&strict().await, PRODUCTS, only("Product_Show", json!("All"))).await["total_count"], 5);
}

#[tokio::test]
async fn custom_field_columns_name_what_the_store_has() {
    let columns = |field: &str| {
        let filters = [filter("ondemandcolumns", json!([format!("CustomField_Values:{field}")]))];
        json!({"Filter": filters})
    };
    let unknown = ["acme:*", "acme:material", "customfields:colour", "customfields:erp_id", "custom*"];
    assert_only_strict_refuses(PRODUCTS, &unknown.map(|field| (columns(field), "Filter[1]:value"))).await;
    let related = |field| {
        let mut params = columns(field);
        params["Product_ID"] = json!(1);
        params
    };
    let cases = unknown.map(|field| (related(field), "Filter[1]:value"));
    assert_only_strict_refuses("RelatedProductList_Load_Query", &cases).await;

    let sandbox = Sandbox::builder().strict(true).empty().start().await.unwrap();
    sandbox
        .store()
        .seed(json!({"custom_fields": {"products": {"acme": ["size"]}}, "products": [{"code": "A"}]}))
        .unwrap();
    for field in ["*", "customfields:*", "acme:*", "acme:size"] {
        data(&sandbox, PRODUCTS, columns(field)).await;
        data(&sandbox, "RelatedProductList_Load_Query", related(field)).await;
    }
}

#[tokio::test]
async fn a_key_above_operations_needs_one_that_knows_it() {
    let (lenient, strict) = (Sandbox::start().await, strict().await);
    let body = |key: &str, function| json!({key: 1, "Operations": [add_one(), operation(function, json!({}))]});
    assert_eq!(reply(request(&lenient, body("Cuont", PRODUCTS))).await[1]["success"], 1);
    let refused = reply(request(&strict, body("Cuont", PRODUCTS))).await;
    assert_eq!((field_error(&refused), added(&strict)), (("Cuont", "Unknown parameter"), 0));

    assert_eq!(column(&reply(request(&strict, body("Count", PRODUCTS))).await[1]["data"], "id"), json!([1]));
    let first_only = request(&strict, body("Count", PRODUCTS)).header("Range", "Operations=1-1");
    assert_eq!(reply(first_only).await[0]["success"], 1);
    strict.script("Module:acme:Wrap", Reply::data("1"));
    assert_eq!(reply(request(&strict, body("Paper", "Module:acme:Wrap"))).await[1]["success"], 1);
}
