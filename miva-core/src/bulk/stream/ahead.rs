//! The requests that a stream has in flight.
//!
//! With concurrency, further pages are fetched from guessed keys. A guess that falls short overlaps the page
//! before it, and the overlap is dropped; one that overshoots leaves a gap, which is fetched first. So guesses
//! affect only speed: a page is handed over only if it starts at or before the last key seen.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, MaybeDone};

use super::source::{Fetched, RowKey, Source};
use crate::model::function::Paged;
use crate::protocol::error::{Error, ErrorKind};

/// Guessing pauses while it would take more requests than this for each page of rows gained.
const MAX_REQUESTS_PER_PAGE: u64 = 2;

type PageResult<F> = Result<Fetched<<F as Paged>::Row>, Error>;

struct Request<F: Paged> {
    after: Option<RowKey>,
    is_guess: bool,
    page: MaybeDone<BoxFuture<'static, PageResult<F>>>,
}

/// What the latest page suggests about the next ones.
#[derive(Clone, Copy)]
struct Forecast {
    /// The keys that a page spans.
    stride: RowKey,
    page_len: u64,
    rows_left: u64,
}

pub(super) struct Ahead<F: Paged> {
    /// In the order of their keys.
    requests: VecDeque<Request<F>>,
    forecast: Option<Forecast>,
    sent: u64,
    rows_gained: u64,
}

impl<F: Paged> Ahead<F> {
    pub fn new() -> Self {
        Self { requests: VecDeque::new(), forecast: None, sent: 0, rows_gained: 0 }
    }

    /// The next page that starts at or before `cursor`, with at most `limit` requests in flight or held.
    pub fn poll_page(
        &mut self,
        context: &mut Context<'_>,
        source: &Arc<Source>,
        cursor: Option<RowKey>,
        limit: usize,
    ) -> Poll<PageResult<F>> {
        loop {
            if self.requests.front().is_none_or(|request| request.after > cursor) {
                let request = self.request(source, cursor, false);
                self.requests.push_front(request);
            }
            self.guess(source, cursor, limit);
            for request in &mut self.requests {
                let _ = request.page.poll_unpin(context);
            }
            let Some(page) = self.requests.front_mut().and_then(|first| Pin::new(&mut first.page).take_output()) else {
                return Poll::Pending;
            };
            // A guess stands still while the caller works through rows, so a slow caller alone can make it time out.
            let was_guess = self.requests.pop_front().is_some_and(|request| request.is_guess);
            let stalled = |error: &Error| matches!(error.kind(), ErrorKind::Timeout | ErrorKind::ConnectionLost { .. });
            if !(was_guess && page.as_ref().is_err_and(stalled)) {
                return Poll::Ready(page);
            }
        }
    }

    /// Takes note of a page that brought `gained` new rows.
    pub fn learn(&mut self, page: &Fetched<F::Row>, gained: usize) {
        let (Some(first), Some(last)) = (page.keys.first(), page.keys.last()) else { return };
        let (span, page_len) = (last - first + 1, page.keys.len() as u64);
        // Where keys have gaps, guess a little short: an overlap is cheaper than an extra round trip.
        let stride = if span == RowKey::from(page_len) { span } else { span * 9 / 10 };
        let rows_left = page.counted.unwrap_or(0).saturating_sub(page_len);
        self.forecast = Some(Forecast { stride, page_len, rows_left });
        self.rows_gained += gained as u64;
    }

    fn guess(&mut self, source: &Arc<Source>, cursor: Option<RowKey>, limit: usize) {
        let (Some(Forecast { stride, page_len, rows_left }), Some(cursor)) = (self.forecast, cursor) else { return };
        // Guesses made where keys were far apart would hold their places for good once keys are close together.
        // They are dropped only when answered, as the store would otherwise still be working on them.
        let reach = cursor + stride * 2 * limit as RowKey;
        let is_stale = |request: &Request<F>| request.after > Some(reach) && matches!(request.page, MaybeDone::Done(_));
        while self.requests.back().is_some_and(is_stale) {
            self.requests.pop_back();
        }
        let budget = MAX_REQUESTS_PER_PAGE * self.rows_gained / page_len + limit as u64;
        while self.requests.len() < limit && self.requests.len() as u64 * page_len <= rows_left && self.sent < budget {
            let after = (self.requests.back().and_then(|request| request.after).unwrap_or(cursor) + stride).max(cursor);
            if after > reach {
                break;
            }
            let request = self.request(source, Some(after), true);
            self.requests.push_back(request);
        }
    }

    fn request(&mut self, source: &Arc<Source>, after: Option<RowKey>, is_guess: bool) -> Request<F> {
        self.sent += 1;
        let source = Arc::clone(source);
        Request { after, is_guess, page: MaybeDone::Future(Box::pin(async move { source.fetch::<F>(after).await })) }
    }
}
