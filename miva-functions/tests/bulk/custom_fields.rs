//! A custom field that the store lacks is an error, wherever a query relies on it.

use miva_functions::orderworkflow::QueueOrderListLoadQuery;
use miva_functions::product::{ProductColumn, ProductField, ProductListLoadQuery};
use miva_functions::queue::{Drain, DrainCause};
use miva_functions::shipment::OrderShipmentListLoadQuery;
use miva_functions::{Batch, Checkpoint, CustomField, Error, ErrorKind, RowDigests};
use miva_sandbox::{Dequeue, Kind, Sandbox};
use serde_json::json;

use crate::queue::{QUEUE, queue_of, queued};
use crate::support::*;

fn field(code: &str) -> CustomField {
    CustomField::new("customfields", code)
}

/// Products 1 and 3 have the brand `Acme`, and 2 has none.
async fn branded_shop() -> Sandbox {
    let sandbox = shop(1..=3).await;
    for id in [1, 3] {
        let values = json!({"CustomField_Values": {"customfields": {"brand": "Acme", "color": "red"}}});
        sandbox.store().update(Kind::Product, id, values).unwrap();
    }
    sandbox
}

/// A strict sandbox would refuse the name, where a store passes over it.
async fn lenient_shop() -> Sandbox {
    let sandbox = Sandbox::start().await;
    sandbox.store().define_custom_field(Kind::Product, "customfields", "brand");
    sandbox
}

fn by(code: &str) -> ProductListLoadQuery {
    products(2).filter(field(code).text().eq("Acme"))
}

#[track_caller]
fn assert_names_brnad(error: Option<&Error>) {
    let error = error.expect("it succeeded");
    let is_named = matches!(error.kind(), ErrorKind::UnknownCustomField { module, field, .. } if module == "customfields" && field == "brnad");
    assert!(is_named && error.to_string().contains("`brnad`") && !error.is_transient(), "{error}");
}

#[tokio::test]
async fn every_way_to_read_refuses_a_misspelled_field() {
    let sandbox = lenient_shop().await;
    let client = client(&sandbox);
    let beside_an_or = ProductListLoadQuery::new().filter(ProductField::ID.eq(1).or(field("brnad").text().eq("Acme")));
    let queries = [
        by("brnad"),
        by("brnad").include(&field("brnad")),
        by("brnad").include(ProductColumn::CustomFields),
        products(2).filter(field("brnad").text().is_in(Vec::<String>::new())),
        products(2).sort(&field("brnad")),
        beside_an_or,
    ];
    for (sent_before, query) in queries.iter().enumerate() {
        assert_names_brnad(client.send(query).await.err().as_ref());
        assert_eq!(sandbox.calls().len(), sent_before + 1);
    }
    assert_names_brnad(client.stream(by("brnad")).report_odd_rows().try_next().await.err().as_ref());
    assert_names_brnad(client.changes(by("brnad"), Checkpoint::default()).try_next().await.err().as_ref());
    assert_names_brnad(client.compare(by("brnad"), RowDigests::default()).try_next().await.err().as_ref());
    let mut batch = Batch::new();
    let ticket = batch.add(by("brnad"));
    assert_names_brnad(client.run(batch).await.take(ticket).err().as_ref());

    // The store does not rely on a column, so one that it lacks is only absent.
    assert_eq!(client.send(&products(1).include(&field("brnad"))).await.unwrap().data[0].custom_fields, None);
}

#[tokio::test]
async fn rows_and_digests_are_as_if_the_field_had_not_been_asked_for() {
    let sandbox = branded_shop().await;
    let client = client(&sandbox);
    let by_id = || products(2).filter(ProductField::ID.is_in([1, 3]));
    for columns in [vec![], vec![field("color")], vec![field("brand")]] {
        let with_columns =
            |query: ProductListLoadQuery| columns.iter().fold(query, |query, column| query.include(column));
        let expected = client.send(&with_columns(by_id())).await.unwrap().data;
        assert_eq!(client.send(&with_columns(by("BRAND"))).await.unwrap().data, expected);

        let mut digests = Vec::new();
        for query in [by_id(), by("brand")] {
            let mut differences = client.compare(with_columns(query), RowDigests::default());
            while differences.try_next().await.unwrap().is_some() {}
            differences.mark_handled();
            let text = differences.digests().to_string();
            digests.push(text.split(' ').find(|field| field.starts_with("rows=")).unwrap().to_owned());
        }
        assert_eq!(digests[0], digests[1]);
    }
    let unset = client.send(&products(2).filter(field("brand").text().eq(""))).await.unwrap().data;
    assert_eq!(list(unset.iter().map(|product| product.id)), [2]);
}

#[tokio::test]
async fn one_field_in_two_spellings_is_not_sent() {
    let sandbox = branded_shop().await;
    let error = client(&sandbox).send(&by("brand").filter(field("Brand").text().ne("B"))).await.unwrap_err();
    assert!(error.to_string().contains("capitals") && sandbox.calls().is_empty(), "{error}");
}

#[tokio::test]
async fn a_shipment_shows_its_fields_in_its_order() {
    let sandbox = Sandbox::start().await;
    let client = client(&sandbox);
    let order = sandbox.store().ids(Kind::Order)[1];
    let values = json!({"CustomField_Values": {"customfields": {"brand": "Acme"}}});
    sandbox.store().update(Kind::Order, order, values).unwrap();
    let all = miva_functions::provision::ShipmentContents::all_pending();
    client.send(&miva_functions::provision::OrderShipmentAdd::new(order, "S", all)).await.unwrap();

    let search = |code| OrderShipmentListLoadQuery::new().filter(field(code).text().eq("Acme"));
    let shipments = client.send(&search("brand")).await.unwrap().data;
    assert!(matches!(&shipments[..], [only] if only.order.as_ref().unwrap().custom_fields.is_none()));
    assert_names_brnad(client.send(&search("brnad")).await.err().as_ref());
}

#[tokio::test]
async fn a_drain_hands_over_nothing_and_names_what_loading_may_have_taken() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    sandbox.store().define_queue(QUEUE, Dequeue::OnRetrieval);
    sandbox.store().generate(Kind::Order, 3);
    let query: QueueOrderListLoadQuery = queued(2).filter(field("brnad").text().eq("Acme"));
    let error = Drain::new(query).run(&client(&sandbox), async |_| panic!("handed over")).await.unwrap_err();
    let DrainCause::Store(cause) = error.reason() else { panic!("{error}") };
    assert_names_brnad(Some(cause));
    assert_eq!(error.not_handled(), [1, 2]);

    let sandbox = queue_of(2, Dequeue::OnAcknowledgement).await;
    let is_queued = queued(2).filter(CustomField::new("orderworkflow", QUEUE).flag().is_true());
    assert_eq!(Drain::new(is_queued).run(&client(&sandbox), async |_| Ok(())).await.unwrap().handled, 2);
}
