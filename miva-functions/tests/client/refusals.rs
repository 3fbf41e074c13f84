//! What can be asked of a refusal, and text that the store would cut.

use futures_util::StreamExt;
use miva_functions::attribute::{AttributeRef, OptionRef};
use miva_functions::category::{CategoryInsert, CategoryProductUpdateAssigned, CategoryRef};
use miva_functions::customer::CustomerInsert;
use miva_functions::order::{NewOrderItem, NewOrderProduct, OrderCreate, OrderListArchive};
use miva_functions::order_item::{OrderItemAdd, OrderItemSplit};
use miva_functions::product::{ProductInsert, ProductListLoadQuery, ProductRef, ProductUpdate};
use miva_functions::variant::*;
use miva_functions::{Batch, CustomFields, Error, ErrorKind, Function, Outcome, decode};
use miva_sandbox::Sandbox;
use serde_json::{Value, json};

use crate::environment::{CHILD_MARK, run_child, settings};
use crate::mock::{Answer, Connect, Mock, cut, gateway, json, offline, refusal, success};
use crate::support::{assert_says, client_for};

/// The failure of `request`, sent by itself and in a batch.
async fn failures<F: Function + Clone>(request: &F, reply: impl ToString) -> [Error; 2] {
    let reply = reply.to_string();
    let client = Mock::script([json(&reply), json(format!("[{reply}]"))]).client();
    let alone = client.send(request).await.unwrap_err();
    let batched = client.send_each([request.clone()]).next().await.unwrap().unwrap_err();
    [alone, batched]
}

async fn failure(request: &impl Function, answer: Answer) -> Error {
    Mock::script([answer]).client().send(request).await.unwrap_err()
}

fn category() -> CategoryInsert {
    CategoryInsert::new("TEES", "Tees")
}

#[tokio::test]
async fn a_refusal_that_may_have_left_changes_says_what() {
    for error in failures(&category(), refusal("MER-1", "Bad value")).await {
        assert_eq!((error.outcome(), error.may_have_changed_data()), (Outcome::Rejected, true));
        assert_says(&error, "Bad value (MER-1). The store may have changed data all the same: ");
        assert_says(&error, "the category exists");
    }
}

#[tokio::test]
async fn so_does_a_validation_error_that_follows_taking_stock() {
    let order = OrderCreate::new().items([NewOrderItem::new("stove", 2)]);
    let order = order.products([NewOrderProduct::new(1).code("nope")]);
    let reply = json!({
        "success": 0, "error_code": "MER-JSN-00018", "error_message": "One or more parameters are invalid",
        "validation_error": 1, "error_field": "Products[1]:code", "error_field_message": "Product not found",
    });
    for error in failures(&order, reply).await {
        assert_eq!((error.outcome(), error.may_have_changed_data()), (Outcome::Rejected, true));
    }
}

#[tokio::test]
async fn so_does_a_refused_variant() {
    let reply = || json(refusal("MER-1", "Duplicate entry"));
    let large = || VariantChoice::new(AttributeRef::code("size"), OptionRef::code("large"));
    let by_id = || VariantChoice::new(AttributeRef::id(3), OptionRef::id(4));
    let parts = || [VariantPart::new(VariantPartRef::code("tee-large"), 1)];
    let insert = ProductVariantInsert::new(ProductRef::id(1), [large(), by_id()], parts());
    assert_says(&failure(&insert, reply()).await, "half a variant");
    let pricing = VariantPricing::new(VariantPricingMethod::Master);
    let update = ProductVariantUpdate::new(ProductRef::id(1), 7, [large(), by_id()], parts(), pricing);
    assert_says(&failure(&update, reply()).await, "has lost its parts");
}

