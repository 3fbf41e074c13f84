//! Secrets stay out of `Debug` and of errors.

use miva_functions::__private::{Param, Params, Value};
use miva_functions::customer::{CustomerRef, CustomerUpdate};
use miva_functions::order::OrderItemOption;
use miva_functions::payment::{CustomerPaymentCardRegister, OrderAuthorize, OrderPayment};
use miva_functions::{Json, RawCall, dec, decode};

use crate::support::{Wire, product, stored};

#[track_caller]
fn hides(value: &impl std::fmt::Debug, but_shows: &str) {
    let debug = format!("{value:?} {value:#?}");
    assert!(!debug.contains("4111") && debug.contains(but_shows), "{debug}");
}

#[test]
fn in_requests() {
    hides(&CustomerUpdate::new(CustomerRef::login("retail")).password("pw4111"), "retail");
    hides(&CustomerPaymentCardRegister::new(CustomerRef::id(1), "Visa", "41111111", 4111, 4111), "Visa");
    hides(&OrderAuthorize::new(1, dec!(5)).module_fields([("cc_number", "41111111")]), "Order_ID");
    hides(&RawCall::write("Anything").param("Key", "4111"), "Key");
}

#[test]
fn in_inputs_nested_in_lists_and_maps() {
    let input = Value::Object(Params::new().with(Param::new("pin").secret(), Value::Int(4111)), &[]);
    let nested = Value::map([("first", input)], |input| Value::List(vec![input]));
    hides(&Params::new().with(Param::new("Cards"), nested), "pin");
}

#[test]
fn in_replies_which_still_store_them() {
    let json = r#"{"id":1,"order_id":2,"type":1,"refnum":"r-9","amount":5,"available":5,"data":{"cc":"41111111"}}"#;
    let payment: OrderPayment = serde_json::from_str(json).unwrap();
    hides(&payment, "r-9");
    assert_eq!(stored(&payment), json);
    hides(&product(r#""new_token":"4111""#), "new_token");
    hides(&decode::<RawCall>(br#"{"success":1,"data":"4111","key":"4111"}"#).unwrap(), "key");
}

#[test]
fn in_the_option_that_holds_a_gift_certificates_code() {
    let json = r#"{"price":0,"data":"4111","attribute":"Certificate","value":"4111"}"#;
    hides(&serde_json::from_str::<OrderItemOption>(json).unwrap(), "Certificate");
}

#[test]
fn in_free_form_json_that_is_read_as_another_type() {
    #[derive(Debug, serde::Deserialize)]
    enum Size {
        Large,
    }
    hides(&Json::from("4111").decode::<u8>().unwrap_err(), "expected u8");
    hides(&Json::from(4111).decode::<u8>().unwrap_err(), "expected u8");
    hides(&Json::from("4111").decode::<Size>().unwrap_err(), "Large");
}

#[tokio::test]
async fn in_errors() {
    let clash = OrderAuthorize::new(1, dec!(5)).module_id(2).module_fields([("amount", "4111")]);
    hides(&Wire::start().await.error(&clash).await, "amount");
    let refusal = decode::<RawCall>(br#"{"success":0,"error_code":"X","data":"4111","key":"4111"}"#).unwrap_err();
    hides(&(&refusal, refusal.kind()), "X");
}
