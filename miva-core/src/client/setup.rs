//! Checks a builder's settings, and makes the client of them.

use std::time::Duration;

use base64::Engine;
use miva_model::types::BASE64;
use reqwest::Url;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use secrecy::{ExposeSecret, SecretString};

use super::auth::{Auth, sensitive_header};
use super::builder::ClientBuilder;
use super::connections::{Connections, Route};
use super::pace::Pacer;
use super::settings::{self, BatchLimits, Settings};
use super::transport::Transport;
use super::{Client, endpoint};
use crate::protocol::call::{Credential, Terms, Unfinished};
use crate::protocol::error::Error;
use crate::protocol::session::Session;

/// Longer times are cut to this, so that adding one to the clock cannot overflow.
const LONGEST_TIME: Duration = Duration::from_secs(7 * 24 * 60 * 60);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Shorter than Apache's default keep-alive of 5 s, the shortest of the usual web servers.
const DEFAULT_IDLE_TIMEOUT: Duration = Duration::from_secs(4);
/// nginx and Apache wait 60 s for a reply by default, and the store pauses only between operations. This leaves the
/// last operation 40 s.
const DEFAULT_OPERATION_TIMEOUT: Duration = Duration::from_secs(20);

/// Room for ours and for those that reqwest adds, so that a request's copy of the map is not hashed again.
const USUAL_HEADERS: usize = 12;

const PROTOCOL_HEADERS: [HeaderName; 7] = [
    settings::AUTHORIZATION,
    settings::BINARY_ENCODING,
    settings::OPERATION_TIMEOUT,
    header::CONTENT_TYPE,
    header::CONTENT_LENGTH,
    header::TRANSFER_ENCODING,
    header::RANGE,
];

impl ClientBuilder {
    /// Checks the settings. Nothing is sent yet.
    pub fn build(self) -> Result<Client, Error> {
        let url = endpoint::parse(&self.url, self.plain_http)?;
        if self.timeout.is_zero() {
            return Err(Error::config(settings::TIMEOUT, "must be more than zero"));
        }
        if self.deadline.is_some_and(|deadline| deadline.is_zero()) {
            return Err(Error::config(settings::DEADLINE, "must be more than zero"));
        }
        let auth = self.auth()?;
        let signable_bytes = auth.max_body_len().unwrap_or(usize::MAX);
        let settings = Settings {
            url,
            headers: self.fixed_headers()?,
            timeout: self.timeout.min(LONGEST_TIME),
            deadline: self.deadline.map(|deadline| deadline.min(LONGEST_TIME)),
            refusal_window: self.refusal_window,
            timestamps: self.timestamps || self.ssh_key.is_some(),
            binary_encoding: self.binary_encoding,
            retry: self.retry,
            max_reply_bytes: self.max_reply_bytes,
            batch: BatchLimits { bytes: self.batch.bytes.min(signable_bytes), ..self.batch },
            max_finish_ids: self.max_finish_ids.max(1),
        };
        let terms = Terms {
            store_code: None,
            credential: match auth {
                Auth::None => Credential::None,
                _ if self.ssh_key.is_some() => Credential::Ssh,
                _ => Credential::Token,
            },
            session: Session::new(self.session_id.expose_secret()),
            overlong_text: self.overlong_text,
            unfinished: Unfinished::Fail,
        };
        let connections = self.connections(&settings.url)?;
        let transport = Transport::new(connections, settings, auth, self.pacer()?);
        Ok(Client { transport, terms, background: Default::default() }.with_store(&self.store_code))
    }

    fn auth(&self) -> Result<Auth, Error> {
        match &self.ssh_key {
            Some((user, _)) if user.trim().is_empty() => Err(Error::config(settings::SSH_USER, "is not set")),
            Some((user, key)) => {
                Auth::ssh(user.trim(), key.expose_secret(), self.ssh_passphrase.as_ref().map(password), self.digest)
            }
            None if !self.requires_token && self.api_token.expose_secret().trim().is_empty() => Ok(Auth::None),
            None => {
                let key = self.signing_key.as_ref().map(ExposeSecret::expose_secret);
                Auth::token(self.api_token.expose_secret(), key, self.digest)
            }
        }
    }

