//! The client for programs without an async runtime.
//!
//! Each method waits for its namesake on the [async client](crate::Client), and keeps its promises.

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

use futures_util::StreamExt;
use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use crate::bulk::batch::{Batch, BatchResults, ResponseStream};
use crate::bulk::stream::{Position, RowStream};
use crate::client::ClientBuilder;
use crate::model::function::{Function, Paged};
use crate::protocol::error::Error;

/// A runtime on a thread of its own. Unlike `Runtime::block_on`, waiting on it does not panic inside another.
#[derive(Debug)]
struct Driver {
    handle: Handle,
    _stop_on_drop: oneshot::Sender<()>,
}

impl Driver {
    fn start() -> std::io::Result<Self> {
        let (stop, stopped) = oneshot::channel();
        let (send_handle, handle) = std::sync::mpsc::channel();
        thread::Builder::new().name("miva-client".to_owned()).spawn(move || {
            let runtime = Builder::new_current_thread().enable_all().build();
            let _ = send_handle
                .send(runtime.as_ref().map(|runtime| runtime.handle().clone()).map_err(std::io::Error::kind));
            runtime.map(|runtime| runtime.block_on(stopped))
        })?;
        Ok(Self { handle: handle.recv().map_err(std::io::Error::other)??, _stop_on_drop: stop })
    }

    fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        let _context = self.handle.enter();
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
    driver: Arc<Driver>,
}

impl ClientBuilder {
    /// Like [`build`](Self::build), for a client that needs no async runtime.
    pub fn build_blocking(self) -> Result<Client, Error> {
        let inner = self.build()?;
        let driver =
            Driver::start().map_err(|cause| Error::config("the client's thread", format!("cannot start: {cause}")))?;
        Ok(Client { inner, driver: Arc::new(driver) })
    }
}

impl Client {
    /// Makes a client from the variables that [`ClientBuilder::from_env`] lists.
    pub fn from_env() -> Result<Self, Error> {
        ClientBuilder::from_env()?.build_blocking()
    }

    /// See [`crate::Client::with_store`].
    #[must_use]
    pub fn with_store(&self, code: &str) -> Self {
        Self { inner: self.inner.with_store(code), driver: Arc::clone(&self.driver) }
    }

    /// See [`crate::Client::accept_unfinished`].
    #[must_use]
    pub fn accept_unfinished(&self) -> Self {
        Self { inner: self.inner.accept_unfinished(), driver: Arc::clone(&self.driver) }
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
        Responses { inner: self.inner.send_each(requests), driver: Arc::clone(&self.driver) }
    }

    /// See [`crate::Client::stream`].
    pub fn stream<F: Paged>(&self, query: F) -> Rows<F> {
        Rows { inner: self.inner.stream(query), driver: Arc::clone(&self.driver) }
    }
}

/// The rows of a query. It ends after the last row, or after the first error.
#[derive(Debug)]
#[must_use = "nothing is sent until the iterator is read"]
pub struct Rows<F: Paged> {
    inner: RowStream<F>,
    driver: Arc<Driver>,
}

impl<F: Paged> Rows<F> {
    /// See [`RowStream::concurrency`].
    pub fn concurrency(self, requests: usize) -> Self {
        Self { inner: self.inner.concurrency(requests), ..self }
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
    driver: Arc<Driver>,
}

impl<F: Function> Iterator for Responses<'_, F> {
    type Item = Result<F::Response, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.driver.wait(self.inner.next())
    }
}
