//! What parameters become on the wire, and the requests that fail before they are sent.

use miva_functions::__private::{Info, Param, Params, Value};
use miva_functions::customer::{CustomerRef, CustomerUpdate};
use miva_functions::order::{NewOrderItem, NewOrderProduct, OrderCreate};
use miva_functions::order_item::OrderItemSplit;
use miva_functions::payment::{OrderAuthorize, OrderPaymentCapture, OrderPaymentRefund};
use miva_functions::product::*;
use miva_functions::variant::{ProductVariantPricingUpdate, VariantPricingMethod};
use miva_functions::{CustomFields, CustomValue, Decimal, Function, RawResponse, Timestamp, Weight, dec};
use serde_json::json;

use crate::support::Wire;

fn update() -> ProductUpdate {
    ProductUpdate::new(ProductRef::id(7))
}

#[tokio::test]
async fn only_what_is_set_is_sent_and_the_last_value_wins() {
    let mut sent = Wire::start().await.sent(&update().name("Old").name("\"Tée\"\n").description("")).await;
    sent.as_object_mut().unwrap().retain(|key, _| key.starts_with("Product_"));
    assert_eq!(sent, json!({"Product_ID": 7, "Product_Name": "\"Tée\"\n", "Product_Description": ""}));
}

#[tokio::test]
async fn weights_and_custom_fields_have_their_own_forms() {
    let wire = Wire::start().await;
    assert_eq!(wire.sent(&update().weight(dec!(1.5))).await["Product_Weight"], "1.5");
    let sent = wire.sent(&update().weight(Weight::grams(250))).await;
    assert_eq!(sent["Product_Weight"], json!({"value": "250", "unit": "g"}));
    let fields = CustomFields::new()
        .with("customfields", "color", "red")
        .with("customfields", "gone", CustomValue::Null)
        .with("acme", "fee", dec!(99999999.99999998))
        .with("acme", "lines", vec!["a".to_owned()]);
    assert_eq!(
        wire.sent(&update().custom_fields(fields)).await["CustomField_Values"],
        json!({"customfields": {"color": "red", "gone": null}, "acme": {"fee": "99999999.99999998", "lines": ["a"]}})
    );
}

#[tokio::test]
async fn length_counts_bytes_without_the_space_that_the_server_trims() {
    let wire = Wire::start().await;
    wire.sent(&update().new_code(format!(" {} ", "é".repeat(25)))).await;
    wire.refuses(&update().new_code("é".repeat(25) + "x"), "Product_Code", "has 51 bytes").await;
}

#[tokio::test]
async fn blanks_and_characters_that_a_code_may_not_hold() {
    let wire = Wire::start().await;
    wire.refuses(&ProductInsert::new("TEE", " \t"), "Product_Name", "blank").await;
    for code in ["50%", "a\\b", "a\0b"] {
        wire.refuses(&ProductInsert::new(code, "Tee"), "Product_Code", "is a code").await;
    }
}

#[tokio::test]
async fn digits_are_refused_and_never_rounded() {
    let wire = Wire::start().await;
    assert_eq!(wire.sent(&update().price(dec!(1.500000000000))).await["Product_Price"], "1.5");
    assert_eq!(wire.sent(&update().price(dec!(0.00000001))).await["Product_Price"], "0.00000001");
    wire.refuses(&update().price(dec!(0.000000001)), "Product_Price", "8 digits after").await;
    wire.refuses(&update().price(100_000_000), "Product_Price", "8 digits before").await;
    wire.refuses(&update().price(Decimal::MAX), "Product_Price", "8 digits before").await;
    wire.refuses(&update().weight(Weight::ounces(dec!(1) / dec!(3))), "Product_Weight", "8 digits after").await;
    wire.refuses(&OrderPaymentCapture::new(1, dec!(9.995)), "Amount", "2 digits after").await;
}

#[tokio::test]
async fn money_and_quantities_with_the_wrong_sign_are_refused() {
    let wire = Wire::start().await;
    wire.refuses(&OrderPaymentRefund::new(1, dec!(-5)), "Amount", "than 0").await;
    wire.refuses(&OrderPaymentCapture::new(1, dec!(-0.01)), "Amount", "than 0").await;
    wire.refuses(&OrderAuthorize::new(1, -5), "Amount", "than 0").await;
    wire.refuses(&OrderItemSplit::new(1, 2, -1), "Quantity", "than ").await;
    let positive = |weight| Rate(Params::new().with(Param::new("Weight").positive(), Value::weight(weight)));
    wire.refuses(&positive(Weight::grams(0)), "Weight", "must be more than 0").await;
    assert_eq!(wire.sent(&positive(dec!(0.001).into())).await["Weight"], "0.001");
}

#[tokio::test]
async fn text_that_the_store_would_cut_is_found_inside_inputs() {
    let mut wire = Wire::start().await;
    let order = |sku: String| OrderCreate::new().items([NewOrderItem::new("A", 1), NewOrderItem::new("B", 1).sku(sku)]);
    assert_eq!(wire.sent(&order("s".repeat(51))).await["Items"][1]["sku"], "s".repeat(51));
    wire.client = Wire::builder(&wire.sandbox).refuse_overlong_text(true).build().unwrap();
    wire.refuses(&order("s".repeat(51)), "Items[1].sku", "the 50 bytes that the store keeps").await;
    wire.sent(&order(format!(" {} ", "s".repeat(50)))).await;
}

