//! One HTTP request, and the faults that a network or a gateway causes.

use std::io;
use std::net::Shutdown;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use axum::Router;
use axum::body::{Bytes, to_bytes};
use axum::extract::connect_info::{ConnectInfo, Connected};
use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::serve::IncomingStream;
use socket2::{SockRef, Socket};
use tokio::net::TcpListener;

use super::Server;
use super::multicall::Exchange;
use super::received::Received;
use crate::fault::{Interruption, Plan};
use crate::lock::lock;

const MAX_BODY_BYTES: usize = 256 << 20;
/// The last second of the year 9999, past which HTTP cannot write a date.
const LAST_HTTP_DATE: i64 = 253_402_300_799;

pub(super) async fn serve(listener: TcpListener, server: Arc<Server>) -> io::Result<()> {
    let app = Router::new().fallback(receive).with_state(server);
    axum::serve(listener, app.into_make_service_with_connect_info::<Connection>()).await
}

#[derive(Clone)]
struct Connection {
    /// A second handle to the client's socket, through which a fault can cut it.
    socket: Option<Arc<Socket>>,
    used: Arc<AtomicBool>,
}

impl Connected<IncomingStream<'_, TcpListener>> for Connection {
    fn connect_info(stream: IncomingStream<'_, TcpListener>) -> Self {
        let _ = stream.io().set_nodelay(true);
        let socket = SockRef::from(stream.io()).try_clone().ok().map(Arc::new);
        Self { socket, used: Arc::default() }
    }
}

async fn receive(
    State(server): State<Arc<Server>>,
    ConnectInfo(connection): ConnectInfo<Connection>,
    request: Request,
) -> Response {
    let (head, body) = request.into_parts();
    if !head.uri.path().ends_with("/json.mvc") {
        return html_page(StatusCode::NOT_FOUND);
    }
    let Ok(body) = to_bytes(body, MAX_BODY_BYTES).await else {
        return html_page(StatusCode::PAYLOAD_TOO_LARGE);
    };
    // A store finishes its work when the client hangs up, so the work must outlive this handler.
    let work = tokio::spawn(respond(server, connection, head, body));
    let failed = |_| html_page(StatusCode::INTERNAL_SERVER_ERROR);
    work.await.unwrap_or_else(failed)
}

async fn respond(server: Arc<Server>, connection: Connection, head: Parts, body: Bytes) -> Response {
    let number = server.requests.fetch_add(1, Ordering::Relaxed);
    if let Some(hook) = lock(&server.hook).as_mut() {
        hook(&server.store);
    }
    let request = Received::new(&head, &body);
    let mut plan = lock(&server.faults).plan_next_request(&|function| request.carries(function));
    let is_reused = connection.used.swap(true, Ordering::Relaxed);
    if plan.cut_if_reused && is_reused {
        plan.before = Some(Interruption::Cut);
    }
    wait(plan.delay_before).await;

    let now = clock(&server, &plan);
    server.store.state().run_waiting_workflows(now);
    let exchange = Exchange::new(&server, number, &request, &plan, now);
    let mut answer = match plan.before {
        Some(interruption) => {
            exchange.record_unrun();
            Err(interruption)
        }
        None => {
            let response = exchange.run();
            plan.after.map_or(Ok(response), Err)
        }
    };
    if std::mem::take(&mut server.store.state().gateway.timed_out) {
        answer = Err(Interruption::Status(StatusCode::GATEWAY_TIMEOUT.as_u16()));
    }
    await_webhooks(&server).await;
    wait(plan.delay_after.saturating_add(exchange.time_owed())).await;

    let mut response = answer.unwrap_or_else(|interruption| interrupt(interruption, &connection));
    let now = SystemTime::UNIX_EPOCH + Duration::from_secs(clock(&server, &plan).unsigned_abs());
    if let Ok(date) = HeaderValue::try_from(httpdate::fmt_http_date(now)) {
        response.headers_mut().insert(header::DATE, date);
    }
    response
}

/// A store calls its webhooks within the request, so a slow receiver slows the reply.
async fn await_webhooks(server: &Server) {
    let deliveries = std::mem::take(&mut server.store.state().workflows.deliveries);
    for delivery in deliveries {
        let _ = delivery.answered().await;
    }
}

fn clock(server: &Server, plan: &Plan) -> i64 {
    let skewed = server.store.state().clock.skewed_by(plan.clock_skew);
    skewed.clamp(0, LAST_HTTP_DATE)
}

async fn wait(delay: Duration) {
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
    }
}

fn interrupt(interruption: Interruption, connection: &Connection) -> Response {
    match interruption {
        Interruption::Cut => {
            if let Some(socket) = &connection.socket {
                let _ = socket.shutdown(Shutdown::Both);
            }
            html_page(StatusCode::BAD_GATEWAY)
        }
        Interruption::Status(status) => {
            let status = StatusCode::from_u16(status).ok();
            let status = status.filter(|status| !status.is_informational());
            html_page(status.unwrap_or(StatusCode::BAD_GATEWAY))
        }
        Interruption::TooManyRequests(seconds) => {
            let retry_after = [(header::RETRY_AFTER, seconds.to_string())];
            (retry_after, html_page(StatusCode::TOO_MANY_REQUESTS)).into_response()
        }
    }
}

fn html_page(status: StatusCode) -> Response {
    let page = format!("<!DOCTYPE html>\n<html><body><h1>{status}</h1></body></html>\n");
    (status, Html(page)).into_response()
}
