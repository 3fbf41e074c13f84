//! Why a call failed, and what that means for the store's data.

mod api;
mod denial;
mod kind;
mod meaning;
mod odd_row;
mod prospect;

use std::fmt;
use std::sync::Arc;

pub use api::{ApiError, ErrorCode, FieldError, ListError, ListWarning};
pub(crate) use api::{Verdict, printable};
use bytes::Bytes;
pub use denial::Denial;
pub use kind::ErrorKind;
pub(crate) use kind::{is_about_certificate, is_about_our_certificate};
use miva_model::function::Info;
use miva_model::types::BinaryEncoding;
pub use odd_row::OddRow;
pub(crate) use prospect::Prospect;

/// Whether a failed call ran. This decides whether it is safe to send again.
///
/// The store refuses with status 200 and an error of its own. Other statuses come from a web server, firewall or CDN,
/// and most of them can also come after the store has worked. When the store is too slow, nginx's `error_page` answers
/// 404 if the page is missing, 405 from a named location and 302 for a URL. A firewall that inspects replies answers
/// 403 or 406.
///
/// | Status, without the store's own error | A read | A write |
/// |---|---|---|
/// | 401, 407, 413, 414, 421, 429 or 431, within the [`refusal_window`](crate::ClientBuilder::refusal_window) | `Rejected` | `Rejected` |
/// | A redirect, or any other 4xx | `Rejected` | `Unknown` |
/// | 408, 499, 5xx | `Unknown` | `Unknown` |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It never reached the store.
    NotSent,
    /// The store, or a web server before it, refused it.
    ///
    /// A few functions write one step and then refuse the next: ask [`Error::may_have_changed_data`].
    Rejected,
    /// The store reported success, but the rest of the reply could not be read. Do not send it again.
    Applied,
    /// The store did part of it, and said so.
    Incomplete,
    /// It may or may not have run. Look before you send a write again.
    Unknown,
}

/// A failed call or a bad setting. Neither `Display` nor `Debug` shows a secret or the reply's body.
///
/// A decode error names the function and the JSON path, never a value. A reply may nest 64 deep. The questions such as
/// [`is_not_found`](Self::is_not_found) are answered from the spec, so for a raw call they rest on the outcome and the
/// code `EOF` alone.
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
struct Inner {
    kind: ErrorKind,
    outcome: Outcome,
    function: Option<String>,
    /// What the spec says of that function.
    info: Option<&'static Info>,
    /// Connecting failed for a reason that waiting does not mend.
    is_lasting: bool,
    body: Option<(Bytes, BinaryEncoding)>,
    /// The sum of several rounds, written as one reply.
    progress: Option<Bytes>,
    unhandled_ids: Vec<i64>,
    session_id: Option<String>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// Whether the call ran.
    pub fn outcome(&self) -> Outcome {
        self.0.outcome
    }

    /// The function that was called, by the name under which it is granted.
    pub fn function(&self) -> Option<&str> {
        self.0.function.as_deref()
    }

    /// The store's own error, if it answered with one.
    pub fn api(&self) -> Option<&ApiError> {
        match self.kind() {
            ErrorKind::Api(api) => Some(api),
            _ => None,
        }
    }

    /// The row that a stream has [reported](crate::RowStream::report_odd_rows) and gone past, if that is what this is.
    pub fn odd_row(&self) -> Option<&OddRow> {
        match self.kind() {
            ErrorKind::OddRow(row) => Some(row),
            _ => None,
        }
    }

    /// The reply as it came, if one did. It may hold customers' data.
    pub fn body(&self) -> Option<&[u8]> {
        self.0.body.as_ref().map(|(body, _)| &**body)
    }

    /// For a function that works through a list of ids, those that the store has not confirmed.
    ///
    /// Without a count from the store, as after a lost reply, that is all that were sent, though some may have been
    /// handled. Ids that it tried and failed on are in [`ApiError::list_errors`].
    pub fn unhandled_ids(&self) -> &[i64] {
        &self.0.unhandled_ids
    }

