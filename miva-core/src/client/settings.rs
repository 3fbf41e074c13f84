//! What the builder and the code that it sets up both need to know of the settings.

use std::time::Duration;

use miva_model::types::BinaryEncoding;
use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName};

use super::retry::RetryPolicy;

// How errors name each setting: its variable, and its method of the builder.
pub(super) const URL: &str = "MIVA_URL (`url`)";
pub(super) const SESSION_ID: &str = "MIVA_SESSION_ID (`session_id`)";
pub(super) const SIGNING_KEY: &str = "MIVA_SIGNING_KEY (`signing_key`)";
pub(super) const DIGEST: &str = "MIVA_SIGNING_DIGEST (`digest`)";
pub(super) const SSH_KEY: &str = "MIVA_SSH_KEY (`ssh_key`)";
pub(super) const SSH_USER: &str = "MIVA_SSH_USER (`ssh_key`)";
pub(super) const HTTP_USER: &str = "MIVA_HTTP_USER (`http_basic`)";
pub(super) const TIMEOUT: &str = "MIVA_TIMEOUT (`timeout`)";
pub(super) const DEADLINE: &str = "MIVA_DEADLINE (`deadline`)";
pub(super) const IDLE_TIMEOUT: &str = "MIVA_IDLE_TIMEOUT (`idle_timeout`)";
pub(super) const RATE_LIMIT: &str = "MIVA_RATE_LIMIT (`rate_limit`)";
pub(super) const ROOT_CERTIFICATE: &str = "MIVA_ROOT_CERTIFICATE (`root_certificate`)";
pub(super) const PROXY: &str = "MIVA_PROXY (`proxy`)";

pub(super) const AUTHORIZATION: HeaderName = HeaderName::from_static("x-miva-api-authorization");
pub(super) const BINARY_ENCODING: HeaderName = HeaderName::from_static("x-miva-api-binary-encoding");
pub(super) const OPERATION_TIMEOUT: HeaderName = HeaderName::from_static("x-miva-api-timeout");

/// The checked settings by which requests are sent.
pub(crate) struct Settings {
    pub(super) url: Url,
    /// Those that every request has.
    pub(super) headers: HeaderMap,
    pub(super) timeout: Duration,
    pub(super) deadline: Option<Duration>,
    pub(super) refusal_window: Option<Duration>,
    pub(super) timestamps: bool,
    pub binary_encoding: BinaryEncoding,
    pub(super) retry: RetryPolicy,
    pub(super) max_reply_bytes: usize,
    pub batch: BatchLimits,
    pub max_finish_ids: usize,
}

/// The most that one request of a batch holds.
#[derive(Clone, Copy)]
pub(crate) struct BatchLimits {
    pub calls: usize,
    /// Of the whole body.
    pub bytes: usize,
}
