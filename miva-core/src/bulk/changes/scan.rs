//! Walks a list in the order of its ids, and gives each row with what is read from its raw JSON.

use std::sync::Arc;

use super::digest::ShortDigest;
use super::row_digests::Told;
use crate::bulk::stream::options::Options;
use crate::bulk::stream::pager::Pager;
use crate::bulk::stream::query::PagedQuery;
use crate::protocol::error::Error;
use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::{BoxStream, try_unfold};
use miva_model::function::Paged;
use miva_model::record::scalar;
use miva_model::types::node::{RawMembers, member, members};

pub type Pages<T> = BoxStream<'static, Result<Vec<T>, Error>>;

pub struct Scanned<Row> {
    pub id: i64,
    pub stamp: Option<i64>,
    pub digest: ShortDigest,
    /// An error for an odd row.
    pub row: Result<Row, Error>,
}

impl<Row> Scanned<Row> {
    pub(super) fn as_told(&self) -> Told {
        if self.row.is_ok() { Told::Content(self.digest) } else { Told::Odd }
    }
}

/// The pages after id `after`. `read` makes an item of each row's id, its raw members and its decoded form.
pub(super) fn scan<F: Paged, T: Send + 'static>(
    query: PagedQuery,
    after: Option<i64>,
    options: Options,
    read: impl Fn(i64, RawMembers<'_>, Result<F::Row, Error>) -> T + Send + Sync + 'static,
) -> Pages<T> {
    let options = Options { keeps_texts: true, ..options };
    let pages = try_unfold((Pager::new(Arc::new(query), after), read), move |(mut pager, read)| async move {
        let Some(mut page) = pager.next_page::<F>(options).await? else { return Ok(None) };
        let texts = std::mem::take(&mut page.texts);
        let mut rows = page.into_rows();
        if texts.len() != rows.len() {
            return Err(pager.query.paging_error("its rows cannot be told apart as JSON, so they have no digests"));
        }
        let read_next = |text: &Bytes| {
            let id = i64::try_from(rows.next_key()?).ok()?;
            let raw = str::from_utf8(text).ok().and_then(members).unwrap_or_default();
            Some(read(id, raw, rows.next_row().transpose()?))
        };
        let items = texts.iter().map_while(read_next).collect();
        Ok(Some((items, (pager, read))))
    });
    pages.boxed()
}

/// In Unix seconds.
pub(super) fn time_at(row: &RawMembers<'_>, key: &str) -> Option<i64> {
    Some(scalar::time(member(row, key)?)?.as_second())
}
