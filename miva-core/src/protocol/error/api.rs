//! The errors that a store answers with.

use std::collections::HashSet;
use std::fmt;

use miva_model::record::{Fault, Key, Reader, Slot};
use miva_model::types::{BinaryEncoding, Extra, Json};

use super::{Denial, Outcome};

/// An `error_code`. Most are numbered, such as `MER-JSN-00018`, and stay `Unlisted`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// `access_denied`; [`ApiError::denial`] gives the cause.
    AccessDenied,
    /// `invalid_function`: this Miva version has no such function.
    InvalidFunction,
    /// `invalid_module`: the store has no such module, or it is not active.
    InvalidModule,
    /// `api_offline`: the API is switched off for now, and nothing ran.
    ApiOffline,
    /// `EOF`: a record was not found.
    Eof,
    /// Any other code; `as_str` gives it.
    #[non_exhaustive]
    Unlisted(String),
}

miva_model::__wire_enum!(
    ErrorCode {
        AccessDenied: "access_denied",
        InvalidFunction: "invalid_function",
        InvalidModule: "invalid_module",
        ApiOffline: "api_offline",
        Eof: "EOF"
    },
    numeric = false
);

/// An error reply.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ApiError {
    /// The store's `error_code`.
    pub code: ErrorCode,
    /// The store's `error_message`.
    pub message: String,
    /// For a validation error, each parameter that was refused.
    pub field_errors: Vec<FieldError>,
    /// For a function that works through a list, each entry that failed.
    pub list_errors: Vec<ListError>,
    /// For a function that works through a list, each entry that it passed over.
    pub warnings: Vec<ListWarning>,
    /// For a function that works through a list, how many leading entries it tried.
    pub processed: Option<i64>,
    /// What some errors bring along, such as the shipping methods that would be valid.
    pub data: Option<Json>,
    /// The reply's other keys.
    pub extra: Extra,
    pub(crate) answers_ssh: bool,
    /// For an error made from the log's entries about a provisioning tag.
    pub(super) verdict: Option<Verdict>,
}

/// What a tag's entries in the log mean. That is settled as they are read, as it takes the tag's own values.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub is_not_found: bool,
    pub is_already_exists: bool,
    /// What may have stayed changed.
    pub leaves: Option<&'static str>,
}

/// A code, the parameter that it is about, and a message.
pub(super) type Reason<'a> = (&'a ErrorCode, Option<&'a str>, &'a str);

/// One parameter that the store refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldError {
    /// The parameter, by its name on the wire.
    pub field: String,
    /// What is wrong with it.
    pub message: String,
}

/// One entry of a list on which the store failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListError {
    /// Which entry, usually by its id. Some functions leave it empty.
    pub identifier: String,
    /// The error's code.
    pub code: ErrorCode,
    /// What went wrong.
    pub message: String,
}

/// One entry of a list that the store passed over.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListWarning {
    /// Which entry, usually by its id.
    pub identifier: String,
    /// The warning's code.
    pub code: ErrorCode,
    /// Why.
    pub message: String,
    /// Keys that the spec does not know.
    pub extra: Extra,
}

miva_model::__record!(
    ListWarning {
        identifier: Key::required("identifier"),
        code: Key::required("code"),
        message: Key::required("message")
    },
    Model
);
miva_model::__blank_default!(ListWarning);

/// The keys of an error reply and of the entries in its lists, which share their names. None is required.
struct Wire {
    code: Option<String>,
    message: Option<String>,
    identifier: Option<String>,
    field: Option<String>,
    field_message: Option<String>,
    fields: Option<Vec<Wire>>,
    errors: Option<Vec<Wire>>,
    warnings: Option<Vec<ListWarning>>,
    processed: Option<i64>,
    data: Option<Json>,
    extra: Extra,
}

miva_model::__record!(
    Wire {
        code: Key::optional("error_code"),
        message: Key::optional("error_message"),
        identifier: Key::optional("identifier"),
        field: Key::optional("error_field"),
        field_message: Key::optional("error_field_message"),
        fields: Key::optional("error_fields"),
        errors: Key::optional("errors"),
        warnings: Key::optional("warnings"),
        processed: Key::optional("processed"),
        data: Key::optional("data")
    },
    Nested
);

impl ApiError {
    /// Why access was denied, if that is the error.
    pub fn denial(&self) -> Option<Denial> {
        if self.code != ErrorCode::AccessDenied {
            return None;
        }
        match Denial::of(&self.message) {
            // `JSON_API_Function` finds grants only on a token, and has no other message for a request without one.
            Denial::FunctionNotGranted if self.answers_ssh => Some(Denial::TokenRequired),
            denial => Some(denial),
        }
    }