    fn pacer(&self) -> Result<Option<Pacer>, Error> {
        let Some((requests, period)) = self.rate_limit else { return Ok(None) };
        if requests == 0 || period.is_zero() {
            return Err(Error::config(settings::RATE_LIMIT, "must be more than zero"));
        }
        let gap = period / requests;
        Ok(Some(Pacer::new(gap.min(LONGEST_TIME))))
    }

    fn connections(&self, url: &Url) -> Result<Connections, Error> {
        if let Some(client) = &self.http_client {
            return match self.connection_setting() {
                Some(setting) => Err(Error::config(setting, "has no effect with `http_client`; set it on that client")),
                None => Ok(Connections::of_user(client.clone())),
            };
        }
        let proxy = self.proxy.as_ref().map(|proxy| endpoint::parse_proxy(proxy.expose_secret()));
        Connections::new(Route {
            url: url.clone(),
            proxy: proxy.transpose()?,
            roots: self.root_certificates.clone(),
            // Shorter than a whole attempt, so that a dead host is known to have received nothing.
            connect_timeout: CONNECT_TIMEOUT.min(self.longest_attempt() / 2),
            idle_timeout: self.idle_timeout.unwrap_or(DEFAULT_IDLE_TIMEOUT).min(LONGEST_TIME),
        })
    }

    /// A setting that was made, and that only an HTTP client of our own making can have.
    fn connection_setting(&self) -> Option<&'static str> {
        if !self.root_certificates.is_empty() {
            Some(settings::ROOT_CERTIFICATE)
        } else if self.proxy.is_some() {
            Some(settings::PROXY)
        } else if self.idle_timeout.is_some() {
            Some(settings::IDLE_TIMEOUT)
        } else {
            None
        }
    }

    fn longest_attempt(&self) -> Duration {
        self.timeout.min(self.deadline.unwrap_or(Duration::MAX))
    }

    fn fixed_headers(&self) -> Result<HeaderMap, Error> {
        let mut headers = self.own_headers()?;
        if let Some((user, secret)) = &self.http_basic {
            if headers.contains_key(header::AUTHORIZATION) {
                let problem = "would replace the `authorization` header that is also set";
                return Err(Error::config(settings::HTTP_USER, problem));
            }
            headers.insert(header::AUTHORIZATION, basic_credentials(user, secret)?);
        }
        // Each request overwrites it in its copy, which then need not grow.
        headers.insert(settings::AUTHORIZATION, HeaderValue::from_static(""));
        headers.insert(settings::OPERATION_TIMEOUT, self.seconds_until_pause().into());
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
        let agent = HeaderValue::from_static(concat!("miva-functions/", env!("CARGO_PKG_VERSION")));
        headers.entry(header::USER_AGENT).or_insert(agent);
        Ok(headers)
    }

    /// Those that the user added.
    fn own_headers(&self) -> Result<HeaderMap, Error> {
        let mut headers = HeaderMap::with_capacity(USUAL_HEADERS);
        for (name, value) in &self.headers {
            let malformed = |_| Error::config("`header`", "was given a name that no HTTP header can have");
            let name = HeaderName::try_from(name.trim()).map_err(malformed)?;
            let setting = format!("the header `{name}`");
            if PROTOCOL_HEADERS.contains(&name) {
                return Err(Error::config(setting, "belongs to the protocol, and cannot be set"));
            }
            headers.append(name, sensitive_header(value.expose_secret().trim().to_owned(), &setting)?);
        }
        Ok(headers)
    }

    fn seconds_until_pause(&self) -> u64 {
        let by_default = DEFAULT_OPERATION_TIMEOUT.min(self.longest_attempt() / 2);
        let time = self.operation_timeout.unwrap_or(by_default).min(LONGEST_TIME);
        time.as_secs().max(1)
    }
}

fn basic_credentials(user: &str, secret: &SecretString) -> Result<HeaderValue, Error> {
    if user.trim().is_empty() || user.contains(':') {
        return Err(Error::config(settings::HTTP_USER, "is not set, or holds a colon"));
    }
    let credentials = BASE64.encode(format!("{}:{}", user.trim(), password(secret)));
    sensitive_header(format!("Basic {credentials}"), settings::HTTP_USER)
}

/// A password may begin or end with a space, but not with a line end.
fn password(secret: &SecretString) -> &str {
    secret.expose_secret().trim_matches(['\r', '\n'])
}
