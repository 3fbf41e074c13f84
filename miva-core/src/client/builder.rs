//! Collects a client's settings. `setup` checks them.

use std::fmt;
use std::time::Duration;

use miva_model::types::BinaryEncoding;
use reqwest::Url;
use secrecy::{SecretSlice, SecretString};

use super::endpoint::{self, PlainHttp};
use super::retry::RetryPolicy;
use super::settings::BatchLimits;
use crate::protocol::call::OverlongText;
use crate::protocol::signing::Digest;

const MIB: usize = 1 << 20;

/// A client's settings. Space and line ends around a pasted value are ignored, except that a password keeps its spaces.
#[must_use]
pub struct ClientBuilder {
    pub(super) url: String,
    pub(super) store_code: String,
    pub(super) api_token: SecretString,
    pub(super) requires_token: bool,
    pub(super) session_id: SecretString,
    pub(super) signing_key: Option<SecretString>,
    pub(super) digest: Digest,
    pub(super) ssh_key: Option<(String, SecretSlice<u8>)>,
    pub(super) ssh_passphrase: Option<SecretString>,
    pub(super) http_basic: Option<(String, SecretString)>,
    pub(super) headers: Vec<(String, SecretString)>,
    pub(super) http_client: Option<reqwest::Client>,
    pub(super) root_certificates: Vec<Vec<u8>>,
    pub(super) proxy: Option<SecretString>,
    pub(super) idle_timeout: Option<Duration>,
    pub(super) plain_http: PlainHttp,
    pub(super) timestamps: bool,
    pub(super) timeout: Duration,
    pub(super) deadline: Option<Duration>,
    pub(super) operation_timeout: Option<Duration>,
    pub(super) rate_limit: Option<(u32, Duration)>,
    pub(super) refusal_window: Option<Duration>,
    pub(super) overlong_text: OverlongText,
    pub(super) binary_encoding: BinaryEncoding,
    pub(super) retry: RetryPolicy,
    pub(super) max_reply_bytes: usize,
    pub(super) batch: BatchLimits,
    pub(super) max_finish_ids: usize,
}

impl Default for ClientBuilder {
    fn default() -> Self {
        Self {
            url: String::new(),
            store_code: String::new(),
            api_token: SecretString::default(),
            requires_token: true,
            session_id: SecretString::default(),
            signing_key: None,
            digest: Digest::default(),
            ssh_key: None,
            ssh_passphrase: None,
            http_basic: None,
            headers: Vec::new(),
            http_client: None,
            root_certificates: Vec::new(),
            proxy: None,
            idle_timeout: None,
            plain_http: PlainHttp::LoopbackOnly,
            timestamps: true,
            timeout: Duration::from_secs(120),
            deadline: None,
            operation_timeout: None,
            rate_limit: None,
            refusal_window: None,
            overlong_text: OverlongText::Warn,
            binary_encoding: BinaryEncoding::default(),
            retry: RetryPolicy::default(),
            max_reply_bytes: 256 * MIB,
            batch: BatchLimits { calls: 100, bytes: MIB },
            max_finish_ids: 50,
        }
    }
}

impl ClientBuilder {
    /// The API's address, such as `https://shop.example/mm5/json.mvc`.
    pub fn url(self, url: impl Into<String>) -> Self {
        Self { url: url.into(), ..self }
    }

    /// The store that calls go to. Only domain-level functions work without one.
    pub fn store_code(self, code: impl Into<String>) -> Self {
        Self { store_code: code.into(), ..self }
    }

    /// The access token from the Miva admin.
    pub fn api_token(self, token: impl Into<String>) -> Self {
        Self { api_token: token.into().into(), ..self }
    }

    /// Whether [`build`](Self::build) fails without a token or an SSH key. It does by default, so that a forgotten
    /// token shows when a program starts.
    ///
    /// A client with neither can send the storefront functions. Any other then fails before it is sent.
    pub fn require_token(self, require: bool) -> Self {
        Self { requires_token: require, ..self }
    }

    /// A shopper's session, so that the storefront functions give that customer's prices and products. It is the value
    /// of the cookie `mm5-STORE-basket-id`, and is treated as a secret. No other function gets it.
    ///
    /// A store answers an id that it does not know as it would a guest. A read then fails, if the store shows this by
    /// a new cookie, which by default it does not over HTTPS. Nothing shows that an idle customer has been logged out.
    pub fn session_id(self, id: impl Into<String>) -> Self {
        Self { session_id: id.into().into(), ..self }
    }

