//! One HTTP exchange with the store: stamp, sign, send, and repeat what is safe to repeat.

use std::io::Write;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{Duration, Instant, SystemTime};

use bytes::Bytes;
use jiff::Timestamp;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use reqwest::{Method, Request, Response, Url};
use tracing::{Instrument, Span, field};

use super::auth::Auth;
use super::retry::is_refused_timestamp;
use super::settings::BatchLimits;
use super::{RetryPolicy, endpoint};
use crate::model::types::BinaryEncoding;
use crate::protocol::error::{Error, ErrorCode, ErrorKind, Outcome};
use crate::protocol::reply::{self, Reply, charset};

/// Users filter their logs by it, so it stays the same wherever this code moves.
const TRACE_TARGET: &str = "miva_core::client::transport";

pub(super) const AUTHORIZATION: HeaderName = HeaderName::from_static("x-miva-api-authorization");
pub(super) const BINARY_ENCODING: HeaderName = HeaderName::from_static("x-miva-api-binary-encoding");
pub(super) const OPERATION_TIMEOUT: HeaderName = HeaderName::from_static("x-miva-api-timeout");

pub(crate) struct Transport {
    pub(super) http: reqwest::Client,
    pub(super) url: Url,
    pub(super) auth: Auth,
    pub(super) headers: HeaderMap,
    pub(super) timeout: Duration,
    pub(super) timestamps: bool,
    pub(super) always_base64: bool,
    pub(super) retry: RetryPolicy,
    pub(super) max_reply_bytes: usize,
    pub batch: BatchLimits,
    /// Seconds by which the store's clock is ahead of ours.
    pub(super) clock_offset: AtomicI64,
}

pub(crate) struct Job<'a> {
    /// What traces call it.
    pub label: &'a str,
    /// The body's members, without braces and timestamp.
    pub members: &'a [u8],
    pub repeatable: bool,
    pub base64: bool,
}

/// What a failed attempt leaves behind, for trying again or for giving up.
#[derive(Default)]
struct Hints {
    date: Option<HeaderValue>,
    retry_after: Option<Duration>,
    leading_results: Option<Reply>,
}

impl Transport {
    pub async fn exchange(&self, job: &Job<'_>) -> Result<Reply, Error> {
        let span = tracing::info_span!(
            target: TRACE_TARGET,
            "miva_call",
            function = job.label,
            attempt = field::Empty,
            status = field::Empty,
            elapsed_ms = field::Empty
        );
        if span.is_disabled() {
            return self.attempts(job, &span).await;
        }
        let started = Instant::now();
        let result = self.attempts(job, &span).instrument(span.clone()).await;
        span.record("elapsed_ms", u64::try_from(started.elapsed().as_millis()).unwrap_or(u64::MAX));
        result
    }

    async fn attempts(&self, job: &Job<'_>, span: &Span) -> Result<Reply, Error> {
        let (mut attempt, mut clock_corrected, mut may_have_run) = (1_u32, false, false);
        loop {
            span.record("attempt", attempt.saturating_add(clock_corrected.into()));
            let mut hints = Hints::default();
            let error = match self.attempt(job, span, &mut hints).await {
                Ok(reply) => return Ok(reply),
                Err(error) => error,
            };
            // A wrong clock is no failure of the store, so correcting it costs neither an attempt nor a wait.
            if is_refused_timestamp(&error) && self.correct_clock(&hints) && !clock_corrected {
                clock_corrected = true;
                continue;
            }
            may_have_run |= error.outcome() == Outcome::Unknown;
            let Some(delay) = self.retry.delay(&error, attempt, job.repeatable, hints.retry_after) else {
                let error = if may_have_run { error.with_outcome(Outcome::Unknown) } else { error };
                return match hints.leading_results {
                    Some(reply) => Ok(Reply { interruption: Some(error), ..reply }),
                    None => Err(error),
                };
            };
            tracing::debug!(target: TRACE_TARGET, attempt, delay_ms = delay.as_millis(), outcome = ?error.outcome(), "retrying");
            tokio::time::sleep(delay).await;
            attempt += 1;
        }
    }

    async fn attempt(&self, job: &Job<'_>, span: &Span, hints: &mut Hints) -> Result<Reply, Error> {
        if tokio::runtime::Handle::try_current().is_err() {
            return Err(Error::config("the client", "needs a Tokio runtime; outside one, use the `blocking` feature"));
        }
        let encoding = if job.base64 || self.always_base64 { BinaryEncoding::Base64 } else { BinaryEncoding::Text };
        let response = self.http.execute(self.request(job, encoding).await?).await.map_err(network_error)?;
        let (status, headers) = (response.status().as_u16(), response.headers());
        span.record("status", status);
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        hints.date = headers.get(header::DATE).cloned();
        hints.retry_after = text(header::RETRY_AFTER).and_then(|value| retry_after(value, text(header::DATE)));
        let content_range = text(header::CONTENT_RANGE).map(str::to_owned);
        if (300..400).contains(&status) {
            let location = text(header::LOCATION).and_then(|location| self.url.join(location).ok());
            // 303 is what a server says once it has processed a POST.
            return Err(redirect(location.as_ref(), if status == 303 { Outcome::Unknown } else { Outcome::Rejected }));
        }
        if response.url().path() != self.url.path() || response.url().authority() != self.url.authority() {
            // The caller's own client followed a redirect.
            return Err(redirect(Some(response.url()), Outcome::Unknown));
        }
        let mut body = Vec::new();
        let read = self.read_body(response, &mut body).await;
        let body = Bytes::from(body);
        if !(200..300).contains(&status) {
            return Err(status_error(status, &body, hints.retry_after).with_body(body, encoding));
        }
        let reply = Reply { is_partial: status == 206, content_range, body, encoding, interruption: None };
        if let Err(error) = read {
            hints.leading_results = Some(reply).filter(|reply| charset::trim(&reply.body).starts_with(b"["));
            return Err(error);
        }
        match repeatable_refusal(&reply.body) {
            Some(error) => Err(error.with_body(reply.body, encoding)),
            None => Ok(reply),
        }
    }

