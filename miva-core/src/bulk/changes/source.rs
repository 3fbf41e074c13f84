//! The requests behind a pass and a comparison.

use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, stream};
use miva_model::function::Paged;
use miva_model::record::Slot;
use miva_model::request::Value;
use miva_model::request::query::{Condition, Expr, Operator};

use super::cursor::{Cursor, Progress};
use super::scan::{Pages, ScannedPage, scan};
use super::scope::Scope;
use super::tracked::{RelatedStamps, TracksChanges};
use crate::bulk::stream::notes::NotedKeys;
use crate::bulk::stream::options::{OddRows, Options};
use crate::bulk::stream::query::PagedQuery;
use crate::client::{Client, Effort};
use crate::protocol::error::{Error, Outcome};
use crate::protocol::reply::Reply;

/// Keeps a request small, and its SQL within every database's limit on bound values.
pub const MAX_IDS_IN_A_SEARCH: usize = 500;

/// A row is stamped within a request, and shows when that request commits. Few stores let one run this long.
const DEFAULT_OVERLAP: Duration = Duration::from_secs(5 * 60);

/// A query whose rows are read with their stamps and digests.
pub struct Source<F> {
    pub(super) query: PagedQuery,
    pub scope: Scope,
    pub overlap: Duration,
    options: Options,
    function: PhantomData<fn() -> F>,
}

impl<F: Paged> Source<F> {
    pub fn new(client: &Client, query: &F) -> Self {
        let query = PagedQuery::of(client.clone(), query);
        Self {
            scope: Scope::of(&query),
            query,
            overlap: DEFAULT_OVERLAP,
            options: Options::default(),
            function: PhantomData,
        }
    }

    pub fn report_odd_rows(&mut self) {
        self.options.odd_rows = OddRows::Report;
    }

    pub fn check(&self) -> Result<(), Error> {
        self.query.check_reads_all_by_id()
    }

    /// For a comparison. A row has a stamp only if its key is given.
    pub fn every_row(&self, stamp_key: Option<&'static str>) -> Pages<F::Row> {
        read::<F>(self.query.clone(), None, self.options, stamp_key, Arc::default())
    }
}

impl<F: TracksChanges> Source<F> {
    /// Goes on with the cursor's pass, or begins one. It asks for the store's time, and for the related list if there
    /// is one.
    pub fn pass(&self, cursor: Cursor) -> impl Future<Output = Result<(Progress, Pages<F::Row>), Error>> + use<F> {
        let (query, options) = (self.query.clone(), self.options);
        let whole_seconds = self.overlap.as_nanos().div_ceil(Duration::from_secs(1).as_nanos());
        let overlap = i64::try_from(whole_seconds).unwrap_or(i64::MAX);
        async move {
            let mut progress = match cursor.pass {
                Some(interrupted) => interrupted,
                None => {
                    // The time is taken before any row is read, so whatever changes behind the cursor is stamped later.
                    let settled_before = store_time::<F>(&query).await?.saturating_sub(overlap).max(0);
                    Progress { settled_before, after: None, newest_stamp: None }
                }
            };
            // A first pass reads every row anyway, but must know which of them the next pass will read again.
            let related_since = cursor.since.unwrap_or(progress.settled_before);
            let related = match F::RELATED {
                Some(related) => related.stamps_since(&query.client, related_since).await?,
                None => RelatedStamps::new(),
            };
            progress.newest_stamp = progress.newest_stamp.max(related.values().copied().max());

            let searches = match cursor.since {
                Some(since) => searches::<F>(since, &related, progress.after),
                None => vec![Search { after: progress.after, filter: Expr::Always }],
            };
            let related = Arc::new(related);
            let pages = stream::iter(searches).flat_map(move |Search { after, filter }| {
                read::<F>(query.narrowed(filter), after, options, Some(F::STAMP), Arc::clone(&related))
            });
            Ok((progress, pages.boxed()))
        }
    }
}

fn read<F: Paged>(
    query: PagedQuery,
    after: Option<i64>,
    options: Options,
    stamp_key: Option<&'static str>,
    related: Arc<RelatedStamps>,
) -> Pages<F::Row> {
    // Not `stamp_key`: a pass and a comparison must agree on a digest, and only the query is known to both.
    let keys = NotedKeys { stamp: query.info.stamp, time: stamp_key, owner: None };
    let with_related_stamps = move |mut page: ScannedPage<F::Row>| {
        page.marks.iter_mut().for_each(|mark| mark.stamp = mark.stamp.max(related.get(&mark.id).copied()));
        page
    };
    scan::<F>(query, after, options, keys).map_ok(with_related_stamps).boxed()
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
