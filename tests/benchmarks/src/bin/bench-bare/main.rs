//! The jobs done with reqwest and serde alone: the practical limit.
//!
//! It signs, stamps, decodes every field and keeps decimals exact. It does not retry, check requests, keep unknown
//! keys, or cope with other server versions or with rows that change while it pages.

mod client;
mod records;

use std::hint::black_box;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use miva_bench::{Job, Result, Tally, Work, exit};
use rust_decimal::Decimal;
use serde::Serialize;
use serde::de::IgnoredAny;

use client::Client;
use records::{Exact, Order, Product};

#[derive(Serialize)]
struct PriceChange {
    #[serde(rename = "Edit_Product")]
    code: String,
    #[serde(rename = "Product_Price")]
    price: Exact,
}

fn price_change(call: u32) -> PriceChange {
    PriceChange { code: format!("item-{call}"), price: Exact(Decimal::new(i64::from(call) + 100, 2)) }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    exit(run().await)
}

async fn run() -> Result {
    let job = Job::from_args()?;
    let client = Client::from_env(job.work)?;
    let mut tally = Tally::default();
    match job.work {
        Work::Calls => {
            for call in 0..job.rows {
                client.call::<IgnoredAny>("Product_Update", price_change(call)).await?;
                tally.row(0);
            }
        }
        Work::Updates => {
            for first in (0..job.rows).step_by(job.page_size as usize) {
                let changes = (first..job.rows.min(first + job.page_size)).map(price_change).collect();
                for _ in client.iterate::<IgnoredAny, _>("Product_Update", changes).await? {
                    tally.row(0);
                }
            }
        }
        Work::Products | Work::Mirror => {
            let count = |product: &Product| {
                let product = black_box(product);
                tally.row(product.id);
                tally.name(&product.name);
                tally.money(product.price.0);
                Ok(())
            };
            client.each_row("ProductList_Load_Query", &job, count).await?;
        }
        Work::Orders => {
            let count = |order: &Order| {
                let order = black_box(order);
                tally.row(order.id);
                tally.money(order.total.0);
                for item in &order.items {
                    tally.name(&item.name);
                    tally.money(item.price.0);
                }
                order.charges.iter().for_each(|charge| tally.money(charge.amount.0));
                order.payments.iter().for_each(|payment| tally.money(payment.amount.0));
                Ok(())
            };
            client.each_row("OrderList_Load_Query", &job, count).await?;
        }
        Work::Export => {
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            let write = |product: &Product| {
                serde_json::to_writer(&mut out, product)?;
                Ok(out.write_all(b"\n")?)
            };
            client.each_row("ProductList_Load_Query", &job, write).await?;
            return Ok(out.flush()?);
        }
    }
    tally.print()
}
