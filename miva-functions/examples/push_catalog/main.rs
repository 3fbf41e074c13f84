//! Makes the store's catalog agree with a supplier's CSV file: prints what differs, and sends only that.
//!
//! `cargo run --example push_catalog -- FILE [--dry-run]`, with the `MIVA_*` variables set. `catalog.csv` beside this
//! file is a sample.
//!
//! Each run compares the file with the store itself, so the next run completes one that died. Run one at a time.
//!
//! The file is CSV in UTF-8, with commas and a decimal point. A column that is left out or an empty cell leaves the
//! store's value alone, except that an empty `custom:` cell clears it.
//!
//! | Column | Holds |
//! |---|---|
//! | `code`, `name`, `price` | Required |
//! | `sku`, `description`, `weight` | The weight is in the store's unit |
//! | `stock` | A count, which overwrites any sale made since the supplier took it |
//! | `categories` | Codes, with `\|` between; the first is the canonical one. One that the store lacks is created, inactive. |
//! | `custom:CODE` | A custom field that the store has. For a checkbox write `1` or nothing: `no` and `false` tick it. |
//! | `image` | A file in or below the CSV file's folder. It becomes the `main` image, and replaces the one last pushed. Needs Miva 26.01.01. |
//! | `variant_of`, `option:CODE` | Another row's code, and an option of each attribute. This row becomes that variant's part, which is created inactive and carries its price, weight and stock. |
//!
//! What leaves the file stays in the store, in its categories too. A variant with the same options but other parts is
//! replaced; one with the same part keeps its pricing method, which the API cannot read. The store's catalog and the
//! new images are held in memory.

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
