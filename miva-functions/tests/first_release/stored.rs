//! What the first release stored opens whole.

use miva_functions::coupon::CouponListDeleteResponse;
use miva_functions::customer::CustomerListLoadQueryResponse;
use miva_functions::order::OrderListLoadQueryResponse;
use miva_functions::product::{ProductListLoadQueryResponse, ProductUpdateResponse};
use miva_functions::{Position, dec};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::every_feature::wrap::{CopyAllResponse, RushListLoadQueryResponse, State, WrapAddResponse};

/// Reads a stored value, and checks that writing it again loses nothing.
#[track_caller]
fn open<T: Serialize + DeserializeOwned>(stored: &str) -> T {
    let value: T = serde_json::from_str(stored).unwrap();
    let written = serde_json::to_string(&value).unwrap();
    // Not as text: a key that the spec gains leaves `extra`, and so changes its place.
    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), serde_json::from_str::<Value>(stored).unwrap());
    value
}

#[test]
fn responses_of_frozen_bindings() {
    let stored = include_str!("frozen/stored/wrap_add.json");
    let response: WrapAddResponse = open(stored);
    assert_eq!(response.data.fee, Some(dec!(99999999.99999998)));
    assert_eq!(serde_json::to_string(&response).unwrap(), stored.trim_end());

    let rushes: RushListLoadQueryResponse = open(include_str!("frozen/stored/rush_list.json"));
    assert_eq!(rushes.data[0].by_day.as_ref().unwrap()["mon"][0].id, 2);

    let copy: CopyAllResponse = open(include_str!("frozen/stored/copy_all.json"));
    assert_eq!(copy.state, Some(State::Done));
    assert_eq!(copy.data.unwrap(), ["too wide"]);
}

#[test]
fn responses_of_built_in_functions() {
    let orders: OrderListLoadQueryResponse = open(include_str!("frozen/stored/orders.json"));
    assert_eq!(Vec::from_iter(orders.data.iter().map(|order| order.id)), [1001, 1002]);
    assert!(orders.data.iter().all(|order| order.items.as_ref().is_some_and(|items| !items.is_empty())));

    let products: ProductListLoadQueryResponse = open(include_str!("frozen/stored/products.json"));
    assert_eq!(products.data[0].code, "TEE-01");

    let customers: CustomerListLoadQueryResponse = open(include_str!("frozen/stored/customers.json"));
    assert_eq!(customers.data[0].login, "retail");

    let deleted: CouponListDeleteResponse = open(include_str!("frozen/stored/coupon_list_delete.json"));
    assert_eq!(deleted.processed, 2);

    open::<ProductUpdateResponse>(include_str!("frozen/stored/product_update.json"));
}

#[test]
fn stream_positions() {
    let positions: Vec<Position> = open(include_str!("frozen/stored/positions.json"));
    let texts = ["start", "id:1", "id-desc:5", "offset:1"];
    assert_eq!(positions, texts.map(|text| text.parse().unwrap()));
    assert_eq!(positions[0], Position::default());
}
