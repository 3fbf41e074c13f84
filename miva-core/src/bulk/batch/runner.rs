//! Takes calls from a source, one request's worth at a time, and answers them in order.

use std::collections::VecDeque;

use crate::client::{Client, Job};
use crate::model::record::Record;
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::multicall::{Multicall, Part};

pub(super) type Answer = Result<Box<dyn Record>, Error>;

/// A call that waits for its answer. One that failed its checks keeps its place in the order.
pub(super) struct Pending {
    pub call: Result<Call, Error>,
    pub blank_response: fn() -> Box<dyn Record>,
}

impl Pending {
    fn size(&self) -> usize {
        self.call.as_ref().map_or(0, |call| call.envelope.len() + call.params.len() + 4)
    }
}

pub(super) struct Runner {
    client: Client,
    waiting: VecDeque<Pending>,
    /// The failure of a whole request, or the first unknown outcome, after which nothing more is sent.
    stopped: Option<Error>,
}

impl Runner {
    pub fn new(client: Client) -> Self {
        Self { client, waiting: VecDeque::new(), stopped: None }
    }

    /// Tops up the waiting calls, and says whether there are any.
    pub fn refill(&mut self, source: &mut dyn Iterator<Item = Pending>) -> bool {
        let limits = self.client.transport.batch;
        let mut bytes: usize = self.waiting.iter().map(Pending::size).sum();
        while self.waiting.is_empty() || (self.waiting.len() < limits.calls && bytes < limits.bytes) {
            let Some(pending) = source.next() else { break };
            bytes += pending.size();
            self.waiting.push_back(pending);
        }
        !self.waiting.is_empty()
    }

    /// Sends at most one request, and answers at least the first waiting call.
    ///
    /// Calls that a paused store did not reach stay waiting. They go out in a new body, stamped and signed afresh,
    /// which leaves no `Range` to get wrong.
    pub async fn step(&mut self) -> Vec<Answer> {
        let count = self.next_request_len();
        let calls: Vec<&Call> = self.waiting.range(..count).filter_map(|pending| pending.call.as_ref().ok()).collect();
        let replies = match &self.stopped {
            _ if calls.is_empty() => Ok(Vec::new()),
            Some(cause) => Err(Error::new(ErrorKind::Skipped { cause: cause.clone() }, Outcome::NotSent)),
            None => send(&self.client, &calls).await,
        };
        let mut replies = match replies {
            Ok(replies) => replies.into_iter(),
            Err(error) => {
                self.stopped.get_or_insert_with(|| error.clone());
                vec![Err(error); calls.len()].into_iter()
            }
        };
        let mut answers = Vec::with_capacity(count);
        while answers.len() < count
            && let Some(pending) = self.waiting.front()
        {
            answers.push(match &pending.call {
                Err(invalid) => Err(invalid.clone()),
                Ok(call) => {
                    let Some(reply) = replies.next() else { break };
                    reply.map_err(|error| call.failed(error)).and_then(|(body, encoding)| {
                        let mut response = (pending.blank_response)();
                        call.conclude(body, encoding, self.client.accept_unfinished, &mut *response).map(|()| response)
                    })
                }
            });
            self.waiting.pop_front();
        }
        let mut errors = answers.iter().filter_map(|answer| answer.as_ref().err());
        if let Some(unknown) = errors.find(|error| error.outcome() == Outcome::Unknown) {
            self.stopped.get_or_insert_with(|| unknown.clone());
        }
        answers
    }

    /// The binary encoding covers a whole request, so calls that differ in it never share one: it would change
    /// how the others' parameters are read and their replies written.
    fn next_request_len(&self) -> usize {
        let (mut bytes, mut base64) = (0, None);
        let fits = |pending: &&Pending| {
            bytes += pending.size();
            let can_share =
                |call: &Call| !call.info.standalone && *base64.get_or_insert(call.used_base64) == call.used_base64;
            bytes <= self.client.transport.batch.bytes && pending.call.as_ref().ok().is_none_or(can_share)
        };
        self.waiting.iter().take_while(fits).count().max(1).min(self.waiting.len())
    }
}

/// The replies to the leading calls: all of them, unless the store paused.
async fn send(client: &Client, calls: &[&Call]) -> Result<Vec<Part>, Error> {
    if let [call] = calls
        && call.info.standalone
    {
        let reply = client.exchange(call).await?;
        return Ok(vec![Ok((reply.body, reply.encoding))]);
    }
    let multicall = Multicall::new(calls);
    let same_function = calls.first().filter(|first| calls.iter().all(|call| call.name == first.name));
    let job = Job {
        label: same_function.map_or("Operations", |call| &call.name),
        members: &multicall.members,
        repeatable: calls.iter().all(|call| call.info.is_read),
        base64: calls.iter().any(|call| call.used_base64),
    };
    multicall.split(&client.transport.exchange(&job).await?)
}
