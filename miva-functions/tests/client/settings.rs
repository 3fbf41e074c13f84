//! What the builder refuses. Nothing here is sent.

use std::time::Duration;

use miva_functions::{Client, ClientBuilder, Digest};

use crate::support::{KEY, PASSWORD, TOKEN, assert_bad_setting, assert_no_secret, assert_says};

fn valid() -> ClientBuilder {
    Client::builder().url("http://127.0.0.1/mm5/json.mvc").api_token(TOKEN).signing_key(KEY)
}

#[test]
fn a_bad_url_is_named() {
    for (url, expected) in [
        (" ".to_owned(), "is not set"),
        ("shop.example/mm5/json.mvc".to_owned(), "is not a URL"),
        (TOKEN.to_owned(), "is not a URL"),
        ("ftp://shop.example/".to_owned(), "https://"),
        (format!("erp:{TOKEN}@shop.example/mm5/json.mvc"), "https://"),
        (format!("https://erp:{TOKEN}@shop.example/mm5/json.mvc"), "MIVA_HTTP_PASSWORD"),
    ] {
        assert_bad_setting(valid().url(url), "MIVA_URL", expected);
    }
}

#[test]
fn plain_http_is_for_loopback_unless_allowed() {
    for host in ["shop.example", "192.0.2.1", "[2001:db8::1]", "localhost.example", "127.0.0.1.example"] {
        let url = format!("http://{host}/mm5/json.mvc");
        assert_bad_setting(valid().url(&url), "MIVA_URL", "allow_http");
        assert_bad_setting(valid().url(url.to_uppercase()), "MIVA_URL", "allow_http");
    }
    for host in ["localhost:8080", "LOCALHOST", "127.0.0.1", "127.8.9.1", "[::1]:8080"] {
        valid().url(format!("http://{host}/mm5/json.mvc")).build().unwrap();
    }
    valid().url("http://shop.example/mm5/json.mvc").allow_http(true).build().unwrap();
}

#[test]
fn bad_credentials_are_named_and_not_shown() {
    assert_bad_setting(valid().api_token("\n"), "MIVA_API_TOKEN", "is not set");
    for token in [format!("\"{TOKEN}\""), format!("MIVA {TOKEN}"), format!("{TOKEN}:{KEY}"), format!("\u{feff}{TOKEN}")]
    {
        assert_bad_setting(valid().api_token(token), "MIVA_API_TOKEN", "character");
    }
    for key in [String::new(), "==".to_owned(), format!("\"{KEY}\""), format!("{KEY}AA")] {
        assert_bad_setting(valid().signing_key(key), "MIVA_SIGNING_KEY", "is not base64");
    }
    assert_bad_setting(valid().digest(Digest::Sha512), "MIVA_SIGNING_DIGEST", "only SSH");
    assert_bad_setting(valid().http_basic("", PASSWORD), "MIVA_HTTP_USER", "is not set");
    assert_bad_setting(valid().http_basic(format!("erp:{PASSWORD}"), ""), "MIVA_HTTP_USER", "colon");
    assert_bad_setting(valid().timeout(Duration::ZERO), "MIVA_TIMEOUT", "more than zero");
}

#[test]
fn a_bad_limit_or_route_is_named() {
    let second = Duration::from_secs(1);
    assert_bad_setting(valid().deadline(Duration::ZERO), "MIVA_DEADLINE", "more than zero");
    assert_bad_setting(valid().rate_limit(0, second), "MIVA_RATE_LIMIT", "more than zero");
    assert_bad_setting(valid().rate_limit(5, Duration::ZERO), "MIVA_RATE_LIMIT", "more than zero");
    for proxy in [String::new(), "proxy.example:3128".to_owned(), format!("ftp://erp:{TOKEN}@proxy.example")] {
        assert_bad_setting(valid().proxy(proxy), "MIVA_PROXY", "should look like");
    }
    let pem = |content| format!("-----BEGIN CERTIFICATE-----\n{content}\n-----END CERTIFICATE-----\n");
    for file in [String::new(), "/etc/ssl/ca.pem".to_owned(), pem("%%%"), pem("AAAA")] {
        assert_bad_setting(valid().root_certificate(file), "MIVA_ROOT_CERTIFICATE", "PEM");
    }
    valid().rate_limit(1, Duration::MAX).idle_timeout(Duration::MAX).deadline(Duration::MAX).build().unwrap();
}

#[test]
fn a_setting_that_a_callers_own_client_would_ignore_is_refused() {
    let own = || valid().http_client(reqwest::Client::new());
    assert_bad_setting(own().idle_timeout(Duration::ZERO), "MIVA_IDLE_TIMEOUT", "`http_client`");
    assert_bad_setting(own().proxy("http://127.0.0.1:3128"), "MIVA_PROXY", "`http_client`");
    assert_bad_setting(own().root_certificate("pem"), "MIVA_ROOT_CERTIFICATE", "`http_client`");
}

#[test]
fn a_header_can_neither_break_the_protocol_nor_be_dropped() {
    let own = ["X-Miva-API-Authorization", "X-Miva-API-Timeout", "X-Miva-API-Binary-Encoding", "Content-Type"];
    for name in own.into_iter().chain(["Content-Length", "Transfer-Encoding", "Range"]) {
        assert_bad_setting(valid().header(name, TOKEN), &name.to_lowercase(), "belongs to the protocol");
    }
    assert_bad_setting(valid().header(format!("X-Key: {TOKEN}"), ""), "header", "name");
    assert_bad_setting(valid().header("X-Key", format!("{TOKEN}\r\nRange: 1")), "x-key", "cannot stand");
    let both = valid().header("Authorization", format!("Bearer {TOKEN}")).http_basic("erp", PASSWORD);
    assert_bad_setting(both, "MIVA_HTTP_USER", "would replace");
}

#[test]
fn debug_shows_the_store_and_no_secret() {
    let builder = valid().url(format!("http://127.0.0.1/mm5/json.mvc?bypass={TOKEN}")).store_code("SHOP");
    let builder = builder.http_basic("Aladdin", PASSWORD).header("X-Key", TOKEN);
    for text in [format!("{builder:#?}"), format!("{:#?}", builder.build().unwrap())] {
        assert_says(&text, "http://127.0.0.1/mm5/json.mvc");
        assert_says(&text, "SHOP");
        assert_no_secret(&text);
    }
}
