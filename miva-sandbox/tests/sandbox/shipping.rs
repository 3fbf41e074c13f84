//! Which shipping methods exist, and how an order names its own.

use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::orders::{each, order, pick};
use crate::provisioning::provision;

async fn create(sandbox: &Sandbox, module: &str, method: &str) -> Value {
    let params = json!({
        "Products": [{"code": "TEE-01", "quantity": 1}],
        "CalculateCharges": true, "Shipping_Module_Code": module, "Shipping_Module_Data": method,
    });
    call(sandbox, "Order_Create", params).await
}

async fn store_with_ground() -> Sandbox {
    let methods = json!([{"module": "flatrate", "code": "ground", "name": r#"Ground & "Air""#}]);
    Sandbox::builder().seed(json!({"shipping_methods": methods})).start().await.unwrap()
}

#[tokio::test]
async fn any_method_exists_until_a_seed_lists_them() {
    let sandbox = Sandbox::start().await;
    assert_eq!(create(&sandbox, "flatrate", "A & B").await["data"]["ship_method"], "A &amp; B");
    sandbox.store().seed(json!({"shipping_methods": []})).unwrap();
    assert_eq!(create(&sandbox, "flatrate", "A & B").await["error_code"], "invalid_shipping_method");
    assert_eq!(pick(&order(&sandbox, 1005), &["ship_data", "ship_method"]), json!(["A & B", "A &amp; B"]));
}

#[tokio::test]
async fn an_order_needs_a_listed_method_and_shows_its_name_as_html() {
    let sandbox = store_with_ground().await;
    for (module, method) in [("flatrate", "air"), ("wtbship", "ground")] {
        assert_eq!(create(&sandbox, module, method).await["error_code"], "invalid_shipping_method");
    }
    assert_eq!((sandbox.store().ids(Kind::Order).len(), added(&sandbox)), (4, 0));

    let created = create(&sandbox, "flatrate", "GROUND").await["data"].take();
    assert_eq!(created["ship_method"], "Ground &amp; &quot;Air&quot;");
    assert_eq!(created["charges"][0]["descrip"], r#"Shipping: Ground & "Air""#);
}

#[tokio::test]
async fn a_tag_logs_a_missing_method_and_falls_back_on_that_of_the_order() {
    let sandbox = store_with_ground().await;
    let update = async |children: &str| {
        let xml = format!("<Order_Update order_id='1003'>{children}</Order_Update>");
        (provision(&sandbox, &xml).await[0][2].clone(), each(&order(&sandbox, 1003)["charges"], &["type"]))
    };
    let by = |method| {
        format!(
            "<CalculateCharges><ShippingModule>flatrate</ShippingModule>\
             <ShippingModuleData>{method}</ShippingModuleData></CalculateCharges>"
        )
    };
    let invalid = json!("Fatal Error: invalid_shipping_method: The specified shipping method is invalid");
    assert_eq!(update(&by("air")).await, (invalid, json!([])));
    let calculated = (Value::Null, json!([["SHIPPING"], ["TAX"]]));
    assert_eq!(update(&by("ground")).await, calculated);
    assert_eq!(update("<Charges/><CalculateCharges/>").await, calculated);
}

#[tokio::test]
async fn a_seed_with_a_bad_method_is_refused() {
    let sandbox = store_with_ground().await;
    for (method, place) in [
        (json!({"module": "pigeon", "code": "a"}), "shipping_methods[1]:module: Must be one of: baseunit,"),
        (json!({"module": "flatrate", "code": "Ground"}), "shipping_methods[1]:code: 'Ground' is taken"),
        (json!({"module": "flatrate", "code": "a", "cost": 1}), "shipping_methods[1]:cost: Unknown key"),
    ] {
        let error = sandbox.store().seed(json!({"shipping_methods": [method]})).unwrap_err().to_string();
        assert!(error.contains(place), "{error}");
    }
}
