//! Says why a call failed without quoting the store, whose messages often name a record.

use miva_core::{ApiError, Error, ErrorCode, ErrorKind};

/// Why a call gave nothing to compare.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unchecked {
    /// No API reply came.
    Failed(String),
    Denied(&'static str),
    Absent,
    Refused(String),
    Skipped(String),
}

pub fn reason(api: &ApiError) -> Unchecked {
    match (api.denial(), &api.code) {
        (Some(denial), _) => Unchecked::Denied(denial.advice()),
        (None, ErrorCode::InvalidFunction | ErrorCode::InvalidModule) => Unchecked::Absent,
        (None, _) => Unchecked::Refused(describe(api)),
    }
}

pub fn describe(api: &ApiError) -> String {
    let code = api.code.as_str();
    let is_numbered = code.starts_with("MER-") && code.chars().all(|c| matches!(c, 'A'..='Z' | '0'..='9' | '-'));
    let is_miva_code = is_numbered
        || matches!(code, "invalid_store" | "store_offline")
        || !matches!(api.code, ErrorCode::Unlisted { .. });
    let code = if is_miva_code { code } else { "a code that is not one of Miva's" };
    api.denial().map_or_else(|| code.to_owned(), |denial| format!("{code}. {}", denial.advice()))
}

/// For an error that is not the store's own.
pub fn failure(error: &Error) -> String {
    match error.kind() {
        // The path is made of the reply's keys.
        ErrorKind::Decode { problem, .. } => format!("cannot decode the reply: {problem}"),
        other => other.to_string(),
    }
}
