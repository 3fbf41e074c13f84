//! The HTTP clients under the transport, and what their errors mean.

use std::error::Error as StdError;
use std::sync::OnceLock;
use std::time::Duration;
use std::{io, iter};

use hyper_util::client::proxy::matcher::Matcher;
use reqwest::header::{self, HeaderValue};
use reqwest::{Request, Response, Url};

use super::endpoint;
use super::job::Connection;
use super::settings::{PROXY, ROOT_CERTIFICATE, URL};
use crate::protocol::error::{Error, ErrorKind, Outcome, is_about_certificate};

const HAS_TLS: bool = cfg!(any(feature = "rustls", feature = "native-tls"));

/// How to reach the store.
#[derive(Clone)]
pub(super) struct Route {
    pub url: Url,
    pub proxy: Option<Url>,
    /// The contents of certificate files.
    pub roots: Vec<Vec<u8>>,
    pub connect_timeout: Duration,
    pub idle_timeout: Duration,
}

pub(super) struct Connections {
    pooled: reqwest::Client,
    /// For [`Connection::RaceFree`]. Each of its requests says `Connection: close`, so its pool never holds an
    /// HTTP/1.1 connection, while HTTP/2 ignores that header. It is made when first needed, as that takes a while.
    race_free: OnceLock<reqwest::Client>,
    /// `None` for the user's own client, of which nothing is known.
    route: Option<Route>,
}

impl Connections {
    pub fn new(route: Route) -> Result<Self, Error> {
        Ok(Self { pooled: route.http_client()?, race_free: OnceLock::new(), route: Some(route) })
    }

    pub fn of_user(client: reqwest::Client) -> Self {
        Self { pooled: client, race_free: OnceLock::new(), route: None }
    }

    /// The same route, with no connection in common.
    pub fn renew(&self) -> Option<Self> {
        Self::new(self.route.clone()?).ok()
    }

    /// The user's own client may follow redirects; ours never do.
    pub fn may_follow_redirects(&self) -> bool {
        self.route.is_none()
    }

    /// The proxy that requests go through, without its credentials.
    pub fn proxy(&self) -> Option<String> {
        self.route.as_ref()?.proxy_name()
    }

    pub async fn send(&self, mut request: Request, connection: Connection) -> Result<Response, Error> {
        let client = match connection {
            Connection::Any => &self.pooled,
            Connection::RaceFree => {
                request.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
                self.race_free()?
            }
        };
        client.execute(request).await.map_err(|cause| self.sending_error(cause))
    }

    fn race_free(&self) -> Result<&reqwest::Client, Error> {
        let Some(route) = &self.route else { return Ok(&self.pooled) };
        if let Some(client) = self.race_free.get() {
            return Ok(client);
        }
        let client = route.http_client()?;
        Ok(self.race_free.get_or_init(|| client))
    }

    fn sending_error(&self, error: reqwest::Error) -> Error {
        if !error.is_connect() && !error.is_builder() {
            return lost_reply(error);
        }
        let error = error.without_url();
        let kind = ErrorKind::Connect { cause: root_cause(&error), proxy: self.proxy() };
        let not_sent = Error::new(kind, Outcome::NotSent);
        let is_lasting = error.is_builder() || causes(&error).any(is_lasting);
        if is_lasting { not_sent.lasting().with_source(error) } else { not_sent.with_source(error) }
    }
}