#[tokio::test]
async fn a_refusal_before_the_function_has_run_leaves_nothing() {
    let before = ["access_denied", "invalid_function", "invalid_module"].map(|code| json(refusal(code, "No")));
    for answer in before.into_iter().chain([offline(), gateway(413)]) {
        let error = failure(&category(), answer).await;
        assert!(!error.may_have_changed_data(), "{error}");
        assert!(!error.to_string().contains("may have changed"), "{error}");
    }
    assert!(!failure(&CategoryInsert::new("", ""), success()).await.may_have_changed_data());
}

#[tokio::test]
async fn nor_does_one_that_precedes_every_write() {
    let sandbox = Sandbox::start().await;
    let client = client_for(&sandbox);
    let unknown_field = CustomFields::new().with("customfields", "nope", "x");
    let taken_order = OrderCreate::new().order_id(1002).products([NewOrderProduct::new(1).code("TEE-01")]);
    for error in [
        // Only a store can refuse this code: one without strict codes takes it.
        client.send(&ProductInsert::new("A/B 1.5", "x")).await.unwrap_err(),
        client.send(&ProductInsert::new("TEE-01", "x")).await.unwrap_err(),
        client.send(&ProductInsert::new("NEW", "x").custom_fields(unknown_field)).await.unwrap_err(),
        client.send(&ProductUpdate::new(ProductRef::code("NONE"))).await.unwrap_err(),
        client.send(&category().parent_category("NONE")).await.unwrap_err(),
        client.send(&CustomerInsert::new("no address", "password-1")).await.unwrap_err(),
        client.send(&taken_order).await.unwrap_err(),
        client.send(&OrderItemAdd::new(9, "TEE-01", "Tee", 1)).await.unwrap_err(),
    ] {
        assert_eq!((error.outcome(), error.may_have_changed_data()), (Outcome::Rejected, false), "{error}");
        assert!(!error.to_string().contains("may have changed"), "{error}");
    }
}

#[tokio::test]
async fn a_value_that_a_module_refuses_comes_after_the_write() {
    let reply = json!({
        "success": 0, "error_code": "MER-JSN-00018", "error_message": "Invalid value", "validation_error": true,
        "error_field": "CustomField_Values:acme:Product_Size", "error_field_message": "ACME-1: Too large",
    });
    for error in failures(&ProductInsert::new("TEE", "Tee"), reply).await {
        assert!(error.may_have_changed_data(), "{error}");
    }
}

#[tokio::test]
async fn an_upsert_can_tell_which_record_is_missing() {
    let sandbox = Sandbox::start().await;
    let client = client_for(&sandbox);
    let update = |code: &str| ProductUpdate::new(ProductRef::code(code)).canonical_category_code("NONE");
    let assign = CategoryProductUpdateAssigned::new(CategoryRef::code("NONE"), ProductRef::code("TEE-01"), true);
    for (error, expected) in [
        (client.send(&update("NONE")).await.unwrap_err(), Some("product")),
        (client.send(&update("TEE-01")).await.unwrap_err(), Some("category")),
        (client.send(&assign).await.unwrap_err(), Some("category")),
        (client.send(&category().parent_category("NONE")).await.unwrap_err(), Some("parent_category")),
        (client.send(&OrderItemSplit::new(9, 1, 1)).await.unwrap_err(), Some("order")),
        (client.send(&OrderItemSplit::new(1002, 9_999, 1)).await.unwrap_err(), Some("line")),
        (client.send(&ProductInsert::new("TEE-01", "x")).await.unwrap_err(), None),
    ] {
        assert_eq!(error.missing_record(), expected, "{error}");
    }
}

#[tokio::test]
async fn a_lost_write_may_have_changed_data_and_a_lost_read_has_not() {
    assert!(failure(&category(), cut()).await.may_have_changed_data());
    assert!(!failure(&ProductListLoadQuery::new(), cut()).await.may_have_changed_data());
}

