//! The stream of the rows that changed since a checkpoint.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream, StreamExt};

use super::checkpoint::{self, Checkpoint};
use super::cursor::Progress;
use super::pass::{Judged, Pass};
use super::row_digests::{Ledger, RowDigests};
use super::scan::Pages;
use super::source::Source;
use super::tracked::TracksChanges;
use crate::client::Client;
use crate::protocol::error::Error;

/// The rows that changed since a [`Checkpoint`], from [`Client::changes`].
///
/// It ends after the last row, or after the first error that is not a [reported odd row](Self::report_odd_rows).
#[must_use = "nothing is sent until the stream is read"]
pub struct ChangeStream<F: TracksChanges> {
    source: Source<F>,
    /// As it will be once every row yielded is handled.
    checkpoint: Checkpoint,
    /// While some are not, the checkpoint from before the first of them, with all of them forgotten.
    before_unhandled: Option<Checkpoint>,
    ledger: Option<Ledger>,
    state: State<F::Row>,
}

/// A pass goes through the first three in order.
enum State<Row> {
    BeforePass,
    Beginning(PassKind, Beginning<Row>),
    Reading(PassKind, Pass<Row>),
    Ended,
}

type Beginning<Row> = BoxFuture<'static, Result<(Progress, Pages<Row>), Error>>;

#[derive(Clone, Copy)]
enum PassKind {
    Fresh,
    /// Rows behind its cursor may have changed since it was interrupted, so a fresh pass follows it.
    Resumed,
}

impl Client {
    /// Yields each row of a query that is new or has changed since `checkpoint`, and then ends. With the default
    /// checkpoint, that is every row.
    ///
    /// It misses no change that moves the row's update time, and does not yield a row again for being in the
    /// [overlap](ChangeStream::overlap). It cannot see a row that is deleted or leaves the query's filter, nor the
    /// blind spots in the query's docs: [`compare`](Self::compare) finds those.
    ///
    /// A pass takes the store's time from the `Date` of a request for no rows, and then reads by id the rows stamped
    /// since the last pass began, less the overlap. A run that ends has yielded every stamped change that had been
    /// committed when it began. No update time counts as content, so writing a row back unchanged does not echo.
    ///
    /// The query's filters and columns apply, and its `count` is the page size. It must have no sort and no offset.
    ///
    /// To keep a copy in step, use `miva_functions::mirror::Mirror`, which does both and leaves no order of calls to
    /// get right.
    ///
    /// ```no_run
    /// # use miva_core::{Checkpoint, Client, Error, TracksChanges};
    /// # fn save(_: Checkpoint) {}
    /// # fn store<Row>(_: Row) {}
    /// # async fn example(client: Client, query: impl TracksChanges, saved: &str) -> Result<(), Error> {
    /// let mut changes = client.changes(query, saved.parse()?);
    /// while let Some(row) = changes.try_next().await? {
    ///     save(changes.checkpoint());
    ///     store(row);
    ///     changes.mark_handled();
    /// }
    /// save(changes.checkpoint());
    /// # Ok(())
    /// # }
    /// ```
    pub fn changes<F: TracksChanges>(&self, query: F, checkpoint: Checkpoint) -> ChangeStream<F> {
        ChangeStream {
            source: Source::new(self, &query),
            checkpoint,
            before_unhandled: None,
            ledger: None,
            state: State::BeforePass,
        }
    }
}

impl<F: TracksChanges> ChangeStream<F> {
    /// How far before this pass's start the next one looks. Five minutes by default.
    ///
    /// It must cover the longest request that the store runs, since a row is stamped before its change shows, and any
    /// difference between the web server's clock and the store's. A longer one costs reading, not repeated rows.
    /// If the store's clock is set back by more, only a comparison finds what changed meanwhile.
    pub fn overlap(mut self, overlap: Duration) -> Self {
        self.source.overlap = overlap;
        self
    }

    /// Tells unchanged rows by these digests instead of the checkpoint's, and keeps them up to date.
    ///
    /// A copy that [`Client::compare`] also feeds needs this, or each would be wrong about what the copy holds. It
    /// also lifts the checkpoint's limits, as every row is remembered. Save [`digests`](Self::digests) together with
    /// each checkpoint that you save.
    pub fn with_digests(mut self, digests: RowDigests) -> Self {
        self.checkpoint.stop_remembering();
        Self { ledger: Some(Ledger::new(digests)), ..self }
    }

    /// See [`RowStream::report_odd_rows`](crate::RowStream::report_odd_rows). Once such a row is marked as handled,
    /// the checkpoint moves past it; it comes again when it changes, and in every comparison.
    pub fn report_odd_rows(mut self) -> Self {
        self.source.report_odd_rows();
        self
    }

