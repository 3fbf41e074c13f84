//! Which update times count as a row's content.

use miva_functions::product::{ProductRef, ProductUpdate, RelatedProductRef, RelatedProductUpdateAssigned};
use miva_functions::{Client, RowDigests};
use miva_sandbox::Reply;
use serde_json::Value;

use super::*;

#[tokio::test]
async fn related_products_that_are_written_back_unchanged_settle() {
    let sandbox = stopped_shop([1, 2]).await;
    let client = client(&sandbox);
    for (from, to) in [(1, 2), (2, 1)] {
        client
            .send(&RelatedProductUpdateAssigned::new(ProductRef::id(from), RelatedProductRef::id(to), true))
            .await
            .unwrap();
    }
    let mut follower = Follower::up_to_date(&sandbox, query().include(ProductColumn::RelatedProducts)).await;
    sandbox.store().advance_time(Duration::from_secs(60));
    for id in [1, 2] {
        client.send(&ProductUpdate::new(ProductRef::id(id))).await.unwrap();
    }
    assert_eq!(follower.run().await, list([]));

    client.send(&ProductUpdate::new(ProductRef::id(1))).await.unwrap();
    rename(sandbox.store(), 2, "Renamed");
    assert_eq!(follower.run().await, [1, 2]);
}

/// How many rows differ, if the store answers with this one.
async fn differences(sandbox: &Sandbox, client: &Client, row: &Value, digests: &mut RowDigests) -> usize {
    sandbox.script("ProductList_Load_Query", Reply::data(json!({"total_count": 1, "start_offset": 0, "data": [row]})));
    let mut stream = client.compare(query(), digests.clone());
    let mut count = 0;
    while stream.try_next().await.unwrap().is_some() {
        count += 1;
    }
    stream.mark_handled();
    *digests = stream.digests().clone();
    count
}

#[tokio::test]
async fn a_custom_field_that_is_named_like_a_stamp_is_content() {
    let sandbox = stopped_shop([1]).await;
    let (client, mut digests) = (client(&sandbox), RowDigests::default());
    let mut row: Value = serde_json::from_str(&sandbox.store().get(Kind::Product, 1).unwrap()).unwrap();
    let mut counts = Vec::new();
    for (stamp, custom) in [(1, "a"), (2, "a"), (2, "b")] {
        row["inner"] = json!([{"dt_updated": stamp, "CustomField_Values": {"erp": {"dt_updated": custom}}}]);
        counts.push(differences(&sandbox, &client, &row, &mut digests).await);
    }
    assert_eq!(counts, [1, 0, 1]);
}
