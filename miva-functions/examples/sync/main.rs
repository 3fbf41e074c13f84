//! Prints the records that changed since the last run, as JSON Lines. The first run prints all of them.
//!
//! `cargo run --example sync -- products --state products.state`, with the `MIVA_*` variables set.
//!
//! `--full` also reads every record and compares it. That finds what moves no update time, such as stock, and prints
//! `{"id":7,"deleted":true}` for each record that is gone. A record that cannot be decoded is named on standard error,
//! and the exit status is then 1.
//!
//! After a crash, the next run prints the last records again, so whatever reads them must take a record twice.

mod output;
mod state;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use miva_functions::category::{CategoryColumn, CategoryListLoadQuery};
use miva_functions::customer::{CustomerColumn, CustomerListLoadQuery};
use miva_functions::order::{OrderColumn, OrderListLoadQuery};
use miva_functions::product::{ProductColumn, ProductListLoadQuery};
use miva_functions::{ChangeStream, Checkpoint, Client, Difference, RowDigests, TracksChanges};
use serde::Serialize;

use crate::output::{Output, Round};
use crate::state::StateFile;

type Result<T = (), E = Box<dyn Error>> = std::result::Result<T, E>;

const USAGE: &str = "usage: sync products|categories|customers|orders --state FILE [--full]";

struct Arguments {
    table: String,
    state: PathBuf,
    is_full: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> Result {
    let arguments = arguments().ok_or(USAGE)?;
    match arguments.table.as_str() {
        "products" => {
            let query = ProductListLoadQuery::new().include(ProductColumn::Descrip).include(ProductColumn::Inventory);
            sync(query.include(ProductColumn::CustomFields).count(1000), arguments).await
        }
        "categories" => {
            sync(CategoryListLoadQuery::new().include(CategoryColumn::CustomFields).count(1000), arguments).await
        }
        "customers" => {
            sync(CustomerListLoadQuery::new().include(CustomerColumn::CustomFields).count(1000), arguments).await
        }
        "orders" => {
            let query = OrderListLoadQuery::new().include(OrderColumn::Items).include(OrderColumn::Charges);
            let query = query.include(OrderColumn::Payments).include(OrderColumn::Shipments);
            sync(query.include(OrderColumn::CustomFields), arguments).await
        }
        _ => Err(USAGE.into()),
    }
}

fn arguments() -> Option<Arguments> {
    let mut table = None;
    let mut state = None;
    let mut is_full = false;
    let mut words = std::env::args_os().skip(1);
    while let Some(word) = words.next() {
        match word.to_str()? {
            "--state" if state.is_none() => state = words.next().filter(|file| file != "--full"),
            "--full" => is_full = true,
            word if table.is_none() => table = Some(word.to_owned()),
            _ => return None,
        }
    }
    Some(Arguments { table: table?, state: state?.into(), is_full })
}

async fn sync<F: TracksChanges<Row: Serialize> + Clone>(query: F, arguments: Arguments) -> Result {
    let client = Client::from_env()?;
    let mut state = StateFile::at(arguments.state)?;
    let (checkpoint, digests) = state.load()?;
    let mut job = Job { client, state, output: Output::default() };
    let (checkpoint, digests) = job.print_changes(query.clone(), checkpoint, digests).await?;
    if arguments.is_full {
        job.print_differences(query, &checkpoint, digests).await?;
    }
    match job.output.odd_records {
        0 => Ok(()),
        count => Err(format!("{count} of the records could not be decoded; all others were printed").into()),
    }
}

/// Both jobs go in rounds: gather records, save the state that has them in doubt, print them, mark them as handled.
/// Saving comes first so that a crash at any point leaves a state that is true of what was printed.
struct Job {
    client: Client,
    state: StateFile,
    output: Output,
}

impl Job {
    async fn print_changes<F: TracksChanges<Row: Serialize>>(
        &mut self,
        query: F,
        checkpoint: Checkpoint,
        digests: RowDigests,
    ) -> Result<(Checkpoint, RowDigests)> {
        let mut changes = self.client.changes(query, checkpoint).with_digests(digests).report_odd_rows();
        loop {
            let round = self.output.gather(&mut changes, serde_json::to_string).await;
            if self.output.has_lines() {
                let digests = digests_of(&changes)?;
                self.state.save(&changes.checkpoint(), digests)?;
                self.output.print(digests.len())?;
            }
            changes.mark_handled();
            if !matches!(round, Ok(Round::Full)) {
                self.state.save(&changes.checkpoint(), digests_of(&changes)?)?;
                round?;
                return Ok((changes.checkpoint(), digests_of(&changes)?.clone()));
            }
        }
    }

    async fn print_differences<F: TracksChanges<Row: Serialize>>(
        &mut self,
        query: F,
        checkpoint: &Checkpoint,
        digests: RowDigests,
    ) -> Result {
        let to_line = |difference: &Difference<F::Row>| match difference {
            Difference::Changed(record) => serde_json::to_string(record),
            Difference::Deleted(id) => Ok(format!(r#"{{"id":{id},"deleted":true}}"#)),
            _ => Err(serde::ser::Error::custom("this kind of difference is not known here")),
        };
        let mut differences = self.client.compare(query, digests).report_odd_rows();
        loop {
            let round = self.output.gather(&mut differences, to_line).await;
            if self.output.has_lines() {
                self.state.save(checkpoint, differences.digests())?;
                self.output.print(differences.digests().len())?;
            }
            differences.mark_handled();
            if !matches!(round, Ok(Round::Full)) {
                self.state.save(checkpoint, differences.digests())?;
                return round.map(drop);
            }
        }
    }
}

fn digests_of<F: TracksChanges>(changes: &ChangeStream<F>) -> Result<&RowDigests> {
    Ok(changes.digests().ok_or("the stream was given no digests")?)
}
