//! The frozen bindings send, check, decode, page and batch as their spec says.

use miva_functions::order::{OrderColumn, OrderField};
use miva_functions::product::{ProductRef, ProductUpdate};
use miva_functions::{Batch, CustomFields, ErrorKind, Outcome, Timestamp, Weight, dec};
use miva_sandbox::{Reply, Sandbox};
use serde_json::{Value, json};

use crate::client;
use crate::every_feature::paper::{PaperRef, Style};
use crate::every_feature::wrap::*;
use crate::shop::stamps::{CardOrders, StampGive, StampKind};

const WRAP_ADD: &str = "Module:acme-wrap:Wrap_Add";

fn sent(sandbox: &Sandbox, call: usize) -> Value {
    serde_json::from_str(&sandbox.calls()[call].params()).unwrap()
}

fn page(total: usize, rows: &Value) -> Reply {
    Reply::data(json!({ "total_count": total, "start_offset": 0, "data": rows }).to_string())
}

fn wrapping() -> WrapAdd {
    WrapAdd::new(PaperRef::code("gold"), [WrapLine::new(4).note("top")]).message("For Ann")
}

#[tokio::test]
async fn every_kind_of_parameter_is_sent_and_every_kind_of_field_read() {
    let sandbox = Sandbox::start().await;
    let wrap = r#"{"id":"7","type":"P","solid":1,"fee":99999999.99999998,"pin":"1234","notes":"aGk=",
        "inner":{"id":8,"type":"Z"},"paper":{"code":"gold"},"image:top":"a.png","dt_created":1700000000,"new":[1]}"#;
    sandbox.script(WRAP_ADD, Reply::data(wrap));
    let request = wrapping()
        .spare(PaperRef::id(3))
        .r#type(Style::Printed)
        .image(*b"hi")
        .fee(dec!(1.50))
        .tax(dec!(0.25))
        .weight(Weight::grams(180))
        .new_code("W-1")
        .pin("4321")
        .due(Timestamp::from_second(1_800_000_000).unwrap())
        .is_gift(true)
        .options(json!({ "bow": 2 }))
        .custom_fields(CustomFields::new().with("acme", "colour", "red"))
        .fields([("Extras", ["card"])])
        .to_city("Oslo");
    assert!(!format!("{request:?}").contains("4321"));

    let wrap = client(&sandbox).send(&request).await.unwrap().data;
    let expected = json!({
        "Edit_Paper": "gold", "Lines": [{ "line_id": 4, "note": "top" }], "Wrap_Message": "For Ann", "Spare_ID": 3,
        "Type": "P", "Wrap_Image": "aGk=", "Wrap_Fee": "1.5", "Wrap_Tax": "0.25",
        "Wrap_Weight": { "value": "180", "unit": "g" }, "Wrap_Code": "W-1", "Pin": "4321", "Due": 1_800_000_000,
        "Is_Gift": true, "Options": { "bow": 2 }, "CustomField_Values": { "acme": { "colour": "red" } },
        "Extras": ["card"], "To_City": "Oslo",
    });
    let sent = sent(&sandbox, 0);
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&sent[key], value, "{key}");
    }
    assert_eq!(wrap.id, 7);
    assert_eq!(wrap.r#type, Some(Style::Printed));
    assert_eq!(wrap.fee, Some(dec!(99999999.99999998)));
    assert_eq!(wrap.notes.as_ref().unwrap().as_bytes(), b"hi");
    assert_eq!(wrap.inner.as_ref().unwrap().r#type.as_ref().unwrap().as_str(), "Z");
    assert_eq!(wrap.images["top"], "a.png");
    assert_eq!(wrap.dt_created.unwrap().as_second(), 1_700_000_000);
    assert_eq!(wrap.extra.get("new").unwrap().as_json(), "[1]");
    assert!(!format!("{wrap:?}").contains("1234"));
}

#[tokio::test]
async fn every_kind_of_rule_stops_a_request() {
    let sandbox = Sandbox::start().await;
    let faulty = [
        (WrapAdd::new(PaperRef::id(1), [WrapLine::new(4)]), "Wrap_Message"),
        (WrapAdd::new(PaperRef::id(1), []).message("x"), "Lines"),
        (wrapping().message("x".repeat(101)), "Wrap_Message"),
        (wrapping().r#type(Style::Printed), "Wrap_Image"),
        (wrapping().fee(1), "Wrap_Tax"),
        (wrapping().fee(100).tax(1), "Wrap_Fee"),
        (wrapping().tax(dec!(0.001)), "Wrap_Tax"),
        (wrapping().new_code("50%"), "Wrap_Code"),
    ];
    for (request, parameter) in faulty {
        let error = client(&sandbox).send(&request).await.unwrap_err();
        assert_eq!(error.outcome(), Outcome::NotSent);
        assert!(error.to_string().contains(parameter), "{error}");
    }
    assert!(sandbox.calls().is_empty());
}

#[tokio::test]
async fn a_filtered_stream_goes_on_from_a_saved_position() {
    let sandbox = Sandbox::start().await;
    sandbox.script("WrapList_Load_Query", page(2, &json!([{ "id": 1043 }, { "id": 1050 }])));
    let query = WrapListLoadQuery::new()
        .filter(WrapField::STATE.eq(State::Done).and(WrapField::TAG.is_in(["a", "b"])))
        .include(WrapColumn::Notes)
        .customer_id(9);
    let mut wraps = client(&sandbox).stream(query).resume_from("id:1042".parse().unwrap());
    let mut ids = Vec::new();
    while let Some(wrap) = wraps.try_next().await.unwrap() {
        ids.push(wrap.id);
    }
    assert_eq!(ids, [1043, 1050]);
    assert_eq!(wraps.position().to_string(), "id:1050");
    let filter = sent(&sandbox, 0)["Filter"].to_string();
    for part in [
        json!({ "field": "state", "operator": "EQ", "value": 100 }),
        json!({ "field": "tag", "operator": "IN", "value": "a,b" }),
        json!({ "field": "id", "operator": "GT", "value": 1042 }),
        json!({ "name": "Customer_ID", "value": 9 }),
        json!({ "name": "ondemandcolumns", "value": ["notes"] }),
    ] {
        assert!(filter.contains(&part.to_string()), "no {part} in {filter}");
    }
}

#[tokio::test]
async fn unfinished_replies_are_errors() {
    let sandbox = Sandbox::start().await;
    let client = client(&sandbox);
    sandbox.script("WrapList_Archive", Reply::raw(r#"{"success":1,"processed":1}"#));
    let error = client.send(&WrapListArchive::new([5, 6, 7])).await.unwrap_err();
    assert_eq!(error.unhandled_ids(), [6, 7]);

    sandbox.script("Wrap_Copy", Reply::raw(r#"{"success":1,"completed":false,"session_id":"s1"}"#));
    #[allow(deprecated)]
    let error = client.send(&CopyAll::new()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Unfinished { .. }));
    assert_eq!(error.session_id(), Some("s1"));
}

#[tokio::test]
async fn a_batch_mixes_frozen_bindings_with_todays() {
    let sandbox = Sandbox::start().await;
    sandbox.script("Module:acme-stamps:Stamp_Give", Reply::data(r#"{"id":7,"marks":4}"#));
    sandbox.script("Module:acme-stamps:Card_Orders", page(0, &json!([])));
    let mut batch = Batch::new();
    let stamp = batch.add(StampGive::new(7, ProductRef::sku("TEE")).kind(StampKind::Gift));
    let update = batch.add(ProductUpdate::new(ProductRef::code("TEE-01")).price(dec!(3)));
    let orders = batch.add(CardOrders::new().filter(OrderField::BATCH_ID.eq(5)).include(OrderColumn::Items));
    let mut results = client(&sandbox).run(batch).await;
    assert_eq!(results.take(stamp).unwrap().data.stamps, 4);
    results.take(update).unwrap();
    assert!(results.take(orders).unwrap().data.is_empty());
    assert_eq!(sent(&sandbox, 0)["Product_SKU"], "TEE");
}
