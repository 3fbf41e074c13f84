use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;

const PRODUCTS: &str = "Runtime_ProductList_Load_Query";
const CATEGORIES: &str = "Runtime_CategoryList_Load_Query";

/// The body of the reply, or `null` for a blank one.
async fn unsigned(sandbox: &Sandbox, body: Value) -> Value {
    let request = reqwest::Client::builder().no_proxy().build().unwrap().post(sandbox.url());
    let response = request.header("Content-Type", "application/json").body(body.to_string()).send().await.unwrap();
    assert_eq!(response.status(), 200);
    let body = response.bytes().await.unwrap();
    if body.is_empty() { Value::Null } else { serde_json::from_slice(&body).unwrap() }
}

async fn shop(sandbox: &Sandbox, function: &str, params: Value) -> Value {
    let mut body = operation(function, params);
    body["Store_Code"] = "sandbox".into();
    body["Session_Type"] = "runtime".into();
    unsigned(sandbox, body).await
}

async fn codes(sandbox: &Sandbox, function: &str, params: Value) -> Value {
    column(&shop(sandbox, function, params).await["data"], "code")
}

#[tokio::test]
async fn it_answers_only_single_storefront_calls_without_a_token() {
    let sandbox = Sandbox::start().await;
    assert_eq!(call(&sandbox, PRODUCTS, json!({})).await["error_code"], "invalid_function");
    assert_eq!(shop(&sandbox, "ProductList_Load_Query", json!({})).await, Value::Null);
    assert_eq!(unsigned(&sandbox, json!({"Function": PRODUCTS, "Store_Code": "sandbox"})).await, Value::Null);
    let operations =
        json!({"Session_Type": "runtime", "Store_Code": "sandbox", "Operations": [{"Function": PRODUCTS}]});
    assert_eq!(unsigned(&sandbox, operations).await, Value::Null);
    assert_eq!(shop(&sandbox, PRODUCTS, json!({"Iterations": [{}, {}]})).await["success"], 1);
    sandbox.inject(Fault::Offline);
    assert_eq!(shop(&sandbox, PRODUCTS, json!({})).await["error_code"], "store_offline");
}

#[tokio::test]
async fn active_products_are_sorted_by_keyword_and_searched() {
    let sandbox = Sandbox::start().await;
    let in_display_order = json!(["TEE-01", "HOODIE-01", "MUG-01", "GIFT-25"]);
    let search = |field, operator, value: Value| json!({"Filter": [filter("search", json!([condition(field, operator, value)]))]});
    for (params, expected) in [
        (json!({}), in_display_order.clone()),
        (json!({"Sort": "-price"}), in_display_order.clone()),
        (json!({"Sort": "price_desc", "Offset": 1, "Count": 2}), json!(["GIFT-25", "TEE-01"])),
        (json!({"Sort": "newest", "Count": 1}), json!(["GIFT-25"])),
        (search("price", "LT", 10.into()), json!(["MUG-01"])),
        (search("id", "GT", 3.into()), in_display_order),
        (json!({"Filter": [filter("runtime_search", "Fleece".into())]}), json!(["HOODIE-01"])),
        (json!({"Filter": [filter("product_display", "mug-01".into())]}), json!(["MUG-01"])),
    ] {
        assert_eq!(codes(&sandbox, PRODUCTS, params.clone()).await, expected, "{params}");
    }
    sandbox.store().generate(Kind::Product, 400);
    let found = shop(&sandbox, PRODUCTS, json!({"Count": 1, "Filter": [filter("runtime_search", "0".into())]})).await;
    assert_eq!(found["data"]["total_count"], 250);
}

