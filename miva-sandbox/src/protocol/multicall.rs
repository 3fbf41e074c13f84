//! The calls of one request: its `Operations`, their `Iterations`, and `Range`.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use axum::http::{StatusCode, header as names};
use axum::response::{IntoResponse, Response};

use super::Server;
use super::auth::{Caller, Credentials};
use super::received::Received;
use crate::call::Call;
use crate::fault::Plan;
use crate::json::{Json, MAX_DEPTH};
use crate::lock::lock;
use crate::spec::{self, check_shared_keys};
use crate::state::unix_time;
use crate::wire::{Input, Position, Refusal, function_name, list};

const DEFAULT_TIMEOUT_SECONDS: u64 = 60;

pub(super) struct Exchange<'a> {
    pub(super) server: &'a Server,
    pub(super) request: &'a Received<'a>,
    pub(super) plan: &'a Plan,
    pub(super) now: i64,
    number: usize,
    calls_run: AtomicU32,
}

impl<'a> Exchange<'a> {
    pub(super) fn new(server: &'a Server, number: usize, request: &'a Received<'a>, plan: &'a Plan, now: i64) -> Self {
        Self { server, request, plan, now, number, calls_run: AtomicU32::new(0) }
    }

    /// How long the calls that have run are meant to have taken. The reply waits that long afterwards.
    pub(super) fn time_owed(&self) -> Duration {
        self.plan.time_per_call.saturating_mul(self.calls_run.load(Ordering::Relaxed))
    }

    pub(super) fn run(&self) -> Response {
        self.admit()
            .and_then(|caller| match (caller, list(&self.request.body, "Operations")) {
                (Caller::Shopper, _) => Ok(json(self.run_call(caller, Position::default()))),
                (_, Some(operations)) => self.run_operations(caller, operations.len()),
                (_, None) => Ok(json(self.run_operation(caller, Position::default()))),
            })
            .unwrap_or_else(|rejection| {
                self.record_unrun();
                rejection.into_response()
            })
    }

    fn admit(&self) -> Result<Caller<'a>, Rejection> {
        let authorization = self.request.header("x-miva-api-authorization");
        if authorization.is_empty() {
            return self.admit_shopper();
        }
        if self.plan.offline {
            return Err(Rejection::Offline);
        }
        if !self.request.is_post() {
            return Err(Refusal::denied("Invalid request method").into());
        }
        if !self.request.header("content-type").starts_with("application/json") {
            return Err(Refusal::denied("Invalid request content type").into());
        }
        if self.request.is_too_deep {
            let message = format!("The sandbox reads no request that is nested more than {MAX_DEPTH} deep");
            return Err(Refusal::error("nested_too_deep", message).into());
        }
        let clocks = [self.now, unix_time().saturating_add(self.plan.clock_skew)];
        let credentials = Credentials { authorization, bytes: self.request.bytes, body: &self.request.body, clocks };
        Ok(credentials.authenticate(&self.server.config)?)
    }

    /// The storefront has no multicall: it passes over `Iterations`, and finds no function beside `Operations`.
    fn admit_shopper(&self) -> Result<Caller<'a>, Rejection> {
        let input = Input::of(&self.request.body);
        if input.text("Session_Type").as_deref() != Some("runtime") {
            return Err(Rejection::NotApi);
        }
        if self.plan.offline {
            return Err(Refusal::error("store_offline", "The store is currently in maintenance mode").into());
        }
        let name = function_name(&input).unwrap_or_default();
        let is_offered = match spec::get().functions.get(&name) {
            Some(function) => function.storefront,
            None => lock(&self.server.scripts).covers(&name),
        };
        if is_offered { Ok(Caller::Shopper) } else { Err(Rejection::NotApi) }
    }

    fn run_operations(&self, caller: Caller<'_>, total: usize) -> Result<Response, Rejection> {
        let mut pending = requested_range(self.request.header("range"), total)?;
        if self.server.config.strict {
            check_shared_keys(&Input::of(&self.request.body), &self.request.functions().collect())?;
        }
        let timeout = match self.request.header("x-miva-api-timeout") {
            "" => DEFAULT_TIMEOUT_SECONDS,
            seconds => Json::from(seconds).coerce_int().try_into().unwrap_or(0),
        };
        let started = Instant::now();
        let mut replies = Vec::new();
        for at in pending.by_ref() {
            replies.push(self.run_operation(caller, Position::of_operation(at)));
            if self.plan.pause_after.is_some_and(|limit| replies.len() >= limit)
                || started.elapsed().saturating_add(self.time_owed()).as_secs() >= timeout
            {
                break;
            }
        }
        let response = json(format!("[{}]", replies.join(",")));
        if pending.is_empty() {
            return Ok(response);
        }
        pending.for_each(|at| self.skip(Position::of_operation(at)));
        let progress = [(names::CONTENT_RANGE, format!("{}/{total}", replies.len()))];
        Ok((StatusCode::PARTIAL_CONTENT, progress, response).into_response())
    }

    fn run_operation(&self, caller: Caller<'_>, operation: Position) -> String {
        let run = |call| self.run_call(caller, call);
        if operation.iterations(&self.request.body).is_none() {
            return run(operation);
        }
        let replies: Vec<_> = operation.calls(&self.request.body).into_iter().map(run).collect();
        format!("[{}]", replies.join(","))
    }

    fn run_call(&self, caller: Caller<'_>, call: Position) -> String {
        let reply = self.dispatch(caller, &call.input(&self.request.body));
        self.calls_run.fetch_add(1, Ordering::Relaxed);
        self.record(call, Some(reply.succeeded));
        reply.body
    }

    /// Records every call that the request asked for as not run.
    pub(super) fn record_unrun(&self) {
        let Some(operations) = list(&self.request.body, "Operations") else {
            return self.skip(Position::default());
        };
        requested_range(self.request.header("range"), operations.len())
            .unwrap_or(0..operations.len())
            .for_each(|at| self.skip(Position::of_operation(at)));
    }

    fn skip(&self, operation: Position) {
        for call in operation.calls(&self.request.body) {
            self.record(call, None);
        }
    }

    fn record(&self, call: Position, outcome: Option<bool>) {
        if self.server.config.record_calls {
            lock(&self.server.calls).push(Call::new(&self.request.body, call, self.number, outcome));
        }
    }
}

