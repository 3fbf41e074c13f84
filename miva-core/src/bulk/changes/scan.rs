//! Walks a list in the order of its ids, and gives each row with what was noted of its JSON.

use std::sync::Arc;
use std::vec::IntoIter;

use futures_util::StreamExt;
use futures_util::stream::{BoxStream, try_unfold};
use miva_model::function::Paged;

use super::row_digests::Told;
use crate::bulk::digest::ShortDigest;
use crate::bulk::stream::notes::{NotedKeys, RowNote};
use crate::bulk::stream::options::Options;
use crate::bulk::stream::pager::Pager;
use crate::bulk::stream::query::PagedQuery;
use crate::protocol::error::Error;

pub type Pages<Row> = BoxStream<'static, Result<ScannedPage<Row>, Error>>;

/// The rows stay in the list that they were decoded into. They are large, and a second list of them made the
/// allocator return its memory to the system after every page.
pub struct ScannedPage<Row> {
    /// One for each row, odd or not.
    pub marks: Vec<Scanned<()>>,
    /// Those that are not odd.
    pub rows: Vec<Row>,
}

pub struct Scanned<Row> {
    pub id: i64,
    pub stamp: Option<i64>,
    pub digest: ShortDigest,
    pub(super) owner: Option<i64>,
    /// An error for an odd row.
    pub row: Result<Row, Error>,
}

impl<Row> Scanned<Row> {
    pub(super) fn as_told(&self) -> Told {
        if self.row.is_ok() { Told::Content(self.digest) } else { Told::Odd }
    }
}

/// Each row of a page with its mark.
pub(super) struct ScannedRows<Row>(IntoIter<Scanned<()>>, IntoIter<Row>);

impl<Row> ScannedRows<Row> {
    pub fn none() -> Self {
        Self(IntoIter::default(), IntoIter::default())
    }

    pub fn of(page: ScannedPage<Row>) -> Self {
        Self(page.marks.into_iter(), page.rows.into_iter())
    }

    pub fn next_id(&self) -> Option<i64> {
        self.0.as_slice().first().map(|mark| mark.id)
    }
}

impl<Row> Iterator for ScannedRows<Row> {
    type Item = Scanned<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        let Scanned { id, stamp, digest, owner, row } = self.0.next()?;
        let row = match row {
            Ok(()) => Ok(self.1.next()?),
            Err(odd) => Err(odd),
        };
        Some(Scanned { id, stamp, digest, owner, row })
    }
}

/// The pages after id `after`, with notes taken from `keys`.
pub(super) fn scan<F: Paged>(
    query: PagedQuery,
    after: Option<i64>,
    options: Options,
    keys: NotedKeys,
) -> Pages<F::Row> {
    let options = Options { notes: Some(keys), ..options };
    let pages = try_unfold(Pager::new(Arc::new(query), after), move |mut pager| async move {
        let Some(mut page) = pager.next_page::<F>(options).await? else { return Ok(None) };
        let notes = std::mem::take(&mut page.notes);
        let (rows, mut places) = page.split_off_rows();
        if notes.len() != places.len() {
            return Err(pager.query.paging_error("its rows cannot be told apart as JSON, so they have no digests"));
        }
        let mark = |RowNote { digest, time, owner }| {
            let id = i64::try_from(places.next_key()?).ok()?;
            Some(Scanned { id, stamp: time, digest, owner, row: places.next_row().transpose()? })
        };
        Ok(Some((ScannedPage { marks: notes.into_iter().map_while(mark).collect(), rows }, pager)))
    });
    pages.boxed()
}