    /// For work that the store paused, the id with which a further call continues it.
    pub fn session_id(&self) -> Option<&str> {
        self.0.session_id.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, outcome: Outcome) -> Self {
        Self(Box::new(Inner {
            kind,
            outcome,
            function: None,
            info: None,
            is_lasting: false,
            body: None,
            progress: None,
            unhandled_ids: Vec::new(),
            session_id: None,
            source: None,
        }))
    }

    pub(crate) fn config(setting: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::new(ErrorKind::Config { setting: setting.into(), problem: problem.into() }, Outcome::NotSent)
    }

    pub(crate) fn protocol(problem: impl Into<String>) -> Self {
        Self::new(ErrorKind::Protocol { problem: problem.into() }, Outcome::Unknown)
    }

    pub(crate) fn unfinished(reason: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unfinished { reason: reason.into() }, Outcome::Incomplete)
    }

    pub(crate) fn in_call(mut self, name: &str, info: &'static Info) -> Self {
        self.0.function = Some(name.to_owned());
        self.0.info = Some(info);
        self
    }

    pub(crate) fn lasting(mut self, is_lasting: bool) -> Self {
        self.0.is_lasting = is_lasting;
        self
    }

    pub(crate) fn is_offline(&self) -> bool {
        // The second is the storefront's word for maintenance.
        self.api().is_some_and(|api| api.code == ErrorCode::ApiOffline || api.code.as_str() == "store_offline")
    }

    pub(crate) fn is_refused_timestamp(&self) -> bool {
        self.api().and_then(ApiError::denial) == Some(Denial::TimestampOutsideWindow)
    }

    pub(crate) fn with_outcome(mut self, outcome: Outcome) -> Self {
        self.0.outcome = outcome;
        self
    }

    pub(crate) fn with_body(mut self, body: Bytes, encoding: BinaryEncoding) -> Self {
        self.0.body = Some((body, encoding));
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// The reply that stands for the work done so far: the sum of `finish`'s rounds, or else the one that came.
    pub(super) fn reply_so_far(&self) -> Option<(&[u8], BinaryEncoding)> {
        match &self.0.progress {
            Some(progress) => Some((progress, BinaryEncoding::Text)),
            None => self.0.body.as_ref().map(|(body, encoding)| (&**body, *encoding)),
        }
    }

    pub(crate) fn with_progress(mut self, reply: Bytes) -> Self {
        self.0.progress = Some(reply);
        self
    }

    pub(crate) fn with_unhandled_ids(mut self, ids: Vec<i64>) -> Self {
        self.0.unhandled_ids = ids;
        self
    }

    pub(crate) fn with_session_id(mut self, id: String) -> Self {
        self.0.session_id = Some(id);
        self
    }

    pub(crate) fn with_source(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Arc::new(source));
        self
    }

    pub(crate) fn api_mut(&mut self) -> Option<&mut ApiError> {
        match &mut self.0.kind {
            ErrorKind::Api(api) => Some(api),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.function(), self.tag()) {
            (Some(function), Some(tag)) => write!(f, "{function} <{tag}>: ")?,
            (Some(function), None) => write!(f, "{function}: ")?,
            (None, _) => {}
        }
        write!(f, "{}", self.kind())?;
        if self.0.info.is_some_and(|info| info.storefront) {
            f.write_str(self.kind().storefront_causes())?;
        }
        if let Some(changes) = self.refusal_leaves() {
            write!(f, ". The store may have changed data all the same: {changes}")?;
        }
        let is_write = self.0.info.is_some_and(|info| !info.is_read);
        match self.outcome() {
            Outcome::Applied => f.write_str(" (the call itself succeeded)"),
            Outcome::Unknown if is_write => f.write_str(" (the call may or may not have run)"),
            Outcome::NotSent | Outcome::Rejected | Outcome::Incomplete | Outcome::Unknown => Ok(()),
        }
    }
}

/// Leads with the message, since this is what `?` in `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Error");
        out.field("message", &self.to_string()).field("outcome", &self.outcome());
        if let Some(source) = &self.0.source {
            out.field("source", source);
        }
        out.finish_non_exhaustive()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
