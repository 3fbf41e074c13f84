use miva_functions::order::{Order, OrderColumn, OrderField};
use miva_functions::product::{ProductRef, ProductUpdate};
use miva_functions::{Batch, dec};
use serde_json::json;

use crate::mock;
use crate::stamps::*;

#[tokio::test]
async fn a_call_travels_in_the_module_envelope() {
    let (client, store) = mock::store(&[r#"{"success":1,"data":{"id":7,"stamps":"3","worth":1.50}}"#]);
    let request = StampGive::new(7, ProductRef::sku("TEE")).kind(StampKind::Gift).worth(dec!(0.5));
    let card = client.send(&request).await.unwrap().data;
    assert_eq!((card.id, card.stamps, card.worth), (7, 3, Some(dec!(1.5))));
    let expected = json!({
        "Function": "Module", "Module_Code": "acme-stamps", "Module_Function": "Stamp_Give", "Store_Code": "shop",
        "Card_ID": 7, "Product_SKU": "TEE", "Kind": "G", "Worth": "0.5",
    });
    assert_eq!(store.last().json(), expected);
}

#[tokio::test]
async fn a_limit_of_the_spec_stops_a_request() {
    let (client, store) = mock::store(&[r#"{"success":1}"#]);
    let error = client.send(&StampGive::new(7, ProductRef::id(1)).remark("eleven long")).await.unwrap_err();
    assert!(error.to_string().contains("Remark"), "{error}");
    assert_eq!(store.count(), 0);
}

#[tokio::test]
async fn a_filtered_stream_pages_by_id() {
    let (client, store) = mock::store(&[
        r#"{"success":1,"data":{"total_count":3,"start_offset":0,"data":[{"id":4,"type":"B"},{"id":6,"type":"Z"}]}}"#,
        r#"{"success":1,"data":{"total_count":1,"start_offset":0,"data":[{"id":9,"remark":"last"}]}}"#,
    ]);
    let query = StampListLoadQuery::new().filter(StampField::WORTH.gt(dec!(2))).include(StampColumn::Remark);
    let mut stream = client.stream(query.count(2));
    let mut stamps = Vec::new();
    while let Some(stamp) = stream.try_next().await.unwrap() {
        stamps.push((stamp.id, stamp.kind.map(|kind| kind.to_string()), stamp.remark));
    }
    assert_eq!(stamps, [(4, Some("B".into()), None), (6, Some("Z".into()), None), (9, None, Some("last".into()))]);

    let worth = json!({"name": "search", "value": [{"field": "worth", "operator": "GT", "value": "2"}]});
    let after = json!({"name": "search", "value": [{"field": "id", "operator": "GT", "value": 6}]});
    let columns = json!({"name": "ondemandcolumns", "value": ["remark"]});
    assert_eq!(store.sent("Filter"), json!([[worth, columns], [worth, after, columns]]));
}

#[tokio::test]
async fn a_built_in_query_and_model_serve_an_own_function() {
    let (client, store) = mock::store(&[r#"{"success":1,"data":{"total_count":0,"start_offset":0,"data":[]}}"#]);
    let query = CardOrders::new().filter(OrderField::BATCH_ID.eq(5)).include(OrderColumn::Items);
    let orders: Vec<Order> = client.send(&query).await.unwrap().data;
    assert!(orders.is_empty());
    let expected = json!([
        {"name": "search", "value": [{"field": "batch_id", "operator": "EQ", "value": 5}]},
        {"name": "ondemandcolumns", "value": ["items"]},
    ]);
    assert_eq!(store.last().json()["Filter"], expected);
}

#[tokio::test]
async fn a_batch_mixes_own_and_built_in_functions() {
    let (client, store) = mock::store(&[r#"[
        {"success":1,"data":{"id":7,"stamps":4}},
        {"success":0,"error_code":"MER-1","error_message":"Product not found"}
    ]"#]);
    let mut batch = Batch::new();
    let stamp = batch.add(StampGive::new(7, ProductRef::id(1)));
    let update = batch.add(ProductUpdate::new(ProductRef::id(2)).price(dec!(3)));
    let mut results = client.run(batch).await;
    assert_eq!(results.take(stamp).unwrap().data.stamps, 4);
    assert!(results.take(update).unwrap_err().to_string().contains("Product not found"));
    let operations = &store.last().json()["Operations"];
    assert_eq!(operations[0]["Module_Function"], "Stamp_Give");
    assert_eq!(operations[1]["Function"], "Product_Update");
}
