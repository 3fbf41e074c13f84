//! Serves a sandbox to programs in any language.

mod options;

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use miva_sandbox::{Fault, Kind, Sandbox};

use self::options::{Command, Options};

/// By convention, the exit code for a wrong command line.
const USAGE_ERROR: u8 = 2;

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
    let result = match options::parse() {
        Ok(Command::Serve(options)) => serve(*options).await,
        Ok(Command::Print(text)) => std::io::stdout().write_all(text.as_bytes()).map_err(Into::into),
        Err(error) => {
            eprintln!("error: {error}\nFor the options, try --help.");
            return ExitCode::from(USAGE_ERROR);
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
