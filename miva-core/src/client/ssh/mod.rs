//! SSH authentication: an RSA signature of the request body, made here or by `ssh-agent`.

mod agent;
mod error;
mod key_file;
mod legacy_pem;
mod openssh;
mod pkcs;
mod private_key;
mod wire;
mod work_limits;

#[cfg(test)]
mod tests;

use std::fmt;
use std::path::PathBuf;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;

use self::agent::Agent;
pub(crate) use self::error::SshError;
use self::key_file::Key;
use self::private_key::PrivateKey;
use self::work_limits::WorkLimits;

/// The hash that the RSA signature covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SshDigest {
    Sha256,
    Sha512,
}

/// Signs request bodies as one user of the store's administration.
pub(crate) struct SshSigner {
    user: String,
    digest: SshDigest,
    backend: Backend,
}

enum Backend {
    Local(PrivateKey),
    Agent(Agent),
}

impl SshSigner {
    /// Opens the content of a key file. A private key signs here; a public key signs through the agent.
    ///
    /// This blocks while it derives a key from the passphrase. It does not contact the agent.
    pub(crate) fn new(
        user: &str,
        key_file: &[u8],
        passphrase: Option<&str>,
        digest: SshDigest,
        agent_socket: Option<PathBuf>,
    ) -> Result<Self, SshError> {
        if user.trim().is_empty() {
            return Err(SshError::BlankUser);
        }
        let backend = match key_file::read(key_file, passphrase, &WorkLimits::STANDARD)? {
            Key::Private(key) => Backend::Local(key),
            Key::Public(key) => {
                let socket = agent_socket.filter(|path| !path.as_os_str().is_empty());
                Backend::Agent(Agent::new(socket.ok_or(SshError::NoAgentSocket)?, &key)?)
            }
        };
        Ok(Self { user: user.to_owned(), digest, backend })
    }

    /// The longest body that can be signed, if there is a limit: an agent is sent the whole body.
    pub(crate) fn max_body_len(&self) -> Option<usize> {
        match &self.backend {
            Backend::Local(_) => None,
            Backend::Agent(agent) => Some(agent.max_body_len()),
        }
    }

    /// The value of `X-Miva-API-Authorization` for this body.
    pub(crate) async fn authorization(&self, body: &[u8]) -> Result<String, SshError> {
        if let Some(limit) = self.max_body_len().filter(|&limit| body.len() > limit) {
            return Err(SshError::BodyTooLargeForAgent { size: body.len(), limit });
        }
        let signature = match &self.backend {
            Backend::Local(key) => key.sign(self.digest, body)?,
            Backend::Agent(agent) => agent.sign(self.digest, body).await?,
        };
        let scheme = match self.digest {
            SshDigest::Sha256 => "SSH-RSA-SHA2-256",
            SshDigest::Sha512 => "SSH-RSA-SHA2-512",
        };
        Ok(format!("{scheme} {}:{}", BASE64.encode(&self.user), BASE64.encode(signature)))
    }
}

impl fmt::Debug for SshSigner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SshSigner")
            .field("user", &self.user)
            .field("digest", &self.digest)
            .field("uses_agent", &matches!(self.backend, Backend::Agent(_)))
            .finish_non_exhaustive()
    }
}
