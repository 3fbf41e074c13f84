//! Many calls of one function, fed from an iterator.

use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::vec::IntoIter;

use futures_util::{Stream, StreamExt};
use miva_model::function::Function;

use super::runner::{Answer, Pending, Runner};
use super::{blank_response, typed};
use crate::bulk::MAX_CONCURRENCY;
use crate::client::Client;
use crate::protocol::call::Call;
use crate::protocol::error::Error;

/// The results of [`Client::send_each`]: exactly one for each request, in order, failures included.
///
/// Results come a request at a time. To stop early without losing any, end the iterator rather than drop this.
///
/// A request goes out only once a result of it is asked for, and then runs to its end whether or not this is polled.
/// So it is safe to give up waiting for [`next`](Self::next), as in a `select!`, and to ask again later.
#[must_use = "nothing is sent until the stream is read"]
pub struct ResponseStream<'a, F: Function> {
    runner: Runner,
    calls: Box<dyn Iterator<Item = Pending> + Send + 'a>,
    at_hand: IntoIter<Answer>,
    function: PhantomData<fn() -> F>,
}

impl Client {
    /// Sends every request through multicalls, as [`run`](Self::run) does, holding one request's worth in memory.
    pub fn send_each<'a, F, I>(&self, requests: I) -> ResponseStream<'a, F>
    where
        F: Function + 'a,
        I: IntoIterator<Item = F, IntoIter: Send + 'a>,
    {
        let terms = self.terms.clone();
        let calls = requests
            .into_iter()
            .fuse()
            .map(move |request| Pending { call: Call::of(&terms, &request), blank_response: blank_response::<F> });
        let runner = Runner::new(self.transport.clone());
        ResponseStream { runner, calls: Box::new(calls), at_hand: IntoIter::default(), function: PhantomData }
    }
}

impl<F: Function> ResponseStream<'_, F> {
    /// Keeps up to this many requests in flight, at most 16, **for calls that do not depend on each other.**
    ///
    /// Results still come in order, each with its true outcome, but the store may run the requests in any order. So
    /// do not write one record twice. After a failure, the requests that are already on their way still run, and give
    /// their results; the calls behind those are not sent. The default is 1, as the store does not throttle and serves
    /// its customers from the same machine.
    pub fn concurrency(mut self, requests: usize) -> Self {
        self.runner.concurrency = requests.clamp(1, MAX_CONCURRENCY);
        self
    }

    /// The next call's result, or `None` after the last.
    pub async fn next(&mut self) -> Option<Result<F::Response, Error>> {
        StreamExt::next(self).await
    }
}

impl<F: Function> Stream for ResponseStream<'_, F> {
    type Item = Result<F::Response, Error>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Self { runner, calls, at_hand, .. } = self.get_mut();
        while at_hand.len() == 0 {
            let Some(answers) = ready!(runner.poll_answers(context, calls)) else { break };
            *at_hand = answers.into_iter();
        }
        Poll::Ready(at_hand.next().map(typed::<F>))
    }
}

impl<F: Function> fmt::Debug for ResponseStream<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseStream").field("concurrency", &self.runner.concurrency).finish_non_exhaustive()
    }
}
