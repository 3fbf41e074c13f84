//! Each shape of failure: its type, its message and its outcome.

use miva_functions::order::OrderListArchive;
use miva_functions::product::{ProductInsert, ProductListLoadQuery};
use miva_functions::provision::ProvisionStore;
use miva_functions::{Client, Denial, Error, ErrorCode, ErrorKind, Outcome};
use miva_sandbox::Sandbox;
use serde_json::json;

use crate::mock::{Answer, Connect, Mock, gateway, json, offline, refusal, reply};
use crate::support::{CUSTOMER, KEY, TOKEN, assert_no_secret, assert_says, builder_for, printed, read, write};

async fn failure(answer: Answer) -> Error {
    let error = Mock::script([answer]).client().send(&write()).await.unwrap_err();
    assert_eq!(error.function(), Some("Thing_Update"));
    assert!(error.to_string().starts_with("Thing_Update: "), "{error}");
    assert_no_secret(&printed(&error));
    error
}

#[tokio::test]
async fn error_codes_are_typed_and_open() {
    for (wire, code) in [
        ("invalid_function", ErrorCode::InvalidFunction),
        ("invalid_module", ErrorCode::InvalidModule),
        ("EOF", ErrorCode::Eof),
        ("MER-DBE-00001", "MER-DBE-00001".into()),
    ] {
        for success in [json!(0), json!(false)] {
            let error = failure(json(json!({"success": success, "error_code": wire, "error_message": "No"}))).await;
            let api = error.api().unwrap();
            assert_eq!((&api.code, api.code.as_str(), &*api.message, api.denial()), (&code, wire, "No", None));
            assert_eq!(error.to_string(), format!("Thing_Update: the store refused: No ({wire})"));
            assert_eq!(error.outcome(), Outcome::Rejected);
        }
    }
    let error = failure(offline()).await;
    assert_eq!((&error.api().unwrap().code, error.outcome()), (&ErrorCode::ApiOffline, Outcome::Rejected));
    let bare = failure(json(r#"{"success":0,"error_code":""}"#)).await;
    assert_eq!(bare.to_string(), "Thing_Update: the store refused: no reason given");
}

#[tokio::test]
async fn a_validation_error_names_each_field() {
    let error = failure(json(json!({
        "success": 0, "error_code": "MER-JSN-00023", "error_message": "One or more parameters are invalid",
        "validation_error": true, "error_field": "Code", "error_field_message": "invalid", "input_errors": true,
        "error_fields": [{"error_field": "Code", "error_message": "invalid"}, {"error_field": "Name", "error_message": "Too long"}],
    })))
    .await;
    let fields: Vec<_> = error.api().unwrap().field_errors.iter().map(|e| (&*e.field, &*e.message)).collect();
    assert_eq!(fields, [("Code", "invalid"), ("Name", "Too long")]);
    assert_says(&error, "(MER-JSN-00023); Code: invalid; Name: Too long");
    assert_eq!(error.outcome(), Outcome::Rejected);

    let single = failure(json(json!({
        "success": 0, "error_code": "MER-JSN-00018", "error_message": "Invalid value for field 'Code': Taken",
        "validation_error": true, "error_field": "Code", "error_field_message": "Taken",
    })))
    .await;
    assert_eq!(single.api().unwrap().field_errors[0].field, "Code");
    assert!(single.to_string().ends_with("'Code': Taken (MER-JSN-00018)"), "{single}");
}

#[tokio::test]
async fn a_list_error_says_which_ids_failed_and_which_were_not_reached() {
    let errors: Vec<_> =
        (1..=7).map(|id| json!({"identifier": id.to_string(), "error_code": "EOF", "error_message": "Gone"})).collect();
    for (processed, outcome, left) in [(7, Outcome::Rejected, &[8, 9][..]), (8, Outcome::Incomplete, &[9])] {
        let mock = Mock::script([json(json!({
            "success": 0, "error_code": "MER-JSN-00045", "error_message": "Multiple errors found.", "list_error": true,
            "errors": errors, "warnings": [{"identifier": "8", "code": "W", "message": "Skipped"}], "processed": processed,
        }))]);
        let error = mock.client().send(&OrderListArchive::new(1..=9, false, false)).await.unwrap_err();
        let api = error.api().unwrap();
        assert_eq!((api.processed, api.list_errors.len()), (Some(processed), 7));
        assert_eq!((&*api.list_errors[6].identifier, &api.list_errors[6].code), ("7", &ErrorCode::Eof));
        assert_eq!((&*api.warnings[0].identifier, &*api.warnings[0].message), ("8", "Skipped"));
        assert_eq!((error.outcome(), error.unhandled_ids()), (outcome, left));
        assert_says(&error, "; 5: Gone; and 2 more");
    }
}

#[tokio::test]
async fn an_errors_data_is_kept_and_not_printed() {
    let body = json!({
        "success": 0, "error_code": "X", "error_message": "No", "data_error": true, "data": [CUSTOMER], "hint": CUSTOMER,
    });
    let error = failure(json(&body)).await;
    let api = error.api().unwrap();
    assert_eq!(api.data.as_ref().unwrap().decode::<[String; 1]>().unwrap(), [CUSTOMER]);
    assert_eq!(api.extra.get("hint"), Some(&CUSTOMER.into()));
    assert_eq!(error.body(), Some(body.to_string().as_bytes()));
}

#[tokio::test]
async fn each_denial_has_its_cause_and_advice() {
    for (message, denial, advice) in [
        ("Access denied", Denial::Credentials, "allowed IP addresses"),
        ("Invalid request signature", Denial::InvalidSignature, "signing key"),
        ("Timestamp requires request signature", Denial::SignatureRequired, "MIVA_SIGNING_KEY"),
        ("Missing required timestamp", Denial::TimestampRequired, "send timestamps"),
        ("Timestamp outside configured window", Denial::TimestampOutsideWindow, "clock"),
        ("Invalid request content type", Denial::InvalidContentType, "Content-Type"),
        ("Invalid request method", Denial::InvalidMethod, "redirect"),
        ("Unrecognized authorization type", Denial::UnrecognizedAuthorization, "Miva 10"),
        ("Function not assigned to token", Denial::FunctionNotGranted, "by name"),
        ("Token does not require signature", Denial::TokenMustRequireSignature, "require a signature"),
        ("Token does not require timestamp", Denial::TokenMustRequireTimestamp, "require a timestamp"),
        ("Token is disabled", Denial::TokenDisabled, "Enable the token"),
        ("API token is disabled", Denial::TokenDisabled, "Enable the token"),
        ("A cause from a later version", Denial::Unlisted, "API Tokens"),
    ] {
        let error = failure(json(refusal("access_denied", message))).await;
        assert_eq!((error.api().unwrap().denial(), error.outcome()), (Some(denial), Outcome::Rejected));
        assert_says(&error, message);
        assert_says(&error, advice);
    }
}

#[tokio::test]
async fn real_mistakes_get_their_denial() {
    let sandbox = Sandbox::start().await;
    let disabled = Sandbox::builder().token_enabled(false).start().await.unwrap();
    let unsigned = Sandbox::builder().require_signature(false).start().await.unwrap();
    let unstamped = Sandbox::builder().require_timestamp(false).start().await.unwrap();
    let keyless = Client::builder().url(sandbox.url()).store_code(sandbox.store_code()).api_token(sandbox.api_token());
    for (builder, denial) in [
        (builder_for(&sandbox).api_token(TOKEN), Denial::Credentials),
        (builder_for(&sandbox).signing_key(KEY), Denial::InvalidSignature),
        (builder_for(&sandbox).timestamps(false), Denial::TimestampRequired),
        (keyless, Denial::SignatureRequired),
        (builder_for(&disabled), Denial::TokenDisabled),
        (builder_for(&unsigned), Denial::TokenMustRequireSignature),
        (builder_for(&unstamped), Denial::TokenMustRequireTimestamp),
    ] {
        let error = builder.build().unwrap().send(&ProvisionStore::new("<Tag/>")).await.unwrap_err();
        assert_eq!(error.api().and_then(|api| api.denial()), Some(denial), "{error}");
    }
}

#[tokio::test]
async fn what_is_not_an_api_reply_has_its_own_error() {
    let page = format!("\u{feff}\r\n<!DOCTYPE html><p>{CUSTOMER}");
    let html = failure(reply(200, &[], &page)).await;
    assert!(matches!(html.kind(), ErrorKind::Html), "{html}");
    assert_eq!((html.outcome(), html.body()), (Outcome::Unknown, Some(page.as_bytes())));
    for answer in [reply(200, &[], ""), reply(200, &[], " \r\n"), reply(204, &[], "")] {
        let empty = failure(answer).await;
        assert!(matches!(empty.kind(), ErrorKind::EmptyBody), "{empty}");
        assert_eq!(empty.outcome(), Outcome::Unknown);
    }
    let quoted = format!("\"{CUSTOMER}\"");
    let odd_flag = format!(r#"{{"success":"{CUSTOMER}"}}"#);
    for body in [CUSTOMER, &quoted, &odd_flag, "[]", "{}", "null", r#"{"success":1"#, r#"{"success":1}{"success":0}"#] {
        let error = failure(json(body)).await;
        assert!(matches!(error.kind(), ErrorKind::Decode { .. }), "{body}: {error}");
        assert_eq!(error.outcome(), Outcome::Unknown, "{body}");
    }
}

#[tokio::test]
async fn an_http_status_says_whether_the_call_may_have_run() {
    let rejected = [407, 413, 414, 421, 429, 431].map(|status| (status, Outcome::Rejected));
    // An error page, or a firewall that inspects replies, can give each of these after the store has worked.
    let unknown = [400, 403, 404, 405, 406, 408, 409, 410, 412, 418, 422, 451, 499, 500, 502, 503, 504, 521, 524]
        .map(|status| (status, Outcome::Unknown));
    let gateway_json = r#"{"success":false,"errors":[{"code":1015,"message":"Blocked"}]}"#;
    for (expected, outcome) in rejected.into_iter().chain(unknown) {
        for answer in [gateway(expected), reply(expected, &[], gateway_json)] {
            let error = failure(answer).await;
            assert!(matches!(error.kind(), ErrorKind::Status { status, .. } if *status == expected), "{error}");
            assert_eq!(error.outcome(), outcome, "{expected}");
            assert!(error.body().is_some_and(|body| !body.is_empty()));
        }
    }
    for answer in [gateway(401), reply(401, &[], gateway_json)] {
        let error = failure(answer).await;
        assert!(matches!(error.kind(), ErrorKind::Unauthorized), "{error}");
        assert_eq!(error.outcome(), Outcome::Rejected);
        assert_says(&error, "MIVA_HTTP_USER");
    }
    assert_eq!(failure(reply(500, &[], r#"{"success":1}"#)).await.outcome(), Outcome::Unknown);
}

#[tokio::test]
async fn what_may_be_an_error_page_keeps_its_advice_and_leaves_only_a_write_in_doubt() {
    let moved = |status| reply(status, &[("Location", "/sorry.html")], "");
    let redirects = [301, 302, 303, 307, 308].map(|status| (moved(status), "use the final URL"));
    let pages = [(gateway(403), "firewall"), (gateway(404), "json.mvc"), (gateway(405), "json.mvc")];
    for (answer, advice) in redirects.into_iter().chain(pages) {
        let of_write = failure(answer.clone()).await;
        assert_eq!(of_write.outcome(), Outcome::Unknown, "{of_write}");
        assert_says(&of_write, advice);
        assert_says(&of_write, "may or may not have run");
        let of_read = Mock::script([answer]).client().send(&read()).await.unwrap_err();
        assert_eq!(of_read.outcome(), Outcome::Rejected, "{of_read}");
        assert_says(&of_read, advice);
    }
}

#[tokio::test]
async fn a_gateways_time_out_has_its_advice_and_casts_doubt_only_on_a_write() {
    for status in [502, 504, 524] {
        assert_says(failure(gateway(status)).await, "may or may not have run");
        let of_read = Mock::script([gateway(status)]).client().send(&read()).await.unwrap_err().to_string();
        assert!(of_read.ends_with("ask for less in one request"), "{of_read}");
    }
}

#[tokio::test]
async fn the_stores_own_error_is_believed_under_a_status_that_a_web_server_put_on_it() {
    for status in [400, 403, 404, 416] {
        let error = failure(reply(status, &[], refusal("access_denied", "Access denied"))).await;
        assert_eq!((error.outcome(), error.api().unwrap().denial()), (Outcome::Rejected, Some(Denial::Credentials)));
    }
    assert_eq!(failure(reply(504, &[], refusal("timeout", "Upstream timed out"))).await.outcome(), Outcome::Unknown);
}

#[tokio::test]
async fn an_unreadable_success_names_the_function_and_the_path() {
    let body = json!({"success": 1, "data": {"total_count": 1, "start_offset": 0, "data": [{"price": CUSTOMER}]}});
    let error = Mock::script([json(&body)]).client().send(&ProductListLoadQuery::new()).await.unwrap_err();
    assert_says(&error, "ProductList_Load_Query: cannot decode the reply at `data.data[0].price`");
    assert_eq!((error.outcome(), error.body()), (Outcome::Applied, Some(body.to_string().as_bytes())));
    assert_no_secret(&printed(&error));
}

#[tokio::test]
async fn a_request_that_breaks_a_rule_is_not_sent() {
    let mock = Mock::script([gateway(500)]);
    let error = mock.client().send(&ProductInsert::new("TEE", " ")).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::InvalidRequest { field, .. } if field == "Product_Name"), "{error}");
    assert_eq!((error.outcome(), mock.count()), (Outcome::NotSent, 0));
}

#[tokio::test]
async fn what_may_follow_the_stores_work_is_never_called_rejected() {
    let gateway_failure = json(json!({"success": false, "message": "upstream timed out"}));
    for answer in [gateway_failure, reply(303, &[("Location", "/done")], "")] {
        let error = failure(answer).await;
        assert_eq!((error.outcome(), error.api()), (Outcome::Unknown, None), "{error}");
    }
}

#[tokio::test]
async fn a_stores_message_is_printed_as_one_short_line_and_kept_whole() {
    let message = format!("red\u{1b}[31m\nline{}", "x".repeat(100_000));
    let error = failure(json(refusal("MER-1", &message))).await;
    assert_says(&error, "red [31m linexxx");
    assert!(error.to_string().len() < 1000);
    assert_eq!(error.api().unwrap().message, message);
}

#[tokio::test]
async fn a_requested_wait_is_in_the_message() {
    assert_says(failure(reply(429, &[("Retry-After", "61")], "")).await, "a wait of 61 s");
}