#[tokio::test]
async fn not_found_and_already_exists_can_be_asked_of_any_call() {
    let sandbox = Sandbox::start().await;
    let client = client_for(&sandbox);
    let insert = ProductInsert::new("NEW", "New");
    let update = ProductUpdate::new(ProductRef::code("NONE")).name("Other");
    client.send(&insert).await.unwrap();
    let mut batch = Batch::new();
    let inserted = batch.add(insert.clone());
    let updated = batch.add(update.clone());
    let mut results = client.run(batch).await;
    for error in [client.send(&insert).await.unwrap_err(), results.take(inserted).unwrap_err()] {
        assert!(error.is_already_exists() && !error.is_not_found(), "{error}");
    }
    for error in [client.finish(&update).await.unwrap_err(), results.take(updated).unwrap_err()] {
        assert!(error.is_not_found() && !error.is_already_exists(), "{error}");
    }
}

#[tokio::test]
async fn the_same_words_about_another_parameter_mean_nothing() {
    let taken = |field: &str| {
        let reply = json!({
            "success": 0, "error_code": "MER-JSN-00018", "error_message": "Invalid value", "validation_error": true,
            "error_field": field, "error_field_message": "A product with that code already exists",
        });
        decode::<ProductInsert>(reply.to_string().as_bytes()).unwrap_err()
    };
    assert!(taken("Product_Code").is_already_exists());
    assert!(!taken("Product_Name").is_already_exists());
    for answer in [gateway(404), json(refusal("invalid_function", "Product not found"))] {
        assert!(!failure(&ProductUpdate::new(ProductRef::id(1)), answer).await.is_not_found());
    }
}

#[tokio::test]
async fn a_list_is_not_found_only_if_nothing_else_went_wrong() {
    let failed = |code: &str| {
        let errors: Value = json!([{"identifier": "1", "error_code": code, "error_message": "No"}]);
        json(json!({"success": 0, "error_code": "MER-JSN-00021", "list_error": true, "errors": errors, "processed": 1}))
    };
    for (second_round, expected) in [
        (failed("EOF"), true),
        (json(r#"{"success":1,"processed":1}"#), true),
        (failed("MER-1"), false),
        (cut(), false),
    ] {
        let client = Mock::script([failed("EOF"), second_round]).client();
        let error = client.finish(&OrderListArchive::new([1, 2], false, false)).await.unwrap_err();
        assert_eq!(error.is_not_found(), expected, "{error}");
    }
}

/// The column holds 50 bytes.
pub fn with_sku_of(bytes: usize) -> ProductInsert {
    ProductInsert::new("TEE", "Tee").sku("s".repeat(bytes))
}

#[tokio::test]
async fn overlong_text_is_refused_only_on_request() {
    let mock = Mock::script([success(), json(r#"[{"success":1}]"#)]);
    mock.client().send(&with_sku_of(51)).await.unwrap();
    let strict = mock.builder().refuse_overlong_text(true).build().unwrap();
    let alone = strict.send(&with_sku_of(51)).await.unwrap_err();
    assert!(matches!(alone.kind(), ErrorKind::InvalidRequest { field, .. } if field == "Product_SKU"), "{alone}");
    assert_says(&alone, "50 bytes");
    let batched: Vec<_> = strict.send_each([with_sku_of(51), with_sku_of(50)]).collect().await;
    assert_eq!(batched[0].as_ref().unwrap_err().outcome(), Outcome::NotSent);
    assert!(batched[1].is_ok());
    assert_eq!(mock.count(), 2);
}

#[test]
fn overlong_text_gives_one_warning_that_does_not_quote_it() {
    let mock = Mock::script([offline(), success()]);
    let output = run_child(settings(&mock).into_iter().chain([(CHILD_MARK, "overlong".to_owned())]));
    let warnings: Vec<_> = output.lines().filter(|line| line.starts_with("event: WARN")).collect();
    assert_eq!(warnings.len(), 1, "{output}");
    assert_says(warnings[0], r#"function="Product_Insert" parameter="Product_SKU" stored_len=50"#);
    assert!(!output.contains("sssss"), "{output}");
}
