//! Takes calls from a source, one request's worth at a time, and answers them in order.

use std::collections::VecDeque;
use std::task::{Context, Poll, ready};

use miva_model::record::Record;

use super::grouping::Grouping;
use super::request::Sent;
use crate::client::{Effort, Transport};
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::multicall::{self, Part};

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

/// One request, and the calls that its reply answers.
struct Flight {
    /// How many of the pending calls it stands for, invalid ones included.
    len: usize,
    /// `None` if no call is valid. An error is why nothing was sent.
    request: Option<Result<Sent, Error>>,
}

pub(super) struct Runner {
    transport: Transport,
    grouping: Grouping,
    pub concurrency: usize,
    /// The calls of the flights, in their order, and then those that wait for one.
    pending: VecDeque<Pending>,
    flights: VecDeque<Flight>,
    /// The failure of a whole request, or the first unknown outcome, after which nothing more is sent.
    stopped: Option<Error>,
}

impl Runner {
    pub fn new(transport: Transport) -> Self {
        let grouping = Grouping::of(transport.settings());
        Self { transport, grouping, concurrency: 1, pending: VecDeque::new(), flights: VecDeque::new(), stopped: None }
    }

    /// The answers to the next request's calls, which are at least one. `None` once all are answered.
    ///
    /// Calls that a paused store did not reach go out in a new body, stamped and signed afresh, which leaves no
    /// `Range` to get wrong.
    pub fn poll_answers(
        &mut self,
        context: &mut Context<'_>,
        source: &mut dyn Iterator<Item = Pending>,
    ) -> Poll<Option<Vec<Answer>>> {
        while self.flights.len() < self.concurrency {
            let in_flight = self.flights.iter().map(|flight| flight.len).sum();
            self.refill(in_flight, source);
            if self.pending.len() == in_flight {
                break;
            }
            self.flights.push_back(self.launch(in_flight..self.pending.len()));
        }
        let Some(flight) = self.flights.front_mut() else { return Poll::Ready(None) };
        let (parts, effort) = match &mut flight.request {
            Some(Ok(sent)) => ready!(sent.poll_parts(context)),
            Some(Err(unsent)) => (Err(unsent.clone()), Effort::default()),
            None => (Ok(Vec::new()), Effort::default()),
        };
        let len = flight.len;
        self.flights.pop_front();
        let parts = parts.unwrap_or_else(|error| {
            self.stop(&error);
            vec![Part::Failed(error); len]
        });
        let answers = self.answer(len, parts, effort);
        // With no flight behind them, calls that were not reached just wait for the next.
        if answers.len() < len && !self.flights.is_empty() {
            self.flights.push_front(self.launch(0..len - answers.len()));
        }
        Poll::Ready(Some(answers))
    }

    /// Tops up the calls that wait, to one request's worth.
    fn refill(&mut self, in_flight: usize, source: &mut dyn Iterator<Item = Pending>) {
        let mut bytes: usize = self.pending.range(in_flight..).map(Pending::bytes).sum();
        while self.grouping.has_room(self.pending.len() - in_flight, bytes) {
            let Some(pending) = source.next() else { break };
            bytes += pending.bytes();
            self.pending.push_back(pending);
        }
    }

    /// Sends as many of these pending calls as go together. What is left of a request goes together again.
    fn launch(&self, waiting: std::ops::Range<usize>) -> Flight {
        let (len, calls) = self.grouping.leading(self.pending.range(waiting).map(|pending| pending.call.as_ref().ok()));
        let request = (!calls.is_empty()).then(|| match &self.stopped {
            Some(cause) => Err(Error::new(ErrorKind::Skipped { cause: cause.clone() }, Outcome::NotSent)),
            None => self.grouping.request(&calls).send(&self.transport),
        });
        Flight { len, request }
    }

    /// Gives each part to the next valid call of a flight, and answers the invalid calls among and after them.
    fn answer(&mut self, len: usize, parts: Vec<Part>, effort: Effort) -> Vec<Answer> {
        let mut answers = Vec::with_capacity(len);
        let mut parts = parts.into_iter();
        while answers.len() < len
            && let Some(pending) = self.pending.front()
        {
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
            self.pending.pop_front();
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
