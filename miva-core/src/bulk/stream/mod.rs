//! Walks every row of a paged function.
//!
//! A [`RowStream`] yields the rows of one `page` after another. Its `pager` knows how far the walk has come, and gets
//! each page by a `load`, which `read_ahead` has usually started already.

mod decode;
mod load;
pub(super) mod notes;
pub(super) mod options;
mod page;
pub(super) mod pager;
mod position;
pub(super) mod query;
mod read_ahead;

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream, StreamExt};
use miva_model::function::Paged;

use self::options::{OddRows, Options};
use self::page::{CheckedPage, PageRows};
use self::pager::Pager;
use self::position::PagedBy;
pub use self::position::Position;
use self::query::PagedQuery;
use super::MAX_CONCURRENCY;
use crate::client::Client;
use crate::protocol::error::Error;

/// The rows of a query, from [`Client::stream`]. It ends after the last row, or after the first error that is not a
/// [reported odd row](Self::report_odd_rows). Dropping it stops its requests.
#[must_use = "nothing is sent until the stream is read"]
pub struct RowStream<F: Paged> {
    query: Arc<PagedQuery>,
    options: Options,
    position: Position,
    total: Option<u64>,
    state: State<F::Row>,
}

/// `Unstarted` leads to `Loading`, which takes turns with `Yielding` until it leads to `Ended`.
enum State<Row> {
    Unstarted,
    /// The future has the pager, and gives it back with the next page.
    Loading(BoxFuture<'static, (Box<Pager>, NextPage<Row>)>),
    Yielding(Box<Pager>, PageRows<Row>),
    Ended,
}

type NextPage<Row> = Result<Option<CheckedPage<Row>>, Error>;

impl Client {
    /// Walks every row of a query, a page at a time. The query's `count` is the page size: by default 250, and 1,000
    /// for a storefront list.
    ///
    /// Where the function's docs say that it pages by id, and the query has no other sort, every row that exists
    /// throughout is yielded exactly once. Otherwise it pages by offset, and a row may be skipped or repeated if
    /// rows are added or removed meanwhile.
    ///
    /// The query's `offset` skips rows once, at the start. If the store's replies contradict the paging, the stream
    /// ends with an [`ErrorKind::Protocol`](crate::ErrorKind::Protocol). A store that echoes an `Offset` which it
    /// ignores goes unnoticed while its total keeps changing.
    ///
    /// If rows are added as fast as they are read, the last page would never come. So a stream by id that has read
    /// twice the rows that it expected (the first page's count plus 1,000) asks for the list's last id, and ends there.
    /// Any other stream ends with an error after ten times that many, and can be resumed from its position.
    ///
    /// While you work through one page, the next is loaded on a thread that the client starts for this, so it
    /// arrives even if you block your own. With a [`http_client`](crate::ClientBuilder::http_client) of your own,
    /// it is loaded by a task on your runtime instead, and sent again if it times out while you block that.
    ///
    /// Loading an order queue may take the page's orders out of it, which `miva_functions::queue::Drain` deals with.
    /// So such a stream refuses any sort but by id, no page is loaded ahead, a load whose
    /// reply is lost is [not repeated](RowStream::safe_to_repeat), and a stream dropped in mid-page may hold orders
    /// that the queue no longer does.
    pub fn stream<F: Paged>(&self, query: F) -> RowStream<F> {
        RowStream::new(PagedQuery::of(self.clone(), &query))
    }
}

/// Streams `query` with the columns of `model` too, and with the secret parameters that unlock them.
pub fn stream_with_columns_of<F: Paged>(client: &Client, query: &F, model: &impl Paged) -> RowStream<F> {
    let model = model.params();
    let columns = model.query.iter().flat_map(|query| query.columns.clone());
    let mut params = query.params().clone().edit_query(|query| columns.for_each(|column| query.include(column)));
    for (param, value) in model.entries().iter().filter(|(param, _)| param.is_secret()) {
        params = params.with(param.clone(), value.clone());
    }
    RowStream::new(PagedQuery::new::<F>(client.clone(), params))
}

/// How many items the stream can yield before it needs another page.
pub fn rows_at_hand<F: Paged>(stream: &RowStream<F>) -> usize {
    stream.rows_at_hand()
}

/// The id up to which every row has been yielded. There is none before the first row, or unless ids rise.
pub fn highest_id_passed<F: Paged>(stream: &RowStream<F>) -> Option<i64> {
    let (paged_by, id) = stream.position.0?;
    (paged_by == PagedBy::Id).then_some(id)
}

impl<F: Paged> RowStream<F> {
    fn new(query: PagedQuery) -> Self {
        Self {
            query: Arc::new(query),
            options: Options::default(),
            position: Position::default(),
            total: None,
            state: State::Unstarted,
        }
    }

