//! How tags share requests, and how the log becomes a result for each.

use http_mock::{Answer, Mock};
use miva_functions::product::{ProductDelete, ProductRef};
use miva_functions::provision::*;
use miva_functions::{Batch, Client, Error, Function, Outcome};
use serde_json::json;

use crate::support::{assert_says, builder, client, log, sent_xml};

const EXISTS: &str = "Queue with code 'q2' already exists";

fn queues(count: usize) -> Vec<QueueAdd> {
    (1..=count).map(|number| QueueAdd::new(format!("q{number}"), "Queue")).collect()
}

async fn send_all(client: &Client, tags: Vec<QueueAdd>) -> Vec<Result<QueueAddResponse, Error>> {
    let mut stream = client.send_each(tags);
    let mut results = Vec::new();
    while let Some(result) = stream.next().await {
        results.push(result);
    }
    results
}

/// `None` stands for success.
async fn outcomes(answer: Answer, tags: Vec<QueueAdd>) -> Vec<Option<Outcome>> {
    let results = send_all(&client(&Mock::script([answer])), tags).await;
    results.iter().map(|result| result.as_ref().err().map(Error::outcome)).collect()
}

async fn logged(tag: impl Function, messages: &[&str]) -> Error {
    let entries: Vec<_> = messages.iter().map(|message| (1, "", *message)).collect();
    client(&Mock::script([log(&entries)])).send(&tag).await.unwrap_err()
}

async fn shipment_error(messages: &[&str]) -> Error {
    logged(OrderShipmentAdd::new(7, "S-1", ShipmentContents::lines([ShipmentLine::new(11)])), messages).await
}

#[tokio::test]
async fn a_failed_tag_is_named_with_its_reason() {
    let mock = Mock::script([log(&[(2, "Queue_Add", EXISTS)])]);
    let results = send_all(&client(&mock), queues(3)).await;
    assert_eq!(Vec::from_iter(results.iter().map(Result::is_ok)), [true, false, true]);
    assert_eq!(mock.count(), 1);
    let error = results[1].as_ref().unwrap_err();
    assert_eq!(error.to_string(), format!("Provision_Store <Queue_Add>: the store refused: {EXISTS}"));
    assert_eq!((error.function(), error.tag()), (Some("Provision_Store"), Some("Queue_Add")));
    assert!(error.is_already_exists() && !error.is_not_found() && !error.may_have_changed_data());
}

