//! Attributes, and the variants and kits that are made of them.

use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::records::{code_of, rows, stored};

/// A product `tee` for 20 with the attributes `size` (1; options `s` 1 and `l` 2) and `wrap` (2), and two parts.
async fn shop() -> Sandbox {
    let options = json!([{"code": "s", "prompt": "S"}, {"code": "l", "prompt": "L", "price": 2}]);
    let attributes = json!([
        {"code": "size", "type": "select", "required": true, "inventory": true, "options": options},
        {"code": "wrap", "type": "checkbox", "inventory": true, "price": 1.5},
    ]);
    let tee = json!({"code": "tee", "name": "Tee", "price": 20, "attributes": attributes});
    let seed = json!({"products": [tee, {"code": "blank"}, {"code": "paper"}]});
    Sandbox::builder().empty().seed(seed).start().await.unwrap()
}

/// Each variant as its parts, such as `1 blank, 2 paper`.
async fn variants(sandbox: &Sandbox) -> Vec<String> {
    let params = json!({"Product_ID": 1, "Include_Default_Variant": true});
    let variants = data(sandbox, "ProductVariantList_Load_Product", params).await;
    let part = |part: &Value| format!("{} {}", part["quantity"], part["product_code"].as_str().unwrap());
    let parts = |variant: &Value| variant["parts"].as_array().unwrap().iter().map(part).collect::<Vec<_>>().join(", ");
    variants.as_array().unwrap().iter().map(parts).collect()
}

fn variant(size: &str, part: &str) -> Value {
    json!({
        "Product_ID": 1,
        "Attributes": [{"attr_code": "size", "option_code": size}],
        "Parts": [{"part_code": part, "quantity": 1}],
    })
}

#[tokio::test]
async fn attributes_and_options_are_refused_as_by_a_store() {
    let sandbox = shop().await;
    let insert = |code, r#type| json!({"Product_ID": 1, "Code": code, "Prompt": "P", "Type": r#type});
    for (function, params, code) in [
        ("Attribute_Insert", insert("SIZE", "text"), "MER-JSN-00018"),
        ("Attribute_Insert", insert("new", "colour"), "MER-JSN-00023"),
        ("Attribute_Insert", insert("new", "template"), "MER-ATT-JSN-00034"),
        ("Attribute_Delete", json!({"Attribute_Code": "size"}), "MER-JSN-PRD-00073"),
        ("Attribute_Delete", json!({"Product_ID": 2, "Attribute_Code": "size"}), "MER-JSN-PRD-00088"),
        ("Option_Update", json!({"Option_ID": 1, "Code": "L"}), "MER-JSN-00018"),
        ("Option_Delete", json!({"Attribute_ID": 1, "Option_Code": "xl"}), "MER-JSN-PRD-00032"),
    ] {
        assert_eq!(code_of(&sandbox, function, params.clone()).await, code, "{params}");
    }
}

#[tokio::test]
async fn generating_makes_a_part_product_for_each_combination() {
    let sandbox = shop().await;
    for _ in 0..2 {
        data(&sandbox, "ProductVariant_Generate", json!({"Product_ID": 1, "Pricing_Method": "sum"})).await;
        assert_eq!(variants(&sandbox).await, ["1 tee_s_wrapY", "1 tee_s_wrapN", "1 tee_l_wrapY", "1 tee_l_wrapN"]);
    }
    assert_eq!(sandbox.store().ids(Kind::Product).len(), 7);
    let part = stored(&sandbox, Kind::Product, 6);
    assert_eq!(part["name"], "Tee size:l wrap:Checked");
    assert_eq!(
        [&part["price"], &part["active"], &part["product_inventory_active"]],
        [&json!(23.5), &json!(false), &json!(true)]
    );

    data(&sandbox, "Option_Delete", json!({"Option_ID": 1})).await;
    data(&sandbox, "Product_Delete", json!({"Product_Code": "tee_l_wrapY"})).await;
    assert_eq!(variants(&sandbox).await, ["1 tee_l_wrapN"]);
    data(&sandbox, "Attribute_Update", json!({"Attribute_ID": 2, "Inventory": false})).await;
    assert!(variants(&sandbox).await.is_empty());
}

#[tokio::test]
async fn a_variant_replaces_its_like_and_a_refused_update_leaves_it_without_parts() {
    let sandbox = shop().await;
    data(&sandbox, "ProductVariant_Insert", variant("s", "blank")).await;
    let id = data(&sandbox, "ProductVariant_Insert", variant("s", "paper")).await["variant_id"].take();
    assert_eq!(variants(&sandbox).await, ["1 paper"]);
    let unknown = call(&sandbox, "ProductVariant_Insert", variant("xl", "blank")).await;
    assert_eq!(field_error(&unknown), ("Attributes[1]:option_code", "Option not found"));

    let mut update = variant("l", "blank");
    update["Variant_ID"] = id;
    update["Attributes"] = json!([{"attr_id": 1, "option_id": 2}, {"attr_id": 1, "option_id": 2}]);
    assert_eq!(code_of(&sandbox, "ProductVariant_Update", update.clone()).await, "MER-DBP-PVN-00011");
    assert!(variants(&sandbox).await.is_empty());

    update["Variant_ID"] = json!(0);
    data(&sandbox, "ProductVariant_Update", update).await;
    assert_eq!(variants(&sandbox).await, ["1 blank"]);
}

