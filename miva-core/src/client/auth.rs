//! The `X-Miva-API-Authorization` header.

use base64::Engine;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header::HeaderValue;
use secrecy::{ExposeSecret, SecretString};

use super::settings::{API_TOKEN, DIGEST, SIGNING_KEY};
use crate::model::types::BASE64;
use crate::protocol::error::Error;

/// The hash under a request's signature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Digest {
    /// SHA-256, for a signing key or SSH.
    #[default]
    Sha256,
    /// SHA-1, for a signing key only.
    Sha1,
    /// SHA-512, for SSH only.
    Sha512,
}

pub(super) enum Auth {
    Unsigned(SecretString),
    HmacSha256(SecretString, Hmac<sha2::Sha256>),
    HmacSha1(SecretString, Hmac<sha1::Sha1>),
    #[cfg(feature = "ssh")]
    Ssh(crate::client::ssh::SshSigner),
}

impl Auth {
    pub fn token(token: &str, signing_key: Option<&str>, digest: Digest) -> Result<Self, Error> {
        let token = token.trim();
        if token.is_empty() {
            return Err(Error::config(API_TOKEN, "is not set"));
        }
        if !token.bytes().all(|byte| byte.is_ascii_graphic() && !b":\"'".contains(&byte)) {
            return Err(Error::config(API_TOKEN, "holds a space, a quote or another character that no token has"));
        }
        let Some(signing_key) = signing_key else { return Ok(Self::Unsigned(token.into())) };
        let malformed = || Error::config(SIGNING_KEY, "is not base64; copy it as the Miva admin shows it");
        let key: String = signing_key.split_whitespace().collect();
        let key = BASE64.decode(key.trim_end_matches('=')).ok().filter(|key| !key.is_empty()).ok_or_else(malformed)?;
        match digest {
            Digest::Sha256 => Ok(Self::HmacSha256(token.into(), Hmac::new_from_slice(&key).map_err(|_| malformed())?)),
            Digest::Sha1 => Ok(Self::HmacSha1(token.into(), Hmac::new_from_slice(&key).map_err(|_| malformed())?)),
            Digest::Sha512 => Err(Error::config(DIGEST, "is sha512, which only SSH has; use sha256 or sha1")),
        }
    }

    #[cfg(feature = "ssh")]
    pub fn ssh(user: &str, key_file: &[u8], passphrase: Option<&str>, digest: Digest) -> Result<Self, Error> {
        use crate::client::ssh::{SshDigest, SshSigner};
        let digest = match digest {
            Digest::Sha256 => SshDigest::Sha256,
            Digest::Sha512 => SshDigest::Sha512,
            Digest::Sha1 => {
                return Err(Error::config(DIGEST, "is sha1, which SSH does not have; use sha256 or sha512"));
            }
        };
        let agent = std::env::var_os("SSH_AUTH_SOCK").filter(|socket| !socket.is_empty()).map(Into::into);
        SshSigner::new(user, key_file, passphrase, digest, agent).map(Self::Ssh).map_err(ssh_error)
    }

    #[cfg(not(feature = "ssh"))]
    pub fn ssh(_: &str, _: &[u8], _: Option<&str>, _: Digest) -> Result<Self, Error> {
        Err(Error::config(
            super::settings::SSH_KEY,
            "needs the Cargo feature `ssh`, which this program was built without",
        ))
    }

    /// The largest body that can be signed, if there is a limit.
    pub fn max_body_len(&self) -> Option<usize> {
        #[cfg(feature = "ssh")]
        if let Self::Ssh(signer) = self {
            return signer.max_body_len();
        }
        None
    }

    /// The header for exactly these body bytes.
    pub async fn header(&self, body: &[u8]) -> Result<HeaderValue, Error> {
        fn signed(scheme: &str, token: &SecretString, mac: impl Mac, body: &[u8]) -> String {
            let signature = BASE64.encode(mac.chain_update(body).finalize().into_bytes());
            [scheme, " ", token.expose_secret(), ":", &signature].concat()
        }
        let text = match self {
            Self::Unsigned(token) => format!("MIVA {}", token.expose_secret()),
            Self::HmacSha256(token, mac) => signed("MIVA-HMAC-SHA256", token, mac.clone(), body),
            Self::HmacSha1(token, mac) => signed("MIVA-HMAC-SHA1", token, mac.clone(), body),
            #[cfg(feature = "ssh")]
            Self::Ssh(signer) => signer.authorization(body).await.map_err(ssh_error)?,
        };
        sensitive_header(text, API_TOKEN)
    }
}

#[cfg(feature = "ssh")]
fn ssh_error(error: crate::client::ssh::SshError) -> Error {
    Error::config(super::settings::SSH_KEY, format!("cannot be used: {error}"))
}

pub(super) fn sensitive_header(text: String, setting: &str) -> Result<HeaderValue, Error> {
    let mut value =
        HeaderValue::try_from(text).map_err(|_| Error::config(setting, "cannot stand in an HTTP header"))?;
    value.set_sensitive(true);
    Ok(value)
}
