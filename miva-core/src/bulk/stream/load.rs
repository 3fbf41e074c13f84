//! The request for one page, as a task of its own, so that it makes progress while nobody polls the stream.

use std::sync::{Arc, PoisonError};

use super::options::Options;
use super::query::{PagedQuery, RowKey};
use crate::bulk::task::Task;
use crate::client::{Client, Effort, Job, Transport};
use crate::protocol::call::{Call, Effect};
use crate::protocol::error::Error;
use crate::protocol::reply::Reply;
use crate::protocol::session::Sender;

/// A page that is still bytes, which take less memory than its rows will.
pub(super) struct Loaded {
    pub after: Option<RowKey>,
    pub call: Call,
    pub reply: Reply,
    /// For the trace of the call, whose outcome is known only once the page is decoded.
    pub effort: Effort,
}

/// Dropping it stops the request.
pub(super) struct Load {
    pub after: Option<RowKey>,
    /// It runs ahead on the caller's runtime, so it stands still if the caller blocks that runtime's thread. Or
    /// it spends its deadline behind the stream's other loads, waiting for the rate limit.
    pub can_stall: bool,
    task: Task<Result<Loaded, Error>>,
}

impl Load {
    /// Starts a load that the caller waits for. It uses the connections that `send` does.
    pub fn needed(query: &Arc<PagedQuery>, after: Option<RowKey>, options: Options) -> Result<Self, Error> {
        let runtime = Transport::runtime().map_err(|error| query.failed(error))?;
        let request = request(query.client.clone(), Arc::clone(query), after, options);
        Ok(Self { after, can_stall: false, task: Task::spawn(&runtime, request) })
    }

    /// Starts a load that runs while the caller works.
    pub fn ahead(query: &Arc<PagedQuery>, after: Option<RowKey>, options: Options) -> Result<Self, Error> {
        let Some((runtime, client)) = query.client.background() else {
            let mut load = Self::needed(query, after, options)?;
            load.can_stall = true;
            return Ok(load);
        };
        let request = request(client, Arc::clone(query), after, options);
        let can_stall = query.client.transport.turns_within_deadline().is_some();
        Ok(Self { after, can_stall, task: Task::spawn(runtime, request) })
    }

    pub fn is_answered(&self) -> bool {
        self.task.is_finished()
    }

    pub async fn wait(self) -> Result<Loaded, Error> {
        self.task.await?
    }
}

async fn request(
    client: Client,
    query: Arc<PagedQuery>,
    after: Option<RowKey>,
    options: Options,
) -> Result<Loaded, Error> {
    let mut call = query.call(after).inspect_err(Effort::report_unsent)?;
    if options.is_safe_to_repeat {
        call.effect = call.effect.min(Effect::RepeatableWrite);
    }
    let guest_session = || query.guest_session.lock().unwrap_or_else(PoisonError::into_inner);
    if let Sender::Guest(session) = &mut call.sender {
        session.clone_from(&guest_session());
    }
    let (reply, effort) = client.transport.exchange(&Job::of(&call)).await;
    match reply.and_then(Reply::whole) {
        Ok(reply) => {
            if reply.session.is_some() {
                guest_session().clone_from(&reply.session);
            }
            Ok(Loaded { after, call, reply, effort })
        }
        Err(error) => {
            let error = call.failed(error);
            effort.report(&call.name, Some(&error));
            Err(error)
        }
    }
}
