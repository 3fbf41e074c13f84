//! Counts the requests and the checkpoint's bytes of a feed of changes, at several sizes of table.
//!
//! `cargo run --release -p miva-bench --bin bench-changes -- 100000 1000000`. It fails if a target is missed.

use std::process::ExitCode;
use std::time::Duration;

use miva_bench::{Result, exit};
use miva_functions::product::ProductListLoadQuery;
use miva_functions::{Checkpoint, Client};
use miva_sandbox::{Kind, Sandbox};

const DEFAULT_SIZES: [usize; 2] = [100_000, 1_000_000];

/// The sandbox has no index on the update time, so many small pages would take it very long.
const PAGES_IN_THE_TABLE: usize = 40;

const MAX_REQUESTS_WHEN_IDLE: usize = 3;
const MAX_BYTES_WHEN_IDLE: usize = 100;
const MAX_BYTES: usize = 16 * 1024;

const HOUR: Duration = Duration::from_secs(60 * 60);

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    exit(run().await)
}

async fn run() -> Result {
    let mut sizes: Vec<usize> = Vec::new();
    for argument in std::env::args().skip(1) {
        sizes.push(argument.parse().map_err(|_| "usage: bench-changes [ROWS]...")?);
    }
    println!("| Products | Pass | Rows yielded | Requests | Checkpoint, bytes |\n|--:|---|--:|--:|--:|");
    for size in if sizes.is_empty() { DEFAULT_SIZES.to_vec() } else { sizes } {
        measure(size).await?;
    }
    Ok(())
}

async fn measure(size: usize) -> Result {
    let sandbox = Sandbox::builder().empty().generate(Kind::Product, size).start().await?;
    let store = sandbox.store();
    let mut feed = Feed::new(&sandbox, size)?;
    feed.pass("First", size).await?;
    feed.idle_pass("Nothing changed").await?;

    // Generated products all have the same stamp, so this puts the whole table within the overlap.
    let first: serde_json::Value = serde_json::from_str(&store.get(Kind::Product, 1).ok_or("the table is empty")?)?;
    store.set_time(first["dt_updated"].as_i64().ok_or("a product has no stamp")?);
    let mut feed = Feed::new(&sandbox, size)?;
    feed.pass("First, every row stamped within the overlap", size).await?;
    store.update(Kind::Product, 1, r#"{"name": "Changed"}"#)?;
    store.advance_time(HOUR);
    feed.pass("The next, one row changed", 1).await?;
    feed.idle_pass("The one after, nothing changed").await
}

struct Feed<'a> {
    sandbox: &'a Sandbox,
    client: Client,
    size: usize,
    saved: String,
}

impl<'a> Feed<'a> {
    fn new(sandbox: &'a Sandbox, size: usize) -> Result<Self> {
        let client = Client::from_variables(sandbox.variables())?;
        Ok(Self { sandbox, client, size, saved: Checkpoint::default().to_string() })
    }

    /// Prints one row of the table, and gives the number of requests.
    async fn pass(&mut self, title: &str, expected_rows: usize) -> Result<usize> {
        let requests_before = self.sandbox.calls().len();
        let query = ProductListLoadQuery::new().count(u32::try_from(self.size / PAGES_IN_THE_TABLE)?);
        let mut changes = self.client.changes(query, self.saved.parse()?);
        let mut rows = 0;
        while changes.try_next().await?.is_some() {
            rows += 1;
            changes.mark_handled();
        }
        self.saved = changes.checkpoint().to_string();
        let requests = self.sandbox.calls().len() - requests_before;
        println!("| {} | {title} | {rows} | {requests} | {} |", self.size, self.saved.len());
        if rows != expected_rows || self.saved.len() > MAX_BYTES {
            return Err(format!("expected {expected_rows} rows, and at most {MAX_BYTES} bytes").into());
        }
        Ok(requests)
    }

    async fn idle_pass(&mut self, title: &str) -> Result {
        let requests = self.pass(title, 0).await?;
        if requests > MAX_REQUESTS_WHEN_IDLE || self.saved.len() > MAX_BYTES_WHEN_IDLE {
            return Err(
                format!("expected at most {MAX_REQUESTS_WHEN_IDLE} requests and {MAX_BYTES_WHEN_IDLE} bytes").into()
            );
        }
        Ok(())
    }
}
