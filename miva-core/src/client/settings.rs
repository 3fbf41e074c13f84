//! What the builder and the code that it sets up both need to know of the settings.

// How errors name each setting: its variable, and its method of the builder.
pub(super) const URL: &str = "MIVA_URL (`url`)";
pub(super) const API_TOKEN: &str = "MIVA_API_TOKEN (`api_token`)";
pub(super) const SIGNING_KEY: &str = "MIVA_SIGNING_KEY (`signing_key`)";
pub(super) const DIGEST: &str = "MIVA_SIGNING_DIGEST (`digest`)";
pub(super) const SSH_KEY: &str = "MIVA_SSH_KEY (`ssh_key`)";
pub(super) const SSH_USER: &str = "MIVA_SSH_USER (`ssh_key`)";
pub(super) const HTTP_USER: &str = "MIVA_HTTP_USER (`http_basic`)";
pub(super) const TIMEOUT: &str = "MIVA_TIMEOUT (`timeout`)";

/// The most that one request of a batch holds.
#[derive(Clone, Copy)]
pub(crate) struct BatchLimits {
    pub calls: usize,
    pub bytes: usize,
}
