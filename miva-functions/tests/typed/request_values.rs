//! Requests as values: comparing and showing them, and building them from data that comes at run time.

use std::collections::{BTreeSet, HashSet};

use miva_functions::customer::{CustomerRef, CustomerUpdate};
use miva_functions::order::{OrderField, OrderStatus};
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::payment::OrderAuthorize;
use miva_functions::product::*;
use miva_functions::{Column, CustomField, Function, RawCall, Sort, Timestamp, dec};

fn update() -> ProductUpdate {
    ProductUpdate::new(ProductRef::code("TEE"))
}

fn products() -> ProductListLoadQuery {
    ProductListLoadQuery::new()
}

#[test]
fn requests_are_equal_whatever_the_order_of_their_setters() {
    assert_eq!(update().name("Tee").price(dec!(19.90)), update().price(dec!(19.9)).name("Tee"));
    assert_ne!(update().name("Tee"), update().name("Tea"));
    assert_ne!(update().name("Tee"), update().name("Tee").active(true));
    assert_ne!(update(), ProductUpdate::new(ProductRef::sku("TEE")));

    let cheap = || products().filter(ProductField::PRICE.lt(10));
    assert_eq!(
        cheap().include([ProductColumn::Uris, ProductColumn::Inventory]),
        cheap().include(ProductColumn::Inventory).include(ProductColumn::Uris)
    );
    for other in
        [products(), products().filter(ProductField::PRICE.le(10)), cheap().count(1), cheap().sort(ProductSort::Id)]
    {
        assert_ne!(cheap(), other);
    }
}

