//! Drives the functions that may stop early to their end.

use crate::client::Client;
use crate::model::function::Function;
use crate::model::record::Slot;
use crate::model::request::{Param, Value};
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorCode, ErrorKind, ListError, ListWarning, Outcome};

/// Each round is up to a minute of the store's time, so this only stops a store that never finishes.
const MAX_ROUNDS: usize = 1_000;

impl Client {
    /// Like [`send`](Self::send), but calls again until the store has done all the work.
    ///
    /// A function that works through a list gets the ids that are left, and the response counts all rounds. If some
    /// ids fail, the rest are still sent, and the error lists every failure. A function that pauses, such as
    /// `Product_Copy`, gets its session id back. Any other function is sent once.
    ///
    /// On an error, [`Error::unhandled_ids`] or [`Error::session_id`] says where to go on. Work that the store
    /// itself gave up on has no session id.
    pub async fn finish<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        let info = request.info();
        match (info.processed, info.resume) {
            (Some(ids), _) => self.finish_list(request, ids).await,
            (None, Some((session, _))) => self.finish_session(request, session).await,
            (None, None) => self.send(request).await,
        }
    }

    async fn finish_session<F: Function>(&self, request: &F, param: &'static str) -> Result<F::Response, Error> {
        let strict = Self { accept_unfinished: false, ..self.clone() };
        let mut call = Call::of(self.store_code(), request)?;
        let mut session = request.params().get(param).and_then(Value::wire_text).filter(|id| !id.trim().is_empty());
        let mut rounds = 0;
        loop {
            let mut response = F::Response::blank();
            let Err(error) = strict.send_call(&call, &mut response).await else { return Ok(response) };
            rounds += 1;
            let Some(next) = error.session_id() else {
                let error = match session.filter(|_| leaves_session_open(&error)) {
                    Some(id) => error.with_session_id(id),
                    None => error,
                };
                return Err(if rounds > 1 { after_progress(error) } else { error });
            };
            if rounds == MAX_ROUNDS {
                let reason = format!("the store was still at work after {MAX_ROUNDS} rounds");
                return Err(error.with_kind(ErrorKind::Unfinished { reason }));
            }
            let params = request.params().clone().with(Param::new(param), Value::text(next));
            call = Call::new(self.store_code(), request.name(), request.info(), &params)?;
            session = Some(next.to_owned());
        }
    }

    async fn finish_list<F: Function>(&self, request: &F, param: &'static str) -> Result<F::Response, Error> {
        let lenient = self.accept_unfinished();
        let mut call = Call::of(self.store_code(), request)?;
        let mut tally = Tally::default();
        loop {
            let mut response = F::Response::blank();
            let handled = match lenient.send_call(&call, &mut response).await {
                Ok(()) => tally.add_success(&mut response),
                Err(error) if error.api().is_some_and(|api| api.processed.is_some()) => tally.add_failure(error),
                Err(error) => return Err(tally.interrupted(error).with_unhandled_ids(call.ids)),
            };
            let left = call.ids.get(handled..).unwrap_or_default().to_vec();
            if left.is_empty() || handled == 0 {
                return tally
                    .conclude(&mut response, left)
                    .map(|()| response)
                    .map_err(|error| error.in_function(&call.name));
            }
            let params = request.params().clone().with(Param::new(param), Value::list(left, Value::Int));
            call = Call::new(self.store_code(), request.name(), request.info(), &params)?;
        }
    }
}

/// Sending the id again is pointless once the function itself has answered, with an error or with its result.
fn leaves_session_open(error: &Error) -> bool {
    match error.api() {
        Some(api) => matches!(api.code, ErrorCode::AccessDenied | ErrorCode::ApiOffline),
        None => error.outcome() != Outcome::Applied,
    }
}

/// A round that did not run does not undo the rounds before it.
fn after_progress(error: Error) -> Error {
    match error.outcome() {
        Outcome::NotSent | Outcome::Rejected => error.with_outcome(Outcome::Incomplete),
        _ => error,
    }
}

/// The sum of the rounds through one list.
#[derive(Default)]
struct Tally {
    processed: i64,
    warnings: Vec<ListWarning>,
    failures: Vec<ListError>,
    first_error: Option<Error>,
}

impl Tally {
    fn add_success(&mut self, response: &mut dyn crate::model::record::Record) -> usize {
        self.warnings.extend(
            response.field_mut::<Option<Vec<ListWarning>>>("warnings").and_then(Option::take).into_iter().flatten(),
        );
        self.advance(response.field_mut::<i64>("processed").copied())
    }

    fn add_failure(&mut self, mut error: Error) -> usize {
        let mut processed = None;
        if let Some(api) = error.api_mut() {
            self.warnings.append(&mut api.warnings);
            self.failures.append(&mut api.list_errors);
            processed = api.processed;
        }
        self.first_error.get_or_insert(error);
        self.advance(processed)
    }

    fn advance(&mut self, processed: Option<i64>) -> usize {
        let processed = processed.unwrap_or(0).max(0);
        self.processed = self.processed.saturating_add(processed);
        usize::try_from(processed).unwrap_or(usize::MAX)
    }

    /// The earlier rounds' failures as one error, if there were any.
    fn failure(&mut self) -> Option<Error> {
        let mut error = self.first_error.take()?;
        let api = error.api_mut()?;
        api.processed = Some(self.processed);
        api.list_errors = std::mem::take(&mut self.failures);
        api.warnings = self.warnings.clone();
        let outcome = api.outcome();
        Some(error.with_outcome(outcome))
    }

    /// Keeps the count and the warnings of the rounds so far for [`Error::response`].
    fn attach_to(&self, error: Error) -> Error {
        let warnings = serde_json::to_string(&self.warnings).ok().filter(|_| !self.warnings.is_empty());
        let warnings = warnings.map(|list| format!(r#","warnings":{list}"#)).unwrap_or_default();
        error.with_progress(format!(r#"{{"success":1,"processed":{}{warnings}}}"#, self.processed).into())
    }

    /// Ids that failed earlier must not be lost, so they lead, and the interruption becomes their source.
    fn interrupted(mut self, error: Error) -> Error {
        if self.processed == 0 {
            return error;
        }
        let error = after_progress(error);
        let error = match self.failure() {
            Some(failure) => failure.with_outcome(error.outcome()).with_source(error),
            None => error,
        };
        self.attach_to(error)
    }

    fn conclude(mut self, response: &mut dyn crate::model::record::Record, left: Vec<i64>) -> Result<(), Error> {
        if let Some(failure) = self.failure() {
            return Err(self.attach_to(failure).with_unhandled_ids(left));
        }
        if !left.is_empty() {
            let reason = format!("the store made no progress on the last {} ids", left.len());
            let error = Error::new(ErrorKind::Unfinished { reason }, Outcome::Incomplete);
            return Err(self.attach_to(error).with_unhandled_ids(left));
        }
        if let Some(processed) = response.field_mut("processed") {
            *processed = self.processed;
        }
        if let Some(warnings) = response.field_mut("warnings") {
            *warnings = Some(self.warnings).filter(|warnings| !warnings.is_empty());
        }
        Ok(())
    }
}
