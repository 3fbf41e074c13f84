//! `from_env`, in a child process so that no test changes its own environment.

use std::env;
use std::ffi::OsStr;
use std::process::Command;

use miva_functions::product::ProductListLoadQuery;
use miva_functions::{Client, Error, RawCall, blocking};

use crate::mock::{Envelope, Mock, gateway, json};
use crate::support::{BASIC, CUSTOMER, KEY, PASSWORD, TOKEN, assert_no_secret, assert_says, printed, read, write};
use crate::tools::openssl_hmac;
use crate::traces;

pub const CHILD_MARK: &str = "CLIENT_TEST_CHILD";
/// As the mark's value, it has the child print its client and send nothing.
pub const SHOW_CLIENT: &str = "show";
pub const SUCCEEDED: &str = "the call succeeded";
pub const EMPTY_PAGE: &str = r#"{"success":1,"data":{"total_count":0,"start_offset":0,"data":[]}}"#;

/// Runs `child` with only these settings, and gives all that it printed. A later value replaces an earlier one.
pub fn run_child<'a, V: AsRef<OsStr>>(settings: impl IntoIterator<Item = (&'a str, V)>) -> String {
    let mut command = Command::new(env::current_exe().unwrap());
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("MIVA_")) {
        command.env_remove(name);
    }
    command.env_remove("SSH_AUTH_SOCK").env(CHILD_MARK, "async").envs(settings);
    let output = command.args(["--exact", "environment::every_setting_is_read", "--nocapture"]).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{text}");
    text
}

/// Makes one call, and prints its traces and its result.
fn child(mode: &str) -> Result<(), Error> {
    traces::print_all();
    let request = ProductListLoadQuery::new().filter(miva_functions::product::ProductField::NAME.eq(CUSTOMER));
    if mode == SHOW_CLIENT {
        println!("{:?}", Client::from_env()?);
    } else if mode == "overlong" {
        blocking::Client::from_env()?.send(&crate::refusals::with_sku_of(51))?;
    } else if mode == "batch" {
        let client = blocking::Client::from_env()?;
        let invalid = RawCall::read("Thing_Load").param("Function", CUSTOMER);
        client.send_each([read(), invalid, write()]).for_each(drop);
    } else if mode == "blocking" {
        let client = blocking::Client::from_env()?;
        println!("{client:?}");
        client.send(&request)?;
    } else {
        let client = Client::from_env()?;
        println!("{client:?}");
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(client.send(&request))?;
    }
    println!("{SUCCEEDED}");
    Ok(())
}

pub fn settings(mock: &Mock) -> Vec<(&'static str, String)> {
    let settings = [
        ("MIVA_URL", &*mock.url),
        ("MIVA_STORE_CODE", "SHOP"),
        ("MIVA_API_TOKEN", TOKEN),
        ("MIVA_SIGNING_KEY", KEY),
        ("MIVA_HTTP_USER", "Aladdin"),
        ("MIVA_HTTP_PASSWORD", PASSWORD),
    ];
    settings.map(|(name, value)| (name, value.to_owned())).into()
}

/// This test is also the child's entry point.
#[test]
fn every_setting_is_read() {
    if let Ok(mode) = env::var(CHILD_MARK) {
        return child(&mode).unwrap_or_else(|error| println!("{}", printed(&error)));
    }
    let mock = Mock::script([json(EMPTY_PAGE)]);
    for mode in ["async", "blocking"] {
        let more = [("MIVA_SIGNING_DIGEST", " SHA-1"), ("MIVA_TIMEOUT", "30.5")];
        let all = settings(&mock).into_iter().chain(more.map(|(name, value)| (name, value.to_owned())));
        // As a file with Windows line ends leaves them.
        let output = run_child(all.map(|(name, value)| (name, value + "\r")).chain([(CHILD_MARK, mode.to_owned())]));
        assert_says(&output, SUCCEEDED);
        assert_no_secret(&output);
        let request = mock.last();
        assert_eq!(request.authorization(), format!("MIVA-HMAC-SHA1 {TOKEN}:{}", openssl_hmac("sha1", &request.body)));
        assert_eq!(request.header("Authorization"), Some(&*format!("Basic {BASIC}")));
        assert_eq!(request.header("X-Miva-API-Timeout"), Some("15"));
        assert_eq!(request.json()["Store_Code"], "SHOP");
    }
    assert_eq!(mock.count(), 2);
}