    /// The token's signing key, in base64 with or without padding. Without it, requests are not signed.
    ///
    /// Each attempt adds `Miva_Request_Timestamp` to the body, and signs exactly the bytes that it sends: the header
    /// `X-Miva-API-Authorization` holds the token and the body's HMAC under the key's decoded bytes.
    pub fn signing_key(self, key: impl Into<String>) -> Self {
        Self { signing_key: Some(key.into().into()), ..self }
    }

    /// The hash under the signature. SHA-256 by default.
    pub fn digest(self, digest: Digest) -> Self {
        Self { digest, ..self }
    }

    /// Signs as an admin user, instead of with a token. `key` is the content of an RSA key file.
    ///
    /// A private key may be in OpenSSH, PKCS#1 or PKCS#8 form, plain or with a passphrase (legacy `DEK-Info` too).
    /// A public key signs through the `ssh-agent` at
    /// `SSH_AUTH_SOCK`; the agent's named pipe on Windows is untested. The user's public key must be on file in the
    /// store. It has that user's rights, except that it cannot provision.
    ///
    /// | Limit | Value |
    /// |---|---|
    /// | A private key | 2048 to 8192 bits, in a file of at most 256 KiB |
    /// | Work that its passphrase may demand | 2,048 bcrypt rounds, 5,000,000 PBKDF2 iterations, or 256 MiB for scrypt |
    /// | A request signed by an agent | About 255 KiB; batches are split to fit |
    /// | The agent's answer | Within 30 seconds |
    #[cfg(feature = "ssh")]
    pub fn ssh_key(self, user: impl Into<String>, key: impl Into<Vec<u8>>) -> Self {
        Self { ssh_key: Some((user.into(), key.into().into())), ..self }
    }

    /// The passphrase of the SSH key.
    #[cfg(feature = "ssh")]
    pub fn ssh_passphrase(self, passphrase: impl Into<String>) -> Self {
        Self { ssh_passphrase: Some(passphrase.into().into()), ..self }
    }

    /// Credentials for a web server that guards the store, as on most staging sites.
    pub fn http_basic(self, user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { http_basic: Some((user.into(), password.into().into())), ..self }
    }

