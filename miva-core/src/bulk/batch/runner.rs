//! Takes calls from a source, one request's worth at a time, and answers them in order.

use std::collections::VecDeque;

use super::request::Request;
use crate::client::{BatchLimits, Effort, Transport};
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::multicall::{self, Part};
use crate::protocol::tags;
use miva_model::record::Record;

pub(super) type Answer = Result<Box<dyn Record>, Error>;

/// A call that waits for its answer. One that failed its checks keeps its place in the order.
pub(super) struct Pending {
    pub call: Result<Call, Error>,
    pub blank_response: fn() -> Box<dyn Record>,
}

impl Pending {
    fn bytes(&self) -> usize {
        self.call.as_ref().map_or(0, multicall::bytes_for)
    }
}

pub(super) struct Runner {
    transport: Transport,
    /// With `bytes` less what a body holds beside its calls.
    limits: BatchLimits,
    waiting: VecDeque<Pending>,
    /// The failure of a whole request, or the first unknown outcome, after which nothing more is sent.
    stopped: Option<Error>,
}

impl Runner {
    pub fn new(transport: Transport) -> Self {
        let mut limits = transport.settings().batch;
        limits.bytes = limits.bytes.saturating_sub(multicall::BYTES_AROUND_CALLS);
        Self { transport, limits, waiting: VecDeque::new(), stopped: None }
    }

    /// Tops up the waiting calls, and says whether there are any.
    pub fn refill(&mut self, source: &mut dyn Iterator<Item = Pending>) -> bool {
        let mut bytes: usize = self.waiting.iter().map(Pending::bytes).sum();
        while self.waiting.is_empty() || (self.waiting.len() < self.limits.calls && bytes < self.limits.bytes) {
            let Some(pending) = source.next() else { break };
            bytes += pending.bytes();
            self.waiting.push_back(pending);
        }
        !self.waiting.is_empty()
    }

    /// Sends at most one request, and answers at least the first waiting call.
    ///
    /// Calls that a paused store did not reach stay waiting. They go out in a new body, stamped and signed afresh,
    /// which leaves no `Range` to get wrong.
    pub async fn step(&mut self) -> Vec<Answer> {
        let calls = self.next_calls();
        let count = calls.len();
        let (parts, effort) = match (&self.stopped, calls.as_slice()) {
            (_, []) => (Ok(Vec::new()), Effort::default()),
            (Some(cause), _) => (Err(skipped(cause)), Effort::default()),
            (None, [call]) if self.travels_alone(call) => Request::alone(call).send(&self.transport).await,
            (None, calls) => Request::together(calls).send(&self.transport).await,
        };
        let parts = parts.unwrap_or_else(|error| {
            self.stop(&error);
            vec![Part::Failed(error); count]
        });
        self.answer(parts, effort)
    }

    /// The leading valid calls that go out together. This is the one place that decides which calls share a request.
    fn next_calls(&self) -> Vec<&Call> {
        let mut calls: Vec<&Call> = Vec::with_capacity(self.waiting.len());
        let mut bytes = 0;
        for call in self.waiting.iter().filter_map(|pending| pending.call.as_ref().ok()) {
            bytes += multicall::bytes_for(call);
            let can_join = |first: &&Call| can_share_request(first, call) || tags::can_join(&calls, call);
            if calls.first().is_some_and(|first| bytes > self.limits.bytes || !can_join(first)) {
                break;
            }
            calls.push(call);
        }
        calls
    }

    /// A call too large for a multicall may still fit under the web server's limit without one around it.
    fn travels_alone(&self, call: &Call) -> bool {
        call.info.standalone || multicall::bytes_for(call) > self.limits.bytes
    }

    /// Gives each part to the next valid call, and answers the invalid calls among and after them.
    fn answer(&mut self, parts: Vec<Part>, effort: Effort) -> Vec<Answer> {
        let mut answers = Vec::with_capacity(parts.len());
        let mut parts = parts.into_iter();
        while let Some(pending) = self.waiting.front() {
            let answer = match &pending.call {
                Ok(call) => {
                    let Some(part) = parts.next() else { break };
                    let mut response = (pending.blank_response)();
                    let answer = part.conclude(call, &mut *response).map(|()| response);
                    effort.report(&call.name, answer.as_ref().err());
                    answer
                }
                Err(invalid) => {
                    Effort::report_unsent(invalid);
                    Err(invalid.clone())
                }
            };
            self.waiting.pop_front();
            if let Err(error) = &answer
                && error.outcome() == Outcome::Unknown
            {
                self.stop(error);
            }
            answers.push(answer);
        }
        answers
    }

    fn stop(&mut self, cause: &Error) {
        self.stopped.get_or_insert_with(|| cause.clone());
    }
}

/// The binary encoding covers a whole request, so calls that differ in it never share one: it would change how the
/// others' parameters are read and their replies written.
fn can_share_request(first: &Call, later: &Call) -> bool {
    !first.info.standalone && !later.info.standalone && first.encoding == later.encoding
}

fn skipped(cause: &Error) -> Error {
    Error::new(ErrorKind::Skipped { cause: cause.clone() }, Outcome::NotSent)
}