#[tokio::test]
async fn only_consecutive_tags_share_a_request() {
    let mock = Mock::script([
        log(&[(2, "Module(customfields)", "Module 'customfields' is deactivated")]),
        Answer::new(r#"[{"success":1}]"#),
        log(&[]),
    ]);
    let mut batch = Batch::new();
    batch.add(QueueAdd::new("erp", "ERP"));
    batch.add(QueueAdd::new("", "never sent, so it takes no line"));
    batch.add(OrderFieldAdd::new("erp_id", "ERP id"));
    batch.add(ImageTypeAdd::new("back", "Back"));
    batch.add(ProductDelete::new(ProductRef::id(1)));
    batch.add(ImageTypeDelete::new("old"));
    batch.add(ProvisionStore::new("<One/>\n<Two/>"));
    batch.add(ImageTypeDelete::new("older"));
    let results = client(&mock).run(batch).await;
    let failed: Vec<_> = results.errors().map(|(at, error)| (at, error.outcome())).collect();
    assert_eq!(failed, [(1, Outcome::NotSent), (2, Outcome::Rejected)]);
    assert_eq!(Vec::from_iter(sent_xml(&mock).iter().map(|xml| xml.lines().count())), [3, 1, 2, 1]);
    assert!(mock.received()[1].json()["Operations"].is_array());
    assert_eq!(mock.received()[0].json()["Store_Code"], "shop");
}

#[tokio::test]
async fn a_request_holds_a_bounded_number_of_tags_and_bytes() {
    let mock = Mock::script([log(&[]), log(&[(1, "Queue_Add", "No")]), log(&[])]);
    let results = send_all(&client(&mock), queues(120)).await;
    assert_eq!(Vec::from_iter(sent_xml(&mock).iter().map(|xml| xml.lines().count())), [50, 50, 20]);
    assert_eq!(Vec::from_iter((0..120).filter(|at| results[*at].is_err())), [50]);

    let mock = Mock::script([log(&[])]);
    let results = send_all(&builder(&mock).max_batch_bytes(1000).build().unwrap(), queues(30)).await;
    assert!(results.iter().all(Result::is_ok));
    assert!(mock.count() < 30 && mock.received().iter().all(|request| request.body.len() <= 1000));
    assert_eq!(sent_xml(&mock).join("\n").lines().count(), 30);
}

#[tokio::test]
async fn an_entry_that_names_no_tag_leaves_no_success() {
    let unknown = Some(Outcome::Unknown);
    for stray in [
        (0, "Queue_Add", "No"),
        (4, "Queue_Add", "No"),
        (-1, "Queue_Add", "No"),
        (1, "XML2", "Branch not found"),
        (3, "Other_Add", "No"),
        (0, "", ""),
    ] {
        assert_eq!(outcomes(log(&[stray]), queues(3)).await, [unknown; 3], "{stray:?}");
        let found = outcomes(log(&[(2, "Queue_Add", EXISTS), stray]), queues(3)).await;
        assert_eq!(found, [unknown, Some(Outcome::Rejected), unknown], "{stray:?}");
        assert_eq!(outcomes(log(&[stray]), queues(1)).await, [Some(Outcome::Rejected)], "{stray:?}");
    }
}

#[tokio::test]
async fn a_reply_without_a_readable_log_is_no_success() {
    for reply in [r#"{"success":1}"#, r#"{"success":1,"data":7}"#, r#"{"success":1,"data":[7]}"#, "[]", "<html>"] {
        for count in [1, 2] {
            assert_eq!(
                outcomes(Answer::new(reply), queues(count)).await,
                vec![Some(Outcome::Unknown); count],
                "{reply}"
            );
        }
    }
}

#[tokio::test]
async fn nothing_more_is_sent_after_a_tag_in_doubt() {
    let found = outcomes(log(&[(0, "Queue_Add", "No")]), queues(51)).await;
    assert_eq!(found[49..], [Some(Outcome::Unknown), Some(Outcome::NotSent)]);
}

#[tokio::test]
async fn a_message_that_repeats_a_line_break_stays_with_its_tag() {
    let first = json!({ "dtstamp": "1/2/2026 3:04", "lineno": 1, "tag": "Workflow_Delete", "message": "Workflow with name 'two" });
    let rest = json!({ "dtstamp": "lines' not found ", "lineno": 0, "tag": "", "message": "" });
    let mock = Mock::script([Answer::new(json!({ "success": 1, "data": [first, rest] }))]);
    let client = client(&mock);
    let mut results = client.send_each([WorkflowDelete::new("two\nlines"), WorkflowDelete::new("other")]);
    let error = results.next().await.unwrap().unwrap_err();
    assert_eq!(error.api().unwrap().message, "Workflow with name 'two\nlines' not found");
    assert!(error.is_not_found());
    results.next().await.unwrap().unwrap();
}

#[tokio::test]
async fn a_refusal_says_whether_it_may_have_changed_data() {
    let error = shipment_error(&["Shipment code 'S-1' already exists."]).await;
    assert!(error.is_already_exists() && !error.may_have_changed_data());

    let error = shipment_error(&["Order '7' not found"]).await;
    assert!(error.is_not_found() && !error.may_have_changed_data());

    let error = shipment_error(&["Line id '11' does not exist on order '7'"]).await;
    assert!(error.is_not_found() && error.may_have_changed_data());
    assert_says(error, "stay split");

    let error = shipment_error(&["Shipment code 'S-1' already exists.", "Something else"]).await;
    assert!(!error.is_already_exists() && error.may_have_changed_data());
}

#[tokio::test]
async fn a_fatal_error_may_have_changed_data_whatever_it_says() {
    let mock = Mock::script([log(&[(1, "Queue_Add", "Fatal Error: MER-DBE-1: Table already exists")])]);
    let error = client(&mock).send(&queues(1)[0]).await.unwrap_err();
    assert_eq!(error.api().unwrap().code.as_str(), "MER-DBE-1");
    assert!(error.may_have_changed_data() && !error.is_already_exists());
}

#[tokio::test]
async fn a_fatal_error_that_is_a_plain_refusal_is_known_by_its_code() {
    const TAKEN: &str = "Fatal Error: MER-SUB-DTB-00020: Duplicate entry '4-Weekly' for key 'terms_3'";
    let rename = || ProductSubscriptionTermUpdate::new("TEE", "Daily").new_description("Weekly");
    let upload = ImageUpload::new("a.png", "other bytes");
    let in_the_way = logged(upload, &["Fatal Error: MER-DBE-IMG-00012: File already exists"]).await;
    for error in [logged(rename(), &[TAKEN]).await, in_the_way] {
        assert!(error.is_already_exists() && !error.is_not_found() && !error.may_have_changed_data(), "{error}");
    }
    for messages in [&["Fatal Error: MER-SUB-DTB-00020: Lost connection"][..], &["Something else", TAKEN]] {
        let error = logged(rename(), messages).await;
        assert!(!error.is_already_exists() && error.may_have_changed_data(), "{error}");
    }
}

#[tokio::test]
async fn a_refusal_says_which_record_is_missing() {
    let field = || ProductFieldUpdate::new("size").group("erp");
    let term = || ProductSubscriptionTermUpdate::new("TEE", "Chef's");
    for (error, expected) in [
        (shipment_error(&["Order '7' not found"]).await, "order"),
        (shipment_error(&["Line id '11' does not exist on order '7'"]).await, "line"),
        (logged(OrderUpdate::new(7), &["Failed to load order '7'"]).await, "order"),
        (logged(OrderUpdate::new(7), &["Module nope not found"]).await, "module"),
        (logged(OrderUpdate::new(7), &["Module 'ups' is not installed in store 'shop'"]).await, "module"),
        (logged(field(), &["Product field 'size' not found"]).await, "custom_field"),
        (logged(field(), &["Group 'erp' not found"]).await, "group"),
        (logged(term(), &["Product with the code 'TEE' does not exist"]).await, "product"),
        (
            logged(term(), &["Product Subscription Term 'Chef's' not found for product 'TEE'"]).await,
            "subscription_term",
        ),
    ] {
        assert_eq!((error.is_not_found(), error.missing_record()), (true, Some(expected)), "{error}");
    }
    assert_eq!(logged(QueueDelete::new("erp"), &["Module orderworkflow not found"]).await.missing_record(), None);
}

#[tokio::test]
async fn a_refusal_of_the_whole_request_reaches_each_tag_and_changed_nothing() {
    let refusal =
        json!({ "success": 0, "error_code": "MER-JSN-00018", "error_message": "Store not found; already exists" });
    let client = client(&Mock::script([Answer::new(refusal)]));
    for count in [1, 2] {
        let mut results = client.send_each(vec![OrderShipmentAdd::new(7, "S", ShipmentContents::all_pending()); count]);
        for _ in 0..count {
            let error = results.next().await.unwrap().unwrap_err();
            assert_eq!((error.outcome(), error.tag()), (Outcome::Rejected, Some("OrderShipment_Add")));
            assert!(!error.may_have_changed_data() && !error.is_already_exists() && !error.is_not_found());
        }
    }
}

#[tokio::test]
async fn a_users_words_do_not_change_what_a_message_means() {
    let mock = Mock::script([log(&[(1, "AddToQueue", "Queue with code 'already exists' not found")])]);
    let tag = WorkflowAdd::new("W", [WorkflowTrigger::OrderCreated], [WorkflowAction::add_to_queue("already exists")]);
    let error = client(&mock).send(&tag).await.unwrap_err();
    assert!(error.is_not_found() && !error.is_already_exists());
}

#[tokio::test]
async fn no_way_of_sending_takes_a_failed_tag_for_done() {
    let client = client(&Mock::script([log(&[(1, "Queue_Add", EXISTS)])]));
    let tag = QueueAdd::new("q2", "Queue");
    assert!(client.accept_unfinished().send(&tag).await.unwrap_err().is_already_exists());
    assert!(client.finish(&tag).await.unwrap_err().is_already_exists());
}
