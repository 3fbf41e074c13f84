//! A request as a task of its own.
//!
//! A caller may stop polling for a while, as in a `select!`. A request that stood still meanwhile would run out of
//! time although the store had answered.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::FutureExt;
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tracing::instrument::WithSubscriber;
use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, Instrument};

use crate::protocol::error::{Error, ErrorKind, Outcome};

/// Dropping it stops the request, so that no further attempt is made for a caller who has gone.
pub(super) struct Task<T>(JoinHandle<T>);

// Not tokio-util's `AbortOnDropHandle`, whose feature adds a procedural macro to every first build.
impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl<T: Send + 'static> Task<T> {
    /// Its events go where the caller's do, within the caller's span.
    pub fn spawn(runtime: &Handle, request: impl Future<Output = T> + Send + 'static) -> Self {
        let subscriber = tracing::dispatcher::get_default(Dispatch::clone);
        // Setting any subscriber, even this empty one, would end tracing's forwarding to the `log` crate for good.
        let task = if subscriber.is::<NoSubscriber>() {
            runtime.spawn(request)
        } else {
            runtime.spawn(request.in_current_span().with_subscriber(subscriber))
        };
        Self(task)
    }

    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }
}

/// A panic in the task, which only the user's own subscriber or HTTP client can cause, goes on in the caller.
impl<T> Future for Task<T> {
    type Output = Result<T, Error>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        Poll::Ready(ready!(self.0.poll_unpin(context)).map_err(|failure| match failure.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            Err(_cancelled) => {
                let cause = "the Tokio runtime that sent the request was shut down".to_owned();
                Error::new(ErrorKind::ConnectionLost { cause }, Outcome::Unknown)
            }
        }))
    }
}