#[test]
fn the_preview_is_the_body_with_secrets_hidden() {
    let plain = update().price(dec!(19.99));
    assert_eq!(
        plain.body_preview().unwrap(),
        r#"{"Function":"Product_Update","Edit_Product":"TEE","Product_Price":"19.99"}"#
    );
    assert!(!plain.has_secrets());

    let password = CustomerUpdate::new(CustomerRef::id(7)).password("hunter22");
    let hidden = r#"{"Function":"Customer_Update","Customer_ID":7,"Customer_Password":"<hidden>"}"#;
    assert_eq!(password.body_preview().unwrap(), hidden);
    assert!(password.has_secrets());

    let card = OrderAuthorize::new(1, 5)
        .module_id(3)
        .module_fields([("cc_number", "4111111111111111")])
        .body_preview()
        .unwrap();
    assert!(card.ends_with(r#""cc_number":"<hidden>"}"#), "{card}");
    let raw = RawCall::write("Module:acme:Pin_Set").param("Pin", 1234).body_preview().unwrap();
    assert_eq!(raw, r#"{"Function":"Module","Module_Code":"acme","Module_Function":"Pin_Set","Pin":"<hidden>"}"#);
}

#[test]
fn a_request_that_would_be_refused_has_no_preview() {
    let error = update().price(-1).body_preview().unwrap_err();
    assert_eq!(error.field(), "Product_Price");
    assert_eq!(error.to_string(), "`Product_Price` may not be less than 0");
}

#[test]
fn an_optional_value_is_set_only_if_there_is_one() {
    let name = Some("Tee".to_owned());
    let request = update()
        .set_if_some(name.as_deref(), ProductUpdate::name)
        .set_if_some(Some(dec!(5)), ProductUpdate::price)
        .set_if_some(None, ProductUpdate::active)
        .set_if_some(None::<&str>, ProductUpdate::name);
    assert_eq!(request, update().name("Tee").price(5));
}

#[test]
fn columns_come_in_any_kind_of_list() {
    let expected = products().include(ProductColumn::Inventory).include(ProductColumn::Uris);
    let columns = vec![ProductColumn::Inventory, ProductColumn::Uris];
    assert_eq!(products().include(&columns), expected);
    assert_eq!(products().include(&columns[..]), expected);
    assert_eq!(products().include(columns.iter().cloned().collect::<Column<_>>()), expected);
    assert_eq!(products().include(columns), expected);
    assert_eq!(products().include(Vec::<ProductColumn>::new()), products());
}

#[test]
fn ids_may_be_borrowed() {
    let ids = vec![7];
    let expected = OrderListAcknowledge::new([7]);
    assert_eq!(OrderListAcknowledge::new(&ids), expected);
    assert_eq!(OrderListAcknowledge::new(&ids[..]), expected);
    assert_eq!(OrderListAcknowledge::new(ids.iter()), expected);
    assert_eq!(OrderListAcknowledge::new(&BTreeSet::from([7])), expected);
    assert_eq!(OrderListAcknowledge::new(HashSet::from([7]).iter()), expected);
    assert_eq!(ProductField::ID.is_in(&ids), ProductField::ID.is_in([7]));
    assert_eq!(ProductField::CODE.not_in(&["a".to_owned()]), ProductField::CODE.not_in(["a"]));
}

/// Each of these leaves the type of an id to be inferred from the signature.
#[test]
fn ids_are_still_inferred() {
    let expected = OrderListAcknowledge::new(7..8);
    assert_eq!(OrderListAcknowledge::new("7".split(',').map(|id| id.parse().unwrap())), expected);
    assert_eq!(OrderListAcknowledge::new([7_u32].map(Into::into)), expected);
    assert_eq!(Some(vec![7]).map(OrderListAcknowledge::new), Some(expected));
    assert_eq!(OrderListAcknowledge::new([]), OrderListAcknowledge::new(Vec::new()));
}

#[test]
fn sorts_and_columns_parse_from_their_wire_names() {
    assert_eq!("price".parse(), Ok(ProductSort::Price));
    for (name, column) in [
        ("product_inventory", ProductColumn::Inventory),
        ("imagetype:main", ProductColumn::ImageType("main".to_owned())),
        ("CustomField_Values:*", ProductColumn::CustomFields),
        ("CustomField_Values:acme:*", ProductColumn::CustomFieldsOf("acme".to_owned())),
    ] {
        assert_eq!(column.to_string(), name);
        assert_eq!(name.parse(), Ok(column));
    }
    let color = CustomField::new("customfields", "color");
    assert_eq!("CustomField_Values:customfields:color".parse(), Ok(Sort::<ProductField>::from(&color)));
    assert_eq!("CustomField_Values:customfields:color".parse(), Ok(Column::<ProductField>::from(&color)));
}

#[test]
fn an_unknown_name_is_refused_with_a_suggestion() {
    for (error, message) in [
        ("prcie".parse::<ProductField>().unwrap_err(), "`prcie` is not a known search field; did you mean `price`?"),
        ("Price".parse::<ProductSort>().unwrap_err(), "`Price` is not a known sort field; did you mean `price`?"),
        ("uri".parse::<ProductColumn>().unwrap_err(), "`uri` is not a known column; did you mean `uris`?"),
        (
            "inventory".parse::<Column<ProductField>>().unwrap_err(),
            "`inventory` is not a known column; did you mean `product_inventory`?",
        ),
    ] {
        assert_eq!(error.to_string(), message);
    }
    assert!("".parse::<ProductSort>().is_err());
    assert!("é".repeat(100_000).parse::<ProductField>().is_err());
}

#[test]
fn a_parsed_field_gives_the_filter_that_its_constant_does() {
    let condition = |name: &str, operator, value| name.parse::<ProductField>().unwrap().condition(operator, value);
    let noon = Timestamp::from_second(1_709_294_400).unwrap();
    assert_eq!(condition("price", "ge", "99999999.99999998"), Ok(ProductField::PRICE.ge(dec!(99999999.99999998))));
    assert_eq!(condition("id", "IN", "1, 2"), Ok(ProductField::ID.is_in([1, 2])));
    assert_eq!(condition("id", "IN", ""), Ok(ProductField::ID.is_in([0; 0])));
    assert_eq!(condition("active", "TRUE", ""), Ok(ProductField::ACTIVE.is_true()));
    assert_eq!(condition("dt_updated", "GT", "2024-03-01T07:00:00-05:00"), Ok(ProductField::DT_UPDATED.gt(noon)));
    assert_eq!(condition("dt_updated", "GT", "1709294400"), Ok(ProductField::DT_UPDATED.gt(noon)));
    let status: OrderField = "status".parse().unwrap();
    assert_eq!(status.as_str(), "status");
    assert_eq!(status.condition("EQ", "200"), Ok(OrderField::STATUS.eq(OrderStatus::Shipped)));

    for (refused, why) in [
        (condition("price", "CO", "1"), "`price` cannot be searched with `CO`"),
        (condition("category", "EQ", "tees"), "only with `IN`, `NOT_IN`"),
        (condition("price", "EQ", "cheap"), "can only be compared with a decimal number"),
        (condition("price", "==", "1"), "`==` is not an operator"),
        (condition("active", "TRUE", "false"), "takes no value"),
    ] {
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn an_entry_that_the_store_would_count_twice_is_sent_once() {
    use miva_functions::order_item::OrderItemListCancel;
    use miva_functions::shipment::{OrderReturnListReceived, ReceivedReturn, ReturnedStock};

    assert!(OrderItemListCancel::new(7, [12, 11, 12]).body_preview().unwrap().ends_with(r#""Line_IDs":[12,11]}"#));
    let received = OrderReturnListReceived::new(vec![ReceivedReturn::new(3, ReturnedStock::Restock); 2]);
    assert!(received.body_preview().unwrap().ends_with(r#""Returns":[{"return_id":3,"adjust_inventory":1}]}"#));
}

#[test]
fn a_search_for_a_secret_does_not_show_it() {
    use miva_functions::branch::{BranchField, BranchListLoadQuery};

    let filter = BranchField::BRANCHKEY.eq("k3y").or(BranchField::NAME.eq("Summer"));
    assert_eq!(format!("{filter:?}"), r#"(branchkey EQ <hidden> OR name EQ "Summer")"#);
    let query = BranchListLoadQuery::new().filter(filter);
    let shown = format!("{query:?} {}", query.body_preview().unwrap());
    assert!(!shown.contains("k3y") && shown.contains(r#""value":"<hidden>""#), "{shown}");
    assert!(query.has_secrets());
}
