//! Many calls of one function, fed from an iterator.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream, FusedStream, Stream, StreamExt};

use super::runner::{Pending, Runner};
use super::{blank_response, typed};
use crate::client::Client;
use crate::protocol::call::Call;
use crate::protocol::error::Error;
use miva_model::function::Function;

/// The results of [`Client::send_each`]: exactly one for each request, in order, failures included.
///
/// Results come a request at a time. To stop early without losing any, end the iterator rather than drop this.
///
/// A request goes out only once a result of it is asked for, and then runs to its end whether or not this is polled.
/// So it is safe to give up waiting for [`next`](Self::next), as in a `select!`, and to ask again later.
#[must_use = "nothing is sent until the stream is read"]
pub struct ResponseStream<'a, F: Function>(stream::Fuse<BoxStream<'a, Result<F::Response, Error>>>);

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
        let steps = stream::unfold((runner, calls), |(mut runner, mut calls)| async move {
            if !runner.refill(&mut calls) {
                return None;
            }
            let answers = runner.step().await;
            Some((stream::iter(answers).map(typed::<F>), (runner, calls)))
        });
        ResponseStream(steps.flatten().boxed().fuse())
    }
}

impl<F: Function> ResponseStream<'_, F> {
    /// The next call's result, or `None` after the last.
    pub async fn next(&mut self) -> Option<Result<F::Response, Error>> {
        self.0.next().await
    }
}

impl<F: Function> Stream for ResponseStream<'_, F> {
    type Item = Result<F::Response, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(context)
    }
}

impl<F: Function> fmt::Debug for ResponseStream<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseStream").field("ended", &self.0.is_terminated()).finish_non_exhaustive()
    }
}
