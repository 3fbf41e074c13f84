use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::records::stored;

const KINDS: [(&str, Kind); 4] = [
    ("categories", Kind::Category),
    ("products", Kind::Product),
    ("customers", Kind::Customer),
    ("orders", Kind::Order),
];

fn export(sandbox: &Sandbox) -> String {
    let store = sandbox.store();
    let sections = KINDS.map(|(section, kind)| {
        let records: Vec<_> = store.ids(kind).iter().rev().map(|&id| store.get(kind, id).unwrap()).collect();
        format!(r#""{section}":[{}]"#, records.join(","))
    });
    format!("{{{}}}", sections.join(","))
}

#[tokio::test]
async fn exported_records_seed_an_equal_store() {
    let generated = KINDS.iter().fold(Sandbox::builder(), |builder, &(_, kind)| builder.generate(kind, 3));
    let original = export(&generated.start().await.unwrap());
    let copy = export(&Sandbox::builder().empty().seed(&original).start().await.unwrap());
    assert_eq!(copy.parse::<Value>().unwrap(), original.parse::<Value>().unwrap());
}

#[tokio::test]
async fn direct_changes_show_in_replies_and_stay_in_their_sandbox() {
    let (sandbox, other) = (Sandbox::start().await, Sandbox::start().await);
    let store = sandbox.store();
    assert!(store.remove(Kind::Product, 5) && !store.remove(Kind::Product, 5));
    assert_eq!(store.insert(Kind::Product, json!({"code": "A"})).unwrap(), 6);
    store.update(Kind::Product, 6, json!({"name": "Renamed", "product_inventory": 2})).unwrap();
    let page = data(&sandbox, "ProductList_Load_Query", json!({"Offset": 4})).await;
    assert_eq!((column(&page, "name"), store.inventory("a")), (json!(["Renamed"]), Some(2)));
    assert_eq!(other.store().ids(Kind::Product), [1, 2, 3, 4, 5]);

    store.seed(json!({"orders": [{"id": 7}], "queues": [{"code": "erp", "orders": [7]}]})).unwrap();
    store.enqueue("erp", 1001).unwrap();
    assert_eq!(store.queue("erp").unwrap(), [7, 1001]);
    assert!(store.enqueue("erp", 8).is_err() && store.update(Kind::Order, 8, "{}").is_err());
}

#[tokio::test]
async fn a_bad_seed_names_its_fault_and_adds_nothing() {
    let sandbox = Sandbox::start().await;
    let products = |second: Value| json!({"products": [{"code": "A"}, second]}).to_string();
    for (seed, message) in [
        ("{\n,".to_owned(), "line 2"),
        ("{\"code\": \"A\"}\n\n{\"code\": \"B\", \"prize\": 1}\n".to_owned(), "line 3:prize: Unknown key"),
        (products(json!({"code": "B", "name": ["x"]})), "products[2]:name: Must be text"),
        (products(json!({"code": "B", "relatedproducts": ["C"]})), "relatedproducts[1]: Product 'C' not found"),
        (products(json!({"code": "B", "CustomField_Values": {"customfields": 1}})), "must be an object"),
        (
            products(json!({"code": "B", "attributes": [{"code": "a", "type": "text", "options": [{"code": "b"}]}]})),
            "attributes[1]:options: An attribute of this type has none",
        ),
        (json!({"coupons": [{"code": "welcome"}]}).to_string(), "coupons[1]:code: 'WELCOME' is taken"),
        ("[]".to_owned(), "expected a JSON object"),
        (json!({"product": []}).to_string(), "product: Unknown key"),
        (json!({"products": {}}).to_string(), "products: Must be a list"),
        (products(json!({"code": "B", "prize": 1})), "products[2]:prize: Unknown key"),
        (products(json!({"code": "B", "price": "x"})), "products[2]:price: Please enter a number"),
        (products(json!({"code": "a"})), "products[2]:code: 'A' is taken"),
        (products(json!({"code": "B", "id": 1})), "products[2]:id: The id 1 is taken"),
        (
            products(json!({"code": "B", "categories": ["toys"]})),
            "products[2]:categories[1]: Category 'toys' not found",
        ),
        (json!({"categories": [{"code": "x", "id": 8, "parent_id": 8}]}).to_string(), "its own parent"),
    ] {
        let error = sandbox.store().seed(seed).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert_eq!(sandbox.store().find(Kind::Product, "A"), None);
}

#[tokio::test]
async fn rows_of_list_queries_make_a_seed() {
    let original = Sandbox::start().await;
    let all = json!({"Filter": [filter("ondemandcolumns", json!(["categories", "CustomField_Values:*"]))]});
    let products = data(&original, "ProductList_Load_Query", all.clone()).await["data"].take();
    let categories = data(&original, "CategoryList_Load_Query", json!({})).await["data"].take();
    let copy = Sandbox::builder().empty().start().await.unwrap();
    assert!(copy.store().seed(json!({"products": products})).unwrap_err().to_string().contains("Category '"));
    copy.store().seed(json!({"products": products, "categories": categories})).unwrap();
    assert_eq!(data(&copy, "ProductList_Load_Query", all).await["data"], products);
}

#[tokio::test]
async fn all_that_a_product_holds_comes_back() {
    let given = json!({
        "id": 40, "code": "a b", "sku": "S".repeat(60), "name": " Spaced ", "disp_order": 2,
        "url": "https://shop.example/a.html",
        "subscriptionterms": [{"id": 3, "descrip": "Monthly"}],
        "CustomField_Values": {"customfields": {"tags": ["x", "y"]}, "discount_saleprice": {"6": 4.5, "7": null}},
    });
    let mut seed = given.clone();
    seed["relatedproducts"] = json!(["LATER"]);
    seed["attributes"] =
        json!([{"id": 9, "code": "size", "type": "radio", "options": [{"id": 8, "code": "s", "price": 2}]}]);
    seed["productimagedata"] = json!([{"image": "a.png", "image_id": 7, "code": "side", "width": 3, "height": 4}]);
    seed["uris"] = json!([{"uri": "/a", "canonical": true}]);
    seed["productshippingrules"] = json!({"width": 4, "methods": [{"mod_code": "flatrate", "meth_code": "1"}]});
    let products = json!({"products": [seed, {"id": 41, "code": "LATER", "disp_order": 1}]});
    let sandbox = Sandbox::builder().empty().seed(products).start().await.unwrap();

    let product = stored(&sandbox, Kind::Product, 40);
    for (key, value) in given.as_object().unwrap() {
        assert_eq!(&product[key], value, "{key}");
    }
    for (path, value) in [
        ("/relatedproducts/0/id", json!(41)),
        ("/attributes/0/options/0/attr_id", json!(9)),
        ("/attributes/0/options/0/price", json!(2)),
        ("/productimagedata/0/image_id", json!(7)),
        ("/productimagedata/0/code", json!("side")),
        ("/uris/0/uri", json!("/a")),
        ("/productshippingrules/methods/0/mod_code", json!("flatrate")),
    ] {
        assert_eq!(product.pointer(path), Some(&value), "{path}");
    }
    data(&sandbox, "Product_Update", json!({"Product_Code": "a b", "Product_Price": 1})).await;
    data(&sandbox, "Product_Insert", json!({"Product_Code": "NEW", "Product_Name": "New"})).await;
    assert_eq!(
        column(&data(&sandbox, "ProductList_Load_Query", json!({})).await, "code"),
        json!(["LATER", "a b", "NEW"])
    );
}

#[tokio::test]
async fn a_refused_record_leaves_nothing_of_what_it_held() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    let attributes = json!([{"code": "size", "type": "text"}]);
    let bad = json!({"code": "A", "attributes": attributes, "uris": [{"uri": ""}]});
    assert!(sandbox.store().insert(Kind::Product, bad).is_err());
    let id = sandbox.store().insert(Kind::Product, json!({"code": "A"})).unwrap();
    assert_eq!(stored(&sandbox, Kind::Product, id)["attributes"], json!([]));
}

#[tokio::test]
async fn an_export_in_json_lines_loads_in_any_encoding() {
    let original = Sandbox::start().await;
    original.store().update(Kind::Product, 3, json!({"name": "Café mug ☕"})).unwrap();
    let lists = ["CustomerList_Load_Query", "ProductList_Load_Query", "CategoryList_Load_Query"];
    let columns = json!({"Filter": [filter("ondemandcolumns", json!(["product_inventory", "CustomField_Values:*"]))]});
    let mut pages = Vec::new();
    for list in lists {
        pages.push(data(&original, list, columns.clone()).await);
    }
    let rows = pages.iter().flat_map(|page| page["data"].as_array().unwrap());
    let lines: String = rows.map(|row| format!("{row}\r\n")).collect();
    let marked = format!("\u{feff}{lines}");
    let encodings: [Vec<u8>; 5] = [
        lines.clone().into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        lines.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in encodings {
        std::fs::write(&file, bytes).unwrap();
        let copy = Sandbox::builder().empty().track_inventory(false).seed_file(file.path()).start().await.unwrap();
        for (list, page) in lists.iter().zip(&pages) {
            assert_eq!(&data(&copy, list, columns.clone()).await, page, "{list}");
        }
    }
    std::fs::write(&file, [b'{', 0xE9]).unwrap();
    let error = original.store().seed_file(&file).unwrap_err().to_string();
    assert!(error.contains(&*file.path().to_string_lossy()) && error.contains("neither UTF-8 nor UTF-16"), "{error}");
}

#[tokio::test]
async fn a_key_that_is_given_twice_is_refused() {
    for (seed, complaint) in [
        (r#"{"products": [{"code": "A"}], "products": [{"code": "B"}]}"#, "'products' is given twice at line 1"),
        ("{\"code\": \"A\"}\n{\"code\": \"B\", \"price\": 1.5, \"Price\": 2}", "'Price' is given twice at line 2"),
    ] {
        let Err(error) = Sandbox::builder().empty().seed(seed).start().await else {
            panic!("{seed} was taken");
        };
        assert!(error.to_string().contains(complaint), "{error}");
    }
}

#[tokio::test]
async fn a_seed_file_over_the_limit_is_refused_unread() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len((1 << 30) + 1).unwrap();
    let error = Sandbox::builder().seed_file(sparse.path()).start().await.unwrap_err().to_string();
    assert!(error.contains("at most 1 GiB") && error.contains(sparse.path().to_str().unwrap()), "{error}");
}
