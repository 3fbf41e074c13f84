//! One request of a batch: how its calls are packed, and how its reply is shared out among them.

use std::borrow::Cow;
use std::task::{Context, Poll, ready};

use futures_util::FutureExt;
use miva_model::types::BinaryEncoding;

use crate::bulk::task::Task;
use crate::client::{Connection, Effort, Job, Transport};
use crate::protocol::call::{Call, Effect};
use crate::protocol::error::Error;
use crate::protocol::multicall::{Multicall, Part};
use crate::protocol::reply::Reply;
use crate::protocol::session::Sender;
use crate::protocol::tags::TagLines;

/// What traces call a request with calls of several functions.
const MIXED_LABEL: &str = "Operations";

/// How calls are put in a request's body.
pub(super) enum Packing {
    /// One call, as [`Client::send`](crate::Client::send) sends it.
    Alone,
    Multicall(Multicall),
    Tags(TagLines),
}

pub(super) struct Request {
    job: Job<'static>,
    packing: Packing,
    calls: usize,
}

impl Request {
    pub fn alone(call: &Call) -> Self {
        Self::new(&[call], call.members.clone(), Packing::Alone)
    }

    /// `calls` are all provisioning tags, or none is.
    pub fn together(calls: &[&Call]) -> Self {
        if let Some((lines, members)) = TagLines::write(calls) {
            return Self::new(calls, members, Packing::Tags(lines));
        }
        let (multicall, members) = Multicall::write(calls);
        Self::new(calls, members, Packing::Multicall(multicall))
    }

    fn new(calls: &[&Call], members: Vec<u8>, packing: Packing) -> Self {
        let label = match calls {
            [first, rest @ ..] if rest.iter().all(|call| call.name == first.name) => first.name.clone(),
            _ => Cow::Borrowed(MIXED_LABEL),
        };
        let effect = calls.iter().map(|call| call.effect).max().unwrap_or(Effect::Read);
        // What can be repeated needs no such care. For a write, one race would stop the whole batch.
        let connection = if effect == Effect::Write { Connection::RaceFree } else { Connection::Any };
        let has_base64 = calls.iter().any(|call| call.encoding == BinaryEncoding::Base64);
        let encoding = if has_base64 { BinaryEncoding::Base64 } else { BinaryEncoding::Text };
        // A storefront call travels alone.
        let sender = calls.first().map_or(Sender::Admin, |call| call.sender.clone());
        let job = Job { label, members: Cow::Owned(members), sender, effect, encoding, connection };
        Self { job, packing, calls: calls.len() }
    }

    pub fn send(self, transport: &Transport) -> Result<Sent, Error> {
        let Self { job, packing, calls } = self;
        let transport = transport.clone();
        let task = Task::spawn(&Transport::runtime()?, async move { transport.exchange(&job).await });
        Ok(Sent { task, packing, calls })
    }
}

/// A request that is on its way.
pub(super) struct Sent {
    task: Task<(Result<Reply, Error>, Effort)>,
    packing: Packing,
    calls: usize,
}

impl Sent {
    /// The parts for the leading calls: all of them, unless the store paused. An error is that of every call.
    pub fn poll_parts(&mut self, context: &mut Context<'_>) -> Poll<(Result<Vec<Part>, Error>, Effort)> {
        let (reply, mut effort) =
            ready!(self.task.poll_unpin(context)).unwrap_or_else(|error| (Err(error), Effort::default()));
        effort.batch_size = Some(self.calls);
        Poll::Ready((reply.and_then(|reply| self.packing.unpack(reply)), effort))
    }
}

impl Packing {
    fn unpack(&self, reply: Reply) -> Result<Vec<Part>, Error> {
        match self {
            Self::Alone => reply.whole().map(|reply| vec![Part::Reply(reply.body, reply.encoding)]),
            Self::Multicall(multicall) => multicall.split(&reply),
            Self::Tags(lines) => reply.whole().map(|reply| lines.split(&reply.body)),
        }
    }
}
