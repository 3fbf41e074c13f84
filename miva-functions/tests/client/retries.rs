//! What is sent again, counted at the server.

use std::time::{Duration, SystemTime};

use futures_util::StreamExt;
use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
use miva_functions::product::ProductInsert;
use miva_functions::{Client, Denial, ErrorKind, Outcome, Timestamp};
use miva_sandbox::{Fault, Kind, Sandbox};
use tokio::net::TcpSocket;

use crate::mock::{Answer, Connect, Envelope, Mock, cut, gateway, json, offline, refusal, reply, silence, success};
use crate::support::{TOKEN, assert_no_secret, client_for, printed, quick_retries, read, write};
use crate::tools::openssl_hmac;

fn late(headers: &[(&str, &str)]) -> Answer {
    reply(200, headers, refusal("access_denied", "Timestamp outside configured window"))
}

fn passing_failures() -> Vec<Answer> {
    let truncated = Answer::raw("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{\"success\":1}").then_close();
    let garbled = Answer::raw("not HTTP\r\n\r\n").then_close();
    let gateways = [408, 500, 502, 503, 504, 520, 521, 522, 523, 524].map(gateway);
    [cut(), truncated, garbled].into_iter().chain(gateways).collect()
}

/// How many requests a read and a write each take, and whether they succeed, when the first meets `answer`.
async fn read_and_write(answer: &Answer) -> [(usize, bool); 2] {
    let mut results = Vec::new();
    for call in [read(), write()] {
        let mock = Mock::script([answer.clone(), success()]);
        let succeeded = mock.client().send(&call).await.is_ok();
        results.push((mock.count(), succeeded));
    }
    results.try_into().unwrap()
}

#[tokio::test]
async fn a_passing_failure_repeats_a_read_and_never_a_write() {
    for (case, answer) in passing_failures().iter().enumerate() {
        assert_eq!(read_and_write(answer).await, [(2, true), (1, false)], "case {case}");
    }
    let invitation = reply(503, &[("Retry-After", "0")], "");
    assert_eq!(read_and_write(&invitation).await, [(2, true), (1, false)]);
}

#[tokio::test]
async fn a_refusal_that_proves_nothing_ran_repeats_both() {
    for answer in
        [offline(), gateway(429), reply(429, &[("Retry-After", "0")], ""), late(&[]), late(&[("Date", "soon")])]
    {
        assert_eq!(read_and_write(&answer).await, [(2, true); 2]);
    }
}

#[tokio::test]
async fn no_other_failure_repeats_either() {
    let replies = [
        refusal("access_denied", "Invalid request signature"),
        refusal("access_denied", "Missing required timestamp"),
        refusal("MER-DBE-00001", "Timestamp outside configured window"),
        refusal("MER-DBE-00001", "api_offline"),
        String::new(),
        "<html>".to_owned(),
    ];
    for (case, answer) in
        replies.map(json).iter().chain(&[301, 400, 401, 403, 404, 413, 501, 526].map(gateway)).enumerate()
    {
        assert_eq!(read_and_write(answer).await, [(1, false); 2], "case {case}");
    }
    let lookalike = json(r#"{"success":1,"error_code":"api_offline","data":{"success":0,"error_code":"api_offline"}}"#);
    assert_eq!(read_and_write(&lookalike).await, [(1, true); 2]);
}

#[tokio::test]
async fn what_a_read_would_be_repeated_for_is_transient_for_a_write_and_for_the_calls_behind_it() {
    let passing = passing_failures().into_iter().chain([offline(), gateway(429), late(&[])]);
    let lasting = [json(refusal("MER-1", "Card declined")), json("<html>"), gateway(401), gateway(404), gateway(526)];
    let cases = passing.map(|answer| (answer, true)).chain(lasting.map(|answer| (answer, false)));
    for (case, (answer, expected)) in cases.enumerate() {
        let client = Mock::script([answer]).builder().max_batch_calls(1).build().unwrap();
        assert_eq!(client.send(&write()).await.unwrap_err().is_transient(), expected, "case {case}");
        let results: Vec<_> = client.send_each([write(), write()]).collect().await;
        assert_eq!(results[1].as_ref().unwrap_err().is_transient(), expected, "case {case}");
    }
    assert!(!Client::builder().build().unwrap_err().is_transient());
}

#[tokio::test]
async fn a_read_is_repeated_after_a_time_out() {
    let mock = Mock::script([silence(), success()]);
    mock.builder().timeout(Duration::from_secs(1)).build().unwrap().send(&read()).await.unwrap();
    assert_eq!(mock.count(), 2);
}

#[tokio::test]
async fn a_write_stops_at_the_first_failure_that_proves_nothing() {
    let mock = Mock::script([offline(), late(&[]), cut(), success()]);
    let client = mock.builder().url(format!("{}?bypass={TOKEN}", mock.url)).build().unwrap();
    let error = client.send(&write()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::ConnectionLost { .. }), "{error}");
    assert_eq!((error.outcome(), mock.count()), (Outcome::Unknown, 3));
    assert_no_secret(&printed(&error));
}

