//! Signs with an API token: the value of `X-Miva-API-Authorization`, as the server's `JSON_API` checks it.
//!
//! ```text
//! MIVA <token>                                                  without a signing key
//! MIVA-HMAC-SHA256 <token>:<base64(HMAC(key, exact body))>      with one; or MIVA-HMAC-SHA1
//! SSH-RSA-SHA2-256 <base64(user)>:<base64(RSA PKCS#1 v1.5 of the body)>      with SSH; or SSH-RSA-SHA2-512
//! ```
//!
//! SSH signing may talk to an agent, so it is in `client/ssh`.

use base64::Engine;
use hmac::{Hmac, KeyInit, Mac};
use miva_model::types::BASE64;
use secrecy::{ExposeSecret, SecretString};

/// The length in base64 of the longer signature, that of SHA-256.
const LONGEST_SIGNATURE: usize = 44;

/// The hash under a request's signature. It has nothing to do with the digests of rows.
#[doc(alias = "SignatureHash", alias = "SigningAlgorithm", alias = "MIVA_SIGNING_DIGEST")]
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

/// Why a token, a signing key and a digest cannot sign.
#[derive(Debug)]
pub(crate) enum Unusable {
    BlankToken,
    MalformedToken,
    MalformedKey,
    DigestOfSsh,
}

pub(crate) struct TokenSigner {
    /// The header up to the signature.
    prefix: SecretString,
    key: Key,
}

enum Key {
    None,
    Sha256(Hmac<sha2::Sha256>),
    Sha1(Hmac<sha1::Sha1>),
}

impl TokenSigner {
    pub fn new(token: &str, signing_key: Option<&str>, digest: Digest) -> Result<Self, Unusable> {
        let token = token.trim();
        if token.is_empty() {
            return Err(Unusable::BlankToken);
        }
        if !token.bytes().all(|byte| byte.is_ascii_graphic() && !b":\"'".contains(&byte)) {
            return Err(Unusable::MalformedToken);
        }
        let key = match signing_key {
            Some(text) => Key::new(text, digest)?,
            None => Key::None,
        };
        let prefix = match key {
            Key::None => format!("MIVA {token}"),
            Key::Sha256(_) => format!("MIVA-HMAC-SHA256 {token}:"),
            Key::Sha1(_) => format!("MIVA-HMAC-SHA1 {token}:"),
        };
        Ok(Self { prefix: prefix.into(), key })
    }

    /// The header for exactly these body bytes.
    pub fn authorization(&self, body: &[u8]) -> String {
        let prefix = self.prefix.expose_secret();
        let mut header = String::with_capacity(prefix.len() + LONGEST_SIGNATURE);
        header.push_str(prefix);
        match &self.key {
            Key::None => {}
            Key::Sha256(mac) => append_signature(&mut header, mac.clone(), body),
            Key::Sha1(mac) => append_signature(&mut header, mac.clone(), body),
        }
        header
    }
}

fn append_signature(header: &mut String, mac: impl Mac, body: &[u8]) {
    let signature = mac.chain_update(body).finalize().into_bytes();
    BASE64.encode_string(signature, header);
}

impl Key {
    /// The Miva admin shows the key as base64 without padding, and a pasted one may have gained padding or line ends.
    fn new(text: &str, digest: Digest) -> Result<Self, Unusable> {
        let text: String = text.split_whitespace().collect();
        let bytes = BASE64.decode(text.trim_end_matches('=')).map_err(|_| Unusable::MalformedKey)?;
        if bytes.is_empty() {
            return Err(Unusable::MalformedKey);
        }
        let key = match digest {
            Digest::Sha256 => Hmac::new_from_slice(&bytes).map(Self::Sha256),
            Digest::Sha1 => Hmac::new_from_slice(&bytes).map(Self::Sha1),
            Digest::Sha512 => return Err(Unusable::DigestOfSsh),
        };
        key.map_err(|_| Unusable::MalformedKey)
    }
}
