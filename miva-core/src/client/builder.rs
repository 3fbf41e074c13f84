//! Collects and checks a client's settings.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use reqwest::Url;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use secrecy::{ExposeSecret, SecretSlice, SecretString};

use super::auth::{Auth, sensitive_header};
use super::settings::{BatchLimits, HTTP_USER, SSH_USER, TIMEOUT, URL};
use super::transport::{AUTHORIZATION, BINARY_ENCODING, OPERATION_TIMEOUT};
use super::{Client, Digest, RetryPolicy, Transport, endpoint};
use crate::model::types::{BASE64, BinaryEncoding};
use crate::protocol::error::Error;

const LONGEST_TIMEOUT: Duration = Duration::from_secs(7 * 24 * 60 * 60);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Shorter than Apache's default of 5 s. A write that races the server's close would have an unknown outcome.
const IDLE_TIMEOUT: Duration = Duration::from_secs(4);

/// A client's settings. Space and line ends around a pasted value are ignored.
#[must_use]
pub struct ClientBuilder {
    url: String,
    store_code: String,
    api_token: SecretString,
    signing_key: Option<SecretString>,
    digest: Digest,
    pub(super) ssh_key: Option<(String, SecretSlice<u8>)>,
    pub(super) ssh_passphrase: Option<SecretString>,
    http_basic: Option<(String, SecretString)>,
    headers: Vec<(String, SecretString)>,
    http_client: Option<reqwest::Client>,
    allow_http: bool,
    timestamps: bool,
    timeout: Duration,
    operation_timeout: Option<Duration>,
    binary_encoding: BinaryEncoding,
    retry: RetryPolicy,
    max_reply_bytes: usize,
    batch: BatchLimits,
}

