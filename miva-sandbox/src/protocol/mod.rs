//! The wire protocol, outside in: `port`, `http`, `auth`, `multicall`, then `dispatch` for each call.

mod auth;
mod dispatch;
mod http;
mod multicall;
mod port;
mod received;

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;

pub(crate) use auth::{SshKey, Token};
pub(crate) use port::Port;

use crate::call::Call;
use crate::fault::Faults;
use crate::functions::StatelessWrites;
use crate::script::Scripts;
use crate::store::Store;

pub(crate) const STORE_CODE: &str = "sandbox";

pub(crate) struct Config {
    pub(crate) token: Token,
    /// By lowercase name.
    pub(crate) ssh_users: HashMap<String, SshKey>,
    pub(crate) strict: bool,
    pub(crate) stateless_writes: StatelessWrites,
    pub(crate) record_calls: bool,
}

type Hook = Box<dyn FnMut(&Store) + Send>;

/// Everything that one sandbox shares between the test and the serving thread.
pub(crate) struct Server {
    pub(crate) config: Config,
    pub(crate) store: Store,
    pub(crate) hook: Mutex<Option<Hook>>,
    pub(crate) faults: Mutex<Faults>,
    pub(crate) scripts: Mutex<Scripts>,
    pub(crate) calls: Mutex<Vec<Call>>,
    requests: AtomicUsize,
}

impl Server {
    pub(crate) fn new(config: Config, store: Store) -> Self {
        Self {
            config,
            store,
            hook: Mutex::default(),
            faults: Mutex::default(),
            scripts: Mutex::default(),
            calls: Mutex::default(),
            requests: AtomicUsize::new(0),
        }
    }
}