/// A request as a user's spec would give it, with limits that the built-in one does not use.
struct Rate(Params);

impl Rate {
    fn new(stars: &[i64]) -> Self {
        let param = Param::new("Stars").not_blank().min(1).max(5);
        Self(Params::new().with(param, Value::list(stars.iter().copied(), Value::of)))
    }
}

impl Function for Rate {
    type Response = RawResponse;
    const INFO: &'static Info = &Info::write("Module:acme:Rate");
    fn params(&self) -> &Params {
        &self.0
    }
}

#[tokio::test]
async fn bounds_are_inclusive_and_hold_for_each_element() {
    let wire = Wire::start().await;
    assert_eq!(wire.sent(&Rate::new(&[1, 5])).await["Stars"], json!([1, 5]));
    wire.refuses(&Rate::new(&[0]), "Stars[0]", "less than 1").await;
    wire.refuses(&Rate::new(&[5, 6]), "Stars[1]", "more than 5").await;
    wire.refuses(&Rate::new(&[]), "Stars", "empty").await;
    wire.refuses(&update().price(dec!(-0.01)), "Product_Price", "less than 0").await;
    wire.refuses(&OrderCreate::new().order_date(Timestamp::MIN), "OrderDate", "before 1970").await;
}

#[tokio::test]
async fn rules_between_parameters() {
    let wire = Wire::start().await;
    let shipped = OrderCreate::new().shipping_module_code("flat");
    wire.refuses(&shipped, "Shipping_Module_Data", "when `Shipping_Module_Code` is set").await;
    wire.sent(&shipped.shipping_module_data("ground")).await;

    let pricing = |method| ProductVariantPricingUpdate::new(ProductRef::id(7), 2, method).price(1).cost(1);
    wire.refuses(&pricing(VariantPricingMethod::Specific), "Weight", "when `Method` is `specific`").await;
    wire.sent(&pricing(VariantPricingMethod::Specific).weight(dec!(1))).await;
    wire.sent(&pricing(VariantPricingMethod::Sum)).await;

    wire.refuses(&OrderAuthorize::new(1, 5), "Module_ID or Module_Data", "is required").await;
    wire.sent(&OrderAuthorize::new(1, 5).module_data("paymentcard:3")).await;
}

#[tokio::test]
async fn a_fault_in_a_nested_input_is_named_by_its_path() {
    let wire = Wire::start().await;
    let items = [NewOrderItem::new("TEE", 1), NewOrderItem::new("MUG", 0)];
    wire.refuses(&OrderCreate::new().items(items), "Items[1].quantity", "less than 1").await;
    wire.refuses(&OrderCreate::new().products([NewOrderProduct::new(1)]), "Products[0].code or sku", "required").await;
    let adjust = ProductListAdjustInventory::new([InventoryAdjustment::new(ProductRef::sku(""), 1)]);
    wire.refuses(&adjust, "Inventory_Adjustments[0].product_sku", "blank").await;
}

#[tokio::test]
async fn a_modules_own_fields_cannot_replace_a_parameter_or_the_envelope() {
    let wire = Wire::start().await;
    let with = |key| OrderAuthorize::new(1, 5).module_id(2).module_fields([(key, "x")]);
    assert_eq!(wire.sent(&with("po_number")).await["po_number"], "x");
    for key in ["order_id", "Function", "store_code", "Iterations"] {
        wire.refuses(&with(key), key, "set twice").await;
    }
}

#[tokio::test]
async fn a_rename_is_never_taken_for_a_look_up() {
    let wire = Wire::start().await;
    let by = ProductUpdate::new;
    wire.refuses(&by(ProductRef::sku("OLD")).new_code("NEW"), "Product_Code", "look-up").await;
    wire.refuses(&by(ProductRef::sku("OLD")).new_sku("NEW"), "Product_SKU", "look-up").await;
    wire.refuses(&by(ProductRef::code(" ")).new_code("NEW"), "Edit_Product", "blank").await;

    let sent = wire.sent(&by(ProductRef::code("OLD")).new_code("NEW").new_sku("SKU")).await;
    assert_eq!([&sent["Edit_Product"], &sent["Product_Code"], &sent["Product_SKU"]], ["OLD", "NEW", "SKU"]);
    let sent = wire.sent(&CustomerUpdate::new(CustomerRef::login("old")).new_login("new")).await;
    assert_eq!([&sent["Edit_Customer"], &sent["Customer_Login"]], ["old", "new"]);
}

#[tokio::test]
async fn custom_fields_set_twice_add_up() {
    let field = |code: &str, value: &str| CustomFields::new().with("m", code, value);
    let update = ProductUpdate::new(ProductRef::id(1)).custom_fields(field("a", "1")).custom_fields(field("b", "2"));
    let sent = Wire::start().await.sent(&update.custom_fields(field("a", "3"))).await;
    assert_eq!(sent["CustomField_Values"], json!({"m": {"a": "3", "b": "2"}}));
}
