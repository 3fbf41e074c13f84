use std::collections::HashMap;
use std::fmt::{self, Display};
use std::path::PathBuf;
use std::time::Duration;

use crate::error::Error;
use crate::functions::StatelessWrites;
use crate::kind::Kind;
use crate::protocol::{Config, SshKey, Token};
use crate::sandbox::Sandbox;
use crate::spec;
use crate::state::State;
use crate::store::Store;

/// Settings for a [`Sandbox`]. The defaults are those of [`Sandbox::start`].
#[must_use]
pub struct Builder {
    port: u16,
    config: Config,
    ssh_users: Vec<(String, String)>,
    empty: bool,
    tracks_stock: bool,
    seeds: Vec<Seed>,
    generated: Vec<(Kind, usize)>,
}

enum Seed {
    Text(String),
    File(PathBuf),
}

impl Sandbox {
    /// Starts a sandbox on a free loopback port, with a small catalog, customers, orders and the
    /// order queue `new_orders`.
    ///
    /// # Panics
    ///
    /// If the system has no socket or thread to spare. [`Builder::start`] returns that as an error.
    pub async fn start() -> Self {
        match Self::builder().start().await {
            Ok(sandbox) => sandbox,
            Err(error) => panic!("{error}"),
        }
    }

    /// Chooses the port, the records, the token's settings and more.
    pub fn builder() -> Builder {
        Builder::new()
    }
}

impl Builder {
    fn new() -> Self {
        Self {
            port: 0,
            config: Config {
                token: Token::random(),
                ssh_users: HashMap::new(),
                strict: false,
                stateless_writes: StatelessWrites::Sampled,
                record_calls: true,
            },
            ssh_users: Vec::new(),
            empty: false,
            tracks_stock: true,
            seeds: Vec::new(),
            generated: Vec::new(),
        }
    }

    /// The loopback port. The default, 0, picks a free one.
    pub fn port(mut self, port: u16) -> Self {
        self.port = port;
        self
    }

    /// Refuses, with a validation error, the parameters, filters, search fields, operators, sort fields and columns
    /// that a real store would silently ignore. It also refuses:
    ///
    /// - A call without a parameter that the spec requires and the server defaults, such as a shipment's `tracknum`.
    /// - Anything but a list where a list belongs, such as `Filter`, and likewise for an object.
    /// - A filter or search entry with an unknown key, or without the single `value` that its operator needs.
    /// - A value that a named filter does not have, such as `Alll` for `Product_Show`.
    /// - A `CustomField_Values:` column for a module or field that the store lacks; a seed's `custom_fields` adds
    ///   yours. Lists of pages and subscriptions take any.
    /// - A column without the one that it needs, such as `parts` without `items`.
    /// - A key above `Operations` that none of them knows. No operation runs.
    pub fn strict(mut self, strict: bool) -> Self {
        self.config.strict = strict;
        self
    }

    /// Refuses a write for which the sandbox has neither state nor a script, with the error code `no_state`, and
    /// logs such a provisioning tag. By default they succeed and change nothing.
    pub fn refuse_stateless_writes(mut self, refuse: bool) -> Self {
        self.config.stateless_writes = if refuse { StatelessWrites::Refused } else { StatelessWrites::Sampled };
        self
    }

    /// Leaves out the built-in records and custom fields. The queue `new_orders` stays, empty.
    pub fn empty(mut self) -> Self {
        self.empty = true;
        self
    }

    /// Adds your own records, given as [`Store::seed`] describes.
    pub fn seed(mut self, json: impl Display) -> Self {
        self.seeds.push(Seed::Text(json.to_string()));
        self
    }

    /// Adds the records in a file, as [`Store::seed_file`] does.
    pub fn seed_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.seeds.push(Seed::File(path.into()));
        self
    }

    /// Whether the store tracks stock at all. On by default, though a new store has it off. A seeded or generated
    /// product that has stock turns it on, and so can the provisioning tag `InventorySettings_Update`.
    pub fn track_inventory(mut self, track: bool) -> Self {
        self.tracks_stock = track;
        self
    }

    /// Adds `count` made-up records after the seeds, as [`Store::generate`] does.
    pub fn generate(mut self, kind: Kind, count: usize) -> Self {
        self.generated.push((kind, count));
        self
    }

    /// Whether the token needs a signature. On by default; when off, signatures are not checked.
    pub fn require_signature(mut self, required: bool) -> Self {
        self.config.token.require_signature = required;
        self
    }

    /// Whether the token needs a timestamp. On by default; when off, timestamps are not checked.
    pub fn require_timestamp(mut self, required: bool) -> Self {
        self.config.token.require_timestamp = required;
        self
    }

    /// How far a timestamp may be from the store's clock. 30 seconds by default, and always for SSH.
    pub fn timestamp_window(mut self, window: Duration) -> Self {
        self.config.token.window = window.as_secs();
        self
    }

    /// Whether the token may be used at all.
    pub fn token_enabled(mut self, enabled: bool) -> Self {
        self.config.token.enabled = enabled;
        self
    }

    /// Limits the token to these functions, and those of earlier calls. By default it has them all.
    /// Name a module's function as `Module:CODE:FUNCTION`.
    pub fn grant(mut self, functions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let grants = self.config.token.grants.get_or_insert_default();
        grants.extend(functions.into_iter().map(Into::into));
        self
    }

    /// Adds an administrator who signs with SSH. `public_key` is the text of an `id_rsa.pub` file.
    pub fn ssh_user(mut self, name: impl Into<String>, public_key: impl Into<String>) -> Self {
        self.ssh_users.push((name.into(), public_key.into()));
        self
    }

    /// Whether to keep calls for [`Sandbox::calls`]. On by default; turn it off for a long run.
    pub fn record_calls(mut self, record: bool) -> Self {
        self.config.record_calls = record;
        self
    }

    /// Starts serving.
    ///
    /// # Errors
    ///
    /// If a seed or a public key is malformed, or the port is taken.
    pub async fn start(mut self) -> Result<Sandbox, Error> {
        for (user, key) in self.ssh_users {
            match SshKey::parse(&key) {
                Ok(key) => self.config.ssh_users.insert(user.to_lowercase(), key),
                Err(reason) => return Err(Error::SshKey { user, reason }),
            };
        }
        let store = Store::new(if self.empty { State::empty() } else { State::built_in() });
        store.state().tracks_stock = self.tracks_stock;
        for seed in &self.seeds {
            match seed {
                Seed::Text(text) => store.seed(text)?,
                Seed::File(path) => store.seed_file(path)?,
            }
        }
        for (kind, count) in self.generated {
            store.generate(kind, count);
        }
        // Parsed now, so that the first request is no slower than the rest.
        spec::get();
        let port = self.port;
        Sandbox::serve(port, self.config, store).map_err(|cause| Error::Serve { port, cause })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Builder")
            .field("port", &self.port)
            .field("strict", &self.config.strict)
            .finish_non_exhaustive()
    }
}
