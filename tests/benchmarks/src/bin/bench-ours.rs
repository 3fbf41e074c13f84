//! The jobs done with `miva-functions`, at its default settings.

use std::hint::black_box;
use std::process::ExitCode;

use miva_bench::{Job, Result, Tally, Work, exit};
use miva_functions::mirror::{Changes, Mirror, State};
use miva_functions::order::{OrderColumn, OrderListLoadQuery};
use miva_functions::product::{Product, ProductListLoadQuery, ProductRef, ProductUpdate};
use miva_functions::{Client, Decimal};

/// A slow caller waits a few times in a page, as Tokio's timer is too coarse for one wait a row.
const WAITS_PER_PAGE: u32 = 5;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    exit(run().await)
}

async fn run() -> Result {
    let job = Job::from_args()?;
    let client = Client::from_env()?;
    let mut tally = Tally::default();
    match job.work {
        Work::Calls => {
            for call in 0..job.rows {
                client.send(&price_update(call)).await?;
                tally.row(0);
            }
        }
        Work::Updates => {
            let mut results = client.send_each((0..job.rows).map(price_update)).concurrency(job.concurrency);
            while let Some(result) = results.next().await {
                result?;
                tally.row(0);
            }
        }
        Work::Products => {
            let query = ProductListLoadQuery::new().count(job.page_size);
            let mut products = client.stream(query).concurrency(job.concurrency);
            let rows_per_wait = job.page_size.div_ceil(WAITS_PER_PAGE);
            let mut rows_read = 0;
            while let Some(product) = products.try_next().await? {
                rows_read += 1;
                if !job.caller.is_zero() && rows_read % rows_per_wait == 0 {
                    tokio::time::sleep(job.caller / WAITS_PER_PAGE).await;
                }
                let product = black_box(&product);
                tally.row(product.id);
                tally.name(&product.name);
                tally.money(product.price);
            }
        }
        Work::Mirror => {
            let store = async |batch: Changes<Product>| {
                for product in &black_box(&batch).changed {
                    tally.row(product.id);
                    tally.name(&product.name);
                    tally.money(product.price);
                }
                Ok(())
            };
            Mirror::new(ProductListLoadQuery::new().count(job.page_size))
                .run(&client, &mut State::default(), store)
                .await?;
        }
        Work::Orders => {
            let query = OrderListLoadQuery::new().count(job.page_size);
            let query = query.include(OrderColumn::Items).include(OrderColumn::Charges).include(OrderColumn::Payments);
            let mut orders = client.stream(query).concurrency(job.concurrency);
            while let Some(order) = orders.try_next().await? {
                let order = black_box(&order);
                tally.row(order.id);
                tally.money(order.total);
                for item in order.items.iter().flatten() {
                    tally.name(&item.name);
                    tally.money(item.price);
                }
                order.charges.iter().flatten().for_each(|charge| tally.money(charge.amount));
                order.payments.iter().flatten().for_each(|payment| tally.money(payment.amount));
            }
        }
        Work::Export => return Err("the `export` example of miva-functions does this job".into()),
    }
    tally.print()
}

fn price_update(call: u32) -> ProductUpdate {
    ProductUpdate::new(ProductRef::code(format!("item-{call}"))).price(Decimal::new(i64::from(call) + 100, 2))
}
