//! The fields of a response that say how far the store got. This is the core's whole contract with those fields.
//!
//! | The spec says | The generator adds to the response |
//! |---|---|
//! | `processed` | `processed: i64` and `warnings: Option<Vec<ListWarning>>` |
//! | `resume` | `completed: Option<bool>`, and the session id as an `Option<String>` under the spec's key |
//! | `data_is_errors` | Nothing; `data` is a list of log lines |
//!
//! A field that is missing or has another type is an error, as reading it as absent would pass work off as done.

use std::any::Any;

use miva_model::record::Record;
use serde_json::Value;

use crate::protocol::error::{Error, ErrorKind, ListWarning, Outcome, printable};

const PROCESSED: &str = "processed";
const WARNINGS: &str = "warnings";
const COMPLETED: &str = "completed";
const MOST_LOG_LINES_SHOWN: usize = 5;

/// How many of the leading ids the store handled.
pub(crate) fn processed(response: &mut dyn Record) -> Result<&mut i64, Error> {
    field(response, PROCESSED)
}

/// The ids that the store passed over.
pub(crate) fn warnings(response: &mut dyn Record) -> Result<&mut Option<Vec<ListWarning>>, Error> {
    field(response, WARNINGS)
}

/// Whether the response has no fields but those two, so that the responses to several parts of a list add up to one.
pub(crate) fn is_only_a_count(response: &dyn Record) -> bool {
    let mut fields = Vec::new();
    response.fields(&mut fields);
    fields.iter().all(|field| field.has_key(PROCESSED) || field.has_key(WARNINGS))
}

/// The id under `key` with which the work goes on, if the store paused it.
pub(crate) fn paused_session(response: &mut dyn Record, key: &str) -> Result<Option<String>, Error> {
    let completed: &Option<bool> = field(response, COMPLETED)?;
    if *completed == Some(true) {
        return Ok(None);
    }
    let session: &Option<String> = field(response, key)?;
    // The store takes a blank id as none, and would start the work a second time.
    Ok(session.clone().filter(|id| !id.trim().is_empty()))
}

/// What the log in `data` complains of, if it has any line. `text` is the reply that `response` was read from.
pub(crate) fn logged_failures(response: &dyn Record, text: &str) -> Option<String> {
    if !response.has_items("data") {
        return None;
    }
    let reply: Value = serde_json::from_str(text).unwrap_or_default();
    let log = reply["data"].as_array().map(Vec::as_slice).unwrap_or_default();
    let mut lines: Vec<String> = log.iter().filter_map(log_line).take(MOST_LOG_LINES_SHOWN).collect();
    if lines.is_empty() {
        return Some("the reply's `data` lists what failed".to_owned());
    }
    if log.len() > lines.len() {
        lines.push(format!("and {} more in the reply's `data`", log.len() - lines.len()));
    }
    Some(lines.join("; "))
}

/// Only the keys of the server's own log are shown, as any other may hold customers' data.
fn log_line(entry: &Value) -> Option<String> {
    let text = |key: &str| match &entry[key] {
        Value::String(text) if !text.is_empty() => Some(printable(text)),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    };
    let message = text("message")?;
    Some(match (text("tag"), text("lineno")) {
        (Some(tag), Some(line)) => format!("{tag} at line {line}: {message}"),
        (Some(tag), None) => format!("{tag}: {message}"),
        (None, Some(line)) => format!("line {line}: {message}"),
        (None, None) => message,
    })
}

fn field<'a, T: Any>(response: &'a mut dyn Record, key: &str) -> Result<&'a mut T, Error> {
    response.field_mut(key).ok_or_else(|| {
        let problem = "the bindings lack this field, or give it another type; generate them again".to_owned();
        Error::new(ErrorKind::Decode { path: key.to_owned(), problem }, Outcome::Applied)
    })
}

#[cfg(test)]
mod tests {
    use miva_model::RawResponse;
    use miva_model::record::Slot;

    use super::*;

    #[test]
    fn a_response_without_the_field_is_an_error_and_not_finished_work() {
        let mut response = <RawResponse as Slot>::blank();
        assert!(processed(&mut response).unwrap_err().to_string().contains("`processed`"));
        assert!(paused_session(&mut response, "session").unwrap_err().to_string().contains("`completed`"));
    }
}
