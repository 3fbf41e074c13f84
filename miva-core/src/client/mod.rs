//! Layer 2: one exchange with the store, and the settings for it.

mod auth;
mod background;
mod body;
mod builder;
mod connections;
mod endpoint;
mod env;
mod job;
mod network_error;
mod pace;
#[cfg(any(feature = "ssh", feature = "rustls", feature = "native-tls"))]
mod pem;
mod refusal_window;
mod response;
mod retry;
mod settings;
mod setup;
#[cfg(feature = "ssh")]
mod ssh;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod tls;
mod trace;
mod transport;

use std::fmt;
use std::sync::Arc;

#[cfg(feature = "blocking")]
pub(crate) use background::RuntimeThread;
pub use builder::ClientBuilder;
pub(crate) use job::{Connection, Job};
use miva_model::function::Function;
use miva_model::record::{Record, Slot};
pub use retry::RetryPolicy;
pub(crate) use settings::{BatchLimits, Settings};
pub(crate) use trace::Effort;
pub(crate) use transport::Transport;

use crate::protocol::call::{Call, Terms, Unfinished};
use crate::protocol::error::Error;
use crate::protocol::reply::Reply;

/// A connection to one Miva installation. Clones are cheap and share their connections.
///
/// It needs a Tokio runtime; the `blocking` feature has a client that does not. A connection is driven by the runtime
/// that opened it, so a client belongs to one runtime that keeps running: shared with one that stands still between
/// calls of `block_on`, its requests stall. Under `tokio::time::pause` every request times out at once, as the clock
/// jumps ahead whenever the runtime waits for the network.
///
/// # Tracing
///
/// Each finished call gives one event at `info`, with the target `miva_core::client::transport`. Its `outcome` is
/// `Success` or the error's [`Outcome`](crate::Outcome). In a batch, `attempts` and `elapsed_ms` are those of the
/// request that carried the call, and `batch_size` counts its calls. A call that was never sent has 0 attempts. Each
/// page of a stream and each round of [`finish`](Self::finish) is a call.
///
/// Each request also has a span `miva_call`, with `function`, `attempt`, `status` and `elapsed_ms`, and each retry an
/// event at `debug`.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Transport,
    pub(crate) terms: Terms,
    background: background::LazyBackground,
}

impl Client {
    /// Starts a client from explicit settings.
    pub fn builder() -> ClientBuilder {
        ClientBuilder::default()
    }

    /// Makes a client from the variables that [`ClientBuilder::from_env`] reads.
    pub fn from_env() -> Result<Self, Error> {
        ClientBuilder::from_env()?.build()
    }

    /// The same client, for another store of this installation: `client.with_store("EU").send(…)`.
    #[must_use]
    pub fn with_store(&self, code: &str) -> Self {
        let mut client = self.clone();
        client.terms.store_code = Some(code.trim()).filter(|code| !code.is_empty()).map(Arc::from);
        client
    }

    /// The same client, but giving `Ok` for replies that say success and are not finished.
    ///
    /// It is then for you to check `processed`, `completed`, `valid` or `decrypt_status`.
    #[must_use]
    pub fn accept_unfinished(&self) -> Self {
        let mut client = self.clone();
        client.terms.unfinished = Unfinished::Accept;
        client
    }

    /// Calls one function.
    ///
    /// A reply that says success but leaves work undone is an [`ErrorKind::Unfinished`](crate::ErrorKind::Unfinished).
    /// If the future is dropped midway, the call may or may not have run.
    pub async fn send<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        let call = Call::of(&self.terms, request).inspect_err(Effort::report_unsent)?;
        let mut response = F::Response::blank();
        self.send_call(&call, &mut response).await?;
        Ok(response)
    }

    pub(crate) async fn send_call(&self, call: &Call, response: &mut dyn Record) -> Result<(), Error> {
        self.exchange(call, |reply| call.conclude(reply.body, reply.encoding, response)).await
    }

    /// Sends a call by itself, lets `conclude` judge its reply, and reports the outcome to the traces.
    pub(crate) async fn exchange<T>(
        &self,
        call: &Call,
        conclude: impl FnOnce(Reply) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (reply, effort) = self.transport.exchange(&Job::of(call)).await;
        let result = match reply.and_then(Reply::whole) {
            Ok(reply) => conclude(reply),
            Err(error) => Err(call.failed(error)),
        };
        effort.report(&call.name, result.as_ref().err());
        result
    }

    /// The store's address, without the parts in which secrets travel.
    pub(crate) fn address(&self) -> String {
        endpoint::without_secrets(&self.transport.settings().url)
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Client");
        out.field("url", &self.address());
        out.field("store_code", &self.terms.store_code);
        if let Some(proxy) = self.transport.proxy() {
            out.field("proxy", &proxy);
        }
        out.finish_non_exhaustive()
    }
}
