use std::sync::{Arc, Mutex};
use std::{fmt, io};

use crate::call::Call;
use crate::error::Error;
use crate::fault::Fault;
use crate::gateway::Gateway;
use crate::lock::lock;
use crate::protocol::{Config, Port, STORE_CODE, Server};
use crate::script::Reply;
use crate::store::Store;

/// A running stand-in for a store. It shares nothing with other sandboxes, and stops when dropped.
///
/// It serves from a thread of its own, so a test may block on a synchronous client or a child
/// process.
pub struct Sandbox {
    url: String,
    server: Arc<Server>,
    port: Mutex<Port>,
}

impl Sandbox {
    pub(crate) fn serve(port: u16, config: Config, store: Store) -> io::Result<Self> {
        let server = Arc::new(Server::new(config, store));
        let port = Port::open(port, &server)?;
        Ok(Self { url: format!("http://{}/mm5/json.mvc", port.address), server, port: Mutex::new(port) })
    }

    /// The endpoint, such as `http://127.0.0.1:40123/mm5/json.mvc`.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The code of its one store.
    pub fn store_code(&self) -> &str {
        STORE_CODE
    }

    /// The API token, which differs for each sandbox.
    pub fn api_token(&self) -> &str {
        &self.server.config.token.value
    }

    /// The token's signing key, in base64 without padding, as the Miva admin shows it.
    pub fn signing_key(&self) -> &str {
        &self.server.config.token.signing_key
    }

    /// The four settings above, under the names of the client's environment variables. They make a client in one
    /// line, `Client::from_variables(sandbox.variables())`, and suit [`Command::envs`](std::process::Command::envs).
    pub fn variables(&self) -> [(&'static str, &str); 4] {
        [
            ("MIVA_URL", self.url()),
            ("MIVA_STORE_CODE", self.store_code()),
            ("MIVA_API_TOKEN", self.api_token()),
            ("MIVA_SIGNING_KEY", self.signing_key()),
        ]
    }

    /// The store's records, to read and change directly.
    pub fn store(&self) -> &Store {
        &self.server.store
    }

    /// Runs `hook` as each HTTP request arrives, before any fault: the place to change the store
    /// between two pages. It replaces an earlier hook.
    pub fn before_request(&self, hook: impl FnMut(&Store) + Send + 'static) {
        *lock(&self.server.hook) = Some(Box::new(hook));
    }

    /// Queues a fault. Each HTTP request takes the oldest one, whether or not it has any effect there.
    pub fn inject(&self, fault: Fault) -> &Self {
        lock(&self.server.faults).next.push_back((fault, None));
        self
    }

    /// Queues a fault that only a request with a call of `function` takes, so that a test need not count the requests
    /// before it. It strikes that whole request. Name a module's function as `Module:CODE:FUNCTION`.
    pub fn inject_for(&self, function: impl Into<String>, fault: Fault) -> &Self {
        lock(&self.server.faults).next.push_back((fault, Some(function.into())));
        self
    }

    /// Applies a fault to every request, together with any others, until [`clear_faults`](Self::clear_faults).
    pub fn inject_always(&self, fault: Fault) -> &Self {
        if let Fault::ClockSkew(seconds) = fault {
            self.server.store.state().clock.skew = seconds;
        }
        lock(&self.server.faults).always.push(fault);
        self
    }

    /// Removes queued and lasting faults.
    pub fn clear_faults(&self) {
        *lock(&self.server.faults) = Default::default();
        self.server.store.state().clock.skew = 0;
    }

    /// With `true`, the web server goes down: open connections close, work that a fault has delayed is never done,
    /// and new connections are refused. With `false` it comes back at the same address. The store keeps its records.
    ///
    /// # Errors
    ///
    /// If another program took the port just as it was closed, or the system has no socket or thread to spare.
    pub fn refuse_connections(&self, refuse: bool) -> Result<(), Error> {
        let mut port = lock(&self.port);
        let changed = if refuse { port.refuse() } else { port.listen(&self.server) };
        changed.map_err(|cause| Error::Serve { port: port.address.port(), cause })
    }

    /// Queues the reply to one call of `function`, which may be one that the sandbox does not know,
    /// such as `Module:acme-wrap:Wrap_Add`. The call is authenticated and needs its grant, but its
    /// parameters are not checked and the store does not change.
    pub fn script(&self, function: impl Into<String>, reply: Reply) -> &Self {
        let mut scripts = lock(&self.server.scripts);
        let queued = scripts.next.entry(function.into()).or_default();
        queued.push_back(reply);
        self
    }

    /// Sets the reply to every call of `function` for which none is queued.
    pub fn script_always(&self, function: impl Into<String>, reply: Reply) -> &Self {
        let mut scripts = lock(&self.server.scripts);
        scripts.always.insert(function.into(), reply);
        self
    }

    /// Queues the payment gateway's answer. Each authorization, capture, refund or void that passes the store's own
    /// checks takes the oldest one.
    pub fn script_gateway(&self, answer: Gateway) -> &Self {
        self.server.store.state().gateway.next.push_back(answer);
        self
    }

    /// The calls received so far, in the order they were dealt with, also those that did not run.
    /// Operations outside a request's `Range` are left out.
    pub fn calls(&self) -> Vec<Call> {
        lock(&self.server.calls).clone()
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Sandbox").field("url", &self.url).finish_non_exhaustive()
    }
}
