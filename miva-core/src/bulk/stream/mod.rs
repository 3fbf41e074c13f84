//! Walks every row of a paged function.

mod ahead;
mod horizon;
mod position;
mod source;

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::vec::IntoIter;

use ahead::Ahead;
use futures_util::stream::{Stream, StreamExt};
use horizon::Horizon;
pub use position::Position;
use source::{Fetched, RowKey, Source, paging_error};

use crate::client::Client;
use crate::model::function::Paged;
use crate::protocol::error::Error;

const MAX_CONCURRENCY: usize = 16;

/// The rows of a query, from [`Client::stream`]. It ends after the last row, or after the first error.
#[must_use = "nothing is sent until the stream is read"]
pub struct RowStream<F: Paged> {
    source: Arc<Source>,
    concurrency: usize,
    position: Position,
    /// The first page's count, if it had one.
    total: Option<Option<u64>>,
    ready: IntoIter<F::Row>,
    /// The key of each row in `ready`.
    keys: IntoIter<RowKey>,
    /// Every row up to this key has been yielded or is in `ready`.
    cursor: Option<RowKey>,
    ahead: Ahead<F>,
    horizon: Horizon,
    rows_read: u64,
    /// The fingerprint of the last page that brought rows.
    previous_page: Option<u64>,
    failure: Option<Error>,
    exhausted: bool,
}

impl Client {
    /// Walks every row of a query, a page at a time. The query's `count` is the page size, 250 by default.
    ///
    /// Where the function's docs say that it pages by id, and the query has no other sort, every row that exists
    /// throughout is yielded exactly once. Otherwise it pages by offset, and a row may be skipped or repeated if
    /// rows are added or removed meanwhile.
    ///
    /// The query's `offset` skips rows once, at the start. If the store's replies contradict the paging, the stream
    /// ends with an [`ErrorKind::Protocol`](crate::ErrorKind::Protocol).
    ///
    /// Loading an order queue may take the page's orders out of it. So no such page is loaded ahead, a load whose
    /// reply is lost is never repeated, and a stream dropped in mid-page may hold orders that the queue no longer does.
    pub fn stream<F: Paged>(&self, query: F) -> RowStream<F> {
        RowStream::new(Arc::new(Source::new(self.clone(), &query)))
    }
}

impl<F: Paged> RowStream<F> {
    fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            concurrency: 1,
            position: Position::default(),
            total: None,
            ready: IntoIter::default(),
            keys: IntoIter::default(),
            cursor: None,
            ahead: Ahead::new(),
            horizon: Horizon::default(),
            rows_read: 0,
            previous_page: None,
            failure: None,
            exhausted: false,
        }
    }

    /// Keeps up to this many requests in flight, at most 16. Rows still come in order, with the same promise.
    ///
    /// The default is 1, as the store does not throttle and serves its customers from the same machine. A function
    /// whose reading has side effects always stays at 1. Each request holds a page in memory, and where ids are
    /// unevenly spread, the stream may send up to about twice as many.
    pub fn concurrency(self, requests: usize) -> Self {
        Self { concurrency: if F::INFO.is_read { requests.clamp(1, MAX_CONCURRENCY) } else { 1 }, ..self }
    }

    /// Starts after the row at which an earlier stream of the same query had this [`position`](Self::position).
    pub fn resume_from(self, position: Position) -> Self {
        let fits = position.0.is_none_or(|(order, _)| order == self.source.order);
        Self {
            concurrency: self.concurrency,
            cursor: position.0.map(|(_, number)| self.source.key_of(number)),
            failure: (!fits).then(|| {
                Error::config("the saved position", "comes from a query with another sort")
                    .in_call(F::INFO.name, F::INFO)
            }),
            position,
            ..Self::new(self.source)
        }
    }

    /// The place just after the last row yielded. It stays valid after an error.
    pub fn position(&self) -> Position {
        self.position.clone()
    }

    /// How many rows lay ahead when this stream began, once the first page has come. For progress bars.
    pub fn total(&self) -> Option<u64> {
        self.total.flatten()
    }

    /// The next row, or `None` after the last. Dropping the future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<F::Row>, Error> {
        // Rows are large, and this spares most of them the moves through `poll_next`.
        if self.ready.len() > 0 { Ok(self.next_ready()) } else { self.next().await.transpose() }
    }

    fn next_ready(&mut self) -> Option<F::Row> {
        let key = self.keys.next()?;
        self.position = Position(Some((self.source.order, self.source.number_of(key))));
        self.ready.next()
    }

    /// Takes the next page, or stops.
    fn poll_advance(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Error>> {
        let progress = (self.rows_read, self.total().unwrap_or(0));
        if ready!(self.horizon.poll_passed::<F>(context, &self.source, self.cursor, progress))? {
            self.stop();
            return Poll::Ready(Ok(()));
        }
        let page = ready!(self.ahead.poll_page(context, &self.source, self.cursor, self.concurrency))?;
        Poll::Ready(self.accept(page))
    }

    fn accept(&mut self, page: Fetched<F::Row>) -> Result<(), Error> {
        self.total.get_or_insert(page.counted);
        let seen = page.keys.partition_point(|key| Some(*key) <= self.cursor);
        let is_last = page.is_last;
        if seen < page.keys.len() {
            if page.fingerprint.is_some() && page.fingerprint == self.previous_page {
                return Err(paging_error::<F>("the store ignored `Offset` and sent the same page again"));
            }
            self.previous_page = page.fingerprint;
            self.ahead.learn(&page, page.keys.len() - seen);
            let Fetched { mut rows, mut keys, .. } = page;
            self.cursor = keys.last().copied();
            rows.drain(..seen);
            keys.drain(..seen);
            self.rows_read += rows.len() as u64;
            (self.ready, self.keys) = (rows.into_iter(), keys.into_iter());
        }
        if is_last {
            self.stop();
        }
        Ok(())
    }

    fn stop(&mut self) {
        self.exhausted = true;
        self.ahead = Ahead::new();
    }
}

// No field is pinned: the futures are boxed.
impl<F: Paged> Unpin for RowStream<F> {}

impl<F: Paged> Stream for RowStream<F> {
    type Item = Result<F::Row, Error>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let stream = self.get_mut();
        loop {
            if let Some(row) = stream.next_ready() {
                return Poll::Ready(Some(Ok(row)));
            }
            // Frees the finished page before the next one arrives.
            stream.ready = IntoIter::default();
            if let Some(error) = stream.failure.take() {
                stream.stop();
                return Poll::Ready(Some(Err(error)));
            }
            if stream.exhausted {
                return Poll::Ready(None);
            }
            stream.failure = ready!(stream.poll_advance(context)).err();
        }
    }
}

impl<F: Paged> fmt::Debug for RowStream<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("RowStream").field("function", &F::INFO.name))
            .field("position", &self.position)
            .field("total", &self.total())
            .finish_non_exhaustive()
    }
}
