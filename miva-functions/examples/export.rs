//! Writes every product, order or customer to standard output as JSON Lines.
//!
//! `cargo run --example export -- products > products.jsonl`, with the `MIVA_*` variables set. A record that cannot be
//! decoded is named on standard error and left out, and the exit status is then 1.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};
use miva_functions::customer::{CustomerColumn, CustomerListLoadQuery};
use miva_functions::order::{OrderColumn, OrderListLoadQuery};
use miva_functions::product::{ProductColumn, ProductListLoadQuery};
use miva_functions::{Client, Paged};
use serde::Serialize;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let result = match &arguments[..] {
        [table] if table == "products" => {
            let query = ProductListLoadQuery::new().include(ProductColumn::Descrip).include(ProductColumn::Inventory);
            export(query.include(ProductColumn::CustomFields).count(1000)).await
        }
        [table] if table == "orders" => {
            let query = OrderListLoadQuery::new().include(OrderColumn::Items).include(OrderColumn::Charges);
            export(query.include(OrderColumn::Payments).include(OrderColumn::CustomFields)).await
        }
        [table] if table == "customers" => {
            export(CustomerListLoadQuery::new().include(CustomerColumn::CustomFields).count(1000)).await
        }
        _ => Err("usage: export products|orders|customers".into()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn export<F: Paged<Row: Serialize>>(query: F) -> Result<(), Box<dyn Error>> {
    let mut rows = Client::from_env()?.stream(query).report_odd_rows();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    // It draws on standard error, and only if that is a terminal.
    let progress = ProgressBar::no_length().with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} {eta}")?);
    let mut written = 0_u64;
    let mut odd = 0_u64;
    loop {
        match rows.try_next().await {
            Ok(Some(row)) => serde_json::to_writer(&mut out, &row)?,
            Ok(None) => break,
            Err(error) if error.odd_row().is_some() => {
                progress.suspend(|| eprintln!("error: {error}"));
                odd += 1;
                continue;
            }
            Err(error) => return Err(error.into()),
        }
        out.write_all(b"\n")?;
        if written.is_multiple_of(100) {
            progress.set_length(rows.total().unwrap_or(0));
            progress.set_position(written);
        }
        written += 1;
    }
    progress.finish();
    out.flush()?;
    if odd > 0 {
        return Err(format!("{odd} of the records could not be decoded; the other {written} were written").into());
    }
    Ok(())
}