    /// Whether the function itself refused, as opposed to the server's dispatch before it.
    pub(crate) fn is_from_function(&self) -> bool {
        use ErrorCode::{AccessDenied, ApiOffline, InvalidFunction, InvalidModule};
        !matches!(self.code, AccessDenied | ApiOffline | InvalidFunction | InvalidModule)
    }

    /// One for each entry of a list that failed. Without such, one for each parameter at fault and one for the whole.
    pub(super) fn reasons(&self) -> Vec<Reason<'_>> {
        if !self.list_errors.is_empty() {
            return self.list_errors.iter().map(|entry| (&entry.code, None, &*entry.message)).collect();
        }
        let in_fields = self.field_errors.iter().map(|at| (&self.code, Some(&*at.field), &*at.message));
        in_fields.chain([(&self.code, None, &*self.message)]).collect()
    }

    /// Whether part of a list went through. One entry can fail twice, so entries are counted, and not errors.
    pub(crate) fn outcome(&self) -> Outcome {
        let mut seen = HashSet::new();
        let failed =
            self.list_errors.iter().filter(|error| error.identifier.is_empty() || seen.insert(&error.identifier));
        let tried = self.processed.and_then(|tried| usize::try_from(tried).ok()).unwrap_or(0);
        if tried > failed.count() { Outcome::Incomplete } else { Outcome::Rejected }
    }

    /// Each parameter or entry at fault and what is wrong with it, unless the message says that already.
    fn details(&self) -> Vec<(&str, &str)> {
        let mut details: Vec<(&str, &str)> = Vec::new();
        for FieldError { field, message } in &self.field_errors {
            if !self.message.contains(field) || !self.message.contains(message) {
                details.push((field, message));
            }
        }
        details.extend(self.list_errors.iter().map(|error| (&*error.identifier, &*error.message)));
        details
    }

    pub(crate) fn of_tag(code: &str, message: String, verdict: Verdict) -> Self {
        Self {
            code: code.into(),
            message,
            field_errors: Vec::new(),
            list_errors: Vec::new(),
            warnings: Vec::new(),
            processed: None,
            data: None,
            extra: Extra::default(),
            answers_ssh: false,
            verdict: Some(verdict),
        }
    }

    pub(crate) fn read(text: &str) -> Result<Self, Fault> {
        let mut wire: Wire = Slot::blank();
        Reader::new(BinaryEncoding::Text).read_envelope(text, &mut wire)?;
        let field_error = |field: Option<String>, message: Option<String>| FieldError {
            field: field.unwrap_or_default(),
            message: message.unwrap_or_default(),
        };
        let mut field_errors: Vec<_> =
            wire.fields.into_iter().flatten().map(|entry| field_error(entry.field, entry.message)).collect();
        if field_errors.is_empty() && wire.field.as_ref().is_some_and(|field| !field.is_empty()) {
            field_errors.push(field_error(wire.field, wire.field_message));
        }
        let list_error = |entry: Wire| ListError {
            identifier: entry.identifier.unwrap_or_default(),
            code: entry.code.unwrap_or_default().as_str().into(),
            message: entry.message.unwrap_or_default(),
        };
        Ok(Self {
            code: wire.code.unwrap_or_default().as_str().into(),
            message: wire.message.unwrap_or_default(),
            field_errors,
            list_errors: wire.errors.into_iter().flatten().map(list_error).collect(),
            warnings: wire.warnings.unwrap_or_default(),
            processed: wire.processed,
            data: wire.data,
            extra: wire.extra,
            answers_ssh: false,
            verdict: None,
        })
    }
}

impl fmt::Display for ApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 5;
        let message = if self.message.is_empty() { "no reason given" } else { &self.message };
        write!(f, "the store refused: {}", printable(message))?;
        if !self.code.as_str().is_empty() {
            write!(f, " ({})", printable(self.code.as_str()))?;
        }
        let details = self.details();
        for (subject, message) in details.iter().take(MOST_SHOWN) {
            let separator = if subject.is_empty() { "" } else { ": " };
            write!(f, "; {}{separator}{}", printable(subject), printable(message))?;
        }
        if details.len() > MOST_SHOWN {
            write!(f, "; and {} more", details.len() - MOST_SHOWN)?;
        }
        self.denial().map_or(Ok(()), |denial| write!(f, ". {}", denial.advice()))
    }
}

/// A store's text as one short line, since messages go to logs and terminals. The fields keep it whole.
pub(crate) fn printable(text: &str) -> String {
    const MOST_CHARS: usize = 500;
    let shown = text.chars().take(MOST_CHARS).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(MOST_CHARS).map(|_| '…')).collect()
}

impl fmt::Debug for ApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ApiError").field("code", &self.code).field("message", &self.message))
            .field("field_errors", &self.field_errors)
            .field("list_errors", &self.list_errors)
            .field("processed", &self.processed)
            .finish_non_exhaustive()
    }
}

impl std::error::Error for ApiError {}
