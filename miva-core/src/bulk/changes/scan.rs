//! Walks a list in the order of its ids, and gives each row with what is read from its raw JSON.

use std::sync::Arc;

use futures_util::StreamExt;
use futures_util::stream::{BoxStream, try_unfold};
use serde_json::value::RawValue;

use super::digest::Digest;
use super::row_digests::Told;
use crate::bulk::stream::options::Options;
use crate::bulk::stream::pager::Pager;
use crate::bulk::stream::query::PagedQuery;
use crate::bulk::stream::raw_page::{Members, RawPage, members, whole_number};
use crate::protocol::error::Error;
use crate::protocol::reply::charset;
use miva_model::function::Paged;

pub(super) type Pages<T> = BoxStream<'static, Result<Vec<T>, Error>>;

pub(super) struct Scanned<Row> {
    pub id: i64,
    pub stamp: Option<i64>,
    pub digest: Digest,
    /// An error for an odd row.
    pub row: Result<Row, Error>,
}

impl<Row> Scanned<Row> {
    pub fn as_told(&self) -> Told {
        if self.row.is_ok() { Told::Content(self.digest) } else { Told::Odd }
    }
}

/// The pages after id `after`. `read` makes an item of each row's id, its raw members and its decoded form.
pub(super) fn scan<F: Paged, T: Send + 'static>(
    query: PagedQuery,
    after: Option<i64>,
    options: Options,
    read: impl Fn(i64, &Members<'_>, Result<F::Row, Error>) -> T + Send + Sync + 'static,
) -> Pages<T> {
    let query = Arc::new(query);
    let read = Arc::new(read);
    let pager = Pager::new(Arc::clone(&query), after);
    let pages = try_unfold(pager, move |mut pager| {
        let query = Arc::clone(&query);
        let read = Arc::clone(&read);
        async move {
            let Some(page) = pager.next_page::<F>(options).await? else { return Ok(None) };
            let body = page.body.clone();
            let text = charset::to_text(&body);
            let raw_rows = RawPage::split(&text).map(|page| page.rows).unwrap_or_default();
            let mut rows = page.into_rows();
            // One request at a time, pages do not overlap, so the pager has dropped no row.
            if raw_rows.len() != rows.len() {
                return Err(query.paging_error("its rows cannot be told apart as JSON, so they have no digests"));
            }
            let mut items = Vec::with_capacity(raw_rows.len());
            for raw in raw_rows {
                let id = rows.next_key().and_then(|key| i64::try_from(key).ok());
                let Some((id, row)) = id.zip(rows.next_row().transpose()) else { break };
                items.push(read(id, &raw.members(), row));
            }
            Ok(Some((items, pager)))
        }
    });
    pages.boxed()
}

/// A time is Unix seconds in most places, and an object that holds them in others.
pub(super) fn time_at(row: &Members<'_>, key: &str) -> Option<i64> {
    let time: &RawValue = row.get(key)?;
    whole_number(time).or_else(|| whole_number(members(time.get())?.get("time_t")?))
}
