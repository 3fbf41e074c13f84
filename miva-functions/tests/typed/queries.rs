//! Sorts, columns, named filters, and the search fields with rules of their own.

use miva_functions::changeset::ChangesetField;
use miva_functions::coupon::{CouponField, CouponListLoadQuery};
use miva_functions::order::{OrderField, OrderListLoadQuery, OrderPaymentCondition, OrderStatus};
use miva_functions::product::*;
use miva_functions::{CustomField, ErrorKind, Filter, Timestamp, Unchecked};
use serde_json::{Value, json};

use crate::filter_model::{Cell, Row, selects};
use crate::support::Wire;

fn products(filter: Filter<ProductField>) -> ProductListLoadQuery {
    ProductListLoadQuery::new().filter(filter)
}

fn search(field: &str, operator: &str, value: impl Into<Value>) -> Value {
    json!({"name": "search", "value": [{"field": field, "operator": operator, "value": value.into()}]})
}

#[tokio::test]
async fn an_empty_query_sends_no_query_keys() {
    let wire = Wire::start().await;
    for query in [ProductListLoadQuery::new(), products(ProductField::ID.not_in([0; 0]))] {
        let sent = wire.sent(&query).await;
        assert!(["Filter", "Sort", "Count", "Offset"].iter().all(|key| sent.get(key).is_none()), "{sent}");
    }
}

#[tokio::test]
async fn columns_sorts_and_named_filters_go_by_their_wire_names() {
    let wire = Wire::start().await;
    let color = CustomField::new("customfields", "color");
    let query = products(color.text().eq("red"))
        .show(ProductShow::Active)
        .include(ProductColumn::Inventory)
        .include(ProductColumn::Inventory)
        .include(ProductColumn::ImageType("main".to_owned()))
        .include(ProductColumn::CustomFieldsOf("acme".to_owned()))
        .include(&color)
        .sort_desc(&color);
    let sent = wire.sent(&query).await;
    let custom = "CustomField_Values:customfields:color";
    let columns = ["product_inventory", "imagetype:main", "CustomField_Values:acme:*", custom];
    assert_eq!(
        sent["Filter"],
        json!([
            search(custom, "EQ", "red"),
            {"name": "Product_Show", "value": "Active"},
            {"name": "ondemandcolumns", "value": columns},
        ])
    );
    assert_eq!(sent["Sort"], format!("-{custom}"));
    assert_eq!(wire.sent(&query.clone().sort(ProductSort::Price)).await["Sort"], "price");
    wire.refuses(&query.offset(u64::MAX), "Offset", "too large").await;
}

#[tokio::test]
async fn unchecked_names_are_sent_as_they_stand() {
    let wire = Wire::start().await;
    let query = products(Unchecked("stars").number().ge(4))
        .named_filter(Unchecked("Region"), 3)
        .include(Unchecked("reviews"))
        .sort(Unchecked("stars"));
    let sent = wire.sent(&query).await;
    let (region, columns) =
        (json!({"name": "Region", "value": 3}), json!({"name": "ondemandcolumns", "value": ["reviews"]}));
    assert_eq!(sent["Filter"], json!([search("stars", "GE", "4"), region, columns]));
    assert_eq!(sent["Sort"], "stars");
    // It would undo the conditions before it, among them the one by which a stream pages.
    wire.refuses(&query.named_filter(Unchecked("search_OR"), json!([])), "search_OR", "envelope").await;
}

#[tokio::test]
async fn enums_and_fields_that_take_only_eq() {
    let query = OrderListLoadQuery::new()
        .filter(OrderField::STATUS.is_in([OrderStatus::Pending, OrderStatus::Shipped]))
        .filter(OrderField::PAYMENT.eq(OrderPaymentCondition::PartiallyCaptured));
    let expected = json!([search("status", "IN", "0,200"), search("payment", "EQ", "partial_capt")]);
    assert_eq!(Wire::start().await.sent(&query).await["Filter"], expected);
}