#[test]
fn the_limits_and_the_proxy_are_read() {
    let call_with = |mock: &Mock, more: &[(&'static str, &str)]| {
        run_child(settings(mock).into_iter().chain(more.iter().map(|(name, value)| (*name, value.to_string()))))
    };
    let mock = Mock::script([gateway(502), json(EMPTY_PAGE)]);
    assert_says(call_with(&mock, &[("MIVA_OPERATION_TIMEOUT", "7"), ("MIVA_IDLE_TIMEOUT", "0")]), SUCCEEDED);
    assert_eq!((mock.last().header("X-Miva-API-Timeout"), mock.last().connection), (Some("7"), 1));

    // The second attempt would be due after 1,000 seconds.
    let mock = Mock::script([gateway(502)]);
    assert_says(call_with(&mock, &[("MIVA_RATE_LIMIT", "0.001"), ("MIVA_DEADLINE", "1.5")]), "outcome: Unknown");
    assert_eq!(mock.count(), 1);

    let proxy = Mock::script([json(EMPTY_PAGE)]);
    assert_says(call_with(&mock, &[("MIVA_PROXY", &proxy.url)]), SUCCEEDED);
    assert_eq!((proxy.count(), mock.count()), (1, 1));
}

#[test]
fn a_blank_optional_setting_is_unset() {
    let mock = Mock::script([json(EMPTY_PAGE)]);
    let blank = ["MIVA_SIGNING_KEY", "MIVA_SIGNING_DIGEST", "MIVA_TIMEOUT", "MIVA_SSH_USER", "MIVA_SSH_KEY"];
    assert_says(run_child(settings(&mock).into_iter().chain(blank.map(|name| (name, " ".to_owned())))), SUCCEEDED);
    assert_eq!(mock.last().authorization(), format!("MIVA {TOKEN}"));
}

#[test]
fn a_missing_setting_is_named() {
    let mock = Mock::script([json(EMPTY_PAGE)]);
    for missing in ["MIVA_URL", "MIVA_STORE_CODE", "MIVA_API_TOKEN", "MIVA_HTTP_USER", "MIVA_HTTP_PASSWORD"] {
        let output = run_child(settings(&mock).into_iter().filter(|(name, _)| *name != missing));
        assert_says(&output, &format!("setting: \"{missing}"));
        assert_says(&output, "is not set");
        assert_no_secret(&output);
    }
    for (set, missing) in [("MIVA_SSH_USER", "MIVA_SSH_KEY"), ("MIVA_SSH_KEY", "MIVA_SSH_USER")] {
        let output = run_child(settings(&mock).into_iter().chain([(set, "erp".to_owned())]));
        assert_says(&output, &format!("{missing} is not set, though {set} is"));
    }
    assert!(mock.received().is_empty());
}

#[test]
fn a_malformed_setting_is_named_and_not_shown() {
    let mock = Mock::script([json(EMPTY_PAGE)]);
    let quoted = format!("\"{KEY}\"");
    let misplaced = ["MIVA_URL", "MIVA_API_TOKEN", "MIVA_SIGNING_KEY", "MIVA_SIGNING_DIGEST", "MIVA_TIMEOUT"];
    let timeouts = ["0", "-1", "inf", "NaN", "30s", "1e400"].map(|value| ("MIVA_TIMEOUT", value));
    let limits =
        ["MIVA_DEADLINE", "MIVA_OPERATION_TIMEOUT", "MIVA_IDLE_TIMEOUT", "MIVA_RATE_LIMIT", "MIVA_REFUSAL_WINDOW"];
    let route = ["MIVA_PROXY", "MIVA_ROOT_CERTIFICATE"];
    let rates = ["0", "-1", "inf", "NaN"].map(|value| ("MIVA_RATE_LIMIT", value));
    let misplaced = misplaced.into_iter().chain(limits).chain(route).map(|name| (name, &*quoted));
    for (name, value) in misplaced.chain(timeouts).chain(rates) {
        let output = run_child(settings(&mock).into_iter().chain([(name, value.to_owned())]));
        assert_says(&output, &format!("setting: \"{name}"));
        assert_no_secret(&output);
    }
    let key_for_path = [("MIVA_SSH_USER", "erp".to_owned()), ("MIVA_SSH_KEY", quoted)];
    let output = run_child(settings(&mock).into_iter().chain(key_for_path));
    assert_says(&output, "MIVA_SSH_KEY is not the path of a readable key file");
    assert_no_secret(&output);
    assert!(mock.received().is_empty());
}

#[cfg(unix)]
#[test]
fn a_setting_that_is_not_unicode_is_named() {
    use std::os::unix::ffi::OsStrExt;
    let output = run_child([("MIVA_API_TOKEN", OsStr::from_bytes(&[TOKEN.as_bytes(), b"\xFF"].concat()))]);
    assert_says(&output, "MIVA_API_TOKEN is not valid Unicode");
    assert_no_secret(&output);
}