#[tokio::test]
async fn a_kit_adds_up_the_parts_of_its_options() {
    let sandbox = shop().await;
    for (attribute, option, parts) in [(1, 2, json!([[2, 1], [3, 1]])), (2, 1, json!([[3, 2]]))] {
        let parts: Value =
            parts.as_array().unwrap().iter().map(|part| json!({"part_id": part[0], "quantity": part[1]})).collect();
        let params = json!({"Product_ID": 1, "Attribute_ID": attribute, "Option_ID": option, "Parts": parts});
        data(&sandbox, "ProductKit_Update_Parts", params).await;
    }
    let product = json!({"Product_ID": 1});
    assert_eq!(data(&sandbox, "ProductKit_Variant_Count", product.clone()).await["variants"], 3);
    data(&sandbox, "ProductKit_Generate_Variants", json!({"Product_ID": 1, "Pricing_Method": "sum"})).await;
    assert_eq!(variants(&sandbox).await, ["2 paper", "1 blank, 1 paper", "1 blank, 3 paper"]);

    let kit = data(&sandbox, "ProductKitList_Load_Query", product).await;
    assert_eq!(column(&kit, "option_prompt"), json!(["S", "L", "Not Checked", "Checked"]));
    assert_eq!(kit["total_count"], 7, "four options and three parts");
    assert_eq!(kit["data"][1]["parts"][0]["product_id"], 1, "the kit's id, not the part's");

    let second_page = json!({"Product_ID": 1, "Offset": 2, "Count": 2});
    assert_eq!(rows(&sandbox, "ProductVariantList_Load_Query", second_page, "offset").await, json!([-1, 3]));
}

#[tokio::test]
async fn a_field_of_several_columns_matches_nothing_in_a_group_that_joins_by_and() {
    let sandbox = shop().await;
    let codes = async |filters: Value| {
        let params = json!({"Product_ID": 1, "Filter": filters});
        rows(&sandbox, "ProductAttributeAndOptionList_Load_Query", params, "code").await
    };
    let is = |name, code| filter(name, json!([condition("code", "EQ", code)]));
    assert_eq!(codes(json!([is("search", "l")])).await, json!(["size"]));
    assert_eq!(codes(json!([is("search_OR", "size"), is("search_OR", "wrap")])).await, json!([]));
    let negated = filter("search_OR", json!([condition("attr_code", "NE", "size")]));
    assert_eq!(codes(json!([negated])).await, json!(["wrap"]));
}

#[tokio::test]
async fn variants_are_searched_by_option_and_need_a_count_after_an_offset() {
    let sandbox = shop().await;
    data(&sandbox, "ProductVariant_Insert", variant("s", "blank")).await;
    data(&sandbox, "ProductVariant_Insert", variant("l", "paper")).await;
    let search = |condition: Value| json!({"Product_ID": 1, "Filter": [filter("search", json!([condition]))]});
    for (params, ids) in [
        (search(condition("option_code_1_0", "EQ", "L")), json!([2])),
        (search(condition("option_id_1_0", "EQ", 1)), json!([1])),
        // Neither variant has a choice of `wrap`, and there is no attribute 9.
        (search(condition("option_code_2_0", "NE", "x")), json!([])),
        (search(condition("option_code_9_0", "EQ", "x")), json!([1, 2])),
        (json!({"Product_ID": 1, "Offset": 1, "Count": 5}), json!([2])),
        (json!({"Product_ID": 1, "Offset": 1}), json!([])),
    ] {
        assert_eq!(
            rows(&sandbox, "ProductVariantList_Load_Query", params.clone(), "variant_id").await,
            ids,
            "{params}"
        );
    }
}

#[tokio::test]
async fn a_test_can_read_the_pricing_of_a_variant() {
    let sandbox = Sandbox::start().await;
    let pricing = |code, id| sandbox.store().variant_pricing(code, id);
    let variant = json!({
        "Product_Code": "TEE-01", "Attributes": [{"attr_code": "size", "option_code": "M"}],
        "Parts": [{"part_code": "MUG-01", "quantity": 1}],
        "Pricing": {"method": "Specific", "price": "12.50", "cost": 3, "weight": "0.12345678"},
    });
    let id = data(&sandbox, "ProductVariant_Insert", variant).await["variant_id"].as_i64().unwrap();
    assert_eq!(pricing("TEE-01", id).unwrap(), r#"{"method":"specific","price":12.5,"cost":3,"weight":0.12345678}"#);
    assert_eq!([pricing("TEE-01", 0), pricing("MUG-01", id), pricing("NONE", id)], [None, None, None]);

    let of_default = json!({"Product_Code": "TEE-01", "Variant_ID": 0, "Method": "sum"});
    data(&sandbox, "ProductVariantPricing_Update", of_default).await;
    assert_eq!(pricing("TEE-01", 0).unwrap(), r#"{"method":"sum","price":0,"cost":0,"weight":0}"#);
}
