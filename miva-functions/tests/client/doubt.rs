//! Failures that look like a refusal or a failure to connect, and that can follow a write which ran.

use std::time::Duration;

use miva_functions::{Client, ClientBuilder, Error, ErrorKind, Outcome};
use tokio::net::TcpSocket;

use crate::mock::{Answer, Connect, Mock, gateway, json, refusal, reply, success};
use crate::support::{TOKEN, quick_retries, read, write};

const REFUSALS: [u16; 7] = [401, 407, 413, 414, 421, 429, 431];

/// The settings that a test does not give are the defaults, the refusal window included.
fn builder(mock: &Mock, more: &[(&str, &str)]) -> ClientBuilder {
    let usual = [("MIVA_URL", &*mock.url), ("MIVA_STORE_CODE", "SHOP"), ("MIVA_API_TOKEN", TOKEN)];
    ClientBuilder::from_variables(usual.iter().chain(more).copied()).unwrap().retry(quick_retries())
}

fn following_redirects(builder: ClientBuilder) -> Client {
    builder.http_client(reqwest::Client::builder().no_proxy().build().unwrap()).build().unwrap()
}

fn redirect(status: u16, location: &str) -> Answer {
    reply(status, &[("Location", location)], "")
}

/// A URL that refuses connections. Its port stays ours, so that no other test can be given it.
fn dead_end() -> (TcpSocket, String) {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}/sorry", socket.local_addr().unwrap());
    (socket, url)
}

async fn assert_unknown_after_one_write(mock: &Mock, client: Client) -> Error {
    let error = client.send(&write()).await.unwrap_err();
    let writes = mock.received().iter().filter(|request| !request.body.is_empty()).count();
    assert_eq!((error.outcome(), writes), (Outcome::Unknown, 1), "{error}");
    error
}

#[tokio::test]
async fn a_redirect_that_leads_nowhere_is_no_failure_to_connect() {
    let (_socket, dead_end) = dead_end();
    for location in [&*dead_end, "ftp://127.0.0.1/sorry", "http://127.0.0.1:99999/", "/mm5/json.mvc"] {
        for status in [302, 303, 307, 308] {
            for client in [following_redirects, |builder: ClientBuilder| builder.build().unwrap()] {
                let mock = Mock::script([redirect(status, location)]);
                let error = assert_unknown_after_one_write(&mock, client(mock.builder())).await;
                assert!(matches!(error.kind(), ErrorKind::Redirect { .. }), "{status} to {location}: {error}");
            }
        }
    }
}

#[tokio::test]
async fn the_answer_to_a_redirected_request_says_nothing_of_the_write() {
    let to_a_get = json(refusal("access_denied", "Invalid request method"));
    for (location, answer) in [("/mm5/json.mvc", to_a_get), ("/mm5/json.mvc?sorry", gateway(429))] {
        let mock = Mock::script([redirect(302, location), answer]);
        assert_unknown_after_one_write(&mock, following_redirects(mock.builder())).await;
    }
}

#[tokio::test]
async fn a_callers_client_that_found_no_connection_has_sent_nothing() {
    let (_socket, dead_end) = dead_end();
    let client = following_redirects(Mock::script([success()]).builder().url(dead_end));
    assert_eq!(client.send(&write()).await.unwrap_err().outcome(), Outcome::NotSent);
}

#[tokio::test]
async fn a_refusal_that_comes_after_half_a_second_may_be_an_error_page() {
    let pages = REFUSALS.map(gateway).into_iter().chain([reply(403, &[], refusal("access_denied", "Access denied"))]);
    let checks = pages.map(async |page| {
        let mock = Mock::script([page.header("Retry-After", "0").after(Duration::from_millis(500))]);
        assert_unknown_after_one_write(&mock, builder(&mock, &[]).build().unwrap()).await;
    });
    futures_util::future::join_all(checks).await;
}

#[tokio::test]
async fn a_window_of_zero_believes_no_refusal_of_a_write() {
    let doubting = |mock: &Mock| builder(mock, &[("MIVA_REFUSAL_WINDOW", "0")]).build().unwrap();
    for status in REFUSALS {
        let mock = Mock::script([gateway(status)]);
        assert_unknown_after_one_write(&mock, doubting(&mock)).await;
    }
    doubting(&Mock::script([gateway(429), success()])).send(&read()).await.unwrap();
}

#[tokio::test]
async fn the_stores_words_for_being_offline_count_only_under_its_own_status() {
    for status in [500, 502, 504] {
        let mock = Mock::script([reply(status, &[], refusal("api_offline", "The API is currently offline"))]);
        assert_unknown_after_one_write(&mock, mock.client()).await;
    }
}
