//! Credentials, requests and assertions that the tests share.

use std::time::Duration;

use miva_functions::{Client, ClientBuilder, Error, ErrorKind, RawCall, RetryPolicy};
use miva_sandbox::Sandbox;

pub const TOKEN: &str = "0f3c9a51d7e24b68aa10c4e97b5d2f83";
/// As the Miva admin shows it: 43 characters, without padding.
pub const KEY: &str = "+/+/AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaG/8";
pub const KEY_HEX: &str = "fbffbf000102030405060708090a0b0c0d0e0f101112131415161718191a1bff";
pub const PASSWORD: &str = "open sesame";
/// `printf 'Aladdin:open sesame' | base64`
pub const BASIC: &str = "QWxhZGRpbjpvcGVuIHNlc2FtZQ==";
pub const CUSTOMER: &str = "ada@example.com";
/// So wide that a refusal is believed however loaded the machine is.
pub const REFUSAL_WINDOW: Duration = Duration::from_secs(60);

pub fn read() -> RawCall {
    RawCall::read("Thing_Load").param("Customer_Login", CUSTOMER)
}

pub fn write() -> RawCall {
    RawCall::write("Thing_Update").param("Customer_Login", CUSTOMER)
}

pub fn quick_retries() -> RetryPolicy {
    RetryPolicy::default().first_delay(Duration::from_millis(1))
}

pub fn builder_for(sandbox: &Sandbox) -> ClientBuilder {
    let builder = Client::builder().url(sandbox.url()).store_code(sandbox.store_code()).retry(quick_retries());
    builder.api_token(sandbox.api_token()).signing_key(sandbox.signing_key()).refusal_window(REFUSAL_WINDOW)
}

pub fn client_for(sandbox: &Sandbox) -> Client {
    builder_for(sandbox).build().unwrap()
}

/// All that a program could print about an error, its sources included.
pub fn printed(error: &Error) -> String {
    let chain = std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    chain.map(|error| format!("{error}\n{error:?}\n")).chain([format!("{:#?}", error.kind())]).collect()
}

#[track_caller]
pub fn assert_no_secret(text: &str) {
    for secret in [TOKEN, KEY, KEY_HEX, PASSWORD, BASIC, CUSTOMER] {
        assert!(!text.contains(secret), "`{secret}` shows in: {text}");
    }
}

#[track_caller]
pub fn assert_says(text: impl ToString, expected: &str) {
    let text = text.to_string();
    assert!(text.contains(expected), "expected `{expected}` in: {text}");
}

#[track_caller]
pub fn assert_bad_setting(builder: ClientBuilder, name: &str, expected: &str) {
    assert_no_secret(&format!("{builder:?}"));
    let error = builder.build().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Config { setting, .. } if setting.contains(name)), "{name}: {error}");
    assert_eq!(error.outcome(), miva_functions::Outcome::NotSent);
    assert_says(&error, expected);
    assert_no_secret(&printed(&error));
}
