//! Takes every order out of a queue: writes it to standard output as a line of JSON, and then acknowledges it.
//!
//! `cargo run --example drain_queue -- new_orders`, with the `MIVA_*` variables set. An order that cannot be decoded
//! is named on standard error and not acknowledged, and the exit status is then 1.
//!
//! Send the output to a file (`>>`). A pipe cannot confirm that its reader has stored an order before it is acknowledged.

mod common;

use std::error::Error;
use std::process::ExitCode;

use miva_functions::Client;
use miva_functions::order::OrderColumn;
use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
use miva_functions::queue::Drain;

const PAGE_SIZE: u32 = 50;

const USAGE: &str = "usage: drain_queue [QUEUE_CODE] [--safe-to-repeat] [--updates JOURNAL_FILE]
  QUEUE_CODE        new_orders by default
  --safe-to-repeat  only acknowledging empties the queue, so a failed load may be retried
  --updates         the queue carries updates: write an order again if it changed before it was acknowledged";

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> Result<(), Box<dyn Error>> {
    let drain = drain_from_arguments().ok_or(USAGE)?;
    let control = common::stop_on_signal()?;
    common::print_warnings();
    let client = Client::from_env()?;
    // Stands for your ERP. It must be safe to repeat for one order id, and must not return until the order is stored.
    let output = common::Output::open()?;
    let result =
        drain.control(&control).run(&client, async |order| Ok(output.write([serde_json::to_string(&order)])?)).await;
    let drained = result.as_ref().unwrap_or_else(|error| error.drained());
    for warning in &drained.warnings {
        eprintln!("warning: order {} was passed over: {}", warning.identifier, warning.message);
    }
    eprintln!("{} orders written and acknowledged", result?.handled);
    if control.is_stopped() { Err("stopped by a signal; other orders may still be queued".into()) } else { Ok(()) }
}

fn drain_from_arguments() -> Option<Drain> {
    let mut arguments = std::env::args_os().skip(1).peekable();
    let code = arguments.next_if(|first| !first.to_string_lossy().starts_with('-')).unwrap_or("new_orders".into());
    let query = QueueOrderListLoadQuery::new(QueueRef::code(code.to_string_lossy()));
    let mut drain = Drain::new(query.include(OrderColumn::Items).count(PAGE_SIZE));
    while let Some(option) = arguments.next() {
        drain = match option.to_str()? {
            "--safe-to-repeat" => drain.safe_to_repeat(),
            "--updates" => drain.journal(arguments.next()?),
            _ => return None,
        };
    }
    Some(drain)
}