#[tokio::test]
async fn a_write_waits_for_a_server_that_is_not_listening_yet() {
    // The port is held from the start, so that no other test can be given it.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}/mm5/json.mvc?bypass={TOKEN}", socket.local_addr().unwrap());
    let builder = || Client::builder().url(&url).store_code("SHOP").api_token(TOKEN);

    let error = builder().retry(quick_retries()).build().unwrap().send(&write()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Connect { .. }), "{error}");
    assert_eq!((error.outcome(), error.is_transient()), (Outcome::NotSent, true));
    assert_no_secret(&printed(&error));

    let patient = builder().retry(quick_retries().attempts(16)).build().unwrap();
    let call = write();
    let (result, mock) = tokio::join!(patient.send(&call), async {
        tokio::time::sleep(Duration::from_millis(50)).await;
        let listener = socket.listen(8).unwrap().into_std().unwrap();
        listener.set_nonblocking(false).unwrap();
        Mock::on(listener, |_| success())
    });
    result.unwrap();
    assert_eq!(mock.count(), 1);
}

#[tokio::test]
async fn attempts_are_bounded() {
    let policy = quick_retries();
    for (policy, expected) in [(policy, 4), (policy.attempts(7), 7), (policy.attempts(1), 1), (policy.attempts(0), 1)] {
        for (answer, call) in [(gateway(502), read()), (offline(), write()), (gateway(429), write())] {
            let mock = Mock::script([answer]);
            mock.builder().retry(policy).build().unwrap().send(&call).await.unwrap_err();
            assert_eq!(mock.count(), expected);
        }
    }
    let mock = Mock::script([late(&[("Date", &httpdate::fmt_http_date(SystemTime::now()))])]);
    let error = mock.client().send(&write()).await.unwrap_err();
    assert_eq!(error.api().unwrap().denial(), Some(Denial::TimestampOutsideWindow));
    assert_eq!((error.outcome(), mock.count()), (Outcome::Rejected, 5));
}

#[tokio::test]
async fn retry_after_is_waited_out_and_the_next_attempt_is_signed_afresh() {
    let as_date = [("Date", "Sun, 06 Nov 1994 08:49:37 GMT"), ("Retry-After", "Sun, 06 Nov 1994 08:49:38 GMT")];
    let mock = Mock::script([reply(429, &[("Retry-After", "1")], ""), reply(429, &as_date, ""), success()]);
    mock.client().send(&read()).await.unwrap();
    let requests = mock.received();
    assert_eq!(requests.len(), 3);
    for (earlier, later) in requests.iter().zip(&requests[1..]) {
        assert!(later.at - earlier.at >= Duration::from_secs(1));
        assert!(later.timestamp() > earlier.timestamp());
        assert_eq!(later.without_timestamp(), earlier.without_timestamp());
        assert_eq!(later.authorization(), format!("MIVA-HMAC-SHA256 {TOKEN}:{}", openssl_hmac("sha256", &later.body)));
    }
}

