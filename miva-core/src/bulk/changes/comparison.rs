//! Holds every row of a list against saved digests.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::{Stream, StreamExt};
use miva_model::function::Paged;

use super::row_digests::{Ledger, RowDigests, Told};
use super::scan::{Pages, Scanned, ScannedRows};
use super::source::Source;
use crate::client::Client;
use crate::protocol::error::Error;

/// One way in which a list differs from your copy of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference<Row> {
    /// The row is new, or its content has changed.
    Changed(Row),
    /// The row with this id is gone, or no longer matches the query. After a crash, your copy may not have it.
    Deleted(i64),
}

/// How a list differs from saved [`RowDigests`], in the order of ids. From [`Client::compare`].
///
/// It ends after the last row, or after the first error that is not a [reported odd row](Self::report_odd_rows).
#[must_use = "nothing is sent until the stream is read"]
pub struct DifferenceStream<F: Paged> {
    source: Source<F>,
    ledger: Ledger,
    /// Every id up to this has been compared.
    cursor: Option<i64>,
    state: State<F::Row>,
}

/// These follow each other in order.
enum State<Row> {
    Unstarted,
    Scanning(Pages<Row>, ScannedRows<Row>),
    /// The list has ended, so the ids that are left in the digests are deleted.
    PastTheLastRow,
    Ended,
}

type Item<Row> = Result<Difference<Row>, Error>;

impl Client {
    /// Reads every row of a query, and yields each that is new, changed or deleted since `digests` were saved.
    ///
    /// It sees whatever the query's columns show, such as stock, and needs no update time, so it serves every list
    /// that only reads and pages by id. The query must have no sort and no offset.
    ///
    /// Use it as [`changes`](Self::changes), with [`DifferenceStream::digests`] for the checkpoint. After an
    /// interruption it reads from the first row again, and yields only what was not handled.
    pub fn compare<F: Paged>(&self, query: F, digests: RowDigests) -> DifferenceStream<F> {
        DifferenceStream {
            source: Source::new(self, &query),
            ledger: Ledger::new(digests),
            cursor: None,
            state: State::Unstarted,
        }
    }
}

impl<F: Paged> DifferenceStream<F> {
    /// See [`RowStream::report_odd_rows`](crate::RowStream::report_odd_rows). Every comparison reports such a row.
    pub fn report_odd_rows(mut self) -> Self {
        self.source.report_odd_rows();
        self
    }

    /// The next difference, or `None` after the last. Dropping the future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<Difference<F::Row>>, Error> {
        self.next().await.transpose()
    }

    /// Says that every difference yielded so far is safely applied. Until then, the next comparison yields it again.
    pub fn mark_handled(&mut self) {
        self.ledger.mark_handled();
    }

    /// What to compare with next time. Save it [as you would a checkpoint](crate::ChangeStream::checkpoint).
    pub fn digests(&self) -> &RowDigests {
        &self.ledger.digests
    }

    fn start(&self) -> Result<State<F::Row>, Error> {
        self.source.check()?;
        self.ledger.check_scope(self.source.scope)?;
        Ok(State::Scanning(self.source.every_row(None), ScannedRows::none()))
    }

    /// Takes one step, which may bring an item. An error ends the stream.
    fn poll_step(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Item<F::Row>>, Error>> {
        let next_known = self.ledger.first_id_after(self.cursor);
        let mut item = None;
        match &mut self.state {
            State::Unstarted => self.state = self.start()?,
            State::Scanning(pages, rows) => match (rows.next_id(), next_known) {
                (Some(id), Some(known)) if known < id => item = Some(self.deleted(known)),
                (Some(_), _) => item = rows.next().and_then(|row| self.compared(row)),
                (None, _) => match ready!(pages.poll_next_unpin(context)) {
                    Some(page) => {
                        *rows = ScannedRows::of(page?);
                        self.ledger.set_scope(self.source.scope);
                    }
                    None => self.state = State::PastTheLastRow,
                },
            },
            State::PastTheLastRow => match next_known {
                Some(known) => item = Some(self.deleted(known)),
                None => self.state = State::Ended,
            },
            State::Ended => {}
        }
        Poll::Ready(Ok(item))
    }

    fn deleted(&mut self, id: i64) -> Item<F::Row> {
        self.cursor = Some(id);
        self.ledger.tell(id, Told::Deleted);
        Ok(Difference::Deleted(id))
    }

    fn compared(&mut self, scanned: Scanned<F::Row>) -> Option<Item<F::Row>> {
        self.cursor = Some(scanned.id);
        if self.ledger.has(scanned.id, scanned.digest) {
            return None;
        }
        self.ledger.tell(scanned.id, scanned.as_told());
        Some(scanned.row.map(Difference::Changed))
    }
}

// No field is pinned: the stream of pages is boxed.
impl<F: Paged> Unpin for DifferenceStream<F> {}

impl<F: Paged> Stream for DifferenceStream<F> {
    type Item = Result<Difference<F::Row>, Error>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let stream = self.get_mut();
        while !matches!(stream.state, State::Ended) {
            match ready!(stream.poll_step(context)) {
                Ok(Some(item)) => return Poll::Ready(Some(item)),
                Ok(None) => {}
                Err(error) => {
                    stream.state = State::Ended;
                    return Poll::Ready(Some(Err(error)));
                }
            }
        }
        Poll::Ready(None)
    }
}

impl<F: Paged> fmt::Debug for DifferenceStream<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("DifferenceStream");
        out.field("function", &self.source.query.name).field("after_id", &self.cursor);
        out.finish_non_exhaustive()
    }
}
