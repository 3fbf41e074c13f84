//! A loopback server that answers from rows rendered in advance.
//!
//! It checks each request's signature, timestamp and columns, so that no client gains by leaving work out.

mod orders;
mod products;
mod request;
mod table;
mod values;

use std::convert::Infallible;
use std::io::Read;
use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::serve::ListenerExt;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use hmac::{Hmac, KeyInit, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use tokio::net::TcpListener;

use crate::{API_TOKEN, Job, Result, SIGNING_KEY, Totals, Work};
use request::Request;
use table::Table;

const PATH: &str = "/mm5/json.mvc";
const SUCCESS: &str = r#"{ "success": 1 }"#;

/// The line that the server prints once it listens.
#[derive(Serialize, Deserialize)]
pub struct Ready {
    /// Where to send requests.
    pub url: String,
    /// What a client must arrive at, counted while rendering.
    pub totals: Totals,
}

struct Store {
    job: Job,
    table: Table,
    key: Hmac<Sha256>,
}

/// Serves one job's rows until standard input closes, so that it never outlives the runner.
pub async fn serve(job: Job) -> Result {
    let table = Table::render(&job);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let ready = Ready { url: format!("http://{}{PATH}", listener.local_addr()?), totals: table.totals };
    let store = Store { job, table, key: Hmac::new_from_slice(&STANDARD.decode(SIGNING_KEY)?)? };
    std::thread::spawn(|| {
        let ended = std::io::stdin().read_to_end(&mut Vec::new());
        std::process::exit(ended.is_err().into());
    });
    println!("{}", serde_json::to_string(&ready)?);
    // Otherwise the last piece of a reply may wait for the client's delayed acknowledgement.
    let listener = listener.tap_io(|socket| drop(socket.set_nodelay(true)));
    Ok(axum::serve(listener, Router::new().route(PATH, post(handle)).with_state(Arc::new(store))).await?)
}

async fn handle(State(store): State<Arc<Store>>, headers: HeaderMap, body: Bytes) -> Response {
    let pieces = store.answer(&headers, &body).unwrap_or_else(|error| {
        let refusal = serde_json::json!({"success": 0, "error_code": "bench", "error_message": error.to_string()});
        vec![refusal.to_string().into()]
    });
    if !store.job.latency.is_zero() {
        tokio::time::sleep(store.job.latency).await;
    }
    let length = pieces.iter().map(Bytes::len).sum::<usize>().to_string();
    let body = Body::from_stream(futures_util::stream::iter(pieces.into_iter().map(Ok::<_, Infallible>)));
    ([(header::CONTENT_TYPE, "application/json; charset=utf-8"), (header::CONTENT_LENGTH, &length)], body)
        .into_response()
}

impl Store {
    /// The reply in pieces, so that the rows are never copied.
    fn answer(&self, headers: &HeaderMap, body: &[u8]) -> Result<Vec<Bytes>> {
        let signature = STANDARD.encode(self.key.clone().chain_update(body).finalize().into_bytes());
        let expected = format!("MIVA-HMAC-SHA256 {API_TOKEN}:{signature}");
        if headers.get("X-Miva-API-Authorization").is_none_or(|sent| *sent != expected) {
            return Err("the request is not signed with the benchmark's token and key".into());
        }
        let request: Request = serde_json::from_slice(body)?;
        request.check_timestamp()?;
        if self.job.work == Work::Updates {
            let operations = request.iterations()?.into_iter().map(|count| vec![SUCCESS; count].join(", "));
            return Ok(vec![format!("[ [ {} ] ]", Vec::from_iter(operations).join(" ], [ ")).into()]);
        }
        let page = request.check(self.job.work)?;
        if self.job.work == Work::Calls {
            return Ok(vec![SUCCESS.into()]);
        }
        Ok(self.table.page(&page))
    }
}