impl Default for ClientBuilder {
    fn default() -> Self {
        Self {
            url: String::new(),
            store_code: String::new(),
            api_token: SecretString::default(),
            signing_key: None,
            digest: Digest::default(),
            ssh_key: None,
            ssh_passphrase: None,
            http_basic: None,
            headers: Vec::new(),
            http_client: None,
            allow_http: false,
            timestamps: true,
            timeout: Duration::from_secs(120),
            operation_timeout: None,
            binary_encoding: BinaryEncoding::default(),
            retry: RetryPolicy::default(),
            max_reply_bytes: 256 << 20,
            batch: BatchLimits { calls: 100, bytes: 1 << 20 },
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

    /// The token's signing key, in base64 with or without padding. Without it, requests are not signed.
    pub fn signing_key(self, key: impl Into<String>) -> Self {
        Self { signing_key: Some(key.into().into()), ..self }
    }

    /// The hash under the signature. SHA-256 by default.
    pub fn digest(self, digest: Digest) -> Self {
        Self { digest, ..self }
    }

    /// Signs as an admin user, instead of with a token. `key` is the content of an RSA key file.
    ///
    /// A private key may be in OpenSSH, PKCS#1 or PKCS#8 form. A public key signs through the `ssh-agent` at
    /// `SSH_AUTH_SOCK`.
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

    /// Sends through your own client, for a proxy or a private certificate authority.
    ///
    /// Build it with `redirect(Policy::none())`: reqwest would otherwise forward the token to wherever a redirect
    /// points. The [`timeout`](Self::timeout) still applies.
    pub fn http_client(self, client: reqwest::Client) -> Self {
        Self { http_client: Some(client), ..self }
    }

    /// Allows plain http to a host other than this machine.
    pub fn allow_http(self, allow: bool) -> Self {
        Self { allow_http: allow, ..self }
    }

    /// Whether requests carry a timestamp. They do by default, and SSH always needs one.
    pub fn timestamps(self, send: bool) -> Self {
        Self { timestamps: send, ..self }
    }

    /// How long one attempt may take, from connecting to the reply's last byte. 120 seconds by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How long the store may work on a multicall before it pauses (`X-Miva-API-Timeout`).
    ///
    /// By default half the [`timeout`](Self::timeout), so that it pauses before the client gives up.
    pub fn operation_timeout(self, timeout: Duration) -> Self {
        Self { operation_timeout: Some(timeout), ..self }
    }

    /// With `Base64`, asks for base64 in every request, so that binary fields come back byte for byte.
    ///
    /// By default only a request with a binary parameter does, as older stores answer in text regardless.
    pub fn binary_encoding(self, encoding: BinaryEncoding) -> Self {
        Self { binary_encoding: encoding, ..self }
    }

    /// How often and how patiently to repeat what is safe to repeat.
    pub fn retry(self, policy: RetryPolicy) -> Self {
        Self { retry: policy, ..self }
    }

    /// The largest reply to accept, after decompression. 256 MiB by default.
    pub fn max_reply_bytes(self, bytes: usize) -> Self {
        Self { max_reply_bytes: bytes, ..self }
    }

    /// The most calls in one request of a batch. 100 by default.
    pub fn max_batch_calls(self, calls: usize) -> Self {
        Self { batch: BatchLimits { calls, ..self.batch }, ..self }
    }

    /// The most bytes of calls in one request of a batch; a larger call travels alone. 1 MiB by default.
    pub fn max_batch_bytes(self, bytes: usize) -> Self {
        Self { batch: BatchLimits { bytes, ..self.batch }, ..self }
    }

    /// Checks the settings. Nothing is sent yet.
    pub fn build(self) -> Result<Client, Error> {
        let url = endpoint::parse(&self.url, self.allow_http)?;
        if self.timeout.is_zero() {
            return Err(Error::config(TIMEOUT, "must be more than zero"));
        }
        let auth = self.auth()?;
        // The margin is for the brackets and the timestamp around the calls.
        let signable = auth.max_body_len().map_or(usize::MAX, |len| len.saturating_sub(1024));
        let transport = Transport {
            auth,
            headers: self.fixed_headers()?,
            http: self.http_client.clone().map_or_else(|| self.default_http_client(&url), Ok)?,
            url,
            timeout: self.timeout.min(LONGEST_TIMEOUT),
            timestamps: self.timestamps || self.ssh_key.is_some(),
            always_base64: self.binary_encoding == BinaryEncoding::Base64,
            retry: self.retry,
            max_reply_bytes: self.max_reply_bytes,
            batch: BatchLimits { bytes: self.batch.bytes.min(signable), ..self.batch },
            clock_offset: 0.into(),
        };
        let client = Client { transport: Arc::new(transport), store_code: None, accept_unfinished: false };
        Ok(client.with_store(&self.store_code))
    }

    fn auth(&self) -> Result<Auth, Error> {
        match &self.ssh_key {
            Some((user, _)) if user.trim().is_empty() => Err(Error::config(SSH_USER, "is not set")),
            Some((user, key)) => {
                Auth::ssh(user.trim(), key.expose_secret(), self.ssh_passphrase.as_ref().map(password), self.digest)
            }
            None => {
                let key = self.signing_key.as_ref().map(ExposeSecret::expose_secret);
                Auth::token(self.api_token.expose_secret(), key, self.digest)
            }
        }
    }

    fn fixed_headers(&self) -> Result<HeaderMap, Error> {
        let mut headers = HeaderMap::new();
        for (name, value) in &self.headers {
            let malformed = |_| Error::config("`header`", "was given a name that no HTTP header can have");
            let name = HeaderName::try_from(name.trim()).map_err(malformed)?;
            let setting = format!("the header `{name}`");
            let own = [AUTHORIZATION, BINARY_ENCODING, OPERATION_TIMEOUT, header::CONTENT_TYPE];
            if own.contains(&name) || [header::CONTENT_LENGTH, header::TRANSFER_ENCODING, header::RANGE].contains(&name)
            {
                return Err(Error::config(setting, "belongs to the protocol, and cannot be set"));
            }
            headers.append(name, sensitive_header(value.expose_secret().trim().to_owned(), &setting)?);
        }
        if let Some((user, secret)) = &self.http_basic {
            if user.trim().is_empty() || user.contains(':') {
                return Err(Error::config(HTTP_USER, "is not set, or holds a colon"));
            }
            if headers.contains_key(header::AUTHORIZATION) {
                return Err(Error::config(HTTP_USER, "would replace the `authorization` header that is also set"));
            }
            let credentials = BASE64.encode(format!("{}:{}", user.trim(), password(secret)));
            headers.insert(header::AUTHORIZATION, sensitive_header(format!("Basic {credentials}"), HTTP_USER)?);
        }
        let seconds = self.operation_timeout.unwrap_or(self.timeout / 2).min(LONGEST_TIMEOUT).as_secs().max(1);
        // Each request overwrites it in its copy, which then need not grow.
        headers.insert(AUTHORIZATION, HeaderValue::from_static(""));
        headers.insert(OPERATION_TIMEOUT, seconds.into());
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
        let agent = HeaderValue::from_static(concat!("miva-functions/", env!("CARGO_PKG_VERSION")));
        headers.entry(header::USER_AGENT).or_insert(agent);
        Ok(headers)
    }

    fn default_http_client(&self, url: &Url) -> Result<reqwest::Client, Error> {
        if url.scheme() == "https" && cfg!(not(any(feature = "rustls", feature = "native-tls"))) {
            return Err(Error::config(URL, "is https, which needs the Cargo feature `rustls` or `native-tls`"));
        }
        let mut builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            // Shorter than the whole time-out, so that a dead host is known to have received nothing.
            .connect_timeout(CONNECT_TIMEOUT.min(self.timeout / 2))
            .pool_idle_timeout(IDLE_TIMEOUT);
        #[cfg(feature = "native-tls")]
        {
            builder = builder.tls_backend_native();
        }
        // Loading the system's certificates takes a while, and fails where there are none.
        #[cfg(any(feature = "rustls", feature = "native-tls"))]
        if url.scheme() == "http" && endpoint::is_loopback(url) {
            builder = builder.tls_certs_only([]);
        }
        if endpoint::is_loopback(url) {
            builder = builder.no_proxy();
        }
        builder.build().map_err(|cause| {
            Error::config("the HTTP client", format!("cannot start: {}", super::transport::root_cause(&cause)))
                .with_source(cause)
        })
    }
}

/// A password may begin or end with a space, but not with a line end.
fn password(secret: &SecretString) -> &str {
    secret.expose_secret().trim_matches(['\r', '\n'])
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let url = Url::parse(self.url.trim()).ok().filter(Url::has_host).map(|url| endpoint::without_secrets(&url));
        f.debug_struct("ClientBuilder").field("url", &url).field("store_code", &self.store_code).finish_non_exhaustive()
    }
}