impl Route {
    fn http_client(&self) -> Result<reqwest::Client, Error> {
        if self.url.scheme() == "https" && !HAS_TLS {
            return Err(Error::config(URL, "is https, which needs the Cargo feature `rustls` or `native-tls`"));
        }
        let mut builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(self.connect_timeout)
            .pool_idle_timeout(self.idle_timeout);
        if self.idle_timeout.is_zero() {
            builder = builder.pool_max_idle_per_host(0);
        }
        if let Some(url) = &self.proxy {
            let proxy = reqwest::Proxy::all(url.clone()).map_err(|_| Error::config(PROXY, "is not a proxy's URL"))?;
            builder = builder.proxy(proxy);
        } else if endpoint::is_loopback(&self.url) {
            builder = builder.no_proxy();
        }
        self.with_tls(builder)?.build().map_err(|cause| {
            Error::config("the HTTP client", format!("cannot start: {}", root_cause(&cause))).with_source(cause)
        })
    }

    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    fn with_tls(&self, builder: reqwest::ClientBuilder) -> Result<reqwest::ClientBuilder, Error> {
        #[cfg(feature = "native-tls")]
        let builder = builder.tls_backend_native();
        let mut roots = Vec::new();
        for file in &self.roots {
            roots.extend(certificates(file)?);
        }
        // Loading the system's certificates takes a while, and fails where there are none.
        let needs_no_tls = self.url.scheme() == "http" && endpoint::is_loopback(&self.url) && self.proxy.is_none();
        Ok(if needs_no_tls { builder.tls_certs_only([]) } else { builder.tls_certs_merge(roots) })
    }

    #[cfg(not(any(feature = "rustls", feature = "native-tls")))]
    fn with_tls(&self, builder: reqwest::ClientBuilder) -> Result<reqwest::ClientBuilder, Error> {
        if !self.roots.is_empty() {
            return Err(Error::config(ROOT_CERTIFICATE, "needs the Cargo feature `rustls` or `native-tls`"));
        }
        Ok(builder)
    }

    /// Without a setting, reqwest takes the system's proxy by this same matcher, but does not say which.
    fn proxy_name(&self) -> Option<String> {
        if let Some(proxy) = &self.proxy {
            return Some(proxy.origin().ascii_serialization());
        }
        if endpoint::is_loopback(&self.url) {
            return None;
        }
        let destination = self.url.as_str().parse().ok()?;
        let proxy = Matcher::from_system().intercept(&destination)?;
        Some(proxy.uri().to_string().trim_end_matches('/').to_owned())
    }
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn certificates(file: &[u8]) -> Result<Vec<reqwest::Certificate>, Error> {
    let malformed = || Error::config(ROOT_CERTIFICATE, "holds no valid certificate in PEM form (`BEGIN CERTIFICATE`)");
    let certificates = reqwest::Certificate::from_pem_bundle(file).map_err(|_| malformed())?;
    // Only building a client reads what is inside the PEM lines.
    let trial = reqwest::Client::builder().no_proxy().tls_certs_only(certificates.clone()).build();
    if certificates.is_empty() || trial.is_err() {
        return Err(malformed());
    }
    Ok(certificates)
}

/// The error for a request that went out, and whose reply did not come whole.
pub(super) fn lost_reply(error: reqwest::Error) -> Error {
    let error = error.without_url();
    let kind =
        if error.is_timeout() { ErrorKind::Timeout } else { ErrorKind::ConnectionLost { cause: root_cause(&error) } };
    Error::new(kind, Outcome::Unknown).with_source(error)
}

/// Whether connecting again would meet the same refusal. No type for these is public, or common to both TLS libraries.
fn is_lasting(cause: &(dyn StdError + 'static)) -> bool {
    let text = cause.to_string();
    // rustls gives this kind to every handshake that it or the peer refuses.
    let is_refused_handshake =
        cause.downcast_ref::<io::Error>().map(io::Error::kind) == Some(io::ErrorKind::InvalidData);
    is_refused_handshake || is_about_certificate(&text) || text.contains("proxy authorization required")
}

fn causes<'a>(error: &'a (dyn StdError + 'static)) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        // An I/O error's `source` skips the error that it wraps.
        Some(wrapper) => wrapper.get_ref().map(|wrapped| wrapped as _),
        None => error.source(),
    })
}

fn root_cause(error: &(dyn StdError + 'static)) -> String {
    causes(error).last().unwrap_or(error).to_string()
}
