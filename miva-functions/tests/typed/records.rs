//! Records as ordinary values: built in a test, shown in a log, and handed to the next request.

use miva_functions::category::CategoryProduct;
use miva_functions::order::{Order, OrderListLoadQueryResponse, OrderStatus};
use miva_functions::order_item::OrderItemListCreateShipment;
use miva_functions::payment::{OrderPayment, OrderPaymentRefund, OrderPaymentVoid};
use miva_functions::product::*;
use miva_functions::{CustomFields, CustomValue, RawResponse, dec, decode};
use serde_json::json;

use crate::support::{Wire, page, product, stored};

#[test]
fn a_default_record_is_empty_and_can_be_stored() {
    let mut order = Order::default();
    order.id = 7;
    assert_eq!((order.total, order.ship_fname.as_str(), &order.items), (dec!(0), "", &None));
    assert_eq!(serde_json::from_str::<Order>(&stored(&order)).unwrap(), order);
    assert_eq!(stored(&OrderListLoadQueryResponse::default()), r#"{"total_count":0,"start_offset":0,"data":[]}"#);
    assert_eq!(stored(&RawResponse::default()), "{}");
}

#[test]
fn decoding_never_falls_back_on_the_default() {
    let from_the_store = decode::<ProductListLoadQuery>(page(r#"{"id":7}"#).as_bytes()).unwrap_err().to_string();
    let from_a_file = serde_json::from_str::<Product>(r#"{"id":7}"#).unwrap_err().to_string();
    for error in [from_the_store, from_a_file] {
        assert!(error.contains("code`: this key is missing"), "{error}");
    }
}

#[test]
fn a_record_names_itself_and_so_does_one_that_extends_it() {
    let mut assigned = CategoryProduct::default();
    assigned.product = product(r#""id":42"#);
    assert_eq!(ProductRef::from(&assigned.product), ProductRef::id(42));
    assert_eq!(ProductRef::from(&assigned), ProductRef::id(42));
    assert_eq!(RelatedProductRef::from(&assigned), RelatedProductRef::code("TEE"));
}

#[tokio::test]
async fn calls_that_move_money_or_goods_take_their_ids_from_the_record() {
    let wire = Wire::start().await;
    let mut payment = OrderPayment::default();
    payment.id = 31;
    payment.order_id = 1001;
    payment.amount = dec!(20);
    payment.available = dec!(12.5);
    let refund = wire.sent(&OrderPaymentRefund::from_order_payment(&payment, dec!(5))).await;
    assert_eq!((&refund["OrderPayment_ID"], &refund["Amount"]), (&json!(31), &json!("5")));
    let void = wire.sent(&OrderPaymentVoid::from_order_payment(&payment)).await;
    assert_eq!((&void["OrderPayment_ID"], &void["Amount"]), (&json!(31), &json!("12.5")));

    let mut order = Order::default();
    order.id = 1001;
    let shipment = wire.sent(&OrderItemListCreateShipment::from_order(&order, [3, 4])).await;
    assert_eq!((&shipment["Order_ID"], &shipment["Line_IDs"]), (&json!(1001), &json!([3, 4])));
}

#[tokio::test]
async fn a_checkbox_is_sent_as_the_store_keeps_it() {
    let color = String::from("red");
    let fields = CustomFields::new().with("m", "on", true).with("m", "off", false).with("m", "color", &color);
    let sent = Wire::start().await.sent(&ProductUpdate::new(ProductRef::id(1)).custom_fields(fields)).await;
    assert_eq!(sent["CustomField_Values"], json!({"m": {"on": "1", "off": "", "color": "red"}}));
}

#[test]
fn a_custom_value_displays_as_the_store_exports_it() {
    for (value, shown) in [
        (CustomValue::Null, ""),
        ("red".into(), "red"),
        (dec!(1.50).into(), "1.50"),
        (vec!["a|b".to_owned(), r"c\".to_owned()].into(), r"a\|b|c\\"),
        (CustomValue::Other(true.into()), "true"),
    ] {
        assert_eq!(value.to_string(), shown);
    }
}

#[test]
fn an_enum_gives_its_name_and_its_wire_value() {
    let shipped = OrderStatus::from("200");
    assert_eq!((shipped.name(), shipped.as_str(), shipped.to_string().as_str()), ("Shipped", "200", "200"));
    assert_eq!(OrderStatus::from("999").name(), "999");
}

#[test]
fn html_is_kept_as_it_came_and_decoded_on_request() {
    let product = crate::support::product(r#""formatted_price":"&pound;19.90""#);
    assert!(serde_json::to_string(&product).unwrap().contains(r#""formatted_price":"&pound;19.90""#));
    for (html, plain) in [
        (product.formatted_price.unwrap().as_str(), "£19.90"),
        ("Ground &amp; &quot;Air&quot;", r#"Ground & "Air""#),
        ("UPS&reg; &#40;2&#x20;days&#41; &euro;", "UPS® (2 days) €"),
        ("&amp;lt;b&amp;gt;", "&lt;b&gt;"),
        ("R&D <b> &nope; &#xD800; &", "R&D <b> &nope; &#xD800; &"),
    ] {
        assert_eq!(miva_functions::plain_text(html), plain);
    }
}
