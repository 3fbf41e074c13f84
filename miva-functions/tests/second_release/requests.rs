//! Each stored request opens as what its author built, and sends the body that it sent then.

use std::collections::BTreeMap;
use std::fmt::Debug;

use http_mock::{Answer, Mock};
use miva_functions::customer::{CustomerRef, CustomerUpdate};
use miva_functions::image::ImageAdd;
use miva_functions::order::{NewOrderItem, OrderChargeType, OrderColumn, OrderCreate, OrderField, OrderListLoadQuery};
use miva_functions::orderworkflow::{OrderListAcknowledge, QueueOrderListLoadQuery, QueueRef};
use miva_functions::payment::OrderPaymentCapture;
use miva_functions::product::*;
use miva_functions::provision::*;
use miva_functions::{CustomField, CustomFields, CustomValue, Function, RawCall, Timestamp, Unchecked, Weight, dec};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use serde_json::value::RawValue;

use crate::every_feature::paper::{PaperRef, Style};
use crate::every_feature::parcel::*;
use crate::every_feature::wrap::*;
use crate::shop::setup::{CardAdd, LicenseSet, Reward};
use crate::shop::stamps::{CardOrders, StampGive, StampKind};
use crate::{builder, frozen};

fn entry(file: &str, name: &str) -> String {
    let entries: BTreeMap<String, Box<RawValue>> = serde_json::from_str(&frozen(file)).unwrap();
    entries[name].get().to_owned()
}

#[track_caller]
fn open<T: DeserializeOwned>(name: &str) -> T {
    serde_json::from_str(&entry("stored/requests.json", name)).unwrap()
}

#[track_caller]
fn opens_as<T: Serialize + DeserializeOwned + PartialEq + Debug>(name: &str, built: T) {
    assert_eq!(open::<T>(name), built, "{name}");
}

