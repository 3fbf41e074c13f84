//! The safe defaults of the HTTP layer, and a caller's own.

use std::io::Write;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{FutureExt, StreamExt};
use miva_functions::{Error, ErrorKind, Outcome};
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};

use crate::mock::{Answer, Connect, Mock, reply, silence, success};
use crate::support::{TOKEN, assert_no_secret, assert_says, printed, read, write};

const SUCCESS: &str = r#"{"success":1}"#;

fn gzipped(body: &str) -> Answer {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(body.as_bytes()).unwrap();
    reply(200, &[("Content-Encoding", "gzip")], encoder.finish().unwrap())
}

#[tokio::test]
async fn clones_share_one_connection() {
    let mock = Mock::script([success()]);
    let client = mock.client();
    for client in [client.clone(), client.with_store("EU"), client.accept_unfinished(), client] {
        client.send(&write()).await.unwrap();
    }
    assert_eq!(mock.received().iter().map(|request| request.connection).collect::<Vec<_>>(), [0; 4]);
}

#[tokio::test]
async fn a_connection_that_the_server_closes_is_replaced() {
    let mock = Mock::script([success().header("Connection", "close").then_close()]);
    let client = mock.client();
    client.send(&write()).await.unwrap();
    client.send(&write()).await.unwrap();
    assert_eq!(mock.received().iter().map(|request| request.connection).collect::<Vec<_>>(), [0, 1]);
}

#[tokio::test]
async fn a_connection_is_not_used_again_after_its_idle_time() {
    let idle = Duration::from_millis(50);
    for (setting, pause) in [(idle, 2 * idle), (Duration::ZERO, Duration::ZERO)] {
        let mock = Mock::script([success().then_close_on_next()]);
        let client = mock.builder().idle_timeout(setting).build().unwrap();
        client.send(&write()).await.unwrap();
        tokio::time::sleep(pause).await;
        client.send(&write()).await.unwrap();
        assert_eq!(mock.last().connection, 1);
    }
}

#[tokio::test]
async fn no_redirect_is_followed() {
    let target = Mock::script([success()]);
    for status in [301, 302, 303, 307, 308] {
        let mock = Mock::script([reply(status, &[("Location", &format!("{}?session={TOKEN}", target.url))], "")]);
        let error = mock.client().send(&read()).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Redirect { location: Some(url), .. } if *url == target.url));
        assert_eq!((error.outcome(), mock.count()), (Outcome::Rejected, 1));
        assert_says(&error, &target.url);
        assert_no_secret(&printed(&error));
    }
    assert!(target.received().is_empty());

    let mock = Mock::script([reply(301, &[("Location", "/store/json.mvc")], ""), reply(302, &[], "")]);
    assert_says(mock.client().send(&read()).await.unwrap_err(), &mock.url.replace("mm5", "store"));
    assert_says(mock.client().send(&read()).await.unwrap_err(), "redirects to another address");
}

#[tokio::test]
async fn a_callers_own_client_is_used_under_the_same_time_out() {
    let mock = Mock::script([success(), silence()]);
    let headers = HeaderMap::from_iter([(HeaderName::from_static("x-own"), HeaderValue::from_static("yes"))]);
    let own = reqwest::Client::builder().no_proxy().default_headers(headers).build().unwrap();
    mock.builder().http_client(own.clone()).build().unwrap().send(&read()).await.unwrap();
    assert_eq!(mock.last().header("X-Own"), Some("yes"));
    let hasty = mock.builder().http_client(own).timeout(Duration::from_millis(200)).build().unwrap();
    assert!(matches!(hasty.send(&write()).await.unwrap_err().kind(), ErrorKind::Timeout));
}

#[tokio::test]
async fn a_redirect_that_a_callers_client_followed_is_not_a_success() {
    let target = Mock::script([success()]);
    let mock = Mock::script([reply(302, &[("Location", &target.url)], "")]);
    let own = reqwest::Client::builder().no_proxy().build().unwrap();
    let error = mock.builder().http_client(own).build().unwrap().send(&write()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Redirect { .. }), "{error}");
    assert_eq!((error.outcome(), target.count()), (Outcome::Unknown, 1));
}

#[tokio::test]
async fn gzip_is_asked_for_and_read() {
    let broken = reply(200, &[("Content-Encoding", "gzip")], SUCCESS);
    let mock = Mock::script([gzipped(r#"{"success":1,"data":"small"}"#), broken]);
    assert_eq!(mock.client().send(&read()).await.unwrap().data, Some("small".into()));
    assert_says(mock.last().header("Accept-Encoding").unwrap(), "gzip");
    assert_eq!(mock.client().send(&write()).await.unwrap_err().outcome(), Outcome::Unknown);
}

#[tokio::test]
async fn a_reply_past_the_limit_is_refused_without_waiting_for_its_end() {
    let fits = format!("{SUCCESS:1000}");
    let over = format!("{SUCCESS:1001}");
    let endless = format!("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n{:x}\r\n{over}\r\n", over.len());
    let announced = "HTTP/1.1 200 OK\r\nContent-Length: 1000000000000\r\n\r\n";
    for answer in
        [reply(200, &[], &over), gzipped(&over), Answer::raw(endless).then_stall(), Answer::raw(announced).then_stall()]
    {
        let mock = Mock::script([reply(200, &[], &fits), gzipped(&fits), answer]);
        let client = mock.builder().max_reply_bytes(1000).build().unwrap();
        client.send(&read()).await.unwrap();
        client.send(&read()).await.unwrap();
        let error = client.send(&read()).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::TooLarge { limit: 1000, .. }), "{error}");
        assert_eq!((error.outcome(), mock.count()), (Outcome::Unknown, 3));
    }
}

#[tokio::test]
async fn a_silent_server_times_out_before_or_during_its_reply() {
    let head = |more: &str| format!("HTTP/1.1 200 OK\r\n{more}Content-Length: 99\r\n\r\n");
    for start in [String::new(), head("") + "{\"succ", head("Content-Encoding: gzip\r\n")] {
        let mock = Mock::script([Answer::raw(start).then_stall()]);
        let client = mock.builder().timeout(Duration::from_millis(500)).build().unwrap();
        let error = client.send(&write()).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Timeout), "{error}");
        assert_eq!((error.outcome(), mock.count()), (Outcome::Unknown, 1));
        assert_says(&error, "may or may not have run");
    }
}

#[test]
fn outside_a_runtime_the_async_client_says_so() {
    let mock = Mock::script([success()]);
    let error = mock.client().send(&read()).now_or_never().unwrap().unwrap_err();
    assert_says(&error, "needs a Tokio runtime");
    assert_eq!(error.outcome(), Outcome::NotSent);
}

#[tokio::test]
async fn results_that_came_before_a_break_are_kept() {
    let start = format!("HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n[{SUCCESS},{{\"succ").into_bytes();
    for answer in [Answer::raw(start.clone()).then_close(), Answer::raw(start).then_stall()] {
        let mock = Mock::script([answer]);
        let client = mock.builder().timeout(Duration::from_secs(1)).build().unwrap();
        let results: Vec<_> = client.send_each([write(), read()]).collect().await;
        let outcomes: Vec<_> = results.iter().map(|result| result.as_ref().err().map(Error::outcome)).collect();
        assert_eq!((outcomes, mock.count()), (vec![None, Some(Outcome::Unknown)], 1));

        let error = client.send(&write()).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::ConnectionLost { .. } | ErrorKind::Timeout), "{error}");
    }
}
