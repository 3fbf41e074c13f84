//! Prints the records that changed since the last run, as JSON Lines. The first run prints all of them.
//!
//! `cargo run --example sync -- products --state products.state`, with the `MIVA_*` variables set.
//!
//! A record that is gone is printed as `{"id":7,"deleted":true}`. One that cannot be decoded is named on standard
//! error, and the exit status is then 1. After a crash, the next run prints the last records again, so whatever reads
//! them must take a record twice.

mod common;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use miva_functions::category::{CategoryColumn, CategoryListLoadQuery};
use miva_functions::customer::{CustomerColumn, CustomerListLoadQuery};
use miva_functions::mirror::{Changes, Mirror, State};
use miva_functions::order::{OrderColumn, OrderListLoadQuery};
use miva_functions::product::{ProductColumn, ProductListLoadQuery};
use miva_functions::{Client, Timestamp, TracksChanges};
use serde::Serialize;

const USAGE: &str = "usage: sync products|categories|customers|orders --state FILE [OPTIONS]
  --full             also compare every record, which finds deletions and stock
  --since TIME       leave out records until they change at or after TIME: 2026-01-31 (UTC), RFC 3339 or Unix seconds
  --adopt            take over a FILE that was made for another address or other columns; every record comes again
  --max-deletions N  stop, rather than report more than N deletions at once
  --follow SECONDS   go on until SIGTERM or Ctrl-C, and look this often; it compares hourly, or with --full each time";

#[derive(Default)]
struct Arguments {
    table: Option<String>,
    state: Option<PathBuf>,
    is_full: bool,
    since: Option<Timestamp>,
    adopts: bool,
    max_deletions: Option<usize>,
    follow: Option<Duration>,
}

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

async fn run() -> Result<(), Box<dyn Error>> {
    let arguments = arguments().map_err(|problem| format!("{problem}\n{USAGE}"))?;
    match arguments.table.as_deref() {
        Some("products") => {
            let columns = [ProductColumn::Descrip, ProductColumn::Inventory, ProductColumn::CustomFields];
            sync(ProductListLoadQuery::new().include(columns).count(1000), arguments).await
        }
        Some("categories") => {
            sync(CategoryListLoadQuery::new().include(CategoryColumn::CustomFields).count(1000), arguments).await
        }
        Some("customers") => {
            sync(CustomerListLoadQuery::new().include(CustomerColumn::CustomFields).count(1000), arguments).await
        }
        Some("orders") => {
            use OrderColumn::{Charges, CustomFields, Items, Payments, Shipments};
            sync(OrderListLoadQuery::new().include([Items, Charges, Payments, Shipments, CustomFields]), arguments)
                .await
        }
        _ => Err(USAGE.into()),
    }
}

async fn sync<F: TracksChanges<Row: Serialize>>(query: F, arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let mut mirror = Mirror::new(query).max_deletions(arguments.max_deletions.unwrap_or(usize::MAX));
    if arguments.is_full {
        mirror = mirror.compare_every(Duration::ZERO);
    } else if arguments.follow.is_none() {
        mirror = mirror.compare_every(Duration::MAX);
    }
    if let Some(time) = arguments.since {
        mirror = mirror.since(time);
    }
    if arguments.adopts {
        mirror = mirror.adopt();
    }
    if let Some(time) = arguments.follow {
        mirror = mirror.follow(time).control(&common::stop_on_signal()?);
    }
    common::print_warnings();
    let file = arguments.state.ok_or(USAGE)?;
    let client = Client::from_env()?;
    let mut state = State::open(file)?;
    let output = common::Output::open()?;
    let print = async |batch: Changes<F::Row>| {
        batch.odd_rows.iter().for_each(|odd| eprintln!("error: {odd}"));
        let deleted = batch.deleted.iter().map(|id| Ok(format!(r#"{{"id":{id},"deleted":true}}"#)));
        let written = output.write(batch.changed.iter().map(serde_json::to_string).chain(deleted));
        Ok(written.map_err(|error| format!("cannot write to standard output: {error}"))?)
    };
    Ok(mirror.run(&client, &mut state, print).await?)
}

fn arguments() -> Result<Arguments, String> {
    let mut found = Arguments::default();
    let mut words = std::env::args_os().skip(1);
    while let Some(word) = words.next() {
        let word = word.to_string_lossy();
        let mut value = || words.next().filter(|value| !value.to_string_lossy().starts_with("--"));
        let mut text = || value().and_then(|value| value.into_string().ok()).unwrap_or_default();
        let needs = |what: &str| format!("{word} needs {what}");
        match &*word {
            "--state" if found.state.is_none() => found.state = Some(value().ok_or(needs("a file"))?.into()),
            "--full" => found.is_full = true,
            "--since" => found.since = Some(time(&text()).ok_or(needs("a date, or a time with its offset"))?),
            "--adopt" => found.adopts = true,
            "--max-deletions" => found.max_deletions = Some(text().parse().map_err(|_| needs("a whole number"))?),
            "--follow" => found.follow = Some(seconds(&text()).ok_or(needs("a number of seconds above 0"))?),
            _ if found.table.is_none() && !word.starts_with('-') => found.table = Some(word.into_owned()),
            _ => return Err(format!("`{word}` is not expected here")),
        }
    }
    Ok(found)
}

fn time(text: &str) -> Option<Timestamp> {
    match text.parse() {
        // Eight digits are more likely a date than a time in 1970.
        Ok(seconds) if text.len() != 8 => Timestamp::from_second(seconds).ok(),
        _ => text.parse().or_else(|_| format!("{text}T00:00:00Z").parse()).ok(),
    }
}

fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.parse().ok()?).ok().filter(|time| !time.is_zero())
}
