//! What the frozen bindings say beyond a request's body: its rules, its refusals and its constructors.

use http_mock::{Answer, Mock};
use miva_functions::product::ProductRef;
use miva_functions::{Error, Function, Outcome, dec};
use serde_json::{Value, json};

use crate::builder;
use crate::every_feature::paper::PaperRef;
use crate::every_feature::parcel::*;
use crate::every_feature::wrap::*;
use crate::shop::stamps::{Card, StampGive, StampKind, StampedProduct};

fn wrapping() -> WrapAdd {
    WrapAdd::new(PaperRef::code("gold"), [WrapLine::new(4)]).message("For Ann")
}

#[track_caller]
fn error_of(request: &impl Function, reply: Value) -> Error {
    builder(&Mock::script([Answer::new(reply)])).build_blocking().unwrap().send(request).map(drop).unwrap_err()
}

#[test]
fn rules_stop_a_request() {
    let parcel = || ParcelSend::new(ParcelRef::id(1));
    let faulty = [
        (wrapping().message("x".repeat(101)).body_preview(), "Wrap_Message"),
        (wrapping().fee(1).body_preview(), "Wrap_Tax"),
        (wrapping().tax(dec!(0.001)).body_preview(), "Wrap_Tax"),
        (parcel().carrier(Carrier::Sea).body_preview(), "Account"),
        (parcel().stops([Stop::new(1)]).body_preview(), "stop_depot"),
        (NewBox::new(1).body_preview(), "BoxName"),
    ];
    for (preview, parameter) in faulty {
        let error = preview.unwrap_err().to_string();
        assert!(error.contains(parameter), "{error}");
    }

    let mock = Mock::script([Answer::new("")]);
    let client = builder(&mock).refuse_overlong_text(true).build_blocking().unwrap();
    assert_eq!(client.send(&wrapping().message("x".repeat(51))).unwrap_err().outcome(), Outcome::NotSent);
}

#[test]
fn refusals_keep_their_meaning() {
    let refusal = |code: &str, message: &str| json!({ "success": 0, "error_code": code, "error_message": message });
    let missing = error_of(&wrapping(), refusal("WRAP-1", "?"));
    assert!(missing.is_not_found() && missing.may_have_changed_data());
    assert!(error_of(&wrapping(), refusal("WRAP-2", "Wrapped twice")).is_already_exists());
    assert!(error_of(&ParcelSend::new(ParcelRef::id(1)), refusal("X", "No such parcel")).is_not_found());

    let log = |message: &str| json!({ "success": 1, "data": [{ "lineno": 1, "tag": "Box_Add", "message": message }] });
    let new_box = NewBox::new(1).name("Small");
    let twice = error_of(&new_box, log("Box 'Small' exists already"));
    assert!(twice.is_already_exists() && !twice.may_have_changed_data());
    assert_eq!(twice.tag(), Some("Box_Add"));
    let lidless = error_of(&new_box, log("No such lid"));
    assert!(lidless.is_not_found() && lidless.may_have_changed_data());
}

#[test]
fn unfinished_replies_are_errors() {
    let error = error_of(&WrapListArchive::new([5, 6, 7]), json!({ "success": 1, "processed": 1 }));
    assert_eq!(error.unhandled_ids(), [6, 7]);
}

#[test]
fn records_give_identifiers_and_requests() {
    let parcel = Parcel { id: 3, ..Parcel::default() };
    assert_eq!(ParcelRef::from(&parcel), ParcelRef::id(3));
    assert_eq!(ParcelSend::from_parcel(&parcel), ParcelSend::new(ParcelRef::id(3)));
    assert_eq!(NewBox::from_parcel(&parcel), NewBox::new(3));

    let mut product = StampedProduct::default();
    product.product.code = "TEE".to_owned();
    product.kind = StampKind::Gift;
    assert_eq!(StampGive::for_product(&product, 3), StampGive::new(3, ProductRef::code("TEE")).kind(StampKind::Gift));
    assert_eq!(serde_json::from_str::<Card>(r#"{"id":1,"marks":8}"#).unwrap().stamps, 8);
}

#[test]
fn names_are_parsed_at_run_time() {
    let filter = "fragile".parse::<ParcelField>().unwrap().condition("TRUE", "").unwrap();
    assert_eq!(filter, ParcelField::IS_FRAGILE.is_true());
    assert_eq!("urgency".parse::<ParcelSort>().unwrap(), ParcelSort::Urgency);
    assert!("lable".parse::<ParcelColumn>().unwrap_err().to_string().contains("`label`"));
}
