//! A user's program, bindings and stored values from the second release, commit e7d2841.
//!
//! Everything in `frozen/` was written by that commit, or is the input that it was given, and is never regenerated. If a
//! test here fails or stops compiling, a change has broken users: mend the change. Only `store` may learn more.

#![allow(deprecated, reason = "a later release may deprecate what this one offered")]

mod calls;
mod changes;
mod names;
mod program;
mod queue;
mod requests;
mod responses;
mod store;
mod sync;

#[rustfmt::skip]
#[path = "frozen/every_feature/mod.rs"]
mod every_feature;
#[rustfmt::skip]
#[path = "frozen/shop/mod.rs"]
mod shop;

use std::fs;
use std::path::{Path, PathBuf};

use http_mock::Mock;
use miva_functions::{Client, ClientBuilder};

fn frozen_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/second_release/frozen").join(name)
}

fn frozen(name: &str) -> String {
    fs::read_to_string(frozen_path(name)).unwrap()
}

/// Checkpoints and digests belong to one URL, so the mock, whose port varies, is reached as the proxy of a fixed one.
fn variables(mock: &Mock) -> [(&'static str, &str); 5] {
    [
        ("MIVA_URL", "http://localhost:9/mm5/json.mvc"),
        ("MIVA_PROXY", &mock.url),
        ("MIVA_STORE_CODE", "shop"),
        ("MIVA_API_TOKEN", "token"),
        ("MIVA_SIGNING_KEY", "a2V5"),
    ]
}

/// Without timestamps, one request always has the same body.
fn builder(mock: &Mock) -> ClientBuilder {
    Client::builder().url(&mock.url).store_code("shop").api_token("token").signing_key("a2V5").timestamps(false)
}