#[tokio::test]
async fn a_numbered_enum_is_never_searched_by_a_name() {
    let wire = Wire::start().await;
    let status = OrderField::STATUS;
    for filter in [status.eq("shipped"), status.ne(""), status.is_in(["0", "shipped"]), status.not_in(["0,200"])] {
        wire.refuses(&OrderListLoadQuery::new().filter(filter), "status", "holds numbers").await;
    }
    let unlisted = OrderListLoadQuery::new().filter(status.eq("777"));
    assert_eq!(wire.sent(&unlisted).await["Filter"], json!([search("status", "EQ", 777)]));
}

#[tokio::test]
async fn a_field_that_takes_only_lists_refuses_what_a_list_cannot_hold() {
    let wire = Wire::start().await;
    let sent = wire.sent(&products(ProductField::CATEGORY.not_in(["tees", "mugs"]))).await;
    assert_eq!(sent["Filter"], json!([search("category", "NOT_IN", "tees,mugs")]));
    for value in ["a,b", "", " a"] {
        let hidden_in_a_group = ProductField::CATEGORY.is_in(["tees", value]).or(ProductField::ID.not_in([0; 0]));
        wire.refuses(&products(hidden_in_a_group), "category", "cannot be searched").await;
    }
}

#[tokio::test]
async fn a_field_for_one_use_is_never_sent_twice() {
    let wire = Wire::start().await;
    let twice = products(ProductField::CATEGORY.is_in(["tees"])).filter(ProductField::CATEGORY.not_in(["mugs"]));
    wire.refuses(&twice, "category", "only once").await;

    let nothing = &wire.sent(&products(ProductField::CATEGORY.is_in([""; 0]))).await["Filter"];
    assert_eq!(nothing.as_array().unwrap().len(), 1, "{nothing}");
    for code in ["", "0", "tees"] {
        assert!(!selects(nothing, &Row::from([("category", Cell::Text(code.to_owned()))])));
    }
    assert_eq!(format!("{:?}", ChangesetField::TAG.is_in([""; 0])), "no row");
}

#[tokio::test]
async fn an_rfc_3339_field_gets_whole_seconds_in_utc() {
    let time: Timestamp = "2024-03-01T07:00:00.25-05:00".parse().unwrap();
    let query = CouponListLoadQuery::new().filter(CouponField::DT_END.ge(time)).filter(CouponField::DT_END.le(time));
    let expected = [search("dt_end", "GE", "2024-03-01T12:00:00Z"), search("dt_end", "LE", "2024-03-01T12:00:00Z")];
    assert_eq!(Wire::start().await.sent(&query).await["Filter"], json!(expected));
}

fn alternating(levels: i64) -> Filter<ProductField> {
    let join = |inner: Filter<_>, id| match id % 2 {
        0 => inner.and(ProductField::ID.ne(id)),
        _ => ProductField::ID.eq(id).or(inner),
    };
    (0..levels).fold(ProductField::ID.gt(0), join)
}

#[tokio::test]
async fn deep_nesting_overflows_no_stack() {
    let wire = Wire::start().await;
    let deepest = products(alternating(1000));
    assert_eq!(format!("{:?}", deepest.clone()).matches('(').count(), 1001);
    // The sandbox reads only 128 levels, but the client wrote them all.
    assert!(!matches!(wire.error(&deepest).await.kind(), ErrorKind::InvalidRequest { .. }));
    wire.refuses(&products(alternating(100_000)), "Filter", "more than 1000 levels").await;
}

#[tokio::test]
async fn a_long_chain_of_one_joint_is_flat() {
    let chain = (1..5000).fold(ProductField::ID.eq(0), |chain, id| chain.or(ProductField::ID.eq(id)));
    let filter = &Wire::start().await.sent(&products(chain)).await["Filter"];
    let selects_id = |id: i64| selects(filter, &Row::from([("id", Cell::Number(id.into()))]));
    assert_eq!([0, 4999, 5000].map(selects_id), [true, true, false]);
}
