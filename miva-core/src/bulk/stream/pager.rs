//! Walks a query page by page, and decides when it is over.

use std::sync::Arc;

use miva_model::function::Paged;

use super::load::{Load, Loaded};
use super::options::Options;
use super::page::CheckedPage;
use super::position::PagedBy;
use super::query::{PagedQuery, RowKey};
use super::read_ahead::ReadAhead;
use crate::protocol::error::{Error, ErrorKind};

/// Growth that any list may have before it counts as outrunning the stream.
const SLACK_ROWS: u64 = 1000;

/// After this many times the rows expected, a stream that can ask for the list's last key stops there.
const GROWTH_TO_ASK_FOR_THE_END: u64 = 2;

/// After this many times the rows expected, any other stream gives up.
const GROWTH_TO_GIVE_UP: u64 = 10;

/// Where the walk stops.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    AtTheLastPage,
    /// The list grows as fast as it is read. No row that existed throughout lies beyond this key.
    AtKey(RowKey),
    Reached,
}

pub(crate) struct Pager {
    pub query: Arc<PagedQuery>,
    /// Every row up to this key has been handed over.
    cursor: Option<RowKey>,
    end: End,
    read_ahead: ReadAhead,
    /// The rows that lay ahead by the first page's count.
    total: Option<u64>,
    rows_read: u64,
    /// Of the last page that brought rows.
    previous_fingerprint: Option<u64>,
}

impl Pager {
    /// Starts after the row with this id, or at this place.
    pub fn new(query: Arc<PagedQuery>, after: Option<i64>) -> Self {
        Self {
            cursor: after.map(|number| query.paged_by.key_of(number)),
            query,
            end: End::AtTheLastPage,
            read_ahead: ReadAhead::default(),
            total: None,
            rows_read: 0,
            previous_fingerprint: None,
        }
    }

    pub(super) fn total(&self) -> Option<u64> {
        self.total
    }

    /// The next page, without the rows that were handed over before. It may be empty.
    pub async fn next_page<F: Paged>(&mut self, options: Options) -> Result<Option<CheckedPage<F::Row>>, Error> {
        self.limit_growth::<F>(options).await?;
        if self.end == End::Reached {
            return Ok(None);
        }
        let load = match self.read_ahead.take(self.cursor) {
            Some(load) => load,
            None => Load::needed(&self.query, self.cursor, options)?,
        };
        let mut page = read_page::<F>(&self.query, load, options).await?;
        self.move_past(&mut page)?;
        if self.end == End::Reached {
            // Stops the guesses that went beyond the end.
            self.read_ahead = ReadAhead::default();
        } else if options.reads_ahead && self.query.info.is_read && !self.must_ask_for_the_end() {
            self.read_ahead.fill(&self.query, self.cursor, options)?;
        }
        Ok(Some(page))
    }

    fn move_past<Row>(&mut self, page: &mut CheckedPage<Row>) -> Result<(), Error> {
        if self.rows_read == 0 {
            self.total = page.counted;
        }
        let seen = page.keys.partition_point(|key| Some(*key) <= self.cursor);
        let gained = page.keys.len() - seen;
        if gained > 0 {
            if page.fingerprint.is_some() && page.fingerprint == self.previous_fingerprint {
                return Err(self.query.paging_error("the store ignored `Offset` and sent the same page again"));
            }
            self.previous_fingerprint = page.fingerprint;
            self.read_ahead.learn(page, gained);
            self.cursor = page.keys.last().copied();
            self.rows_read += gained as u64;
        }
        page.drop_first(seen);
        if page.is_last || matches!(self.end, End::AtKey(last) if self.cursor >= Some(last)) {
            self.end = End::Reached;
        }
        Ok(())
    }

    /// Sees to it that a list which grows as fast as it is read still ends.
    async fn limit_growth<F: Paged>(&mut self, options: Options) -> Result<(), Error> {
        if self.must_ask_for_the_end() {
            let backwards = Arc::new(self.query.backwards(self.cursor));
            let load = Load::needed(&backwards, None, options)?;
            let page = read_page::<F>(&backwards, load, options).await?;
            self.end = page.keys.first().map_or(End::Reached, |key| End::AtKey(-key));
        } else if self.has_grown(GROWTH_TO_GIVE_UP) {
            let problem = "the list grows as fast as it is read; resume from the stream's position";
            return Err(self.query.paging_error(problem));
        }
        Ok(())
    }

    /// Asking loads rows that are not handed over, which would take orders out of a queue.
    fn must_ask_for_the_end(&self) -> bool {
        self.query.info.is_read && self.query.paged_by != PagedBy::Offset && self.has_grown(GROWTH_TO_ASK_FOR_THE_END)
    }

    fn has_grown(&self, times: u64) -> bool {
        let expected = self.total.unwrap_or(0).saturating_add(SLACK_ROWS);
        self.end == End::AtTheLastPage && self.rows_read > expected.saturating_mul(times)
    }
}

async fn read_page<F: Paged>(
    query: &Arc<PagedQuery>,
    load: Load,
    options: Options,
) -> Result<CheckedPage<F::Row>, Error> {
    let after = load.after;
    let page = CheckedPage::read::<F>(query, wait(query, load, options).await?, options)?;
    if !page.lacks_counted_rows() {
        return Ok(page);
    }
    // The store counts and lists in two queries, so the last rows can vanish in between, but hardly twice.
    let loaded = Load::needed(query, after, options)?.wait().await?;
    let page = CheckedPage::read::<F>(query, loaded, options)?;
    if page.lacks_counted_rows() {
        return Err(query.paging_error("the store counts further rows but sends none of them"));
    }
    Ok(page)
}

/// A load that the caller or the other loads may have held up says nothing about the store by failing, so it is sent again.
async fn wait(query: &Arc<PagedQuery>, load: Load, options: Options) -> Result<Loaded, Error> {
    let after = load.after;
    let can_stall = load.can_stall;
    match load.wait().await {
        Err(error) if can_stall && could_be_a_stall(&error) => Load::needed(query, after, options)?.wait().await,
        result => result,
    }
}

fn could_be_a_stall(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Timeout | ErrorKind::Deadline | ErrorKind::Connect { .. } | ErrorKind::ConnectionLost { .. }
    )
}
