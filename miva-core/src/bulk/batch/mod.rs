//! Many calls in few requests, each with its own typed result.

mod each;
mod grouping;
mod request;
mod runner;

use std::any::Any;
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

pub use each::ResponseStream;
use miva_model::function::{Function, Info};
use miva_model::record::{Record, Slot};
use miva_model::request::Params;
use runner::{Answer, Pending, Runner};

use crate::client::Client;
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};

/// Calls of any functions, to be sent together by [`Client::run`].
///
/// They run in order, but not as a transaction: a call that the store refuses stops no other.
#[must_use = "a batch does nothing until it is run"]
pub struct Batch {
    id: u64,
    requests: Vec<Entry>,
}

/// A request of any function, not yet checked.
struct Entry {
    name: String,
    info: &'static Info,
    params: Params,
    blank_response: fn() -> Box<dyn Record>,
}

/// Claims the result of one call of a [`Batch`].
pub struct Ticket<F> {
    batch: u64,
    index: usize,
    function: PhantomData<fn() -> F>,
}

/// The results of a [`Batch`], one for each call.
#[must_use = "each call may have failed; take its result, or look at `errors`"]
pub struct BatchResults {
    batch: u64,
    answers: Vec<Option<Answer>>,
}

fn blank_response<F: Function>() -> Box<dyn Record> {
    Box::new(F::Response::blank())
}

fn typed<F: Function>(answer: Answer) -> Result<F::Response, Error> {
    let response: Box<dyn Any> = answer?;
    let response = response.downcast().map_err(|_| foreign_ticket())?;
    Ok(*response)
}

fn foreign_ticket() -> Error {
    let kind = ErrorKind::InvalidRequest { field: "Ticket".to_owned(), problem: "belongs to another batch".to_owned() };
    Error::new(kind, Outcome::Unknown)
}

impl Batch {
    /// An empty batch.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), requests: Vec::new() }
    }

    /// Appends a call.
    pub fn add<F: Function>(&mut self, request: F) -> Ticket<F> {
        self.requests.push(Entry {
            name: request.name().to_owned(),
            info: request.info(),
            params: request.params().clone(),
            blank_response: blank_response::<F>,
        });
        Ticket { batch: self.id, index: self.requests.len() - 1, function: PhantomData }
    }

    /// The number of calls.
    pub fn len(&self) -> usize {
        self.requests.len()
    }

    /// Whether there is no call.
    pub fn is_empty(&self) -> bool {
        self.requests.is_empty()
    }
}

impl Default for Batch {
    fn default() -> Self {
        Self::new()
    }
}

impl BatchResults {
    /// The result of the call that [`Batch::add`] gave `ticket` for.
    pub fn take<F: Function>(&mut self, ticket: Ticket<F>) -> Result<F::Response, Error> {
        if ticket.batch != self.batch {
            return Err(foreign_ticket());
        }
        let answer = self.answers.get_mut(ticket.index).and_then(Option::take);
        typed::<F>(answer.ok_or_else(foreign_ticket)?)
    }

    /// The failures that have not been taken, each with its call's place in the batch, from 0.
    pub fn errors(&self) -> impl Iterator<Item = (usize, &Error)> {
        self.answers.iter().enumerate().filter_map(|(index, answer)| match answer {
            Some(Err(error)) => Some((index, error)),
            Some(Ok(_)) | None => None,
        })
    }
}

impl Client {
    /// Sends a batch, in as many requests as its size needs, and continues wherever the store pauses.
    ///
    /// If a whole request fails, its calls get that error. After that, or after any [`Outcome::Unknown`], no further
    /// request is sent, since later calls may depend on it. Results that had already come are kept, unless the
    /// future is dropped. That includes those at the start of a reply that was cut. A reply whose length or
    /// `Content-Range` does not add up leaves its calls unknown. A request is retried as a read only if all of its
    /// calls are reads.
    ///
    /// Consecutive writes of one function share an operation, ten at most, since the store cannot pause inside one. No
    /// parameter is shared between calls. The few functions that misbehave inside a multicall travel alone, in their
    /// place in the order.
    pub async fn run(&self, batch: Batch) -> BatchResults {
        let mut calls = batch.requests.into_iter().map(|request| Pending {
            call: Call::new(&self.terms, &request.name, request.info, &request.params),
            blank_response: request.blank_response,
        });
        let mut runner = Runner::new(self.transport.clone());
        let mut answers = Vec::with_capacity(calls.len());
        while let Some(next) = poll_fn(|context| runner.poll_answers(context, &mut calls)).await {
            answers.extend(next.into_iter().map(Some));
        }
        BatchResults { batch: batch.id, answers }
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.requests.iter().map(|request| (&request.name, &request.params))).finish()
    }
}

impl<F> fmt::Debug for Ticket<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ticket").field(&self.index).finish()
    }
}

impl fmt::Debug for BatchResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.answers).finish()
    }
}
