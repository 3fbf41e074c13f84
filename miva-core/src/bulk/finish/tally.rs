//! Adds up the rounds through one list, as if the store had answered once.

use std::mem;

use miva_model::record::Record;

use crate::protocol::error::{Error, ListError, ListWarning, Outcome};
use crate::protocol::progress;

#[derive(Default)]
pub(super) struct Tally {
    processed: i64,
    warnings: Vec<ListWarning>,
    failures: Vec<ListError>,
    /// The first reply that listed failures. In the end it carries those of all rounds.
    first_error: Option<Error>,
}

impl Tally {
    /// Gives how many of the round's leading ids the store tried, or the error of a round that has no such count.
    pub fn add_round(&mut self, result: Result<(), Error>, response: &mut dyn Record) -> Result<usize, Error> {
        let processed = match result {
            Ok(()) => self.add_success(response)?,
            Err(error) => self.add_failures(error)?,
        };
        let processed = processed.max(0);
        self.processed = self.processed.saturating_add(processed);
        Ok(usize::try_from(processed).unwrap_or(usize::MAX))
    }

    fn add_success(&mut self, response: &mut dyn Record) -> Result<i64, Error> {
        let warnings = progress::warnings(response)?.take();
        self.warnings.extend(warnings.unwrap_or_default());
        Ok(*progress::processed(response)?)
    }

    fn add_failures(&mut self, mut error: Error) -> Result<i64, Error> {
        let Some(api) = error.api_mut() else { return Err(error) };
        let Some(processed) = api.processed else { return Err(error) };
        self.warnings.append(&mut api.warnings);
        self.failures.append(&mut api.list_errors);
        self.first_error.get_or_insert(error);
        Ok(processed)
    }

    /// The error for a list whose last round ended in `error`, without a count.
    pub fn interrupted(mut self, error: Error) -> Error {
        if self.processed == 0 {
            return error;
        }
        let error = after_progress(error);
        // Ids that failed earlier must not be lost, so they lead, and the interruption becomes their source.
        let error = match self.all_failures() {
            Some(failures) => failures.with_outcome(error.outcome()).with_source(error),
            None => error,
        };
        self.attach_to(error)
    }

    /// Makes the last round's `response` that of the whole list, unless ids failed or some are `left`.
    pub fn conclude(mut self, response: &mut dyn Record, left: usize) -> Result<(), Error> {
        if let Some(failures) = self.all_failures() {
            return Err(self.attach_to(failures));
        }
        if left > 0 {
            let error = Error::unfinished(format!("the store made no progress on the last {left} ids"));
            return Err(self.attach_to(error));
        }
        *progress::processed(response)? = self.processed;
        *progress::warnings(response)? = Some(self.warnings).filter(|warnings| !warnings.is_empty());
        Ok(())
    }

    /// The failures of all rounds as one error, if there were any.
    fn all_failures(&mut self) -> Option<Error> {
        let mut error = self.first_error.take()?;
        let api = error.api_mut()?;
        api.processed = Some(self.processed);
        api.list_errors = mem::take(&mut self.failures);
        api.warnings = self.warnings.clone();
        let outcome = api.outcome();
        Some(error.with_outcome(outcome))
    }

    /// Keeps the count and the warnings of the rounds so far for [`Error::response`].
    fn attach_to(&self, error: Error) -> Error {
        let warnings = match serde_json::to_string(&self.warnings) {
            Ok(list) if !self.warnings.is_empty() => format!(r#","warnings":{list}"#),
            _ => String::new(),
        };
        let reply = format!(r#"{{"success":1,"processed":{}{warnings}}}"#, self.processed);
        error.with_progress(reply.into())
    }
}

/// A round that did not run does not undo the rounds before it.
pub(super) fn after_progress(error: Error) -> Error {
    match error.outcome() {
        Outcome::NotSent | Outcome::Rejected => error.with_outcome(Outcome::Incomplete),
        _ => error,
    }
}
