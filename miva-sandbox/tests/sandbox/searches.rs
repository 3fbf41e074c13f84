//! Searches that a store answers with other rows than one would expect.

use miva_sandbox::Sandbox;
use serde_json::{Value, json};

use crate::client::*;
use crate::records::{code_of, rows};

fn search(conditions: Value) -> Value {
    json!({"Filter": [filter("search", conditions)]})
}

fn custom(code: &str, operator: &str, value: &str) -> Value {
    condition(&format!("CustomField_Values:customfields:{code}"), operator, value)
}

/// Three products, with the fields `note`, `tags` and `featured`.
async fn shop() -> Sandbox {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    let add = |(code, r#type)| {
        format!("<ProductField_Add><Code>{code}</Code><Name>N</Name><FieldType>{type}</FieldType></ProductField_Add>")
    };
    let fields = [("note", "textarea"), ("tags", "multitext"), ("featured", "checkbox")].map(add).concat();
    let xml = format!(r#"<Module code="customfields" feature="util">{fields}</Module>"#);
    assert_eq!(data(&sandbox, "Provision_Store", json!({"XML": xml})).await, json!([]));
    let again = data(&sandbox, "Provision_Store", json!({"XML": xml})).await;
    assert_eq!(again[0]["message"], "A product field with the code 'note' already exists");
    for (code, values) in [
        ("A", json!({"note": "short", "tags": ["camp", "steel"], "featured": "No"})),
        ("B", json!({"note": "long".repeat(70), "tags": "camping|", "featured": false})),
        ("C", json!({})),
    ] {
        let params =
            json!({"Product_Code": code, "Product_Name": code, "CustomField_Values": {"customfields": values}});
        data(&sandbox, "Product_Insert", params).await;
    }
    sandbox
}

#[tokio::test]
async fn custom_fields_are_searched_by_their_type() {
    let sandbox = shop().await;
    for (condition, codes) in [
        (custom("tags", "EQ", "camp"), json!(["A", "B"])),
        (custom("tags", "NE", "steel"), json!(["A"])),
        (custom("tags", "IN", "camp,steel"), json!([])),
        (custom("note", "EQ", ""), json!(["B", "C"])),
        (custom("note", "CO", "long"), json!(["B"])),
        (custom("note", "EQ", &"long".repeat(70)), json!(["B"])),
        (custom("note", "TRUE", ""), json!(["A", "B"])),
        (custom("featured", "TRUE", ""), json!(["A"])),
        (custom("featured", "EQ", "0"), json!(["B", "C"])),
    ] {
        assert_eq!(
            rows(&sandbox, "ProductList_Load_Query", search(json!([condition])), "code").await,
            codes,
            "{condition}"
        );
    }
}

#[tokio::test]
async fn a_custom_field_joins_by_or_in_any_group() {
    let sandbox = shop().await;
    let both =
        json!({"Filter": [filter("search_OR", json!([condition("code", "EQ", "C"), custom("note", "EQ", "short")]))]});
    assert_eq!(rows(&sandbox, "ProductList_Load_Query", both, "code").await, json!(["A", "C"]));
}

#[tokio::test]
async fn a_left_joined_null_matches_no_comparison() {
    let sandbox = Sandbox::start().await;
    for (operator, names) in [("NE", json!(["Welcome offer"])), ("EQ", json!([])), ("NULL", json!(["Trade"]))] {
        let params = search(json!([condition("type", operator, "")]));
        assert_eq!(rows(&sandbox, "PriceGroupList_Load_Query", params, "name").await, names, "{operator}");
    }
}

#[tokio::test]
async fn sql_that_lacks_a_table_fails() {
    const SQL_ERROR: &str = "MER-DBE-SQL-00001";
    let sandbox = Sandbox::start().await;
    let shipments = async |params| code_of(&sandbox, "OrderShipmentList_Load_Query", params).await;
    assert_eq!(shipments(search(json!([custom("erp_id", "IN", "1,2")]))).await, Value::Null);
    assert_eq!(shipments(search(json!([custom("erp_id", "NE", "1")]))).await, SQL_ERROR);
    assert_eq!(shipments(search(json!([custom("erp_id", "EQ", "1"), condition("id", "EQ", 1)]))).await, SQL_ERROR);
    assert_eq!(shipments(search(json!([custom("erp_id", "EQ", "1"), custom("erp_id", "EQ", "2")]))).await, SQL_ERROR);
    assert_eq!(shipments(json!({"Sort": "CustomField_Values:customfields:erp_id"})).await, SQL_ERROR);

    let versions = async |columns| {
        let by_user = filter("search", json!([condition("source_user_name", "EQ", "a")]));
        let params = json!({"Branch_ID": 1, "Filter": [by_user, filter("ondemandcolumns", columns)]});
        code_of(&sandbox, "BranchCSSResourceVersionList_Load_Query", params).await
    };
    assert_eq!(versions(json!([])).await, SQL_ERROR);
    assert_eq!(versions(json!(["source"])).await, Value::Null);
}

#[tokio::test]
async fn a_shipment_comes_once_for_each_order_if_custom_fields_are_asked_for_without_its_order() {
    let sandbox = Sandbox::start().await;
    for (columns, rows) in [(json!(["CustomField_Values:*"]), 4), (json!(["CustomField_Values:*", "order"]), 1)] {
        let params = json!({"Filter": [filter("ondemandcolumns", columns)]});
        let page = data(&sandbox, "OrderShipmentList_Load_Query", params).await;
        assert_eq!(page["total_count"], 1);
        assert_eq!(page["data"].as_array().unwrap().len(), rows);
    }
}

#[tokio::test]
async fn a_negative_count_gives_no_rows_and_a_negative_offset_skips_none() {
    let sandbox = shop().await;
    let none = data(&sandbox, "ProductList_Load_Query", json!({"Count": -1})).await;
    assert_eq!(none, json!({"total_count": 3, "start_offset": 0, "data": []}));
    let first = data(&sandbox, "ProductList_Load_Query", json!({"Offset": -2, "Count": 1})).await;
    assert_eq!(first["start_offset"], -2);
    assert_eq!(column(&first, "code"), json!(["A"]));
}

#[tokio::test]
async fn a_custom_field_is_written_only_by_its_exact_code() {
    let sandbox = shop().await;
    let params = json!({"Product_Code": "A", "CustomField_Values": {"customfields": {"Note": "x"}}});
    let refusal = call(&sandbox, "Product_Update", params).await;
    assert_eq!(refusal["error_field"], "CustomField_Values:customfields:Note");
}

#[tokio::test]
async fn text_is_true_or_false_by_the_number_that_it_starts_with() {
    let seed = json!({"products": [{"code": "TEE"}, {"code": "1-PACK"}, {"code": "12-PACK"}]});
    let sandbox = Sandbox::builder().empty().seed(seed).start().await.unwrap();
    for (field, operator, expected) in
        [("code", "FALSE", json!(["TEE"])), ("code", "TRUE", json!(["1-PACK"])), ("cancat_code", "FALSE", json!([]))]
    {
        let params = search(json!([condition(field, operator, "")]));
        assert_eq!(rows(&sandbox, "ProductList_Load_Query", params, "code").await, expected, "{field} {operator}");
    }
}

#[tokio::test]
async fn a_pattern_sees_every_decimal_place_of_its_column() {
    let sandbox = Sandbox::start().await;
    for (function, field, operator, value, expected) in [
        ("ProductList_Load_Query", "price", "CO", ".00", json!([3, 4, 5])),
        ("ProductList_Load_Query", "price", "LIKE", "49.50000000", json!([2])),
        ("ProductList_Load_Query", "price", "LIKE", "49.5", json!([])),
        ("ProductList_Load_Query", "profit", "LIKE", "6.75000000", json!([3])),
        ("ProductList_Load_Query", "margin", "LIKE", "75.00", json!([3])),
        ("OrderList_Load_Query", "total_ship", "LIKE", "5.00", json!([1001, 1002])),
    ] {
        let params = search(json!([condition(field, operator, value)]));
        assert_eq!(rows(&sandbox, function, params, "id").await, expected, "{field} {operator} {value}");
    }
}

#[tokio::test]
async fn a_custom_field_that_the_store_lacks_is_not_searched_and_not_shown() {
    let sandbox = Sandbox::start().await;
    let column = |code| format!("CustomField_Values:customfields:{code}");
    for (function, known, total) in [
        ("ProductList_Load_Query", "material", 5),
        ("CategoryList_Load_Query", "banner", 3),
        ("CustomerList_Load_Query", "erp_id", 2),
        ("OrderList_Load_Query", "erp_id", 4),
    ] {
        let filters = [
            filter("search", json!([custom("brnad", "EQ", "Acme")])),
            filter("ondemandcolumns", json!([column("brnad"), column(known)])),
        ];
        let page = data(&sandbox, function, json!({"Filter": filters})).await;
        assert_eq!(page["total_count"], total, "{function}");
        assert_eq!(page["data"][total - 1]["CustomField_Values"], json!({"customfields": {known: ""}}), "{function}");
    }
    // A list that keeps no state has any field.
    let params = json!({"Filter": [filter("ondemandcolumns", json!([column("brand")]))]});
    let pages = data(&sandbox, "PageList_Load_Query", params).await;
    assert!(pages["data"][0]["CustomField_Values"]["customfields"]["brand"].is_string(), "{pages}");
}