#[track_caller]
fn opens_and_sends<F: Function + Serialize + DeserializeOwned + PartialEq + Debug>(name: &str, built: F) {
    opens_as(name, built);
    let mock = Mock::script([Answer::new(r#"{"success":0,"error_code":"only_listening"}"#)]);
    let refusal = builder(&mock).build_blocking().unwrap().send(&open::<F>(name)).unwrap_err();
    assert_eq!(mock.count(), 1, "{name}: {refusal}");
    // The one correction since: a search by a custom field also asks for its column, to prove that the store has it.
    let witnesses =
        r#","CustomField_Values:acme:new","CustomField_Values:acme:size","CustomField_Values:customfields:tags"]"#;
    let body = String::from_utf8(mock.last().body).unwrap().replace(witnesses, "]");
    assert_eq!(body, entry("stored/bodies.json", name), "{name}");
}

fn time() -> Timestamp {
    Timestamp::from_second(1_800_000_000).unwrap()
}

#[test]
fn writes() {
    let custom = CustomFields::new().with("acme", "size", dec!(1.5)).with("acme", "gone", CustomValue::Null);
    let custom = custom.with("acme", "lines", vec!["a".to_owned(), "b".to_owned()]);
    let update = ProductUpdate::new(ProductRef::code("TEE")).price(dec!(99999999.99999998)).weight(Weight::grams(250));
    opens_and_sends("product_update", update.active(true).custom_fields(custom));
    opens_and_sends("product_insert", ProductInsert::new("TEE-02", "Blå \"tee\"\n<b>"));
    let adjustments =
        [InventoryAdjustment::new(ProductRef::sku("S-1"), -2), InventoryAdjustment::new(ProductRef::id(7), 3)];
    opens_and_sends("adjust_inventory", ProductListAdjustInventory::new(adjustments));
    opens_and_sends("customer_update", CustomerUpdate::new(CustomerRef::id(7)).password("hunter22"));
    opens_and_sends("order_create", OrderCreate::new().items([NewOrderItem::new("TEE", 2).price(dec!(5.50))]));
    opens_and_sends("capture", OrderPaymentCapture::new(31, dec!(20.10)).passphrase("secret"));
    opens_and_sends("image_add", ImageAdd::new("a.png").image_data([0, 1, 255]));
    opens_and_sends("acknowledge", OrderListAcknowledge::new([1002, 1003]));
    let raw = RawCall::write("Module:acme:Rate").param("Fee", dec!(0.10)).param("Zones", json!({ "a": [1, null] }));
    opens_and_sends("raw_write", raw);
}

#[test]
fn reads() {
    let products = ProductListLoadQuery::new()
        .filter(ProductField::PRICE.lt(10).or(ProductField::CODE.is_in(["a", "b"]).and(ProductField::ACTIVE.is_true())))
        .filter(ProductField::DT_UPDATED.ge(time()))
        .show(ProductShow::Active)
        .include(ProductColumn::Uris)
        .include(ProductColumn::ImageType("main".to_owned()))
        .sort_desc(ProductSort::Price)
        .offset(40)
        .count(20);
    opens_and_sends("products", products);

    let color = CustomField::new("customfields", "color");
    let beyond_the_spec = ProductListLoadQuery::new()
        .filter(color.text().eq("red"))
        .filter(CustomField::new("acme", "new").flag().is_true())
        .filter(CustomField::new("acme", "size").number().gt(dec!(1.5)))
        .filter(CustomField::new("customfields", "tags").lines().contains("sale"))
        .named_filter(Unchecked("Region"), 3)
        .include(&color)
        .include(Unchecked("reviews"))
        .sort(&color);
    opens_and_sends("products_beyond_the_spec", beyond_the_spec);
    opens_and_sends("orders", OrderListLoadQuery::new().filter(OrderField::ID.not_in([1, 2])).passphrase("secret"));
    opens_and_sends("queue", QueueOrderListLoadQuery::new(QueueRef::code("erp")).include(OrderColumn::Items));
    opens_and_sends("raw_read", RawCall::read("StoreList_Load_Query").domain_level());
}

#[test]
fn parts_of_requests() {
    opens_as("input", NewOrderItem::new("TEE", 2));
    opens_as("identifier", ProductRef::sku("S-1"));
    opens_as("filter", ProductField::NAME.contains("50%").or(ProductField::CODE.is_in(["a,b"])));
    opens_as("sort", ProductSort::Price);
    opens_as("column", ProductColumn::CustomFieldsOf("acme".to_owned()));
    opens_as("choice", WorkflowAction::add_to_queue("erp"));
    opens_as("enum", OrderChargeType::Shipping);
    opens_as("own_identifier", ParcelRef::code("P-1"));
}

#[test]
fn tags() {
    let lines = ShipmentContents::lines([ShipmentLine::new(11), ShipmentLine::new(12).quantity(2)]);
    let shipment = OrderShipmentAdd::new(7, "S-1", lines).tracking_number("1Z9").cost(dec!(4.50)).shipped_at(time());
    opens_and_sends("shipment_add", shipment);
    opens_and_sends("shipment_of_all", OrderShipmentAdd::new(7, "S-2", ShipmentContents::all_pending()));
    let charge = ReplacementCharge::new("ERP".into(), "Credit", -5).tax_exempt(true);
    opens_and_sends("order_update", OrderUpdate::new(7).replace_charges([charge]));
    opens_and_sends("queue_add", QueueAdd::new("erp", " <ERP> & co\n"));
    opens_and_sends("credentials_add", AuthenticationCredentialsAdd::new("ERP", "miva", "s3cret"));
    opens_and_sends("field_add", ProductFieldAdd::new("size", "Size").field_type(CustomFieldType::Radio));
    let prices = [VolumePrice::new(5, VolumePriceType::AmountOff, dec!(0.12345678))];
    opens_and_sends("volume_prices", ProductVolumePricesReplace::new("TEE", "Trade", prices));

    let paid = WorkflowComparison::new("length(order:payments)", WorkflowOperator::Gt).value("0");
    let actions = [WorkflowAction::remove_from_all_queues(), WorkflowAction::add_note("two\nlines")];
    let workflow = WorkflowAdd::new("To ERP", [WorkflowTrigger::OrderCreated], actions)
        .conditions([WorkflowCondition::any([WorkflowCondition::compare(paid)])])
        .wait_until_true(WorkflowWait::new(5, 60));
    opens_and_sends("workflow_add", workflow);
}

#[test]
fn functions_of_frozen_bindings() {
    let wrap = WrapAdd::new(PaperRef::code("gold"), [WrapLine::new(4).note("top").inner([WrapLine::new(5)])])
        .message("For Ann")
        .spare(PaperRef::id(3))
        .r#type(Style::Printed)
        .image(*b"hi")
        .fee(dec!(1.50))
        .tax(dec!(0.25))
        .weight(Weight::grams(180))
        .new_code("W-1")
        .pin("4321")
        .due(time())
        .is_gift(true)
        .options(json!({ "bow": 2 }))
        .custom_fields(CustomFields::new().with("acme", "colour", "red"))
        .fields([("Extras", ["card"])])
        .to_city("Oslo");
    opens_and_sends("wrap_add", wrap);

    let wraps = WrapListLoadQuery::new()
        .filter(WrapField::STATE.eq(State::Done).and(WrapField::TAG.is_in(["a", "b"])))
        .filter(WrapField::DUE.lt(time()).or(WrapField::PACKER.ne("Ann")))
        .sort(WrapSort::Position)
        .customer_id(9);
    opens_and_sends("wraps", wraps);
    let parcel = ParcelSend::new(ParcelRef::id(3)).stops([Stop::new(3).city("Oslo")]).fees([("air", dec!(2.5))]);
    opens_and_sends("parcel_send", parcel.carrier(Carrier::Air).account("A-1"));
    opens_and_sends("stamp_give", StampGive::new(7, ProductRef::sku("TEE")).kind(StampKind::from("unlisted")));
    opens_and_sends("card_orders", CardOrders::new().filter(OrderField::BATCH_ID.eq(5)).include(OrderColumn::Items));
}

#[test]
fn tags_of_frozen_bindings() {
    let new_box = NewBox::new(7).name("Small").note("Keep dry").language("en").pin("4321").sturdy(false);
    let new_box = new_box.cost(dec!(1.25)).carrier(Carrier::Sea).ready(time()).from_city("Oslo");
    opens_and_sends("box_add", new_box.sides([Side::new(3).print("Top"), Side::new(4)]).lid(Lid::taped("red")));
    opens_and_sends("open_box_add", NewBox::new(7).name("Tray").lid(Lid::open()));

    let card = CardAdd::new("gold").paper(Weight::grams(5)).color(["red", "blue"]);
    let card = card.rewards([Reward::points(3), Reward::thanks()]).actions([WorkflowAction::add_to_queue("erp")]);
    opens_and_sends("card_add", card);
    opens_and_sends("license_set", LicenseSet::new("K-1"));
}
