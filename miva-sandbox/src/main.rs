//! Serves a sandbox to programs in any language.

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use miva_sandbox::{Fault, Kind, Sandbox};

/// A local stand-in for a Miva Merchant store. Prints its settings as NAME=value lines, then
/// serves on 127.0.0.1 until it is stopped.
#[derive(Parser)]
#[command(version)]
struct Options {
    /// The port; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 0)]
    port: u16,
    /// Refuse the parameters and filters that a real store silently ignores
    #[arg(long)]
    strict: bool,
    /// Refuse a write that the sandbox keeps no state for, instead of answering with a sample
    #[arg(long)]
    refuse_stateless_writes: bool,
    /// Start as a new store: without the built-in records, and tracking no stock until a product is seeded with some
    #[arg(long)]
    empty: bool,
    /// With --empty, track stock from the start
    #[arg(long)]
    track_inventory: bool,
    /// Add the records in this file: a JSON seed, or an export in JSON Lines, in UTF-8 or UTF-16
    #[arg(long, value_name = "FILE")]
    seed: Vec<PathBuf>,
    /// Add N generated products
    #[arg(long, value_name = "N", default_value_t = 0)]
    products: usize,
    /// Add N generated categories
    #[arg(long, value_name = "N", default_value_t = 0)]
    categories: usize,
    /// Add N generated customers
    #[arg(long, value_name = "N", default_value_t = 0)]
    customers: usize,
    /// Add N generated orders, and queue them in new_orders
    #[arg(long, value_name = "N", default_value_t = 0)]
    orders: usize,
    /// Let the token be used without a signature, as in `MIVA token`
    #[arg(long)]
    no_require_signature: bool,
    /// Let the token be used without a timestamp
    #[arg(long)]
    no_require_timestamp: bool,
    /// How far a timestamp may be from the store's clock [default: 30]
    #[arg(long, value_name = "SECONDS")]
    timestamp_window: Option<u64>,
    /// Refuse every call made with the token
    #[arg(long)]
    token_disabled: bool,
    /// Limit the token to these functions; a module's is Module:CODE:FUNCTION
    #[arg(long, value_name = "FUNCTION,...", value_delimiter = ',')]
    grant: Vec<String>,
    /// Accept SSH signatures from this user
    #[arg(long, value_name = "NAME", requires = "ssh_public_key")]
    ssh_user: Option<String>,
    /// That user's RSA public key, such as id_rsa.pub
    #[arg(long, value_name = "FILE", requires = "ssh_user")]
    ssh_public_key: Option<PathBuf>,
    /// Pause every multicall with status 206 after N operations
    #[arg(long, value_name = "N")]
    pause_after: Option<std::num::NonZeroUsize>,
}

fn read(path: &Path) -> Result<String, String> {
    std::fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

async fn serve(options: Options) -> Result<(), Box<dyn Error>> {
    let mut builder = Sandbox::builder()
        .port(options.port)
        .strict(options.strict)
        .refuse_stateless_writes(options.refuse_stateless_writes)
        .record_calls(false)
        .require_signature(!options.no_require_signature)
        .require_timestamp(!options.no_require_timestamp)
        .token_enabled(!options.token_disabled);
    if let Some(seconds) = options.timestamp_window {
        builder = builder.timestamp_window(Duration::from_secs(seconds));
    }
    if !options.grant.is_empty() {
        builder = builder.grant(options.grant);
    }
    if options.empty {
        builder = builder.empty().track_inventory(options.track_inventory);
    }
    if let (Some(user), Some(key)) = (options.ssh_user, options.ssh_public_key) {
        builder = builder.ssh_user(user, read(&key)?);
    }
    let sandbox = builder.start().await?;
    let store = sandbox.store();
    for path in &options.seed {
        store.seed_file(path)?;
    }
    store.generate(Kind::Category, options.categories);
    store.generate(Kind::Product, options.products);
    store.generate(Kind::Customer, options.customers);
    store.generate(Kind::Order, options.orders);
    if let Some(operations) = options.pause_after {
        sandbox.inject_always(Fault::PauseAfter(operations.get()));
    }

    let settings = sandbox.variables().map(|(name, value)| format!("{name}={value}\n")).concat();
    std::io::stdout().write_all(settings.as_bytes())?;
    std::future::pending().await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match serve(Options::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