    /// The next changed row, or `None` after the last. Dropping the future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<F::Row>, Error> {
        self.next().await.transpose()
    }

    /// Says that every row yielded so far is safely stored. Only this moves the checkpoint past a row.
    pub fn mark_handled(&mut self) {
        self.before_unhandled = None;
        if let Some(ledger) = &mut self.ledger {
            ledger.mark_handled();
        }
    }

    /// Where to start next time. It is valid at any moment, after an error too. Save it once more after the end.
    ///
    /// Rows that are not [marked as handled](Self::mark_handled) come again from it, whatever they hold by then. So
    /// save it *before* you store a row, or in the same transaction. If you save only afterwards, and crash in
    /// between, and the row then changes back to what was delivered before, it is taken for unchanged.
    pub fn checkpoint(&self) -> Checkpoint {
        self.before_unhandled.as_ref().unwrap_or(&self.checkpoint).clone()
    }

    /// Those given to [`with_digests`](Self::with_digests), as they are now.
    pub fn digests(&self) -> Option<&RowDigests> {
        self.ledger.as_ref().map(|ledger| &ledger.digests)
    }

    fn begin_pass(&self) -> Result<State<F::Row>, Error> {
        self.source.check()?;
        self.source.scope.check(self.checkpoint.scope, checkpoint::FORM.label)?;
        if let Some(ledger) = &self.ledger {
            ledger.check_scope(self.source.scope)?;
        }
        let cursor = self.checkpoint.cursor;
        let kind = if cursor.pass.is_some() { PassKind::Resumed } else { PassKind::Fresh };
        Ok(State::Beginning(kind, self.source.pass(cursor).boxed()))
    }

    /// The next row of this or a following pass.
    fn poll_row(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Judged<F::Row>>, Error>> {
        loop {
            self.state = match &mut self.state {
                State::BeforePass => self.begin_pass()?,
                State::Beginning(kind, beginning) => {
                    let (progress, pages) = ready!(beginning.poll_unpin(context))?;
                    self.checkpoint.cursor.pass = Some(progress);
                    self.checkpoint.scope = Some(self.source.scope);
                    if let Some(ledger) = &mut self.ledger {
                        ledger.set_scope(self.source.scope);
                    }
                    State::Reading(*kind, Pass::over(pages))
                }
                State::Reading(kind, pass) => {
                    if let Some(row) = ready!(pass.poll_row(context, &self.checkpoint.memory))? {
                        return Poll::Ready(Ok(Some(row)));
                    }
                    self.checkpoint.end_pass();
                    match kind {
                        PassKind::Fresh => State::Ended,
                        PassKind::Resumed => State::BeforePass,
                    }
                }
                State::Ended => return Poll::Ready(Ok(None)),
            };
        }
    }

    /// Moves past a row, and gives it if it is to be yielded.
    fn pass_by(&mut self, judged: Judged<F::Row>) -> Option<Result<F::Row, Error>> {
        let is_remembered = matches!(judged, Judged::Remembered(_));
        let (Judged::Remembered(scanned) | Judged::New(scanned)) = judged;
        let is_in_ledger = self.ledger.as_ref().is_some_and(|ledger| ledger.has(scanned.id, scanned.digest));
        let is_changed = !is_remembered && !is_in_ledger;
        if is_changed {
            self.before_unhandled.get_or_insert_with(|| self.checkpoint.clone()).forget(scanned.id);
            if let Some(ledger) = &mut self.ledger {
                ledger.tell(scanned.id, scanned.as_told());
            }
        }
        self.checkpoint.cursor.move_past(scanned.id, scanned.stamp);
        if self.ledger.is_none() && scanned.row.is_ok() {
            self.checkpoint.remember(scanned.id, scanned.stamp, scanned.digest);
        }
        is_changed.then_some(scanned.row)
    }
}

// No field is pinned: the futures are boxed.
impl<F: TracksChanges> Unpin for ChangeStream<F> {}

impl<F: TracksChanges> Stream for ChangeStream<F> {
    type Item = Result<F::Row, Error>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let stream = self.get_mut();
        loop {
            match ready!(stream.poll_row(context)) {
                Ok(Some(judged)) => {
                    if let Some(row) = stream.pass_by(judged) {
                        return Poll::Ready(Some(row));
                    }
                }
                Ok(None) => return Poll::Ready(None),
                Err(error) => {
                    stream.state = State::Ended;
                    return Poll::Ready(Some(Err(error)));
                }
            }
        }
    }
}

impl<F: TracksChanges> fmt::Debug for ChangeStream<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("ChangeStream");
        out.field("function", &self.source.query.name).field("since", &self.checkpoint.cursor.since);
        out.finish_non_exhaustive()
    }
}
