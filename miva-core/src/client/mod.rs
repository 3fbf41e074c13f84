//! Layer 3: one exchange with the store, and the settings for it.

mod auth;
mod builder;
mod endpoint;
mod env;
mod retry;
mod settings;
#[cfg(feature = "ssh")]
mod ssh;
mod transport;

use std::fmt;
use std::sync::Arc;

pub use auth::Digest;
pub use builder::ClientBuilder;
pub use retry::RetryPolicy;
pub(crate) use transport::{Job, Transport};

use crate::model::function::Function;
use crate::model::record::{Record, Slot};
use crate::protocol::call::Call;
use crate::protocol::error::Error;
use crate::protocol::reply::Reply;

/// A connection to one Miva installation. Clones are cheap and share their connections.
///
/// It needs a Tokio runtime; the `blocking` feature has a client that does not.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Arc<Transport>,
    pub(crate) store_code: Option<Arc<str>>,
    pub(crate) accept_unfinished: bool,
}

impl Client {
    /// Starts a client from explicit settings.
    pub fn builder() -> ClientBuilder {
        ClientBuilder::default()
    }

    /// Makes a client from the variables that [`ClientBuilder::from_env`] lists.
    pub fn from_env() -> Result<Self, Error> {
        ClientBuilder::from_env()?.build()
    }

    /// The same client, for another store of this installation: `client.with_store("EU").send(…)`.
    #[must_use]
    pub fn with_store(&self, code: &str) -> Self {
        Self { store_code: Some(code.trim()).filter(|code| !code.is_empty()).map(Arc::from), ..self.clone() }
    }

    /// The same client, but giving `Ok` for replies that say success and are not finished.
    ///
    /// It is then for you to check `processed`, `completed`, `valid` or `decrypt_status`.
    #[must_use]
    pub fn accept_unfinished(&self) -> Self {
        Self { accept_unfinished: true, ..self.clone() }
    }

    /// Calls one function.
    ///
    /// A reply that says success but leaves work undone is an [`ErrorKind::Unfinished`](crate::ErrorKind::Unfinished).
    /// If the future is dropped midway, the call may or may not have run.
    pub async fn send<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        let mut response = F::Response::blank();
        self.send_call(&Call::of(self.store_code(), request)?, &mut response).await?;
        Ok(response)
    }

    pub(crate) async fn send_call(&self, call: &Call, response: &mut dyn Record) -> Result<(), Error> {
        let reply = self.exchange(call).await?;
        call.conclude(reply.body, reply.encoding, self.accept_unfinished, response)
    }

    pub(crate) async fn exchange(&self, call: &Call) -> Result<Reply, Error> {
        let mut members = Vec::with_capacity(call.envelope.len() + call.params.len() + 1);
        call.write(&mut members);
        let job = Job { label: &call.name, members: &members, repeatable: call.info.is_read, base64: call.used_base64 };
        match self.transport.exchange(&job).await {
            Ok(Reply { interruption: Some(error), .. }) | Err(error) => Err(call.failed(error)),
            Ok(reply) => Ok(reply),
        }
    }

    pub(crate) fn store_code(&self) -> Option<&str> {
        self.store_code.as_deref()
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let url = endpoint::without_secrets(&self.transport.url);
        f.debug_struct("Client").field("url", &url).field("store_code", &self.store_code).finish_non_exhaustive()
    }
}
