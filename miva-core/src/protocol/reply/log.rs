//! The log with which a store answers provisioning tags. It reports success whatever they did, and has an entry for
//! each complaint. An entry has no code and no severity.

use miva_model::function::Info;
use miva_model::record::{Key, Reader, Slot};
use miva_model::request::tag::Echoes;
use miva_model::types::{BinaryEncoding, Extra};

use super::{charset, read_success};
use crate::protocol::error::{ApiError, Error, ErrorKind, Outcome, Verdict};

/// `PRV_LogError` writes `Fatal Error: CODE: message` when a step such as a query fails, which any step may.
const FATAL: &str = "Fatal Error: ";
const FATAL_LEAVES: &str = "The store failed partway, and undoes nothing.";

struct Log {
    data: Vec<Entry>,
    extra: Extra,
}

miva_model::__record!(Log { data: Key::required("data") }, Nested);

#[derive(Clone)]
pub(crate) struct Entry {
    dtstamp: Option<String>,
    pub lineno: Option<i64>,
    pub tag: Option<String>,
    message: Option<String>,
    extra: Extra,
}

miva_model::__record!(
    Entry {
        dtstamp: Key::optional("dtstamp"),
        lineno: Key::optional("lineno"),
        tag: Key::optional("tag"),
        message: Key::optional("message")
    },
    Model
);

impl Entry {
    pub fn message(&self) -> &str {
        self.message.as_deref().unwrap_or_default()
    }

    /// The log passes through a file with an entry on each line (`JSON_Provision_Store`). So a message that repeats
    /// a line break comes back as two entries, and the second has only the rest of the text, in its first column.
    pub fn is_rest_of_a_message(&self) -> bool {
        self.lineno == Some(0) && self.tag.as_deref().is_none_or(str::is_empty) && self.message().is_empty()
    }

    fn continue_with(&mut self, rest: &Self) {
        let rest = rest.dtstamp.as_deref().unwrap_or_default();
        // The server puts a space between the first column and the second, which is empty here.
        let rest = rest.strip_suffix(' ').unwrap_or(rest);
        self.message = Some(format!("{}\n{rest}", self.message()));
    }
}

pub(crate) fn read(body: &[u8]) -> Result<Vec<Entry>, Error> {
    let mut log: Log = Slot::blank();
    match read_success(&mut Reader::new(BinaryEncoding::Text), &charset::to_text(body), &mut log) {
        Ok(()) => Ok(log.data),
        // Without the log, success says nothing about any tag.
        Err(error) if error.outcome() == Outcome::Applied => Err(error.with_outcome(Outcome::Unknown)),
        Err(error) => Err(error),
    }
}

/// Judges one tag by its entries. It succeeded only if it has none.
pub(crate) fn judge(entries: Vec<Entry>, info: &Info, echoes: &Echoes) -> Result<(), Error> {
    let entries = rejoin(entries);
    let messages: Vec<&str> = entries.iter().map(Entry::message).collect();
    if messages.is_empty() {
        return Ok(());
    }
    let fatal = messages.iter().find_map(|message| message.strip_prefix(FATAL));
    let code = fatal.and_then(|rest| rest.split_once(':')).map_or("", |(code, _)| code);
    let verdict = match fatal {
        Some(_) => Verdict { is_not_found: false, is_already_exists: false, leaves: Some(FATAL_LEAVES) },
        None => verdict(&messages, info, echoes),
    };
    let api = ApiError::of_tag(code, echoes.hide_secrets(&messages.join("; ")), verdict);
    Err(Error::new(ErrorKind::Api(Box::new(api)), Outcome::Rejected))
}

fn rejoin(entries: Vec<Entry>) -> Vec<Entry> {
    let mut whole: Vec<Entry> = Vec::new();
    for entry in entries {
        match whole.last_mut() {
            Some(last) if entry.is_rest_of_a_message() => last.continue_with(&entry),
            _ => whole.push(entry),
        }
    }
    whole
}

/// A meaning must hold for every message: a caller who passes over "already exists" must not miss another fault.
fn verdict(messages: &[&str], info: &Info, echoes: &Echoes) -> Verdict {
    let words: Vec<String> = messages.iter().map(|message| echoes.without_values(message)).collect();
    let harmless = info.tag.map(|tag| tag.harmless).unwrap_or_default();
    let is_harmless = |words: &String| harmless.iter().any(|wording| wording.matches("", None, words));
    Verdict {
        is_not_found: words.iter().all(|words| info.means_not_found("", None, words)),
        is_already_exists: words.iter().all(|words| info.means_already_exists("", None, words)),
        leaves: info.refusal_leaves.filter(|_| !words.iter().all(is_harmless)),
    }
}
