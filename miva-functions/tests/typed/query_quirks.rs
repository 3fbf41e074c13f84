//! Queries that the server would answer wrongly, or with an SQL error, if they were sent as written.

use miva_functions::attribute::{ProductAttributeAndOptionField, ProductAttributeAndOptionListLoadQuery};
use miva_functions::branch::{BranchPageVersionListLoadQuery, BranchRef};
use miva_functions::order::{OrderColumn, OrderListLoadQuery};
use miva_functions::page::{PageVersionField, PageVersionSort};
use miva_functions::product::{ProductField, ProductListLoadQuery, ProductRef};
use miva_functions::shipment::{OrderShipmentColumn, OrderShipmentField, OrderShipmentListLoadQuery};
use miva_functions::{CustomField, Filter, Function, Timestamp};
use serde_json::{Value, json};

use crate::filter_model::{Cell, Row, selects};
use crate::support::Wire;

fn filters(request: &impl Function) -> Value {
    serde_json::from_str::<Value>(&request.body_preview().unwrap()).unwrap()["Filter"].take()
}

fn columns(request: &impl Function) -> Value {
    let filters = filters(request);
    let found = filters.as_array().into_iter().flatten().find(|filter| filter["name"] == "ondemandcolumns");
    found.map_or(Value::Null, |filter| filter["value"].clone())
}

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

fn shipments(filter: Filter<OrderShipmentField>) -> OrderShipmentListLoadQuery {
    OrderShipmentListLoadQuery::new().filter(filter)
}

#[test]
fn an_or_of_a_field_with_several_columns_finds_both_rows() {
    let code = ProductAttributeAndOptionField::CODE;
    let query =
        ProductAttributeAndOptionListLoadQuery::new(ProductRef::id(1)).filter(code.eq("note").or(code.eq("wrap")));
    let filter = filters(&query);
    let attribute = |code| Row::from([("code", Cell::Columns(vec![text(code), Cell::Null, Cell::Null, Cell::Null]))]);
    assert_eq!(["note", "wrap", "size"].map(|code| selects(&filter, &attribute(code))), [true, true, false]);
}

#[test]
fn a_guests_shipment_is_not_bobs() {
    let filter = filters(&shipments(OrderShipmentField::ORDER_CUST_LOGIN.ne("bob")));
    let selected =
        [Cell::Null, text("ann"), text("bob")].map(|login| selects(&filter, &Row::from([("order_cust_login", login)])));
    assert_eq!(selected, [true, true, false]);
}

#[test]
fn a_row_stamped_in_the_second_of_a_bound_is_on_both_sides_of_it() {
    let bound = Timestamp::from_millisecond(46_147).unwrap();
    let updated = ProductField::DT_UPDATED;
    for (filter, expected) in [
        (updated.ge(bound), [false, true, true]),
        (updated.gt(bound), [false, true, true]),
        (updated.le(bound), [true, true, false]),
        (updated.lt(bound), [true, true, false]),
        (updated.eq(bound), [false, true, false]),
        (updated.is_in([bound]), [false, true, false]),
        (updated.ne(bound), [true, true, true]),
        (updated.not_in([bound]), [true, true, true]),
    ] {
        let sent = filters(&ProductListLoadQuery::new().filter(filter));
        let selected =
            [45, 46, 47].map(|stamp| selects(&sent, &Row::from([("dt_updated", Cell::Number(stamp.into()))])));
        assert_eq!(selected, expected, "{sent}");
    }
}

#[test]
fn a_column_a_search_and_a_sort_bring_the_columns_that_they_need() {
    let orders = OrderListLoadQuery::new();
    assert_eq!(columns(&orders.clone().include(OrderColumn::PaymentData)), json!(["payment_data", "payments"]));
    assert_eq!(columns(&orders.include([OrderColumn::Items, OrderColumn::Parts])), json!(["items", "parts"]));

    let versions = BranchPageVersionListLoadQuery::new(BranchRef::id(1));
    assert_eq!(columns(&versions.clone().filter(PageVersionField::SOURCE_USER_NAME.eq("ann"))), json!(["source"]));
    let sorted = versions.sort(PageVersionSort::SourceUserName);
    assert_eq!(columns(&sorted), json!(["source"]));
    assert_eq!(columns(&sorted.sort(PageVersionSort::Id)), Value::Null);
}

#[test]
fn a_shipments_custom_fields_bring_its_order() {
    let all = OrderShipmentListLoadQuery::new().include(OrderShipmentColumn::CustomFields);
    assert_eq!(columns(&all), json!(["CustomField_Values:*", "order"]));
    let erp_id = CustomField::new("customfields", "erp_id");
    let witness = "CustomField_Values:customfields:erp_id";
    assert_eq!(columns(&shipments(erp_id.text().eq("A1"))), json!(["order", witness]));
    assert_eq!(columns(&OrderListLoadQuery::new().filter(erp_id.text().eq("A1"))), json!([witness]));
}

#[tokio::test]
async fn what_the_store_cannot_do_with_a_shipments_custom_field_is_refused() {
    const NAME: &str = "CustomField_Values:customfields:erp_id";
    let wire = Wire::start().await;
    let custom = CustomField::new("customfields", "erp_id");
    let text = custom.text();
    let id = OrderShipmentField::ID;

    wire.refuses(&OrderShipmentListLoadQuery::new().sort(&custom), NAME, "cannot sort").await;
    for test in [text.ne("a"), text.not_in(["a"]), text.eq(""), text.is_blank(), text.gt("a"), custom.flag().is_false()]
    {
        wire.refuses(&shipments(test), NAME, "can search only with").await;
    }
    // The last two become an `or` on the way out.
    for filter in [
        text.eq("a").or(id.eq(1)),
        text.eq("a").and(id.eq(1).or(id.eq(2))),
        text.is_in(["a", "b,c"]),
        text.eq("a").and(OrderShipmentField::ORDER_CUST_LOGIN.ne("bob")),
    ] {
        wire.refuses(&shipments(filter), NAME, "`or` anywhere").await;
    }
    for filter in
        [text.is_in(["a", "b"]).and(id.ne(1)), text.is_in([""; 0]), custom.flag().is_true(), id.eq(1).or(id.eq(2))]
    {
        assert!(wire.sent(&shipments(filter)).await["Filter"].is_array());
    }
}

#[test]
fn a_queue_is_searched_as_a_flag() {
    let queued = CustomField::new("orderworkflow", "new_orders").flag().is_true();
    let condition = json!({"field": "CustomField_Values:orderworkflow:new_orders", "operator": "TRUE"});
    assert_eq!(filters(&OrderListLoadQuery::new().filter(queued))[0], json!({"name": "search", "value": [condition]}));
}

#[test]
fn a_multi_text_field_is_searched_for_any_of_several_texts() {
    let colors = CustomField::new("customfields", "colors").lines();
    let row = |lines: &[&str]| {
        let lines = lines.iter().map(|line| (*line).to_owned()).collect();
        Row::from([("CustomField_Values:customfields:colors", Cell::Lines(lines))])
    };
    let rows = [row(&["green", "red"]), row(&["blue"]), row(&["green"]), row(&[])];
    for (filter, expected) in [
        (colors.contains("red"), [true, false, false, false]),
        (colors.contains_any(["red", "blue"]), [true, true, false, false]),
        (colors.contains_any([""; 0]), [false; 4]),
    ] {
        let sent = filters(&ProductListLoadQuery::new().filter(filter));
        assert_eq!(rows.each_ref().map(|row| selects(&sent, row)), expected, "{sent}");
    }
}
