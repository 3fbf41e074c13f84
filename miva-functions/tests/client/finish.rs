//! `finish`, when the rounds do not all go well.

use miva_functions::branch::BranchCreate;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::{Error, ErrorKind, Outcome};
use miva_sandbox::{Fault, Sandbox};
use serde_json::{Value, json};

use crate::mock::{Answer, Connect, Mock, cut, gateway, json, offline, refusal};
use crate::support::{assert_says, client_for};

fn handled(count: i64) -> Answer {
    json(json!({"success": 1, "processed": count}))
}

fn warned(count: i64, id: &str) -> Answer {
    json(json!({"success": 1, "processed": count, "warnings": [{"identifier": id, "code": "W", "message": "Gone"}]}))
}

fn failed(count: i64, ids: &[&str]) -> Answer {
    let errors: Value =
        ids.iter().map(|id| json!({"identifier": id, "error_code": "E", "error_message": "No"})).collect();
    json(json!({
        "success": 0, "error_code": "MER-JSN-00021", "error_message": "Multiple errors found.", "list_error": true,
        "errors": errors, "processed": count,
    }))
}

fn five_ids() -> OrderListAcknowledge {
    OrderListAcknowledge::new(1..=5)
}

async fn list_failure(answers: impl IntoIterator<Item = Answer>) -> (Error, Value) {
    let mock = Mock::script(answers);
    let error = mock.client().finish(&five_ids()).await.unwrap_err();
    assert_eq!(error.function(), Some("Module:orderworkflow:OrderList_Acknowledge"));
    (error, mock.sent("Order_IDs"))
}

fn failed_ids(error: &Error) -> Vec<&str> {
    error.api().unwrap().list_errors.iter().map(|failure| &*failure.identifier).collect()
}

#[tokio::test]
async fn a_slow_store_acknowledges_each_order_once() {
    let sandbox = Sandbox::start().await;
    sandbox.inject_always(Fault::ProcessOnly(1));
    let response = client_for(&sandbox).finish(&OrderListAcknowledge::new([1002, 1003, 1004])).await.unwrap();
    assert_eq!((response.processed, response.warnings, sandbox.calls().len()), (3, None, 3));
    assert_eq!(sandbox.store().queue("new_orders"), Some(Vec::new()));
}

#[tokio::test]
async fn the_response_sums_the_rounds() {
    let mock = Mock::script([warned(2, "1"), offline(), warned(2, "4"), handled(1)]);
    let response = mock.client().finish(&five_ids()).await.unwrap();
    let warned: Vec<_> = response.warnings.iter().flatten().map(|warning| &*warning.identifier).collect();
    assert_eq!((response.processed, warned), (5, vec!["1", "4"]));
    assert_eq!(mock.sent("Order_IDs"), json!([[1, 2, 3, 4, 5], [3, 4, 5], [3, 4, 5], [5]]));
}

#[tokio::test]
async fn a_long_list_goes_out_in_parts() {
    let mock = Mock::start(|request| handled(request.json()["Order_IDs"].as_array().unwrap().len() as i64));
    let response = mock.client().finish(&OrderListAcknowledge::new(1..=1500)).await.unwrap();
    let ids: Vec<i64> = (1..=1500).collect();
    assert_eq!(mock.sent("Order_IDs"), json!(ids.chunks(50).collect::<Vec<_>>()));
    assert_eq!(response.processed, 1500);
}

#[tokio::test]
async fn each_part_starts_where_the_store_stopped_and_a_failure_names_the_unsent_parts_too() {
    // The second count is more than was sent, which must not pass over an id.
    let mock = Mock::script([handled(1), failed(9, &["3"]), cut()]);
    let client = mock.builder().max_finish_ids(2).build().unwrap();
    let error = client.finish(&OrderListAcknowledge::new(1..=7)).await.unwrap_err();
    assert_eq!(mock.sent("Order_IDs"), json!([[1, 2], [2, 3], [4, 5]]));
    assert_eq!((error.outcome(), error.unhandled_ids()), (Outcome::Unknown, &[4, 5, 6, 7][..]));
    assert_eq!(failed_ids(&error), ["3"]);
}

#[tokio::test]
async fn failed_ids_are_all_reported_and_the_rest_still_sent() {
    let (error, sent) = list_failure([failed(2, &["2"]), warned(1, "3"), failed(2, &["5"])]).await;
    assert_eq!(sent, json!([[1, 2, 3, 4, 5], [3, 4, 5], [4, 5]]));
    assert_eq!((failed_ids(&error), error.outcome()), (vec!["2", "5"], Outcome::Incomplete));
    assert_eq!((error.api().unwrap().processed, error.api().unwrap().warnings.len()), (Some(5), 1));
    assert!(error.unhandled_ids().is_empty());
}

#[tokio::test]
async fn a_list_is_rejected_only_if_every_id_failed() {
    for (last_round, outcome) in [
        (["3", "4", "5"], Outcome::Rejected),
        (["", "", ""], Outcome::Rejected),
        (["3", "3", "5"], Outcome::Incomplete),
    ] {
        let (error, _) = list_failure([failed(2, &["1", "2"]), failed(3, &last_round)]).await;
        assert_eq!(error.outcome(), outcome, "{last_round:?}");
    }
}

