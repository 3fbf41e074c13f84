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
use miva_functions::webhook::{Webhook, WebhookError};
use tokio::net::TcpListener;
use tokio::sync::mpsc::{self, Receiver, Sender};

const MOST_WAITING_CALLS: usize = 10_000;

#[derive(Clone)]
struct App {
    webhook: Webhook,
    /// Each call's order id, or why it was refused.
    calls: Sender<Result<i64, WebhookError>>,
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
    let (calls, waiting) = mpsc::channel(MOST_WAITING_CALLS);
    let router = Router::new()
        .route("/orders", any(receive))
        .layer(DefaultBodyLimit::max(Webhook::DEFAULT_MAX_BODY_BYTES))
        .with_state(App { webhook, calls });

    let address = env::args().nth(1).unwrap_or_else(|| "127.0.0.1:3000".to_owned());
    let listener = TcpListener::bind(&address).await.map_err(|cause| format!("cannot listen on {address}: {cause}"))?;
    eprintln!("listening on http://{}/orders", listener.local_addr()?);
    // A task of its own, since printing blocks this thread for as long as the output's reader stalls.
    let server = tokio::spawn(async { axum::serve(listener, router).await });
    tokio::select! {
        served = server => Ok(served??),
        printed = print_orders(&client, waiting) => printed,
    }
}

fn setting(name: &str) -> Result<String, String> {
    env::var(name)
        .ok()
        .map(|value| value.trim().to_owned())
        .filter(|value| !value.is_empty())
        .ok_or_else(|| format!("{name} is not set"))
}

/// Answers at once, and so prints nothing, because the shopper's checkout waits for the answer.
async fn receive(State(app): State<App>, method: Method, uri: Uri, headers: HeaderMap, body: Bytes) -> StatusCode {
    let call = app.webhook.read(method.as_str(), uri.query(), &headers, &body).map(|notice| notice.order_id());
    let refusal =
        call.as_ref().err().map(|error| StatusCode::from_u16(error.status()).unwrap_or(StatusCode::BAD_REQUEST));
    let is_taken = app.calls.try_send(call).is_ok();
    refusal.unwrap_or(if is_taken { StatusCode::NO_CONTENT } else { StatusCode::SERVICE_UNAVAILABLE })
}

/// Loads each order afresh, because the one in the call may be half-finished.
async fn print_orders(client: &Client, mut waiting: Receiver<Result<i64, WebhookError>>) -> Result<(), Box<dyn Error>> {
    while let Some(call) = waiting.recv().await {
        let Ok(id) = call.inspect_err(|error| eprintln!("refused: {error}")) else { continue };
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
