//! The client for programs without an async runtime.
//!
//! Each method waits for its namesake on the [async client](crate::Client), and keeps its promises.

mod changes;

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

use futures_util::StreamExt;
use miva_model::function::{Function, Paged};

pub use self::changes::{Changes, Differences};
use crate::bulk::batch::{Batch, BatchResults, ResponseStream};
use crate::bulk::stream::{Position, RowStream};
use crate::client::{ClientBuilder, RuntimeThread};
use crate::protocol::error::Error;

/// Waits on a runtime that has a thread of its own. Unlike `Runtime::block_on`, that does not panic inside another.
#[derive(Clone, Debug)]
struct Driver(Arc<RuntimeThread>);

impl Driver {
    fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        let _context = self.0.handle.enter();
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        // Inside another runtime's task, its budget would make the future wait for that task to yield.
        let mut future = pin!(tokio::task::unconstrained(future));
        loop {
            match future.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(value) => return value,
                Poll::Pending => thread::park(),
            }
        }
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// A client whose methods wait for the store. Clones are cheap and share their connections.
#[derive(Clone, Debug)]
pub struct Client {
    inner: crate::client::Client,
    driver: Driver,
}

impl ClientBuilder {
    /// Like [`build`](Self::build), for a client that needs no async runtime.
    pub fn build_blocking(self) -> Result<Client, Error> {
        let inner = self.build()?;
        let cannot_start = |cause| Error::config("the client's thread", format!("cannot start: {cause}"));
        let thread = Arc::new(RuntimeThread::start().map_err(cannot_start)?);
        Ok(Client { inner: inner.running_on(Arc::clone(&thread)), driver: Driver(thread) })
    }
}

impl Client {
    /// Makes a client from the variables that [`ClientBuilder::from_env`] reads.
    pub fn from_env() -> Result<Self, Error> {
        ClientBuilder::from_env()?.build_blocking()
    }

    /// See [`crate::Client::with_store`].
    #[must_use]
    pub fn with_store(&self, code: &str) -> Self {
        Self { inner: self.inner.with_store(code), driver: self.driver.clone() }
    }

    /// See [`crate::Client::accept_unfinished`].
    #[must_use]
    pub fn accept_unfinished(&self) -> Self {
        Self { inner: self.inner.accept_unfinished(), driver: self.driver.clone() }
    }

    /// See [`crate::Client::send`].
    pub fn send<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        self.driver.wait(self.inner.send(request))
    }

    /// See [`crate::Client::finish`].
    pub fn finish<F: Function>(&self, request: &F) -> Result<F::Response, Error> {
        self.driver.wait(self.inner.finish(request))
    }

    /// See [`crate::Client::run`].
    pub fn run(&self, batch: Batch) -> BatchResults {
        self.driver.wait(self.inner.run(batch))
    }

    /// See [`crate::Client::send_each`].
    pub fn send_each<'a, F, I>(&self, requests: I) -> Responses<'a, F>
    where
        F: Function + 'a,
        I: IntoIterator<Item = F, IntoIter: Send + 'a>,
    {
        Responses { inner: self.inner.send_each(requests), driver: self.driver.clone() }
    }

    /// See [`crate::Client::stream`].
    pub fn stream<F: Paged>(&self, query: F) -> Rows<F> {
        Rows { inner: self.inner.stream(query), driver: self.driver.clone() }
    }

    /// For the jobs of `miva-functions`, which are written once, for the async client.
    #[doc(hidden)]
    pub fn wait_for<T>(&self, job: impl AsyncFnOnce(&crate::client::Client) -> T) -> T {
        self.driver.wait(job(&self.inner))
    }
}

/// The rows of a query. It ends as a [`RowStream`] does.
#[derive(Debug)]
#[must_use = "nothing is sent until the iterator is read"]
pub struct Rows<F: Paged> {
    inner: RowStream<F>,
    driver: Driver,
}

impl<F: Paged> Rows<F> {
    /// See [`RowStream::concurrency`].
    pub fn concurrency(self, requests: usize) -> Self {
        Self { inner: self.inner.concurrency(requests), ..self }
    }

    /// See [`RowStream::without_read_ahead`].
    pub fn without_read_ahead(self) -> Self {
        Self { inner: self.inner.without_read_ahead(), ..self }
    }

    /// See [`RowStream::report_odd_rows`].
    pub fn report_odd_rows(self) -> Self {
        Self { inner: self.inner.report_odd_rows(), ..self }
    }

    /// See [`RowStream::safe_to_repeat`].
    pub fn safe_to_repeat(self) -> Self {
        Self { inner: self.inner.safe_to_repeat(), ..self }
    }

    /// See [`RowStream::resume_from`].
    pub fn resume_from(self, position: Position) -> Self {
        Self { inner: self.inner.resume_from(position), ..self }
    }

    /// See [`RowStream::position`]. It has a longer name here, as every iterator has a `position`.
    pub fn current_position(&self) -> Position {
        self.inner.position()
    }

    /// See [`RowStream::total`].
    pub fn total(&self) -> Option<u64> {
        self.inner.total()
    }
}

impl<F: Paged> Iterator for Rows<F> {
    type Item = Result<F::Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.driver.wait(self.inner.next())
    }
}

/// The results of [`Client::send_each`]: exactly one for each request, in order, failures included.
#[derive(Debug)]
#[must_use = "nothing is sent until the iterator is read"]
pub struct Responses<'a, F: Function> {
    inner: ResponseStream<'a, F>,
    driver: Driver,
}

impl<F: Function> Responses<'_, F> {
    /// See [`ResponseStream::concurrency`].
    pub fn concurrency(self, requests: usize) -> Self {
        Self { inner: self.inner.concurrency(requests), ..self }
    }
}

impl<F: Function> Iterator for Responses<'_, F> {
    type Item = Result<F::Response, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.driver.wait(self.inner.next())
    }
}
