//! Tokens, signatures and timestamps, checked in the server's order.

use std::collections::HashSet;
use std::iter::repeat_with;

use aws_lc_rs::hmac;
use aws_lc_rs::signature::{self, RsaParameters, RsaPublicKeyComponents};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::Config;
use crate::json::Json;
use crate::wire::{Refusal, decode_base64};

const DEFAULT_WINDOW_SECONDS: u64 = 30;

pub(crate) struct Token {
    pub(crate) value: String,
    pub(crate) signing_key: String,
    pub(crate) enabled: bool,
    pub(crate) require_signature: bool,
    pub(crate) require_timestamp: bool,
    pub(crate) window: u64,
    /// `None` grants every function.
    pub(crate) grants: Option<HashSet<String>>,
}

impl Token {
    pub(crate) fn random() -> Self {
        // Not the thread's generator, which the test that starts us may have seeded for itself.
        let seed = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
        let mut random = fastrand::Rng::with_seed(seed);
        let key: Vec<u8> = repeat_with(|| random.u8(..)).take(32).collect();
        Self {
            value: format!("{:032x}", random.u128(..)),
            signing_key: STANDARD_NO_PAD.encode(key),
            enabled: true,
            require_signature: true,
            require_timestamp: true,
            window: DEFAULT_WINDOW_SECONDS,
            grants: None,
        }
    }
}

pub(crate) struct SshKey(RsaPublicKeyComponents<Vec<u8>>);

impl SshKey {
    /// Reads a line of the form `ssh-rsa BASE64 [comment]`.
    pub(crate) fn parse(line: &str) -> Result<Self, &'static str> {
        let mut words = line.split_whitespace();
        if words.next() != Some("ssh-rsa") {
            return Err("a store takes RSA keys only, as one line that starts with `ssh-rsa`");
        }
        let blob = words.next().and_then(decode_base64).unwrap_or_default();
        let mut rest = blob.as_slice();
        let mut next_part = || {
            let (length, tail) = rest.split_first_chunk()?;
            let (part, tail) = tail.split_at_checked(u32::from_be_bytes(*length) as usize)?;
            rest = tail;
            Some(part.strip_prefix(&[0]).unwrap_or(part).to_vec())
        };
        match (next_part(), next_part(), next_part()) {
            (Some(kind), Some(e), Some(n)) if kind == b"ssh-rsa" => Ok(Self(RsaPublicKeyComponents { n, e })),
            _ => Err("the text after `ssh-rsa` is damaged or cut short"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Caller<'a> {
    Token(&'a Token),
    /// A user who signed with SSH.
    Administrator,
    /// Anyone who calls the storefront.
    Shopper,
}

/// The parts of a request that authentication rests on.
pub(super) struct Credentials<'a> {
    pub(super) authorization: &'a str,
    pub(super) bytes: &'a [u8],
    pub(super) body: &'a Json,
    /// The store's time and the machine's, which differ once a test has moved the store's clock.
    pub(super) clocks: [i64; 2],
}

impl Credentials<'_> {
    pub(super) fn authenticate<'a>(&self, config: &'a Config) -> Result<Caller<'a>, Refusal> {
        let mut words = self.authorization.split(' ');
        let scheme = words.next().unwrap_or_default().to_ascii_uppercase();
        let mut parts = words.next().unwrap_or_default().split(':');
        let name = parts.next().unwrap_or_default();
        let signed = parts.next().and_then(decode_base64).unwrap_or_default();
        let token = |digest| self.token(&config.token, name, digest, &signed);
        let user = |digest| self.user(config, name, digest, &signed);
        match scheme.as_str() {
            "MIVA" => token(None),
            "MIVA-HMAC-SHA1" => token(Some(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY)),
            "MIVA-HMAC-SHA256" => token(Some(hmac::HMAC_SHA256)),
            "SSH-RSA-SHA2-256" => user(&signature::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY),
            "SSH-RSA-SHA2-512" => user(&signature::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY),
            _ => Err("Unrecognized authorization type"),
        }
        .map_err(Refusal::denied)
    }

    fn token<'a>(
        &self,
        token: &'a Token,
        presented: &str,
        digest: Option<hmac::Algorithm>,
        signature: &[u8],
    ) -> Result<Caller<'a>, &'static str> {
        if presented != token.value {
            return Err("Access denied");
        }
        if !token.enabled {
            return Err("Token is disabled");
        }
        if token.require_timestamp {
            self.check_timestamp(token.window)?;
        }
        if token.require_signature {
            // The server does say "Timestamp" here.
            let digest = digest.ok_or("Timestamp requires request signature")?;
            let key = decode_base64(&token.signing_key).unwrap_or_default();
            hmac::verify(&hmac::Key::new(digest, &key), self.bytes, signature)
                .map_err(|_| "Invalid request signature")?;
        }
        Ok(Caller::Token(token))
    }

    fn user(
        &self,
        config: &Config,
        encoded_name: &str,
        digest: &RsaParameters,
        signature: &[u8],
    ) -> Result<Caller<'static>, &'static str> {
        let name = decode_base64(encoded_name).unwrap_or_default();
        let name = String::from_utf8_lossy(&name).to_lowercase();
        let SshKey(key) = config.ssh_users.get(&name).ok_or("Access denied")?;
        self.check_timestamp(DEFAULT_WINDOW_SECONDS)?;
        key.verify(digest, self.bytes, signature).map_err(|_| "Invalid request signature")?;
        Ok(Caller::Administrator)
    }

    fn check_timestamp(&self, window: u64) -> Result<(), &'static str> {
        let sent = self.body.get("Miva_Request_Timestamp");
        let sent = sent.filter(|sent| !sent.text().is_empty());
        let sent = sent.ok_or("Missing required timestamp")?;
        if self.clocks.iter().all(|&now| sent.coerce_int().abs_diff(now) > window) {
            return Err("Timestamp outside configured window");
        }
        Ok(())
    }
}

impl Caller<'_> {
    pub(super) fn authorize(self, function: &str) -> Result<(), Refusal> {
        let granted = |token: &Token| token.grants.as_ref().is_none_or(|all| all.contains(function));
        let provisions = matches!(function, "Provision_Store" | "Provision_Domain");
        Err(Refusal::denied(match self {
            Self::Token(token) if !provisions && !granted(token) => "Access denied",
            _ if !provisions => return Ok(()),
            Self::Token(token) if granted(token) => {
                if !token.require_signature {
                    "Token does not require signature"
                } else if !token.require_timestamp {
                    "Token does not require timestamp"
                } else {
                    return Ok(());
                }
            }
            _ => "Function not assigned to token",
        }))
    }
}
