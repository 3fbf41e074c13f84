//! Receives an order workflow's calls with axum, and prints each order as a line of JSON.
//!
//! `WEBHOOK_USER=miva WEBHOOK_PASSWORD=… cargo run --example webhook -- 127.0.0.1:3000`, with the `MIVA_*` variables
//! set. Basic credentials are not encrypted, so put a server with TLS before it.
//!
//! A call is only a hint, and the store never repeats one. Drain a queue now and then for the orders that were missed.

use std::env;
use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::routing::any;
use miva_functions::Client;
use miva_functions::order::{OrderColumn, OrderField, OrderListLoadQuery};
use miva_functions::webhook::Webhook;
use tokio::net::TcpListener;
use tokio::sync::mpsc::{self, Receiver, Sender};

const MOST_WAITING_ORDERS: usize = 10_000;

#[derive(Clone)]
struct App {
    webhook: Webhook,
    order_ids: Sender<i64>,
}

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = serve().await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

async fn serve() -> Result<(), Box<dyn Error>> {
    let client = Client::from_env()?;
    let webhook = Webhook::with_basic_auth(&setting("WEBHOOK_USER")?, &setting("WEBHOOK_PASSWORD")?);
    let (order_ids, waiting) = mpsc::channel(MOST_WAITING_ORDERS);
    let router = Router::new()
        .route("/orders", any(receive))
        .layer(DefaultBodyLimit::max(Webhook::DEFAULT_MAX_BODY_BYTES))
        .with_state(App { webhook, order_ids });

    let address = env::args().nth(1).unwrap_or_else(|| "127.0.0.1:3000".to_owned());
    let listener = TcpListener::bind(&address).await.map_err(|cause| format!("cannot listen on {address}: {cause}"))?;
    eprintln!("listening on http://{}/orders", listener.local_addr()?);
    tokio::select! {
        served = axum::serve(listener, router) => Ok(served?),
        printed = print_orders(&client, waiting) => printed,
    }
}

fn setting(name: &str) -> Result<String, String> {
    env::var(name).ok().filter(|value| !value.is_empty()).ok_or_else(|| format!("{name} is not set"))
}

/// Answers at once, because the shopper's checkout waits for the answer.
async fn receive(State(app): State<App>, method: Method, uri: Uri, headers: HeaderMap, body: Bytes) -> StatusCode {
    let id = match app.webhook.read(method.as_str(), uri.query(), &headers, &body) {
        Ok(notice) => notice.order_id(),
        Err(error) => {
            eprintln!("refused: {error}");
            return StatusCode::from_u16(error.status()).unwrap_or(StatusCode::BAD_REQUEST);
        }
    };
    if app.order_ids.try_send(id).is_err() {
        eprintln!("order {id} was not taken, as too many are waiting");
        return StatusCode::SERVICE_UNAVAILABLE;
    }
    StatusCode::NO_CONTENT
}

/// Loads each order afresh, because the one in the call may be half-finished.
async fn print_orders(client: &Client, mut waiting: Receiver<i64>) -> Result<(), Box<dyn Error>> {
    while let Some(id) = waiting.recv().await {
        let columns = [OrderColumn::Items, OrderColumn::Charges];
        let query = OrderListLoadQuery::new().filter(OrderField::ID.eq(id)).include(columns);
        match client.send(&query).await.map(|page| page.data.into_iter().next()) {
            Ok(Some(order)) => writeln!(io::stdout(), "{}", serde_json::to_string(&order)?)?,
            Ok(None) => eprintln!("order {id} is not in the store: it is deleted, or not committed yet"),
            Err(error) => eprintln!("order {id}: {error}"),
        }
    }
    Ok(())
}
