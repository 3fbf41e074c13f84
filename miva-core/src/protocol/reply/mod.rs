//! Decodes one call's reply: its response, the store's error, or the reason it is neither.

pub(crate) mod charset;
pub(crate) mod log;

use bytes::Bytes;
use jiff::Timestamp;
use miva_model::function::Function;
use miva_model::record::{Fault, Reader, Record, Slot};
use miva_model::request::tag::Echoes;
use miva_model::types::BinaryEncoding;
use miva_model::types::node::{member, members};
use serde::de::IgnoredAny;

use crate::protocol::error::{ApiError, Error, ErrorKind, Outcome};
use crate::protocol::session::Session;

/// A reply with a 2xx status that is not a refusal worth repeating.
pub(crate) struct Reply {
    pub is_partial: bool,
    pub content_range: Option<String>,
    /// When the server answered a read, by its own clock.
    pub date: Option<Timestamp>,
    /// The session that a storefront function's reply issues.
    pub session: Option<Session>,
    pub body: Bytes,
    pub encoding: BinaryEncoding,
    /// Why a list of results stops short. It is handed over all the same, as its leading results are good.
    pub interruption: Option<Error>,
}

impl Reply {
    /// For a call that travelled alone, to which the start of a list is of no use.
    pub fn whole(self) -> Result<Self, Error> {
        match self.interruption {
            Some(error) => Err(error),
            None => Ok(self),
        }
    }
}

/// Decodes a reply's body as the response of `F`, without any I/O.
///
/// It knows no request, so unlike [`Client::send`](crate::Client::send) it does not judge whether the work is
/// finished: see the response's `processed` or `completed`.
pub fn decode<F: Function>(body: &[u8]) -> Result<F::Response, Error> {
    decode_with::<F>(body, BinaryEncoding::Text)
}

/// Like [`decode`], for a reply whose binary fields may be base64.
pub fn decode_with<F: Function>(body: &[u8], encoding: BinaryEncoding) -> Result<F::Response, Error> {
    let mut response = F::Response::blank();
    let decoded = match F::INFO.tag {
        Some(_) => log::read(body).and_then(|entries| log::judge(entries, F::INFO, &Echoes::default())),
        None => read_success(&mut Reader::new(encoding), &charset::to_text(body), &mut response),
    };
    match decoded {
        Ok(()) => Ok(response),
        Err(error) => Err(error.in_call(F::INFO.name, F::INFO).with_body(Bytes::copy_from_slice(body), encoding)),
    }
}

/// Decodes what the store wrote with no envelope around it, as a workflow's call has an order.
pub fn decode_record<T: Slot>(body: &[u8]) -> Result<T, Error> {
    let mut record = T::blank();
    match Reader::new(BinaryEncoding::Text).read(&charset::to_text(body), &mut record) {
        Ok(()) => Ok(record),
        Err(Fault { path, problem }) => Err(Error::new(ErrorKind::Decode { path, problem }, Outcome::Unknown)),
    }
}

impl Error {
    /// The response behind an [`ErrorKind::Unfinished`], given the request type that was sent.
    ///
    /// When [`Client::finish`](crate::Client::finish) fails partway through a list, it counts the rounds so far.
    pub fn response<F: Function>(&self) -> Option<F::Response> {
        let (body, encoding) = self.reply_so_far()?;
        decode_with::<F>(body, encoding).ok()
    }
}

/// Fills `response` if `text` is a success. The reader then holds what it noted on the way.
pub(crate) fn read_success<'t>(reader: &mut Reader<'t>, text: &'t str, response: &mut dyn Record) -> Result<(), Error> {
    let read = reader.read_envelope(text, response);
    if read.is_ok() && reader.success == Some(true) {
        return Ok(());
    }
    Err(diagnose(text, read.err()))
}

/// The store's error, if that is what `body` is.
pub(crate) fn refusal(body: &[u8]) -> Option<Error> {
    Some(diagnose(&charset::to_text(body), None)).filter(|error| error.api().is_some())
}

/// The store's error, if it is one of the two that come before anything runs and may pass.
pub(crate) fn passing_refusal(body: &[u8]) -> Option<Error> {
    short_refusal(body).filter(|error| error.is_offline() || error.is_refused_timestamp())
}

/// As [`refusal`], but cheap enough for every reply. It finds all that come before anything runs, as those are short.
pub(crate) fn short_refusal(body: &[u8]) -> Option<Error> {
    const LONGEST: usize = 1024;
    let may_be_one = body.len() < LONGEST && str::from_utf8(body).is_ok_and(|text| text.contains("error_code"));
    if may_be_one { refusal(body) } else { None }
}

/// Works out why `text` is not the success that was expected. `fault` is where reading it as one stopped.
pub(crate) fn diagnose(text: &str, fault: Option<Fault>) -> Error {
    let undecodable = |Fault { path, problem }, outcome| Error::new(ErrorKind::Decode { path, problem }, outcome);
    let at_root = |problem: &str| Fault { path: String::new(), problem: problem.to_owned() };
    if text.is_empty() {
        return Error::new(ErrorKind::EmptyBody, Outcome::Unknown);
    }
    if text.starts_with('<') {
        return Error::new(ErrorKind::Html, Outcome::Unknown);
    }
    if let Err(error) = serde_json::from_str::<IgnoredAny>(text) {
        let path = fault.map(|fault| fault.path).unwrap_or_default();
        return undecodable(Fault { path, problem: format!("malformed JSON: {error}") }, Outcome::Unknown);
    }
    let Some(keys) = members(text) else { return undecodable(at_root("it is not a JSON object"), Outcome::Unknown) };
    let Some(flag) = member(&keys, "success") else {
        return undecodable(at_root("it has no `success` key, so it is not an API reply"), Outcome::Unknown);
    };
    let mut success = false;
    if let Err(fault) = Reader::new(BinaryEncoding::Text).read(flag, &mut success) {
        return undecodable(Fault { path: "success".to_owned(), ..fault }, Outcome::Unknown);
    }
    if success {
        return match fault {
            Some(fault) => undecodable(fault, Outcome::Applied),
            None => Error::protocol("one result came where a list of them was due"),
        };
    }
    // Gateways also answer with `"success": false`, and may do so after the store has done the work.
    if member(&keys, "error_code").is_none() {
        let problem = "it reports failure without an `error_code`, so it is not the store's";
        return undecodable(at_root(problem), Outcome::Unknown);
    }
    match ApiError::read(text) {
        Ok(api) => {
            let outcome = api.outcome();
            Error::new(ErrorKind::Api(Box::new(api)), outcome)
        }
        Err(fault) => undecodable(fault, Outcome::Unknown),
    }
}
