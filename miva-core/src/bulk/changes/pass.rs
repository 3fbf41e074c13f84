//! The requests of one pass: for the store's time, for the related list if there is one, and for the rows.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::{StreamExt, stream};

use super::checkpoint::Progress;
use super::digest::ShortDigest;
use super::memory::{Judgement, Memory, MoreRows};
use super::scan::{Pages, Scanned, scan, time_at};
use super::tracked::{RelatedStamps, TracksChanges};
use crate::bulk::stream::options::Options;
use crate::bulk::stream::query::PagedQuery;
use crate::client::Effort;
use crate::protocol::error::{Error, Outcome};
use crate::protocol::reply::Reply;
use miva_model::record::Slot;
use miva_model::request::Value;
use miva_model::request::query::{Condition, Expr, Operator};

/// Keeps a request small, and its SQL within every database's limit on bound values.
pub const MAX_IDS_IN_A_SEARCH: usize = 500;

pub(super) struct Plan {
    pub query: PagedQuery,
    pub options: Options,
    pub overlap_seconds: i64,
    pub since: Option<i64>,
    /// The pass to go on with, if one was interrupted.
    pub interrupted: Option<Progress>,
}

pub(super) struct Pass<Row> {
    pages: Pages<Scanned<Row>>,
    more: MoreRows,
    at_hand: VecDeque<Scanned<Row>>,
    judgement: Option<Judgement>,
}

/// A row, and whether the checkpoint's memory shows that it was delivered as it is.
pub(super) enum Judged<Row> {
    Remembered(Scanned<Row>),
    New(Scanned<Row>),
}

impl<Row: Send + 'static> Pass<Row> {
    pub async fn begin<F: TracksChanges<Row = Row>>(plan: Plan) -> Result<(Self, Progress), Error> {
        let Plan { query, options, overlap_seconds, since, interrupted } = plan;
        let mut progress = match interrupted {
            Some(progress) => progress,
            // The time is taken before any row is read, so whatever changes behind the cursor is stamped later.
            None => Progress::new(store_time::<F>(&query).await?.saturating_sub(overlap_seconds).max(0)),
        };
        // A first pass reads every row anyway, but must know which of them the next pass will read again.
        let related_since = since.unwrap_or(progress.settled_before);
        let related = match F::RELATED {
            Some(related) => related.stamps_since(&query.client, related_since).await?,
            None => RelatedStamps::new(),
        };
        progress.newest_stamp = progress.newest_stamp.max(related.values().copied().max());

        let searches = match since {
            Some(since) => searches::<F>(since, &related, progress.after),
            None => vec![Search { after: progress.after, filter: Expr::Always }],
        };
        let related = Arc::new(related);
        let pages = stream::iter(searches).flat_map(move |Search { after, filter }| {
            let related = Arc::clone(&related);
            scan::<F, _>(query.narrowed(filter), after, options, move |id, raw, row| {
                let stamp = time_at(&raw, F::STAMP).max(related.get(&id).copied());
                Scanned { id, stamp, digest: ShortDigest::of_row(raw), row }
            })
        });
        let pass = Self { pages: pages.boxed(), more: MoreRows::MayCome, at_hand: VecDeque::new(), judgement: None };
        Ok((pass, progress))
    }

    /// The next row, or `None` at the end of the pass.
    pub fn poll_row(&mut self, context: &mut Context<'_>, memory: &Memory) -> Poll<Result<Option<Judged<Row>>, Error>> {
        loop {
            if let Some(row) = self.next_judged(memory) {
                return Poll::Ready(Ok(Some(row)));
            }
            if self.more == MoreRows::None {
                return Poll::Ready(Ok(None));
            }
            match ready!(self.pages.poll_next_unpin(context)) {
                Some(page) => self.at_hand.extend(page?),
                None => self.more = MoreRows::None,
            }
        }
    }

    fn next_judged(&mut self, memory: &Memory) -> Option<Judged<Row>> {
        let next_id = self.at_hand.front()?.id;
        if self.judgement.is_none_or(|judgement| judgement.last_id < next_id) {
            self.judgement = memory.judge(self.at_hand.iter().map(|row| (row.id, row.digest)), self.more);
        }
        let is_changed = self.judgement?.is_changed(next_id);
        let row = self.at_hand.pop_front()?;
        Some(if is_changed { Judged::New(row) } else { Judged::Remembered(row) })
    }
}

/// Asks for no row, and takes the `Date` of the reply. No function tells the time.
async fn store_time<F: TracksChanges>(query: &PagedQuery) -> Result<i64, Error> {
    let nothing = query.narrowed(Condition::plain("id", Operator::Lt, Value::Int(0)).into());
    let call = nothing.call(None).inspect_err(Effort::report_unsent)?;
    let read_date = |reply: Reply| match call.conclude(reply.body, reply.encoding, &mut F::Response::blank()) {
        // If the store did the call, its time is good, whatever the rest of the reply holds.
        Err(error) if error.outcome() != Outcome::Applied => Err(error),
        _ => Ok(reply.date),
    };
    let date = query.client.exchange(&call, read_date).await?;
    let date = date.ok_or_else(|| query.paging_error("it has no `Date` header, so the store's time is not known"))?;
    Ok(date.as_second())
}

/// One stretch of ids.
struct Search {
    after: Option<i64>,
    filter: Expr,
}

/// Between them, these find each row after id `after` that has a stamp from `since` on, or is named in `related`.
fn searches<F: TracksChanges>(since: i64, related: &RelatedStamps, mut after: Option<i64>) -> Vec<Search> {
    let stamped = Expr::from(Condition::plain(F::STAMP, Operator::Ge, Value::Int(since)));
    let named: Vec<i64> = related.keys().copied().filter(|id| Some(*id) > after).collect();
    if named.is_empty() {
        return vec![Search { after, filter: stamped }];
    }
    let mut searches = Vec::new();
    let mut chunks = named.chunks(MAX_IDS_IN_A_SEARCH).peekable();
    while let Some(ids @ [.., last_id]) = chunks.next() {
        let mut filter = stamped.clone().or(id_is_in(ids));
        if chunks.peek().is_some() {
            filter = filter.and(Condition::plain("id", Operator::Le, Value::Int(*last_id)).into());
        }
        searches.push(Search { after, filter });
        after = Some(*last_id);
    }
    searches
}

fn id_is_in(ids: &[i64]) -> Expr {
    Condition::plain("id", Operator::In, Value::list(ids.iter().copied(), Value::Int)).into()
}
