//! Makes the store's catalog agree with a supplier's CSV file: prints what differs, and sends only that.
//!
//! `cargo run --example push_catalog -- FILE [--dry-run]`, with the `MIVA_*` variables set. `catalog.csv` beside this
//! file is a sample, and docs/recipes.md describes the columns.
//!
//! Each run compares the file with the store itself, so the next run completes one that died. Run one at a time.

mod file;
mod plan;
mod store;

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use miva_functions::Client;

use crate::plan::Plan;
use crate::store::Store;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let (dry_run, files): (Vec<_>, Vec<_>) = std::env::args_os().skip(1).partition(|word| word == "--dry-run");
    let result = match &files[..] {
        [file] => push(Path::new(file), !dry_run.is_empty()).await,
        _ => Err("usage: push_catalog FILE [--dry-run]".into()),
    };
    result.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

async fn push(file: &Path, is_dry_run: bool) -> Result<(), Box<dyn Error>> {
    let rows = file::read(file).map_err(|fault| format!("{}: {fault}", file.display()))?;
    let client = Client::from_env()?;
    let plan = Plan::new(&rows, &Store::load(&client, &rows).await?)?;
    plan.changes().try_for_each(|change| writeln!(io::stdout(), "{change}"))?;
    if is_dry_run || plan.changes().next().is_none() {
        return Ok(());
    }
    for stage in [plan.first, plan.then] {
        let results = client.run(stage.batch).await;
        let failures = Vec::from_iter(results.errors().map(|(at, error)| format!("{}: {error}", stage.changes[at])));
        if !failures.is_empty() {
            return Err(format!("these failed, and the next run sends what is left:\n{}", failures.join("\n")).into());
        }
    }
    // The store reports success for some values that it drops or alters, such as stock when it tracks none.
    let left = Plan::new(&rows, &Store::load(&client, &rows).await?)?;
    match Vec::from_iter(left.changes()).join("\n") {
        left if left.is_empty() => Ok(()),
        left => Err(format!("the store did not keep these as sent, or has changed since:\n{left}").into()),
    }
}