#[tokio::test]
async fn an_interruption_keeps_what_the_earlier_rounds_said() {
    for (interruption, outcome) in [
        (cut(), Outcome::Unknown),
        (gateway(504), Outcome::Unknown),
        (gateway(413), Outcome::Incomplete),
        (json(refusal("MER-DBE-00001", "Database error")), Outcome::Incomplete),
    ] {
        let (error, sent) = list_failure([warned(2, "1"), interruption.clone()]).await;
        assert_eq!(sent, json!([[1, 2, 3, 4, 5], [3, 4, 5]]));
        assert_eq!((error.outcome(), error.unhandled_ids()), (outcome, &[3, 4, 5][..]));
        let so_far = error.response::<OrderListAcknowledge>().unwrap();
        assert_eq!((so_far.processed, &*so_far.warnings.unwrap()[0].identifier), (2, "1"));

        let (error, _) = list_failure([failed(2, &["2"]), interruption]).await;
        assert_eq!((failed_ids(&error), error.outcome(), error.unhandled_ids()), (vec!["2"], outcome, &[3, 4, 5][..]));
        assert!(std::error::Error::source(&error).is_some_and(|source| source.is::<Error>()));
    }
}

#[tokio::test]
async fn without_a_count_no_id_passes_as_handled() {
    for (answer, outcome) in [
        (cut(), Outcome::Unknown),
        (gateway(403), Outcome::Unknown),
        (gateway(401), Outcome::Rejected),
        (json(refusal("access_denied", "Access denied")), Outcome::Rejected),
        (json(r#"{"success":1}"#), Outcome::Applied),
    ] {
        let client = Mock::script([answer]).client();
        for error in [client.send(&five_ids()).await.unwrap_err(), client.finish(&five_ids()).await.unwrap_err()] {
            assert_eq!((error.outcome(), error.unhandled_ids()), (outcome, &[1, 2, 3, 4, 5][..]));
            assert!(error.response::<OrderListAcknowledge>().is_none());
        }
        assert_eq!(client.with_store("").send(&five_ids()).await.unwrap_err().unhandled_ids(), [1, 2, 3, 4, 5]);
    }
}

#[tokio::test]
async fn a_store_that_makes_no_progress_is_not_asked_again() {
    for stuck in [0, -1] {
        let (error, sent) = list_failure([handled(3), handled(stuck)]).await;
        assert_eq!(sent, json!([[1, 2, 3, 4, 5], [4, 5]]));
        assert_says(&error, "no progress");
        assert_eq!((error.outcome(), error.unhandled_ids()), (Outcome::Incomplete, &[4, 5][..]));
        assert_eq!(error.response::<OrderListAcknowledge>().unwrap().processed, 3);
    }
}

const SESSION: &str = "Branch_Create_Session_ID";

fn branch() -> BranchCreate {
    BranchCreate::new(1, "Spring")
}

fn paused(id: &str) -> Answer {
    json(json!({"success": 1, "completed": false, "branch_create_session_id": id}))
}

#[tokio::test]
async fn an_interrupted_session_can_be_taken_up_again() {
    let data = json!({"id": 9, "immutable": false, "branchkey": "k", "name": "Spring"});
    let done = json(json!({"success": 1, "completed": true, "branch_create_session_id": "s2", "data": data}));
    let mock = Mock::script([paused("s1"), paused("s2"), cut(), gateway(413), done]);
    let client = mock.client();
    let error = client.finish(&branch()).await.unwrap_err();
    assert_eq!((error.outcome(), error.session_id()), (Outcome::Unknown, Some("s2")));
    let resumed = branch().session_id("s2");
    let error = client.finish(&resumed).await.unwrap_err();
    assert_eq!((error.outcome(), error.session_id()), (Outcome::Rejected, Some("s2")));
    assert_eq!(client.finish(&resumed).await.unwrap().data.unwrap().id, 9);
    assert_eq!(mock.sent(SESSION), json!([null, "s1", "s2", "s2", "s2"]));
}

#[tokio::test]
async fn a_session_id_is_offered_only_while_it_can_be_continued() {
    for (answer, outcome, session) in [
        (offline(), Outcome::Incomplete, Some("s1")),
        (json(refusal("access_denied", "Token is disabled")), Outcome::Incomplete, Some("s1")),
        (json(refusal("MER-TUI-00001", "Invalid session")), Outcome::Incomplete, None),
        (json(r#"{"success":1,"completed":true,"data":{"id":"x"}}"#), Outcome::Applied, None),
    ] {
        let error = Mock::script([paused("s1"), answer]).client().finish(&branch()).await.unwrap_err();
        assert_eq!((error.outcome(), error.session_id()), (outcome, session), "{error}");
    }
}

#[tokio::test]
async fn a_pause_without_an_id_does_not_start_the_work_again() {
    for answer in [paused(""), paused(" "), json(r#"{"success":1,"completed":false}"#)] {
        let mock = Mock::script([answer]);
        let error = mock.client().finish(&branch()).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Unfinished { .. }), "{error}");
        assert_eq!((error.session_id(), mock.count()), (None, 1));
    }
}

#[tokio::test]
async fn a_session_id_alone_is_a_pause() {
    let mock = Mock::script([json(r#"{"success":1,"branch_create_session_id":"s1"}"#)]);
    assert_eq!(mock.client().send(&branch()).await.unwrap_err().session_id(), Some("s1"));
}

#[tokio::test]
async fn a_session_that_never_ends_is_given_back() {
    let mock = Mock::script([paused("s1")]);
    let error = mock.client().finish(&branch()).await.unwrap_err();
    assert_says(&error, "after 1000 rounds");
    assert_eq!((error.outcome(), error.session_id(), mock.count()), (Outcome::Incomplete, Some("s1"), 1000));
}