#[tokio::test]
async fn rows_have_list_prices_and_no_costs() {
    let sandbox = Sandbox::builder().strict(true).start().await.unwrap();
    let columns = filter("ondemandcolumns", json!(["sale_price", "attributes", "inventory", "category"]));
    let reply = shop(&sandbox, PRODUCTS, json!({"Count": 1, "Session_ID": "any", "Filter": [columns]})).await;
    let tee = &reply["data"]["data"][0];
    assert_eq!([&tee["sale_price"], &tee["retail"], &tee["inv_available"]], [&json!(19.99), &json!(19.99), &json!(25)]);
    assert_eq!(tee["category"]["code"], "shirts");
    assert!(!reply.to_string().contains("cost"), "{reply}");

    let attributes = "Runtime_AttributeAndOptionList_Load_Product";
    let reply = shop(&sandbox, attributes, json!({"Product_Code": "TEE-01"})).await;
    assert_eq!(reply["data"], tee["attributes"]);
    assert_eq!(reply["data"][0]["options"][2]["code"], "L");
    assert_eq!(shop(&sandbox, attributes, json!({"Product_Code": "CAP-01"})).await["error_code"], "EOF");
}

#[tokio::test]
async fn members_come_in_the_order_of_their_holder() {
    let sandbox = Sandbox::start().await;
    let of_category = "Runtime_CategoryProductList_Load_Query";
    assert_eq!(codes(&sandbox, of_category, json!({"Category_Code": "apparel"})).await, json!(["TEE-01", "HOODIE-01"]));
    assert_eq!(
        shop(&sandbox, of_category, json!({"Edit_Category": "apparel"})).await["error_code"],
        "MER-JSN-RTM-00017"
    );
    for code in ["MUG-01", "CAP-01", "HOODIE-01"] {
        let link = json!({"Product_Code": "TEE-01", "RelatedProduct_Code": code, "Assigned": true});
        data(&sandbox, "RelatedProduct_Update_Assigned", link).await;
    }
    let related = "Runtime_RelatedProductList_Load_Query";
    assert_eq!(codes(&sandbox, related, json!({"Product_ID": 1})).await, json!(["MUG-01", "HOODIE-01"]));
    assert_eq!(shop(&sandbox, related, json!({"Product_Code": "CAP-01"})).await["error_code"], "MER-JSN-RTM-00023");
}

#[tokio::test]
async fn categories_nest_unless_paged() {
    let sandbox = Sandbox::start().await;
    assert_eq!(codes(&sandbox, CATEGORIES, json!({"Sort": "-code"})).await, json!(["shirts", "kitchen", "apparel"]));
    let mut params = json!({"Parent_ID": 0, "Filter": [filter("children", json!({"depth": 1}))]});
    let tree = shop(&sandbox, CATEGORIES, params.clone()).await;
    assert_eq!(column(&tree["data"], "code"), json!(["apparel", "kitchen"]));
    assert_eq!(tree["data"]["data"][0]["children"][0]["code"], "shirts");
    params["Count"] = 5.into();
    assert_eq!(shop(&sandbox, CATEGORIES, params).await["error_code"], "MER-JSN-RTM-00016");
}

#[tokio::test]
async fn a_custom_field_counts_only_once_it_is_public() {
    let sandbox = Sandbox::start().await;
    let search = filter("search", json!([condition("CustomField_Values:customfields:material", "NE", "")]));
    let columns = filter("ondemandcolumns", json!(["CustomField_Values:*"]));
    let params = json!({"Sort": "customfield_desc:customfields:material", "Filter": [search, columns]});
    let page = shop(&sandbox, PRODUCTS, params.clone()).await["data"].take();
    assert_eq!(column(&page, "CustomField_Values"), json!([null, null, null, null]));

    let tag = r#"<ProductField_Update code="material"><Public>Yes</Public></ProductField_Update>"#;
    let xml = format!(r#"<Module code="customfields" feature="fields_prod">{tag}</Module>"#);
    assert_eq!(data(&sandbox, "Provision_Store", json!({"XML": xml})).await, json!([]));
    let page = shop(&sandbox, PRODUCTS, params).await["data"].take();
    assert_eq!(column(&page, "code"), json!(["HOODIE-01", "TEE-01"]));
    assert_eq!(page["data"][0]["CustomField_Values"]["customfields"]["material"], "fleece");
}
