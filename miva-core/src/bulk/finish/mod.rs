//! Drives the functions that may stop early to their end.

mod tally;

use miva_model::function::Function;
use miva_model::record::Slot;
use miva_model::request::{Param, Value};

use self::tally::{Tally, after_progress};
use crate::client::{Client, Effort};
use crate::protocol::call::{Call, OverlongText, Terms, Unfinished};
use crate::protocol::error::{Error, ErrorCode, ErrorKind, Outcome};
use crate::protocol::progress;

/// Each round is about half a minute of the store's time, so this only stops a store that never finishes.
const MAX_ROUNDS: usize = 1_000;

impl Client {
    /// Like [`send`](Self::send), but calls again until the store has done all the work.
    ///
    /// A function that works through a list gets its ids in [parts](crate::ClientBuilder::max_finish_ids), and the
    /// response counts all rounds. If some ids fail, the rest are still sent, and the error lists every failure. A
    /// function that pauses, such as `Product_Copy`, gets its session id back. Any other function is sent once.
    ///
    /// On an error, [`Error::unhandled_ids`] or [`Error::session_id`] says where to go on. Work that the store
    /// itself gave up on has no session id.
    #[doc(alias("resume", "continue", "send_until_done"))]
    pub async fn finish<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        let info = request.info();
        match (info.processed, info.resume) {
            (Some(ids), _) => self.finish_list(request, ids).await,
            (None, Some((session, _))) => self.finish_session(request, session).await,
            (None, None) => self.send(request).await,
        }
    }

    async fn finish_session<F: Function>(&self, request: &F, param: &'static str) -> Result<F::Response, Error> {
        let terms = Terms { unfinished: Unfinished::Fail, ..self.terms.clone() };
        let mut call = Call::of(&terms, request).inspect_err(Effort::report_unsent)?;
        let mut session = request.params().get(param).and_then(Value::wire_text).filter(|id| !id.trim().is_empty());
        let mut rounds = 0;
        loop {
            let mut response = F::Response::blank();
            let Err(mut error) = self.send_call(&call, &mut response).await else { return Ok(response) };
            rounds += 1;
            let Some(next) = error.session_id() else {
                if let Some(id) = session.filter(|_| leaves_session_open(&error)) {
                    error = error.with_session_id(id);
                }
                return Err(if rounds > 1 { after_progress(error) } else { error });
            };
            if rounds == MAX_ROUNDS {
                let reason = format!("the store was still at work after {MAX_ROUNDS} rounds");
                return Err(error.with_kind(ErrorKind::Unfinished { reason }));
            }
            call = call_with(&terms, request, param, Value::text(next))?;
            session = Some(next.to_owned());
        }
    }

    async fn finish_list<F: Function>(&self, request: &F, param: &'static str) -> Result<F::Response, Error> {
        let terms = Terms { unfinished: Unfinished::Accept, ..self.terms.clone() };
        // The whole list is checked first, so that a bad id in a late part stops the early parts too.
        let whole = Call::of(&terms, request).inspect_err(Effort::report_unsent)?;
        let part_len = if progress::is_only_a_count(&F::Response::blank()) {
            self.transport.settings().max_finish_ids
        } else {
            usize::MAX
        };
        let mut left = whole.ids.as_slice();
        let mut tally = Tally::default();
        let finished = loop {
            let part = &left[..left.len().min(part_len)];
            let call = call_with(&terms, request, param, Value::list(part.iter().copied(), Value::Int))?;
            let mut response = F::Response::blank();
            let result = self.send_call(&call, &mut response).await;
            match tally.add_round(result, &mut response) {
                Ok(handled) => {
                    // A refusal's count is not checked against the ids that were sent.
                    left = &left[handled.min(part.len())..];
                    if left.is_empty() || handled == 0 {
                        break tally.conclude(&mut response, left.len()).map(|()| response);
                    }
                }
                Err(interruption) => break Err(tally.interrupted(interruption)),
            }
        };
        finished.map_err(|error| error.in_call(&whole.name, whole.info).with_unhandled_ids(left.to_vec()))
    }
}

/// A further round: the request, which has been checked and warned of already, with one parameter replaced.
fn call_with<F: Function>(terms: &Terms, request: &F, param: &'static str, value: Value) -> Result<Call, Error> {
    let terms = Terms { overlong_text: OverlongText::Ignore, ..terms.clone() };
    let params = request.params().clone().with(Param::new(param), value);
    Call::new(&terms, request.name(), request.info(), &params)
}

/// Sending the id again is pointless once the function itself has answered, with an error or with its result.
fn leaves_session_open(error: &Error) -> bool {
    match error.api() {
        Some(api) => matches!(api.code, ErrorCode::AccessDenied | ErrorCode::ApiOffline),
        None => error.outcome() != Outcome::Applied,
    }
}