    /// Adds a header to every request, such as one that a CDN asks for. Its value is treated as a secret.
    pub fn header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into().into()));
        self
    }

    /// Trusts a private certificate authority, beside those of the system. `pem` is the content of a PEM file with
    /// one certificate or several. Further calls add to it.
    ///
    /// On Linux, `SSL_CERT_FILE` or `SSL_CERT_DIR` instead replaces the system's authorities, for the whole process.
    pub fn root_certificate(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.root_certificates.push(pem.into());
        self
    }

    /// Sends through this proxy, such as `http://user:password@proxy.example:3128`.
    ///
    /// By default `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` apply, unless the store is on this machine.
    pub fn proxy(self, url: impl Into<String>) -> Self {
        Self { proxy: Some(url.into().into()), ..self }
    }

    /// How long a connection may lie idle and still be used again. 4 seconds by default; zero reuses none.
    ///
    /// Keep it well under the web server's keep-alive: over HTTP/1.1, a write that crosses the server's close has an
    /// unknown outcome, though it never ran. The writes of a batch are safe from that in any case.
    pub fn idle_timeout(self, timeout: Duration) -> Self {
        Self { idle_timeout: Some(timeout), ..self }
    }

    /// Sends through your own client, for what no other setting covers, such as a client certificate.
    ///
    /// Build it with `redirect(Policy::none())`, as reqwest would otherwise forward the token to wherever a redirect
    /// points, and a write that HTTP/2 declined could not be told from one that ran and was redirected.
    ///
    /// Give it a short `pool_idle_timeout` too, for the reason that [`idle_timeout`](Self::idle_timeout)
    /// gives. That setting, [`proxy`](Self::proxy) and [`root_certificate`](Self::root_certificate) cannot be
    /// combined with this one; all others still apply.
    pub fn http_client(self, client: reqwest::Client) -> Self {
        Self { http_client: Some(client), ..self }
    }

    /// Allows plain http to a host other than this machine.
    pub fn allow_http(self, allow: bool) -> Self {
        Self { plain_http: if allow { PlainHttp::Anywhere } else { PlainHttp::LoopbackOnly }, ..self }
    }

    /// Whether requests carry a timestamp. They do by default, and SSH always needs one.
    pub fn timestamps(self, send: bool) -> Self {
        Self { timestamps: send, ..self }
    }

    /// How long one attempt may take, from connecting to the reply's last byte. 120 seconds by default.
    /// Connecting may take half of it, and at most 10 seconds.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How long one request may take in all: every attempt, the delays between them, and the wait for the
    /// [`rate_limit`](Self::rate_limit). By default only the [`retry`](Self::retry) policy bounds that.
    ///
    /// Each page of a stream, request of a batch and round of [`finish`](crate::Client::finish) has this long.
    pub fn deadline(self, deadline: Duration) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Sends at most so many requests in each period, evenly spaced. Clones share the limit, and retries count.
    ///
    /// Requests go in order of arrival. One whose future is not being polled is passed by.
    pub fn rate_limit(self, requests: u32, period: Duration) -> Self {
        Self { rate_limit: Some((requests, period)), ..self }
    }

    /// How long the store may work on a multicall before it pauses (`X-Miva-API-Timeout`).
    ///
    /// It must pause before the web server or the client gives up on the reply. So the default is 20 seconds, or half
    /// of the [`timeout`](Self::timeout) or [`deadline`](Self::deadline) if that is less.
    pub fn operation_timeout(self, timeout: Duration) -> Self {
        Self { operation_timeout: Some(timeout), ..self }
    }

    /// Whether a request fails before it is sent if a text is longer than the column that the store would cut it to.
    ///
    /// By default it is sent, with a `warn` event, since a store can widen its columns.
    pub fn refuse_overlong_text(self, refuse: bool) -> Self {
        Self { overlong_text: if refuse { OverlongText::Refuse } else { OverlongText::Warn }, ..self }
    }

    /// With `Base64`, asks for base64 in every request, so that binary fields come back byte for byte.
    ///
    /// By default only a request with a binary parameter does, as older stores answer in text regardless. The store
    /// then also expects base64 of any binary value inside a module's free-form data. A store whose character set is
    /// not UTF-8 needs this setting for exact bytes.
    pub fn binary_encoding(self, encoding: BinaryEncoding) -> Self {
        Self { binary_encoding: encoding, ..self }
    }

    /// How often and how patiently to repeat what is safe to repeat.
    pub fn retry(self, policy: RetryPolicy) -> Self {
        Self { retry: policy, ..self }
    }

    /// How soon after the request a web server's 401, 407, 413, 414, 421, 429 or 431 must come, to prove that a write
    /// did not run. It is then [`Rejected`](crate::Outcome::Rejected), and after a 429 it is repeated. A later one may
    /// be the error page for a store that was too slow, and leaves the write [`Unknown`](crate::Outcome::Unknown).
    ///
    /// By default the window is 250 ms and one round trip, and at most 450 ms. The round trip is taken to be the time
    /// of connecting or of the store's quickest reply, whichever is longer. A 429 gets 900 ms if a rate limiter is seen
    /// at work: another 429 came within the window, in the minute before it or the second after.
    ///
    /// That can be wrong only if an error page answers with one of these statuses, as when the page has a login or a
    /// limit of its own, and the store has worked and then failed, or been given up on, within the window. **Zero rules
    /// that out:** no such status is then believed of a write. If instead you know your gateway's time-out, a window
    /// well under it lets writes through a limiter that is slow or far away.
    pub fn refusal_window(self, window: Duration) -> Self {
        Self { refusal_window: Some(window), ..self }
    }

    /// The largest reply to accept, after decompression. 256 MiB by default.
    pub fn max_reply_bytes(self, bytes: usize) -> Self {
        Self { max_reply_bytes: bytes, ..self }
    }

    /// The most calls in one request of a batch. 100 by default.
    pub fn max_batch_calls(self, calls: usize) -> Self {
        Self { batch: BatchLimits { calls, ..self.batch }, ..self }
    }

    /// The largest body of a batch's request; a larger call travels alone. 1 MiB by default, which is nginx's limit.
    pub fn max_batch_bytes(self, bytes: usize) -> Self {
        Self { batch: BatchLimits { bytes, ..self.batch }, ..self }
    }

    /// The most ids that [`finish`](crate::Client::finish) sends in one request. 50 by default.
    ///
    /// The store works on a list for up to a minute, which is also when nginx and Apache give up on its reply.
    pub fn max_finish_ids(self, ids: usize) -> Self {
        Self { max_finish_ids: ids, ..self }
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let url = Url::parse(self.url.trim()).ok().filter(Url::has_host).map(|url| endpoint::without_secrets(&url));
        f.debug_struct("ClientBuilder").field("url", &url).field("store_code", &self.store_code).finish_non_exhaustive()
    }
}