#[tokio::test]
async fn a_wait_past_the_limit_is_left_to_the_caller() {
    for (header, seconds) in [("61", 61), ("60.5", 61), ("99999999999999999999", u64::MAX)] {
        let mock = Mock::script([reply(429, &[("Retry-After", header)], ""), success()]);
        let error = mock.client().send(&read()).await.unwrap_err();
        let asked = Some(Duration::from_secs(seconds));
        assert!(matches!(error.kind(), ErrorKind::Status { retry_after, .. } if *retry_after == asked), "{error}");
        assert_eq!(mock.count(), 1);
    }
}

#[tokio::test]
async fn a_wrong_clock_is_corrected_once_for_all_clones() {
    for skew in [86_400, -3_600] {
        let sandbox = Sandbox::start().await;
        sandbox.inject_always(Fault::ClockSkew(skew));
        let client = client_for(&sandbox);
        client.clone().send(&ProductInsert::new("A", "First")).await.unwrap();
        client.send(&ProductInsert::new("B", "Second")).await.unwrap();
        sandbox.clear_faults();
        client.send(&ProductInsert::new("C", "After the clock is mended")).await.unwrap();
        let ran: Vec<_> = sandbox.calls().iter().map(|call| call.ran()).collect();
        assert_eq!(ran, [false, true, true, false, true]);
    }
}

#[tokio::test]
async fn a_date_is_read_in_any_form_that_names_its_offset() {
    // `date -ud 'Sun, 06 Nov 1994 08:49:37 GMT' +%s`
    const THEN: i64 = 784_111_777;
    for (date, is_read) in [
        ("Sun, 06 Nov 1994 08:49:37 +0000", true),
        ("Sun, 6 Nov 1994 03:49:37 -0500", true),
        ("Sun, 06 Nov 1994 08:49:37 UTC", true),
        ("Sunday, 06-Nov-94 08:49:37 GMT", true),
        ("Sun, 06 Nov 1994 08:49:37 CET", false),
    ] {
        let mock = Mock::script([late(&[("Date", date)]), success()]);
        mock.client().send(&read()).await.unwrap();
        assert_eq!((THEN..THEN + 600).contains(&mock.last().timestamp()), is_read, "{date}");
    }
}

#[tokio::test]
async fn a_date_moves_the_clock_only_with_a_refusal() {
    let mock = Mock::script([reply(200, &[("Date", "Sun, 06 Nov 1994 08:49:37 GMT")], r#"{"success":1}"#)]);
    let client = mock.client();
    let start = Timestamp::now().as_second();
    client.send(&read()).await.unwrap();
    client.send(&read()).await.unwrap();
    assert!(mock.last().timestamp() >= start);
}

#[tokio::test]
async fn outcomes_are_true_to_the_store() {
    for (fault, outcome, applied) in [
        (Fault::CutBefore, Some(Outcome::Unknown), false),
        (Fault::CutAfter, Some(Outcome::Unknown), true),
        (Fault::StatusAfter(504), Some(Outcome::Unknown), true),
        (Fault::StatusAfter(404), Some(Outcome::Unknown), true),
        (Fault::StatusBefore(413), Some(Outcome::Rejected), false),
        (Fault::TooManyRequests(0), None, true),
        (Fault::Offline, None, true),
    ] {
        let sandbox = Sandbox::start().await;
        sandbox.inject(fault);
        let result = client_for(&sandbox).send(&ProductInsert::new("NEW", "New")).await;
        assert_eq!(result.err().map(|error| error.outcome()), outcome, "{fault:?}");
        assert_eq!(sandbox.store().find(Kind::Product, "NEW").is_some(), applied, "{fault:?}");
        assert_eq!(sandbox.calls().iter().filter(|call| call.ran()).count(), usize::from(applied), "{fault:?}");
    }
}

#[tokio::test]
async fn loading_a_queue_counts_as_a_write() {
    let mock = Mock::script([cut()]);
    let error = mock.client().send(&QueueOrderListLoadQuery::new(QueueRef::code("new_orders"))).await.unwrap_err();
    assert_eq!((error.outcome(), mock.count()), (Outcome::Unknown, 1));
}
