//! A tag is a request like any other: it compares, is stored, and hides its secrets.

use http_mock::Mock;
use miva_functions::provision::*;
use miva_functions::{Function, decode};
use serde_json::json;

use crate::support::{assert_says, client, log, sent_xml, xml};

fn workflow() -> WorkflowAdd {
    let paid = WorkflowComparison::new("length(order:payments)", WorkflowOperator::Gt).value("0");
    let actions = [WorkflowAction::remove_from_all_queues(), WorkflowAction::add_note("two\nlines")];
    WorkflowAdd::new("To ERP", [WorkflowTrigger::OrderCreated], actions)
        .conditions([WorkflowCondition::any([WorkflowCondition::compare(paid)])])
        .set_if_some(Some(WorkflowWait::new(5, 60)), WorkflowAdd::wait_until_true)
}

#[test]
fn a_stored_tag_reads_back_equal_and_sends_the_same_bytes() {
    let read: WorkflowAdd = serde_json::from_str(&serde_json::to_string(&workflow()).unwrap()).unwrap();
    assert_eq!(read, workflow());
    assert_eq!(xml(&read), xml(&workflow()));
    assert_ne!(read, workflow().enabled(false));
}

#[test]
fn the_stored_form_names_its_tag() {
    let stored = serde_json::to_value(QueueDelete::new("erp")).unwrap();
    let content = json!({ "version": 1, "tag": "Module:orderworkflow:Queue_Delete", "params": [{ "@code": "erp" }] });
    assert_eq!(stored, json!({ "miva": content }));
    assert_says(serde_json::from_value::<ImageTypeDelete>(stored).unwrap_err(), "Queue_Delete");
}

#[test]
fn a_stored_choice_that_has_lost_its_alternative_is_not_sent() {
    let shipment = OrderShipmentAdd::new(7, "S-1", ShipmentContents::lines([ShipmentLine::new(11)]));
    let mut stored = serde_json::to_value(shipment).unwrap();
    stored["miva"]["params"][2]["contents"] = json!([]);
    let read: OrderShipmentAdd = serde_json::from_value(stored).unwrap();
    assert_says(read.body_preview().unwrap_err(), "exactly one");
}

#[tokio::test]
async fn a_secret_is_sent_and_shows_nowhere_else() {
    let mock =
        Mock::script([log(&[(1, "GiftCertificate_Add", "A gift certificate with the code 'GIFT-77' already exists")])]);
    let gift = GiftCertificateAdd::new("gift-77", 25);
    let error = client(&mock).send(&gift).await.unwrap_err();
    assert_says(&sent_xml(&mock)[0], "<Code>gift-77</Code>");
    assert!(gift.has_secrets() && error.is_already_exists());
    let printed = format!("{gift:?} {} {error} {error:?} {:?}", gift.body_preview().unwrap(), error.kind());
    assert!(!printed.to_lowercase().contains("gift-77"), "{printed}");

    // " pw " is "IHB3IA==" in base64.
    let credentials = AuthenticationCredentialsAdd::new("ERP", "miva", " pw ");
    let printed = format!("{credentials:?} {}", credentials.body_preview().unwrap());
    assert!(!printed.contains("pw") && !printed.contains("IHB3IA"), "{printed}");
}

/// The log's columns have tabs between them, so the store's message ends at the first.
#[tokio::test]
async fn a_secret_that_the_log_cuts_does_not_show_either() {
    let mock = Mock::script([log(&[(1, "GiftCertificate_Delete", "Gift certificate with the code 'GIFT-77")])]);
    let error = client(&mock).send(&GiftCertificateDelete::new("gift-77\t88")).await.unwrap_err();
    assert_eq!(error.api().unwrap().message, "Gift certificate with the code '<hidden>");
}

#[test]
fn decoding_without_a_client_reads_the_log_too() {
    decode::<QueueAdd>(br#"{"success":1,"data":[]}"#).unwrap();
    let body =
        br#"{"success":1,"data":[{"lineno":1,"tag":"Queue_Add","message":"Queue with code 'a' already exists"}]}"#;
    assert!(decode::<QueueAdd>(body).unwrap_err().is_already_exists());
}
