//! HTTP Basic authentication, the only kind that a workflow can send.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Kept as a digest: digests have one length, so comparing them does not betray that of the password.
#[derive(Clone)]
pub(super) struct Credentials([u8; 32]);

impl Credentials {
    pub fn new(user: &str, password: &str) -> Self {
        // A setting that was read from a file often keeps its line's end, which no credentials can hold.
        let [user, password] = [user, password].map(|text| text.trim_matches(['\r', '\n']));
        Self(Sha256::digest(format!("{user}:{password}")).into())
    }

    /// `header` is the value of `Authorization`.
    pub fn are_in(&self, header: &[u8]) -> bool {
        let Some((scheme, encoded)) = header.trim_ascii().split_at_checked("Basic ".len()) else { return false };
        let Ok(sent) = STANDARD.decode(encoded.trim_ascii()) else { return false };
        scheme.eq_ignore_ascii_case(b"Basic ") && bool::from(Sha256::digest(sent)[..].ct_eq(&self.0))
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}
