//! The HTTP clients under the transport.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use hyper_util::client::proxy::matcher::Matcher;
use reqwest::header::{self, HeaderValue};
use reqwest::{Request, Response, Url};

use super::body::Handover;
use super::endpoint;
use super::job::Connection;
use super::network_error::{self, Reach, root_cause};
use super::refusal_window::Timing;
use super::settings::PROXY;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
use super::tls;
use crate::protocol::error::{Error, is_about_our_certificate};

/// The most that HTTP/2 allows. Replies that nobody polls for count against their connection's window, and three
/// large ones would fill the default and stop all others. Each is still bounded by the window of its own stream.
const CONNECTION_WINDOW: u32 = (1 << 31) - 1;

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
    /// `None` for the user's own client, whose settings are not known.
    route: Option<Route>,
    pub may_follow_redirects: bool,
    /// A status has come, so the server does not turn every handshake away.
    has_answered: AtomicBool,
}

impl Connections {
    pub fn new(route: Route) -> Result<Self, Error> {
        Ok(Self {
            pooled: route.http_client()?,
            race_free: OnceLock::new(),
            route: Some(route),
            may_follow_redirects: false,
            has_answered: false.into(),
        })
    }

    pub fn of_user(client: reqwest::Client) -> Self {
        // Only `Debug` shows a client's policy. Should its wording change, we err on the safe side.
        let may_follow_redirects = !format!("{client:?}").contains(r#"redirect_policy: "Policy(None)""#);
        Self {
            pooled: client,
            race_free: OnceLock::new(),
            route: None,
            may_follow_redirects,
            has_answered: false.into(),
        }
    }

    /// The same route, with no connection in common.
    pub fn renew(&self) -> Option<Self> {
        Self::new(self.route.clone()?).ok()
    }

    /// The proxy that requests go through, without its credentials.
    pub fn proxy(&self) -> Option<String> {
        self.route.as_ref()?.proxy_name()
    }

    pub async fn send(
        &self,
        mut request: Request,
        body: Vec<u8>,
        timeout: Duration,
        connection: Connection,
    ) -> Result<(Response, Timing), Error> {
        let client = match connection {
            Connection::Any => &self.pooled,
            Connection::RaceFree => {
                request.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
                self.race_free()?
            }
        };
        let handover = Handover::default();
        *request.body_mut() = Some(handover.body(body));
        *request.timeout_mut() = Some(timeout);
        let started = Instant::now();
        let response = match client.execute(request).await {
            Ok(response) => response,
            // Boxed, so that the probe's large future does not weigh on every call.
            Err(cause) => return Err(Box::pin(self.explain(cause, &handover, started + timeout)).await),
        };
        self.has_answered.store(true, Ordering::Relaxed);
        let sent = handover.taken().unwrap_or(started);
        Ok((response, Timing { connecting: sent - started, waiting: sent.elapsed() }))
    }

    async fn explain(&self, cause: reqwest::Error, handover: &Handover, deadline: Instant) -> Error {
        let reach = match handover.settle() {
            None => Reach::Unsent,
            Some(_) if self.may_follow_redirects => Reach::MaybeRedirected,
            Some(_) => Reach::Sent,
        };
        let was_hung_up_on = !cause.is_connect() && !cause.is_timeout();
        let error = network_error::no_response(cause, reach, self.proxy());
        if was_hung_up_on
            && error.is_transient()
            && !self.has_answered.load(Ordering::Relaxed)
            && let Some(route) = self.route.as_ref().filter(|route| route.url.scheme() == "https")
            && let Ok(Some(demand)) = tokio::time::timeout_at(deadline.into(), route.demand_for_certificate()).await
        {
            // It came on another connection, so it explains this failure, but proves nothing about it.
            return network_error::no_response(demand, Reach::Unsent, self.proxy()).with_outcome(error.outcome());
        }
        error
    }

    fn race_free(&self) -> Result<&reqwest::Client, Error> {
        let Some(route) = &self.route else { return Ok(&self.pooled) };
        if let Some(client) = self.race_free.get() {
            return Ok(client);
        }
        let client = route.http_client()?;
        Ok(self.race_free.get_or_init(|| client))
    }
}

impl Route {
    fn http_client(&self) -> Result<reqwest::Client, Error> {
        self.builder()?.build().map_err(|cause| {
            Error::config("the HTTP client", format!("cannot start: {}", root_cause(&cause))).with_source(cause)
        })
    }

    /// The TLS alert, if the server wants a client certificate. In TLS 1.3 it sends that after we have begun to write,
    /// and hangs up, so a request that takes several writes can fail on one and never read why. This asks with a
    /// single write, which holds no credentials and does not go to the API.
    async fn demand_for_certificate(&self) -> Option<reqwest::Error> {
        /// Even a single write can cross the server's close.
        const TRIES: usize = 3;
        let client = self.builder().ok()?.http1_only().timeout(self.connect_timeout).build().ok()?;
        for _ in 0..TRIES {
            let error = client.head(self.url.join("/").ok()?).send().await.err().filter(|error| !error.is_timeout())?;
            if is_about_our_certificate(&root_cause(&error)) {
                return Some(error);
            }
        }
        None
    }

    fn builder(&self) -> Result<reqwest::ClientBuilder, Error> {
        let mut builder = self
            .builder_with_tls()?
            .redirect(reqwest::redirect::Policy::none())
            .http2_initial_connection_window_size(CONNECTION_WINDOW)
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
        Ok(builder)
    }

    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    fn builder_with_tls(&self) -> Result<reqwest::ClientBuilder, Error> {
        let builder = tls::client_builder();
        let mut roots = Vec::new();
        for file in &self.roots {
            roots.extend(tls::certificates(file)?);
        }
        // Loading the system's certificates takes a while, and fails where there are none.
        let needs_no_tls = self.url.scheme() == "http" && endpoint::is_loopback(&self.url) && self.proxy.is_none();
        Ok(if needs_no_tls { builder.tls_certs_only([]) } else { builder.tls_certs_merge(roots) })
    }

    #[cfg(not(any(feature = "rustls", feature = "native-tls")))]
    fn builder_with_tls(&self) -> Result<reqwest::ClientBuilder, Error> {
        use super::settings::{ROOT_CERTIFICATE, URL};
        if self.url.scheme() == "https" {
            return Err(Error::config(URL, "is https, which needs the Cargo feature `rustls` or `native-tls`"));
        }
        if !self.roots.is_empty() {
            return Err(Error::config(ROOT_CERTIFICATE, "needs the Cargo feature `rustls` or `native-tls`"));
        }
        Ok(reqwest::Client::builder())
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
