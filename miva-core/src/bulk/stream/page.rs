//! Decodes one page, and checks that the store honoured the request for it.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::vec::IntoIter;

use miva_model::function::{Page, Paged, Paging};

use super::decode::{Decoded, OddPlace, decode};
use super::load::Loaded;
use super::notes::RowNote;
use super::options::Options;
use super::position::PagedBy;
use super::query::{PagedQuery, RowKey};
use crate::protocol::error::Error;

pub(crate) struct CheckedPage<Row> {
    /// One for each row, odd or not.
    pub(super) keys: Vec<RowKey>,
    rows: Vec<Row>,
    odd_rows: VecDeque<(RowKey, Error)>,
    /// How many rows the store counted from this page's first to the end.
    pub(super) counted: Option<u64>,
    /// By offset, tells pages apart: a store can echo an `Offset` that it ignores.
    pub(super) fingerprint: Option<u64>,
    pub(super) is_last: bool,
    /// One for each row, odd or not, if the options ask for them.
    pub notes: Vec<RowNote>,
}

impl<Row> CheckedPage<Row> {
    pub(super) fn read<F: Paged<Row = Row>>(
        query: &PagedQuery,
        loaded: Loaded,
        options: Options,
    ) -> Result<Self, Error> {
        let body = &loaded.reply.body;
        let page = decode::<F>(&loaded, options).and_then(|decoded| {
            Self::check::<F>(query, decoded, loaded.after, body)
                .map_err(|problem| query.paging_error(problem).with_body(body.clone(), loaded.reply.encoding))
        });
        loaded.effort.report(&query.name, page.as_ref().err());
        page
    }

    fn check<F: Paged<Row = Row>>(
        query: &PagedQuery,
        decoded: Decoded<Row>,
        after: Option<RowKey>,
        body: &[u8],
    ) -> Result<Self, &'static str> {
        let offset = query.offset(after);
        let keys = keys::<F>(&decoded, query.paged_by, offset).ok_or("a row has no `id` to page by")?;
        let Decoded { page: Page { total, start, rows }, odd_rows, notes } = decoded;
        let total = total.and_then(|total| u64::try_from(total).ok());
        let len = keys.len() as u64;
        let odd_rows = odd_rows.into_iter().map(|odd| (keys[odd.index], odd.error)).collect();
        let Some(page_size) = query.page_size.map(u64::from) else {
            let skipped = after.map_or(0, |key| query.paged_by.number_of(key).unsigned_abs());
            let counted = Some(len.saturating_sub(skipped));
            return Ok(Self { keys, rows, odd_rows, counted, fingerprint: None, is_last: true, notes });
        };
        if !after.iter().chain(&keys).is_sorted_by(|earlier, later| earlier < later) {
            return Err("the store ignored the search or the sort by `id`, so going on could skip or repeat rows");
        }
        let starts_as_asked = start.is_none_or(|start| u64::try_from(start) == Ok(offset));
        if offset > 0 && len > 0 && (!starts_as_asked || len > page_size) {
            return Err("the store ignored `Offset` or `Count`, so going on would repeat rows");
        }
        if len > 0 && total.is_some_and(|total| offset > total) {
            return Err("the store sent rows from beyond its own `total_count`, so the list has no known end");
        }
        let counted = match total {
            Some(total) => Some(total.saturating_sub(offset).max(len)),
            None if len == 0 => Some(0),
            None => None,
        };
        // A row can arrive between the store's counting and listing, so a full page is never the last. Nor is a
        // short one, unless the count shows that the store did not cut it short.
        let is_last = len == 0 || (len != page_size && total == offset.checked_add(len));
        let fingerprint = (query.paged_by == PagedBy::Offset).then(|| fingerprint(body, total));
        Ok(Self { keys, rows, odd_rows, counted, fingerprint, is_last, notes })
    }

    /// The page is empty, though the store's count says that there is more.
    pub(super) fn lacks_counted_rows(&self) -> bool {
        self.keys.is_empty() && self.counted != Some(0)
    }

    pub(super) fn drop_first(&mut self, count: usize) {
        let Some(last_dropped) = self.keys.drain(..count).next_back() else { return };
        let odd_count = self.odd_rows.partition_point(|(key, _)| *key <= last_dropped);
        self.odd_rows.drain(..odd_count);
        self.rows.drain(..count - odd_count);
        self.notes.drain(..count.min(self.notes.len()));
    }

    pub fn into_rows(self) -> PageRows<Row> {
        PageRows { keys: self.keys.into_iter(), rows: self.rows.into_iter(), odd_rows: self.odd_rows }
    }

    /// The rows that are not odd, and the page with `()` in the place of each.
    pub fn split_off_rows(self) -> (Vec<Row>, PageRows<()>) {
        let places = vec![(); self.rows.len()].into_iter();
        (self.rows, PageRows { keys: self.keys.into_iter(), rows: places, odd_rows: self.odd_rows })
    }
}

/// The rows of a page that are still to be yielded.
pub(crate) struct PageRows<Row> {
    keys: IntoIter<RowKey>,
    rows: IntoIter<Row>,
    odd_rows: VecDeque<(RowKey, Error)>,
}

impl<Row> PageRows<Row> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn next_key(&self) -> Option<RowKey> {
        self.keys.as_slice().first().copied()
    }

    pub fn next_row(&mut self) -> Result<Option<Row>, Error> {
        let key = self.keys.next();
        let is_odd = self.odd_rows.front().is_some_and(|(odd_key, _)| Some(*odd_key) == key);
        if is_odd && let Some((_, error)) = self.odd_rows.pop_front() {
            return Err(error);
        }
        Ok(self.rows.next())
    }
}

/// `None` if the list pages by id, and a row has none.
fn keys<F: Paged>(decoded: &Decoded<F::Row>, paged_by: PagedBy, offset: u64) -> Option<Vec<RowKey>> {
    let id_of = match F::PAGING {
        Paging::Id(id_of) if paged_by != PagedBy::Offset => id_of,
        _ => {
            let places = 1..=(decoded.page.rows.len() + decoded.odd_rows.len()) as RowKey;
            return Some(places.map(|place| RowKey::from(offset) + place).collect());
        }
    };
    let mut ids: Vec<Option<i64>> = decoded.page.rows.iter().map(id_of).collect();
    for OddPlace { index, id, .. } in &decoded.odd_rows {
        ids.insert(*index, *id);
    }
    ids.into_iter().map(|id| Some(paged_by.key_of(id?))).collect()
}

/// Covers the list of rows, and the total, since new rows can push the same ones onto the next page.
fn fingerprint(body: &[u8], total: Option<u64>) -> u64 {
    let open = body.iter().position(|byte| *byte == b'[');
    let close = body.iter().rposition(|byte| *byte == b']');
    let list = open.zip(close).and_then(|(open, close)| body.get(open..close));
    let mut hasher = DefaultHasher::new();
    (list, total).hash(&mut hasher);
    hasher.finish()
}
