//! Turns an HTTP response into the store's reply, or into the reason that it is none.

use std::time::Duration;

use bytes::Bytes;
use jiff::Timestamp;
use jiff::fmt::rfc2822;
use miva_model::types::BinaryEncoding;
use reqwest::header::{self, HeaderName};
use reqwest::{Response, StatusCode, Url};

use super::endpoint;
use super::network_error::lost_reply;
use super::settings::Settings;
use crate::protocol::call::Effect;
use crate::protocol::error::{ApiError, Denial, Error, ErrorKind, Outcome};
use crate::protocol::reply::{self, Reply, charset};
use crate::protocol::session::Session;
use crate::protocol::status::{self, Circumstances};

/// A failed attempt, with what it leaves for trying again or for giving up.
pub(super) struct Failure {
    pub error: Error,
    /// The server's clock.
    pub date: Option<Timestamp>,
    pub retry_after: Option<Duration>,
    /// The start of a list of results that was cut off.
    pub leading_results: Option<Reply>,
}

impl From<Error> for Box<Failure> {
    fn from(error: Error) -> Self {
        Box::new(Failure { error, date: None, retry_after: None, leading_results: None })
    }
}

/// Reads the response to a request that asked for this `encoding`.
pub(super) async fn read(
    response: &mut Response,
    settings: &Settings,
    circumstances: Circumstances,
    encoding: BinaryEncoding,
) -> Result<Reply, Box<Failure>> {
    let status = response.status();
    if status.is_redirection() {
        let location = text(response, header::LOCATION).and_then(|location| settings.url.join(location).ok());
        return Err(redirect(location.as_ref(), status::outcome(status.as_u16(), circumstances)).into());
    }
    let (body, interruption) = read_body(response, settings.max_reply_bytes).await;
    if !status.is_success() {
        let error = status::error(status.as_u16(), &body, retry_after(response), circumstances);
        return Err(failure(error.with_body(body, encoding), response));
    }
    let reply = Reply {
        is_partial: status == StatusCode::PARTIAL_CONTENT,
        content_range: text(response, header::CONTENT_RANGE).map(str::to_owned),
        // Only reads are asked for the time, and parsing it is a measurable part of a small call.
        date: if circumstances.effect == Effect::Read { date(response) } else { None },
        session: None,
        body,
        encoding,
        interruption: None,
    };
    if let Some(error) = interruption {
        let mut failure = failure(error, response);
        if charset::trim(&reply.body).starts_with(b"[") {
            failure.leading_results = Some(reply);
        }
        return Err(failure);
    }
    match reply::passing_refusal(&reply.body) {
        Some(error) => Err(failure(error.with_body(reply.body, encoding), response)),
        None => Ok(reply),
    }
}

/// Refuses a response from anywhere but `url`: whatever answered there, it is not known what reached the store.
pub(super) fn check_origin(response: &Response, url: &Url) -> Result<(), Error> {
    let reached = response.url();
    if reached.origin() == url.origin() && reached.path() == url.path() && reached.query() == url.query() {
        return Ok(());
    }
    Err(redirect(Some(reached), Outcome::Unknown))
}

/// Refuses the store's answer to a GET: redirects have led back to its URL, and what became of the POST is not known.
pub(super) fn check_method(reply: &Reply) -> Result<(), Error> {
    match reply::short_refusal(&reply.body)
        .filter(|error| error.api().and_then(ApiError::denial) == Some(Denial::InvalidMethod))
    {
        Some(error) => Err(error.with_outcome(Outcome::Unknown)),
        None => Ok(()),
    }
}

/// The session that the response issues. Of several cookies of one name, the last counts.
pub(super) fn session(response: &Response) -> Option<Session> {
    let cookies = response.headers().get_all(header::SET_COOKIE).into_iter();
    cookies.rev().find_map(|cookie| Session::of_cookie(cookie.to_str().ok()?))
}

/// As much of the body as came, and why the rest did not.
async fn read_body(response: &mut Response, limit: usize) -> (Bytes, Option<Error>) {
    let too_large = || (Bytes::new(), Some(Error::new(ErrorKind::TooLarge { limit }, Outcome::Unknown)));
    let announced = response.content_length().map(|length| usize::try_from(length).unwrap_or(usize::MAX));
    if announced.is_some_and(|length| length > limit) {
        return too_large();
    }
    let mut body = Vec::new();
    loop {
        let chunk = match response.chunk().await {
            Ok(Some(chunk)) => chunk,
            Ok(None) => return (body.into(), None),
            Err(cause) => return (body.into(), Some(lost_reply(cause))),
        };
        if body.len() + chunk.len() > limit {
            return too_large();
        }
        if body.is_empty() {
            // The announced length is only a hint: a failure to reserve it is no reason to abort.
            let _ = body.try_reserve_exact(announced.unwrap_or(0));
        }
        body.extend_from_slice(&chunk);
    }
}

fn failure(error: Error, response: &Response) -> Box<Failure> {
    Box::new(Failure { error, date: date(response), retry_after: retry_after(response), leading_results: None })
}

fn redirect(location: Option<&Url>, outcome: Outcome) -> Error {
    Error::new(ErrorKind::Redirect { location: location.map(endpoint::without_secrets) }, outcome)
}

fn text(response: &Response, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// HTTP's own forms, or that of mail, which some servers write: `Sun, 06 Nov 1994 08:49:37 +0000`.
fn time(response: &Response, name: HeaderName) -> Option<Timestamp> {
    let text = text(response, name)?.trim();
    if let Ok(time) = httpdate::parse_http_date(text) {
        return time.try_into().ok();
    }
    // jiff takes a zone's name that it does not know for UTC, which would be wrong by hours.
    let (_, zone) = text.rsplit_once(' ')?;
    let is_known_zone = zone.starts_with(['+', '-']) || matches!(zone, "GMT" | "UTC" | "UT" | "Z");
    rfc2822::DateTimeParser::new().parse_timestamp(text).ok().filter(|_| is_known_zone)
}

fn date(response: &Response) -> Option<Timestamp> {
    time(response, header::DATE)
}

/// The header holds seconds or a date. A date is measured against the server's own clock, as ours may be wrong.
fn retry_after(response: &Response) -> Option<Duration> {
    if let Ok(seconds) = text(response, header::RETRY_AFTER)?.trim().parse::<f64>() {
        // The cast saturates, so a number of any length stays a long wait.
        return Some(Duration::from_secs(seconds.ceil() as u64));
    }
    let now = date(response).unwrap_or_else(Timestamp::now);
    time(response, header::RETRY_AFTER)?.duration_since(now).try_into().ok()
}