    /// Keeps up to this many requests in flight, at most 16. Rows still come in order, with the same promise.
    ///
    /// The default is 1, as the store does not throttle and serves its customers from the same machine. A stream that
    /// does not read ahead, such as a queue's, always stays at 1. Each request holds a page in memory, and where ids
    /// are unevenly spread, the stream may send up to about twice as many. Under a rate limit and a deadline,
    /// it keeps to the requests that get their turns within half of the deadline.
    pub fn concurrency(mut self, requests: usize) -> Self {
        let in_time = self.query.client.transport.turns_within_deadline().unwrap_or(usize::MAX);
        self.options.concurrency = requests.min(in_time).clamp(1, MAX_CONCURRENCY);
        self
    }

    /// Loads each page only when its first row is asked for, so that it shows what you did with the rows before.
    pub fn without_read_ahead(mut self) -> Self {
        self.options.reads_ahead = false;
        self
    }

    /// Yields an error for each row that cannot be decoded, in that row's place, and goes on.
    ///
    /// [`Error::odd_row`] tells such an error from one that ends the stream, and has the row's id and JSON. The
    /// [`position`](Self::position) moves past it. Without this, one such row fails its whole page. So it still does
    /// if the reply is not JSON, or if the stream pages by id and the row has none.
    pub fn report_odd_rows(mut self) -> Self {
        self.options.odd_rows = OddRows::Report;
        self
    }

    /// Retries a failed load as if it had no side effects.
    ///
    /// Say this of an order queue that only acknowledging empties. If loading empties it, a repeated load would
    /// silently pass over the orders in the reply that was lost.
    pub fn safe_to_repeat(mut self) -> Self {
        self.options.is_safe_to_repeat = true;
        self
    }

    /// Starts after the row at which an earlier stream of the same query had this [`position`](Self::position).
    pub fn resume_from(self, position: Position) -> Self {
        Self { position, total: None, state: State::Unstarted, ..self }
    }

    /// The place just after the last row yielded. It stays valid after an error.
    pub fn position(&self) -> Position {
        self.position.clone()
    }

    /// How many rows lay ahead when this stream began, once the first page has come. For progress bars.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    /// The next row, or `None` after the last. Dropping the future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<F::Row>, Error> {
        // Rows are large, and this spares most of them the moves through `poll_next`.
        if self.rows_at_hand() > 0 { self.next_row_at_hand() } else { self.next().await.transpose() }
    }

    fn rows_at_hand(&self) -> usize {
        match &self.state {
            State::Yielding(_, rows) => rows.len(),
            State::Unstarted | State::Loading(_) | State::Ended => 0,
        }
    }

    fn next_row_at_hand(&mut self) -> Result<Option<F::Row>, Error> {
        let State::Yielding(_, rows) = &mut self.state else { return Ok(None) };
        if let Some(key) = rows.next_key() {
            let paged_by = self.query.paged_by;
            self.position = Position(Some((paged_by, paged_by.number_of(key))));
        }
        rows.next_row()
    }

    /// Takes one step towards having rows at hand. An error leaves the stream `Ended`.
    fn poll_step(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Error>> {
        self.state = match std::mem::replace(&mut self.state, State::Ended) {
            State::Unstarted => self.load_next(Box::new(self.pager_at_position()?)),
            State::Yielding(pager, _) => self.load_next(pager),
            State::Loading(mut next) => {
                let Poll::Ready((pager, page)) = next.poll_unpin(context) else {
                    self.state = State::Loading(next);
                    return Poll::Pending;
                };
                self.total = pager.total();
                page?.map_or(State::Ended, |page| State::Yielding(pager, page.into_rows()))
            }
            State::Ended => State::Ended,
        };
        Poll::Ready(Ok(()))
    }

    fn pager_at_position(&self) -> Result<Pager, Error> {
        let after = match self.position.0 {
            None => None,
            Some((paged_by, number)) if paged_by == self.query.paged_by => Some(number),
            Some(_) => {
                let error = Error::config("the saved position", "comes from a query with another sort");
                return Err(self.query.failed(error));
            }
        };
        Ok(Pager::new(Arc::clone(&self.query), after))
    }

    fn load_next(&self, mut pager: Box<Pager>) -> State<F::Row> {
        let options = self.options;
        State::Loading(Box::pin(async move {
            let page = pager.next_page::<F>(options).await;
            (pager, page)
        }))
    }
}

// No field is pinned: the future is boxed.
impl<F: Paged> Unpin for RowStream<F> {}

impl<F: Paged> Stream for RowStream<F> {
    type Item = Result<F::Row, Error>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let stream = self.get_mut();
        while stream.rows_at_hand() == 0 && !matches!(stream.state, State::Ended) {
            ready!(stream.poll_step(context))?;
        }
        Poll::Ready(stream.next_row_at_hand().transpose())
    }
}

impl<F: Paged> fmt::Debug for RowStream<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("RowStream");
        out.field("function", &self.query.name).field("position", &self.position).field("total", &self.total);
        out.finish_non_exhaustive()
    }
}
