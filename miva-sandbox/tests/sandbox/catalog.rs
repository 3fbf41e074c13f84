use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::provisioning::provision;
use crate::records::{code_of, rows, stored};

#[tokio::test]
async fn sixteen_digits_survive() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    let send = async |params: &str| {
        let body = format!(r#"{{"Store_Code":"sandbox","Miva_Request_Timestamp":{},{params}}}"#, now());
        signed(&sandbox, &body).send().await.unwrap().text().await.unwrap()
    };
    send(
        r#""Function":"Product_Insert","Product_Code":"A","Product_Name":"A",
        "Product_Price":99999999.99999998,"Product_Cost":"99999999.99999997","Product_Weight":1e-8"#,
    )
    .await;
    let list = |price| {
        let search = format!(r#"{{"field":"price","operator":"EQ","value":{price}}}"#);
        format!(r#""Function":"ProductList_Load_Query","Filter":[{{"name":"search","value":[{search}]}}]"#)
    };
    let page = send(&list("99999999.99999998")).await;
    for exact in [r#""price":99999999.99999998,"#, r#""cost":99999999.99999997,"#, r#""weight":0.00000001,"#] {
        assert!(page.contains(exact), "{page}");
    }
    assert!(page.contains(r#""formatted_price":"$99,999,999.99999998""#), "{page}");
    assert!(send(&list("99999999.99999999")).await.contains(r#""total_count":0"#));
}

#[tokio::test]
async fn a_products_life() {
    let sandbox = Sandbox::start().await;
    let insert = json!({
        "Product_Code": " SOCK ", "Product_Name": "Söck", "Product_Cost": "0E-8", "Product_SKU": "S1", "Product_Inventory": 3,
        "Product_Weight": {"value": 8, "unit": "oz"}, "CustomField_Values": {"customfields": {"material": "wool"}},
    });
    let product = data(&sandbox, "Product_Insert", insert).await;
    assert_eq!((&product["id"], &product["code"], &product["weight"]), (&json!(6), &json!("SOCK"), &json!(0.5)));

    data(&sandbox, "Product_Update", json!({"Edit_Product": "sock", "Product_Code": "BOOT", "Product_SKU": ""})).await;
    let product = stored(&sandbox, Kind::Product, 6);
    assert_eq!((&product["name"], &product["sku"]), (&json!("Söck"), &json!("")));
    assert_eq!(product["CustomField_Values"]["customfields"]["material"], "wool");
    assert_eq!((sandbox.store().inventory("BOOT"), sandbox.store().inventory("SOCK")), (Some(3), None));

    data(&sandbox, "Product_Delete", json!({"Product_Code": "BOOT"})).await;
    assert_eq!(call(&sandbox, "Product_Delete", json!({"Product_ID": 6})).await["error_code"], "MER-JSN-PRD-00070");
    assert_eq!(call(&sandbox, "Product_Delete", json!({})).await["error_code"], "MER-JSN-PRD-00073");
}

#[tokio::test]
async fn a_refused_update_changes_nothing() {
    let sandbox = Sandbox::start().await;
    let before = stored(&sandbox, Kind::Product, 1);
    let right = "Please specify a number with 8 digits or less to the right of the decimal point";
    let left = "Please specify a number with 8 digits or less to the left of the decimal point";
    for (key, value, code, message) in [
        ("Product_Price", json!("free"), 23, "Please enter a number"),
        ("Product_Price", json!("."), 23, "Please enter a number"),
        ("Product_Price", json!("1_0"), 23, "Please enter a number"),
        ("Product_Price", json!("1e-4000000000"), 23, "Please enter a number"),
        ("Product_Price", json!("1e28"), 23, left),
        ("Product_Price", json!("0.123456789"), 23, right),
        ("Product_Price", json!(100_000_000), 23, left),
        ("Product_Price", json!(null), 23, "If specified, the value may not be blank"),
        ("Product_Price", json!(-1), 18, "Please enter a non-negative number"),
        ("Product_Inventory", json!(1.5), 23, "Please enter a whole number"),
        ("Product_Active", json!("maybe"), 23, "Boolean values must be Yes/No, True/False, or 0/1"),
        ("Product_Code", json!("50%"), 23, "Codes may only contain letters, numbers, underscores (_) and dashes (-)."),
        ("Product_Code", json!("mug-01"), 18, "A product with the code 'MUG-01' already exists"),
        ("Product_Canonical_Category_Code", json!("toys"), 18, "Category 'toys' not found"),
    ] {
        let reply = call(&sandbox, "Product_Update", json!({"Product_ID": 1, "Product_Name": "New", key: value})).await;
        assert_eq!(field_error(&reply), (key, message));
        assert_eq!(reply["error_code"], format!("MER-JSN-000{code}"));
        assert_eq!(reply["error_fields"], json!([{"error_field": key, "error_message": message}]));
    }
    let custom = json!({"Product_ID": 1, "CustomField_Values": {"customfields": {"colour": "red"}}});
    assert_eq!(call(&sandbox, "Product_Update", custom).await["error_field"], "CustomField_Values:customfields:colour");
    assert_eq!(stored(&sandbox, Kind::Product, 1), before);
}

#[tokio::test]
async fn inventory() {
    let sandbox = Sandbox::start().await;
    let adjust = |second: &str| json!({"Inventory_Adjustments": [{"product_id": 1, "adjustment": -5}, {"product_code": second, "adjustment": 2}]});
    let refused = call(&sandbox, "ProductList_Adjust_Inventory", adjust("NONE")).await;
    assert_eq!(field_error(&refused), ("Inventory_Adjustments[2]:product_code", "Product not found"));
    assert_eq!(added(&sandbox), 0);

    data(&sandbox, "Product_Update", json!({"Product_ID": 4, "Product_Inventory": 9})).await;
    assert_eq!(sandbox.store().inventory("GIFT-25"), None);
    data(&sandbox, "ProductList_Adjust_Inventory", adjust("GIFT-25")).await;
    assert_eq!((added(&sandbox), sandbox.store().inventory("GIFT-25")), (-5, Some(2)));

    let settings = json!({"Product_ID": 4, "AdjustStockBy": 3, "LowStockLevel": "2", "TrackLowStockLevel": "Yes"});
    data(&sandbox, "InventoryProductSettings_Update", settings).await;
    let product = stored(&sandbox, Kind::Product, 4);
    let settings = &product["productinventorysettings"];
    assert_eq!(json!([product["product_inventory"], settings["low_level"], settings["low_track"]]), json!([5, 2, "y"]));
    data(&sandbox, "InventoryProductSettings_Update", json!({"Product_ID": 4, "TrackProduct": false})).await;
    assert_eq!(sandbox.store().inventory("GIFT-25"), None);
}

#[tokio::test]
async fn categories_form_a_tree() {
    let sandbox = Sandbox::start().await;
    let polos = json!({"Category_Code": "polos", "Category_Name": "Polos", "Category_Parent_Category": "shirts"});
    assert_eq!(data(&sandbox, "Category_Insert", polos).await["depth"], 2);
    let looped = json!({"Category_Code": "apparel", "Category_Parent_Category": "polos"});
    let refused = call(&sandbox, "Category_Update", looped).await;
    assert_eq!(field_error(&refused).1, "Circular hierarchy specified: Category 'polos' is a child of 'apparel'");

    let assign = json!({"Category_Code": "shirts", "Product_Code": "CAP-01", "Assigned": true});
    data(&sandbox, "CategoryProduct_Update_Assigned", assign).await;
    let list = async |assigned, unassigned| {
        let params = json!({"Category_Code": "shirts", "Assigned": assigned, "Unassigned": unassigned});
        data(&sandbox, "CategoryProductList_Load_Query", params).await
    };
    assert_eq!(column(&list(true, false).await, "id"), json!([1, 5]));
    assert_eq!(column(&list(true, true).await, "assigned"), json!([true, false, false, false, true]));
    assert_eq!(list(false, false).await, json!(null));

    data(&sandbox, "Category_Delete", json!({"Category_Code": "shirts"})).await;
    let children = data(&sandbox, "ChildCategoryList_Load_Query", json!({"ParentCategory_Code": "apparel"})).await;
    assert_eq!(column(&children, "code"), json!(["polos"]));
    let tee = stored(&sandbox, Kind::Product, 1);
    assert_eq!((&tee["catcount"], &tee["cancat_code"]), (&json!(1), &json!("")));
}

#[tokio::test]
async fn text_is_cut_to_its_column_though_the_insert_shows_it_whole() {
    let sandbox = Sandbox::start().await;
    let sku = "é".repeat(60);
    let inserted =
        data(&sandbox, "Product_Insert", json!({"Product_Code": "A", "Product_Name": "A", "Product_SKU": sku})).await;
    assert_eq!(inserted["sku"], sku);
    assert_eq!(stored(&sandbox, Kind::Product, 6)["sku"], "é".repeat(50));
    assert_eq!(code_of(&sandbox, "Product_Delete", json!({"Product_SKU": sku})).await, "MER-JSN-PRD-00071");
}

#[tokio::test]
async fn a_new_store_shows_no_stock_until_it_is_told_to_track_it() {
    let sandbox = Sandbox::builder().empty().track_inventory(false).start().await.unwrap();
    for code in ["DROPPED", "KEPT"] {
        data(&sandbox, "Product_Insert", json!({"Product_Code": code, "Product_Name": code, "Product_Inventory": 5}))
            .await;
    }
    let track = json!({"Product_Code": "KEPT", "TrackProduct": true, "CurrentStock": 7});
    data(&sandbox, "InventoryProductSettings_Update", track).await;
    let stock = json!({"Filter": [filter("ondemandcolumns", json!(["product_inventory"]))]});
    assert_eq!(rows(&sandbox, "ProductList_Load_Query", stock.clone(), "product_inventory").await, json!([0, 0]));

    let xml = "<InventorySettings_Update><TrackInventory>Yes</TrackInventory></InventorySettings_Update>";
    assert_eq!(data(&sandbox, "Provision_Store", json!({"XML": xml})).await, json!([]));
    assert_eq!(rows(&sandbox, "ProductList_Load_Query", stock, "product_inventory").await, json!([0, 7]));
}

#[tokio::test]
async fn a_category_shows_its_products_in_the_order_of_their_assignment() {
    let sandbox = Sandbox::start().await;
    let assign = json!({"Category_Code": "kitchen", "Product_ID": 1, "Assigned": true});
    data(&sandbox, "CategoryProduct_Update_Assigned", assign).await;
    for (params, ids) in [
        (json!({"Category_Code": "kitchen"}), json!([3, 1])),
        (json!({"Category_Code": "kitchen", "Sort": "-disp_order"}), json!([1, 3])),
        (json!({"Category_Code": "kitchen", "Unassigned": true}), json!([1, 2, 3, 4, 5])),
    ] {
        assert_eq!(rows(&sandbox, "CategoryProductList_Load_Query", params, "id").await, ids);
    }
}

#[tokio::test]
async fn a_product_has_one_canonical_uri() {
    let sandbox = Sandbox::start().await;
    for code in ["A", "B"] {
        data(&sandbox, "Product_Insert", json!({"Product_Code": code, "Product_Name": "Tin Cup!"})).await;
    }
    let list = async |code, key| rows(&sandbox, "ProductURIList_Load_Query", json!({"Product_Code": code}), key).await;
    assert_eq!(list("B", "uri").await, json!(["/tin-cup-2.html"]));
    let insert = |uri| json!({"Product_Code": "A", "URI": uri, "Canonical": true});
    for refused in ["cup", "/a?b", "/TIN-CUP.html"] {
        assert_eq!(call(&sandbox, "ProductURI_Insert", insert(refused)).await["error_field"], "URI");
    }
    data(&sandbox, "ProductURI_Insert", insert("/cup")).await;
    assert_eq!(list("A", "uri").await, json!(["/tin-cup.html", "/cup"]));
    assert_eq!(list("A", "canonical").await, json!([false, true]));
}

/// The header of a GIF that is 3 pixels wide and 2 high.
const GIF: &str = "R0lGODlhAwACAA==";
const OTHER_GIF: &str = "R0lGODlhBAACAA==";

#[tokio::test]
async fn a_product_has_one_image_of_each_type() {
    let sandbox = Sandbox::start().await;
    let add = async |path, image| {
        let params = json!({"Product_ID": 1, "Filepath": path, "ImageType_ID": 1, "Image_Data": image});
        let request = request(&sandbox, operation("ProductImage_Add", params));
        reply(request.header("X-Miva-API-Binary-Encoding", "base64")).await["error_code"].take()
    };
    assert_eq!(add("a.gif", GIF).await, Value::Null);
    assert_eq!(add("a.gif", OTHER_GIF).await, "MER-DBE-IMG-00012");
    assert_eq!(add("missing", "").await, "MER-UTL-PUB-00045");
    assert_eq!(add("b.gif", OTHER_GIF).await, Value::Null);
    let images = json!({"data": stored(&sandbox, Kind::Product, 1)["productimagedata"]});
    assert_eq!(column(&images, "code"), json!(["", "main"]));
    assert_eq!(column(&images, "width"), json!([3, 4]));
}

#[tokio::test]
async fn an_image_is_uploaded_by_a_tag_and_found_by_its_exact_path() {
    let sandbox = Sandbox::start().await;
    assert_eq!(code_of(&sandbox, "Image_Add", json!({"Filepath": "a.gif"})).await, "invalid_function");

    let upload = |path, data| format!("<Image_Add filepath='{path}' encoding='base64'>{data}</Image_Add>");
    let wrapped = format!("{}\n  {}", &GIF[..8], &GIF[8..]);
    let xml = upload("a.gif", GIF) + &upload("a.gif", &wrapped) + "<Image_Add filepath='a.gif'/>";
    assert_eq!(provision(&sandbox, &xml).await, json!([]));
    for (xml, message) in [
        (upload("a.gif", OTHER_GIF), "Fatal Error: MER-DBE-IMG-00012: File already exists"),
        (upload("", GIF), "File path cannot be blank"),
        ("<Image_Add filepath='b'/>".into(), "Fatal Error: MER-UTL-PUB-00045: Unable to determine image file format"),
    ] {
        assert_eq!(provision(&sandbox, &xml).await[0][2], message);
    }

    let link = async |path| {
        code_of(&sandbox, "ProductImage_Add", json!({"Product_ID": 1, "Filepath": path, "ImageType_ID": 0})).await
    };
    assert_eq!([link("a.gif").await, link("A.gif").await], [Value::Null, json!("MER-UTL-PUB-00013")]);
    assert_eq!(provision(&sandbox, &upload("A.gif", OTHER_GIF)).await, json!([]));
    assert_eq!(link("A.gif").await, Value::Null);
    let images = json!({"data": stored(&sandbox, Kind::Product, 1)["productimagedata"]});
    assert_eq!(column(&images, "width"), json!([3, 4]));
}

#[tokio::test]
async fn a_missing_canonical_category_is_a_fault_of_its_parameter() {
    let sandbox = Sandbox::start().await;
    for (function, code) in [("Product_Update", "TEE-01"), ("Product_Insert", "NEW")] {
        let params = json!({"Product_Code": code, "Product_Name": "A", "Product_Canonical_Category_Code": "none"});
        let refusal = call(&sandbox, function, params).await;
        assert_eq!(field_error(&refusal), ("Product_Canonical_Category_Code", "Category 'none' not found"));
    }
}
