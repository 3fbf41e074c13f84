//! The pages that a stream has asked for before the caller needs them.
//!
//! The first follows the last key seen. With concurrency, further pages are loaded from guessed keys. A guess that
//! falls short overlaps the page before it, and the overlap is dropped; one that overshoots leaves a gap, which is
//! loaded first. So guesses affect only speed: a page is handed over only if it starts at or before the last key seen.

use std::collections::VecDeque;
use std::sync::Arc;

use super::load::Load;
use super::options::Options;
use super::page::CheckedPage;
use super::query::{PagedQuery, RowKey};
use crate::protocol::error::Error;

/// Guessing pauses while it would take more requests than this for each page of rows gained.
const MAX_REQUESTS_PER_PAGE: u64 = 2;

/// Where keys have gaps, a guess goes only this far, as an overlap is cheaper than the round trip to fill a gap.
const SPARSE_STRIDE_PERCENT: RowKey = 90;

/// A guess is worth keeping while it lies within this many strides of the cursor, for each request allowed.
const REACH_IN_STRIDES: RowKey = 2;

/// What the latest page suggests about the next ones.
#[derive(Clone, Copy)]
struct Forecast {
    /// The keys that a page spans.
    stride: RowKey,
    page_len: u64,
    rows_left: u64,
}

#[derive(Default)]
pub(super) struct ReadAhead {
    /// In the order of their keys.
    loads: VecDeque<Load>,
    forecast: Option<Forecast>,
    loads_started: u64,
    rows_gained: u64,
}

impl ReadAhead {
    /// The load that continues from `cursor` without a gap, if there is one.
    pub fn take(&mut self, cursor: Option<RowKey>) -> Option<Load> {
        if self.continues_from(cursor) { self.loads.pop_front() } else { None }
    }

    /// Takes note of a page that brought `gained` new rows.
    pub fn learn<Row>(&mut self, page: &CheckedPage<Row>, gained: usize) {
        let Some(first) = page.keys.first() else { return };
        let last = page.keys.last().unwrap_or(first);
        let span = last - first + 1;
        let page_len = page.keys.len() as u64;
        let stride = if span == RowKey::from(page_len) { span } else { span * SPARSE_STRIDE_PERCENT / 100 };
        let rows_left = page.counted.unwrap_or(0).saturating_sub(page_len);
        self.forecast = Some(Forecast { stride, page_len, rows_left });
        self.rows_gained += gained as u64;
    }

    /// Starts the load that follows `cursor`, and as many guesses as the concurrency allows.
    pub fn fill(&mut self, query: &Arc<PagedQuery>, cursor: Option<RowKey>, options: Options) -> Result<(), Error> {
        if !self.continues_from(cursor) {
            self.loads.push_front(Load::ahead(query, cursor, options)?);
            self.loads_started += 1;
        }
        let Some(forecast) = self.forecast else { return Ok(()) };
        let Some(cursor) = cursor else { return Ok(()) };
        let reach = cursor + forecast.stride * REACH_IN_STRIDES * options.concurrency as RowKey;
        self.drop_guesses_beyond(reach);
        while self.has_room(forecast, options.concurrency) {
            let furthest = self.loads.back().and_then(|load| load.after).unwrap_or(cursor);
            let guess = (furthest + forecast.stride).max(cursor);
            if guess > reach {
                break;
            }
            self.loads.push_back(Load::ahead(query, Some(guess), options)?);
            self.loads_started += 1;
        }
        Ok(())
    }

    fn continues_from(&self, cursor: Option<RowKey>) -> bool {
        self.loads.front().is_some_and(|load| load.after <= cursor)
    }

    /// Guesses made where keys were far apart would hold their places for good once keys are close together. One is
    /// dropped only when answered, as the store would otherwise still be working on it.
    fn drop_guesses_beyond(&mut self, reach: RowKey) {
        while self.loads.back().is_some_and(|load| load.after > Some(reach) && load.is_answered()) {
            self.loads.pop_back();
        }
    }

    fn has_room(&self, forecast: Forecast, concurrency: usize) -> bool {
        let rows_asked_for = self.loads.len() as u64 * forecast.page_len;
        let budget = MAX_REQUESTS_PER_PAGE * self.rows_gained / forecast.page_len + concurrency as u64;
        self.loads.len() < concurrency && rows_asked_for <= forecast.rows_left && self.loads_started < budget
    }
}