    async fn request(&self, job: &Job<'_>, encoding: BinaryEncoding) -> Result<Request, Error> {
        let mut body = Vec::with_capacity(job.members.len() + 48);
        body.push(b'{');
        body.extend_from_slice(job.members);
        if self.timestamps {
            let now = Timestamp::now().as_second() + self.clock_offset.load(Ordering::Relaxed);
            // Writing to a Vec cannot fail.
            let _ = write!(body, ",\"Miva_Request_Timestamp\":{now}");
        }
        body.push(b'}');
        let mut request = Request::new(Method::POST, self.url.clone());
        *request.headers_mut() = self.headers.clone();
        request.headers_mut().insert(AUTHORIZATION, self.auth.header(&body).await?);
        if encoding == BinaryEncoding::Base64 {
            request.headers_mut().insert(BINARY_ENCODING, HeaderValue::from_static("base64"));
        }
        *request.timeout_mut() = Some(self.timeout);
        *request.body_mut() = Some(body.into());
        Ok(request)
    }

    async fn read_body(&self, mut response: Response, body: &mut Vec<u8>) -> Result<(), Error> {
        let limit = self.max_reply_bytes;
        let too_large = || Error::new(ErrorKind::TooLarge { limit }, Outcome::Unknown);
        let announced = response.content_length().map_or(Ok(0), usize::try_from).map_err(|_| too_large())?;
        if announced > limit {
            return Err(too_large());
        }
        while let Some(chunk) = response.chunk().await.map_err(network_error)? {
            if body.len() + chunk.len() > limit {
                *body = Vec::new();
                return Err(too_large());
            }
            if body.is_empty() {
                // The announced length is only a hint: a failure to reserve it is no reason to abort.
                let _ = body.try_reserve_exact(announced);
            }
            body.extend_from_slice(&chunk);
        }
        Ok(())
    }

    fn correct_clock(&self, hints: &Hints) -> bool {
        let date = hints.date.as_ref().and_then(|date| httpdate::parse_http_date(date.to_str().ok()?).ok());
        let Some(store_time) = date.and_then(|date| Timestamp::try_from(date).ok()) else { return false };
        let offset = store_time.as_second() - Timestamp::now().as_second();
        tracing::warn!(target: TRACE_TARGET, offset_seconds = offset, "the store refused a timestamp; following its clock");
        self.clock_offset.store(offset, Ordering::Relaxed);
        true
    }
}

/// The two refusals that come before anything runs and may pass. Large bodies are not worth a look.
fn repeatable_refusal(body: &[u8]) -> Option<Error> {
    let may_be_one = body.len() < 1024 && str::from_utf8(body).is_ok_and(|text| text.contains("error_code"));
    let error = may_be_one.then(|| reply::refusal(body))??;
    (is_offline(&error) || is_refused_timestamp(&error)).then_some(error)
}

fn is_offline(error: &Error) -> bool {
    error.api().is_some_and(|api| api.code == ErrorCode::ApiOffline)
}

fn status_error(status: u16, body: &[u8], retry_after: Option<Duration>) -> Error {
    // Only these are known to come before the store is reached. Any other may follow work that it has done.
    let refused = matches!(status, 400..=407 | 410..=417 | 421 | 426 | 429 | 431 | 451);
    let own = reply::refusal(body).filter(|error| (refused && status != 429) || is_offline(error));
    own.unwrap_or_else(|| match status {
        401 => Error::new(ErrorKind::Unauthorized, Outcome::Rejected),
        _ => Error::new(
            ErrorKind::Status { status, retry_after },
            if refused { Outcome::Rejected } else { Outcome::Unknown },
        ),
    })
}

fn redirect(location: Option<&Url>, outcome: Outcome) -> Error {
    Error::new(ErrorKind::Redirect { location: location.map(endpoint::without_secrets) }, outcome)
}

/// A date is measured against the server's own clock, as ours may be wrong.
fn retry_after(value: &str, date: Option<&str>) -> Option<Duration> {
    if let Ok(seconds) = value.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let now = date.and_then(|date| httpdate::parse_http_date(date).ok()).unwrap_or_else(SystemTime::now);
    httpdate::parse_http_date(value).ok()?.duration_since(now).ok()
}

fn network_error(error: reqwest::Error) -> Error {
    let error = error.without_url();
    let cause = root_cause(&error);
    let (kind, outcome) = if error.is_connect() || error.is_builder() {
        (ErrorKind::Connect { cause }, Outcome::NotSent)
    } else if error.is_timeout() {
        (ErrorKind::Timeout, Outcome::Unknown)
    } else {
        (ErrorKind::ConnectionLost { cause }, Outcome::Unknown)
    };
    Error::new(kind, outcome).with_source(error)
}

pub(super) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}
