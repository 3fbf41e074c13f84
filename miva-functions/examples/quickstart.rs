//! A first tour: `cargo run --example quickstart`.
//!
//! It starts a local sandbox and works on that. With `MIVA_URL` set it uses your store instead, and only reads.

use std::error::Error;
use std::process::ExitCode;

use miva_functions::order::{Order, OrderColumn};
use miva_functions::order_item::OrderItemListCreateShipment;
use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
use miva_functions::payment::OrderPaymentCapture;
use miva_functions::product::*;
use miva_functions::shipment::{OrderShipmentListUpdate, OrderShipmentUpdate};
use miva_functions::{Client, dec};
use miva_sandbox::Sandbox;

#[tokio::main]
async fn main() -> ExitCode {
    let has_store = std::env::var_os("MIVA_URL").is_some_and(|url| !url.to_string_lossy().trim().is_empty());
    match if has_store { read_your_store().await } else { tour_the_sandbox().await } {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn read_your_store() -> Result<(), Box<dyn Error>> {
    println!("Using the store at MIVA_URL, and only reading.");
    list_products(&Client::from_env()?).await
}

async fn tour_the_sandbox() -> Result<(), Box<dyn Error>> {
    let sandbox = Sandbox::start().await;
    println!("Started a sandbox store at {}", sandbox.url());
    let client = Client::from_variables(sandbox.variables())?;

    // Required parameters go to `new`, and optional ones are setters.
    let blue_tee = ProductInsert::new("TEE-02", "Blue tee").price(dec!(24.50));
    client.send(&blue_tee).await?;
    println!("\nInserted TEE-02 at 24.50.");
    client.send(&ProductUpdate::new(ProductRef::code("TEE-02")).price(dec!(19.99))).await?;
    println!("Updated its price to 19.99.");

    list_products(&client).await?;

    // Stands for a shopper who has paid at checkout.
    sandbox.store().authorize(1002)?;
    let query = QueueOrderListLoadQuery::new(QueueRef::code("new_orders"));
    let queue = client.send(&query.include(OrderColumn::Items).include(OrderColumn::Payments)).await?;
    println!("\nOrders in the queue new_orders, through the orderworkflow module:");
    for order in &queue.data {
        println!("  #{}  total {}", order.id, order.total);
        capture_and_ship(&client, order).await?;
    }

    println!("\nInserting TEE-02 again gives a typed validation error:");
    if let Err(error) = client.send(&blue_tee).await {
        let Some(refusal) = error.api() else { return Err(error.into()) };
        for problem in &refusal.field_errors {
            println!("  {} ({:?}): {}", problem.field, error.outcome(), problem.message);
        }
    }
    Ok(())
}

async fn capture_and_ship(client: &Client, order: &Order) -> Result<(), Box<dyn Error>> {
    let Some(authorization) = order.payments.iter().flatten().next() else { return Ok(()) };
    let totals = client.send(&OrderPaymentCapture::from_order_payment(authorization, order.total)).await?.data;

    let line_ids = order.items.iter().flatten().map(|item| item.line_id);
    let shipment = client.send(&OrderItemListCreateShipment::from_order(order, line_ids)).await?.data;
    let shipped = OrderShipmentUpdate::with_tracking(&shipment, "1Z0001", "UPS").mark_shipped(true);
    client.send(&OrderShipmentListUpdate::new([shipped])).await?;
    println!("         captured {}, and shipped as {}", totals.net_capt, shipment.code);
    Ok(())
}

async fn list_products(client: &Client) -> Result<(), Box<dyn Error>> {
    // Only this function's fields, with values of their type, compile.
    let query = ProductListLoadQuery::new()
        .filter(ProductField::PRICE.gt(dec!(10)).and(ProductField::ACTIVE.is_true()))
        .include(ProductColumn::Inventory)
        .count(10);
    let page = client.send(&query).await?;
    println!("\nActive products that cost more than 10 ({} of {}):", page.data.len(), page.total_count);
    for product in &page.data {
        let tracked = product.product_inventory.filter(|_| product.product_inventory_active == Some(true));
        let stock = tracked.map_or("not tracked".to_owned(), |count| count.to_string());
        println!("  {:<12} {:>8}  stock {stock}", product.code, product.price);
    }
    Ok(())
}
