//! Stored responses open whole.

use miva_functions::dec;
use miva_functions::order::OrderListLoadQueryResponse;
use miva_functions::product::ProductListLoadQueryResponse;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::every_feature::parcel::ParcelListLoadQueryResponse;
use crate::frozen;

/// Reads a stored value, and checks that writing it again loses nothing.
#[track_caller]
fn open<T: Serialize + DeserializeOwned>(name: &str) -> T {
    let stored = frozen(&format!("stored/{name}.json"));
    let value: T = serde_json::from_str(&stored).unwrap();
    // Not as text: a key that the spec gains leaves `extra`, and so changes its place.
    let written = serde_json::to_string(&value).unwrap();
    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), serde_json::from_str::<Value>(&stored).unwrap());
    value
}

#[test]
fn of_built_in_functions_and_of_frozen_bindings() {
    let orders: OrderListLoadQueryResponse = open("orders");
    assert_eq!(orders.data[1].items.as_ref().unwrap()[0].code, "TEE-01");

    let products: ProductListLoadQueryResponse = open("products");
    assert_eq!(products.data[7].price, dec!(99999999.99999998));
    assert!(products.data[0].custom_fields.as_ref().unwrap().get("customfields", "material").is_some());

    let parcels: ParcelListLoadQueryResponse = open("parcels");
    assert_eq!((parcels.total_count, parcels.data[0].label.as_deref()), (300, Some("P-1")));
}
