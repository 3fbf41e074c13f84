//! Chooses who signs: a token or an SSH key.

use reqwest::header::HeaderValue;

use super::settings::{DIGEST, SIGNING_KEY, SSH_KEY};
#[cfg(feature = "ssh")]
use super::ssh::{SshDigest, SshError, SshSigner};
use crate::protocol::call::{API_TOKEN, no_token};
use crate::protocol::error::Error;
use crate::protocol::signing::{Digest, TokenSigner, Unusable};

pub(super) enum Auth {
    None,
    Token(Box<TokenSigner>),
    #[cfg(feature = "ssh")]
    Ssh(SshSigner),
}

impl Auth {
    pub fn token(token: &str, signing_key: Option<&str>, digest: Digest) -> Result<Self, Error> {
        let signer = TokenSigner::new(token, signing_key, digest).map_err(token_error)?;
        Ok(Self::Token(Box::new(signer)))
    }

    #[cfg(feature = "ssh")]
    pub fn ssh(user: &str, key_file: &[u8], passphrase: Option<&str>, digest: Digest) -> Result<Self, Error> {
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
        Err(Error::config(SSH_KEY, "needs the Cargo feature `ssh`, which this program was built without"))
    }

    /// The largest body that can be signed, if there is a limit.
    pub fn max_body_len(&self) -> Option<usize> {
        match self {
            Self::None | Self::Token(_) => None,
            #[cfg(feature = "ssh")]
            Self::Ssh(signer) => signer.max_body_len(),
        }
    }

    /// The value of `X-Miva-API-Authorization` for exactly these body bytes.
    pub async fn header(&self, body: &[u8]) -> Result<HeaderValue, Error> {
        let text = match self {
            Self::None => return Err(no_token()),
            Self::Token(signer) => signer.authorization(body),
            // Boxed, so that an agent's large future does not weigh on every call with a token.
            #[cfg(feature = "ssh")]
            Self::Ssh(signer) => Box::pin(signer.authorization(body)).await.map_err(ssh_error)?,
        };
        sensitive_header(text, API_TOKEN)
    }
}

fn token_error(unusable: Unusable) -> Error {
    match unusable {
        Unusable::BlankToken => {
            Error::config(API_TOKEN, "is not set (a client for the storefront alone takes `require_token(false)`)")
        }
        Unusable::MalformedToken => {
            Error::config(API_TOKEN, "holds a space, a quote or another character that no token has")
        }
        Unusable::MalformedKey => Error::config(SIGNING_KEY, "is not base64; copy it as the Miva admin shows it"),
        Unusable::DigestOfSsh => Error::config(DIGEST, "is sha512, which only SSH has; use sha256 or sha1"),
    }
}

#[cfg(feature = "ssh")]
fn ssh_error(error: SshError) -> Error {
    Error::config(SSH_KEY, format!("cannot be used: {error}"))
}

pub(super) fn sensitive_header(text: String, setting: &str) -> Result<HeaderValue, Error> {
    let mut value =
        HeaderValue::try_from(text).map_err(|_| Error::config(setting, "cannot stand in an HTTP header"))?;
    value.set_sensitive(true);
    Ok(value)
}