/// The indexes that a `Range` header selects among `total` operations.
fn requested_range(header: &str, total: usize) -> Result<Range<usize>, Rejection> {
    if header.is_empty() {
        return Ok(0..total);
    }
    let mut parts = header.split('=');
    if !parts.next().is_some_and(|unit| unit.eq_ignore_ascii_case("operations")) {
        return Err(Refusal::error("MER-JSN-00028", "Unknown Unit Type").into());
    }
    let refuse = |code, message| Rejection::Range(Refusal::error(code, message), total);
    let unsatisfiable = |code| refuse(code, "Range Not Satisfiable");
    let range = parts.next().unwrap_or_default();
    if range.contains(',') {
        return Err(refuse("MER-JSN-00031", "Multiple ranges are not supported"));
    }
    let (first, last) = range.split_once('-').unwrap_or((range, ""));
    if last.contains('-') {
        return Err(unsatisfiable("MER-JSN-00032"));
    }
    let bound = |text: &str, least: usize, default: usize| match text.trim() {
        "" => Some(default),
        signed if signed.starts_with('+') => None,
        digits => digits.parse().ok().filter(|at| (least..=total).contains(at)),
    };
    let first = bound(first, 1, 1).ok_or_else(|| unsatisfiable("MER-JSN-00033"))?;
    let last = bound(last, first, total).ok_or_else(|| unsatisfiable("MER-JSN-00034"))?;
    Ok(first - 1..last)
}

/// Why no operation of a request runs.
enum Rejection {
    Refused(Refusal),
    /// A request without its header gets no API reply, unless it is one that the storefront knows.
    NotApi,
    Offline,
    /// With the number of operations in the request.
    Range(Refusal, usize),
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        let body = |refusal: Refusal| json(refusal.into_json().to_string());
        match self {
            Self::Refused(refusal) => body(refusal),
            Self::NotApi => StatusCode::OK.into_response(),
            Self::Offline => {
                let refusal = Refusal::error("api_offline", "The API is currently offline");
                (StatusCode::SERVICE_UNAVAILABLE, body(refusal)).into_response()
            }
            Self::Range(refusal, total) => {
                let range = [(names::CONTENT_RANGE, format!("*/{total}"))];
                (StatusCode::RANGE_NOT_SATISFIABLE, range, body(refusal)).into_response()
            }
        }
    }
}

fn json(body: String) -> Response {
    let content_type = [(names::CONTENT_TYPE, "application/json; charset=utf-8")];
    (content_type, body).into_response()
}
