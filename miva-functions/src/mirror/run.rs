//! One run of a mirror. Each round is a pass of the feed, and then a comparison if one is due.

use std::collections::BTreeSet;
use std::time::Duration;

use futures_util::TryStreamExt;
use miva_core::__jobs::{Cursor, ScannedPage, ShortDigest, Source};
use miva_core::{Client, Error, OddRow, TracksChanges};

use super::line::{Entry, FORM, Head};
use super::{Changes, Mirror, MirrorError, State};
use crate::job::HandlerError;

const TARGET: &str = "miva_functions::mirror";

const COMPARE_WHILE_FOLLOWING: Duration = Duration::from_secs(60 * 60);
const SHORTEST_WAIT_AFTER_AN_ERROR: Duration = Duration::from_secs(1);
const MOST_DELETIONS_IN_A_BATCH: usize = 1000;

pub(super) async fn run<F: TracksChanges>(
    mirror: &Mirror<F>,
    client: &Client,
    state: &mut State,
    handler: impl AsyncFnMut(Changes<F::Row>) -> Result<(), HandlerError>,
) -> Result<(), MirrorError> {
    let mut source = Source::new(client, &mirror.query);
    source.report_odd_rows();
    source.overlap = mirror.overlap.unwrap_or(source.overlap);
    source.check().map_err(MirrorError::Store)?;
    let mut run = Run { mirror, source, state, handler, odd_ids: BTreeSet::new() };
    run.take_up_state()?;
    loop {
        let alarm = mirror.control.alarm();
        let wait = match (run.round().await, mirror.poll_every) {
            (Ok(()) | Err(Halt::Stopped), None) if !run.odd_ids.is_empty() => {
                return Err(MirrorError::OddRows { count: run.odd_ids.len() });
            }
            (Ok(()), None) | (Err(Halt::Stopped), _) => return Ok(()),
            (Ok(()), Some(wait)) => wait,
            (Err(Halt::Failed(MirrorError::Store(error))), Some(wait)) if error.is_transient() => {
                tracing::warn!(target: TARGET, "{error}; the mirror will try again");
                wait.max(SHORTEST_WAIT_AFTER_AN_ERROR)
            }
            (Err(Halt::Failed(error)), _) => return Err(error),
        };
        alarm.sleep(wait).await;
    }
}

/// Why a round did not come to its end.
enum Halt {
    Stopped,
    Failed(MirrorError),
}

impl From<MirrorError> for Halt {
    fn from(error: MirrorError) -> Self {
        Self::Failed(error)
    }
}

struct Run<'a, F, Handler> {
    mirror: &'a Mirror<F>,
    source: Source<F>,
    state: &'a mut State,
    handler: Handler,
    odd_ids: BTreeSet<i64>,
}

impl<F, Handler> Run<'_, F, Handler>
where
    F: TracksChanges,
    Handler: AsyncFnMut(Changes<F::Row>) -> Result<(), HandlerError>,
{
    /// Checks that the state is this query's, and applies the settings that change it.
    fn take_up_state(&mut self) -> Result<(), MirrorError> {
        self.state.take_back_unconfirmed();
        let refuse = |problem| Err(MirrorError::State { problem });
        if self.state.head.list.is_some_and(|list| list != self.list()) {
            return refuse(format!("{} belongs to another query, of another list", FORM.label));
        }
        if let Err(error) = self.source.scope.check(self.state.head.scope, FORM.label) {
            if !self.mirror.adopts {
                return refuse(format!("{error}; if it is the same list of the same store, `adopt` takes it over"));
            }
            self.state.doubt_every_row();
            let head = &mut self.state.head;
            *head =
                Head { scope: None, owes_comparison: true, cursor: Cursor { since: head.start, pass: None }, ..*head };
        }
        let is_new = self.is_new();
        let head = &mut self.state.head;
        if let Some(since) = self.mirror.since.map(|time| time.as_second())
            && (is_new || head.start.is_some_and(|start| since < start))
        {
            head.start = Some(since);
            head.cursor = Cursor { since: Some(since), pass: None };
        }
        Ok(())
    }

    fn list(&self) -> ShortDigest {
        ShortDigest::of(self.mirror.query.name())
    }

    fn is_new(&self) -> bool {
        self.state.head.scope.is_none() && self.state.len() == 0
    }

    async fn round(&mut self) -> Result<(), Halt> {
        // Rows behind the cursor may have changed since it was interrupted, so a fresh pass follows.
        if self.state.head.cursor.pass.is_some() {
            self.pass().await?;
        }
        let is_first = self.is_new();
        let now = self.pass().await?;
        if !is_first && self.is_comparison_due(now) {
            self.compare(now).await?;
        }
        // Where the mirror stands is stored with each batch, but the last one does not know that it is.
        self.hand_over(self.state.head, Found::default(), Vec::new()).await
    }

    /// Gives the time at which it began.
    async fn pass(&mut self) -> Result<i64, Halt> {
        let (progress, mut pages) = Self::read(self.mirror, self.source.pass(self.state.head.cursor)).await?;
        let began = progress.settled_before;
        if self.is_new() {
            self.state.head.compared_at = Some(began);
        }
        // Only now that the store has answered, so that a first run with a wrong address does not tie the state to it.
        self.state.head.list = Some(self.list());
        self.state.head.scope = Some(self.source.scope);
        self.state.head.cursor.pass = Some(progress);
        while let Some(page) = Self::read(self.mirror, pages.try_next()).await? {
            let mut head = self.state.head;
            page.marks.iter().for_each(|row| head.cursor.move_past(row.id, row.stamp));
            self.hand_over_page(head, page).await?;
        }
        self.state.head.cursor.end_pass();
        Ok(began)
    }

    fn is_comparison_due(&self, now: i64) -> bool {
        let by_default = if self.mirror.poll_every.is_some() { COMPARE_WHILE_FOLLOWING } else { Duration::ZERO };
        let every = self.mirror.compare_every.unwrap_or(by_default);
        // Either way, as the store's clock may have been set back.
        let age = Duration::from_secs(self.state.head.compared_at.map_or(u64::MAX, |then| then.abs_diff(now)));
        self.state.head.owes_comparison || age >= every
    }

    /// Deletions wait for the end, as only then is it known how many there are.
    async fn compare(&mut self, now: i64) -> Result<(), Halt> {
        let rows_before = self.state.len();
        let mut pages = self.source.every_row(Some(F::STAMP));
        let mut gone = Vec::new();
        let mut passed = None;
        while let Some(page) = Self::read(self.mirror, pages.try_next()).await? {
            let Some(last) = page.marks.last().map(|row| row.id) else { continue };
            let known = self.state.ids_after(passed).take_while(|id| *id <= last);
            gone.extend(known.filter(|id| page.marks.binary_search_by_key(id, |row| row.id).is_err()));
            passed = Some(last);
            self.hand_over_page(self.state.head, page).await?;
        }
        gone.extend(self.state.ids_after(passed));
        if gone.len() > self.mirror.max_deletions.unwrap_or(rows_before / 2) {
            return Err(MirrorError::TooManyDeletions { gone: gone.len(), of: rows_before }.into());
        }
        for ids in gone.chunks(MOST_DELETIONS_IN_A_BATCH) {
            self.hand_over(self.state.head, Found::default(), ids.to_vec()).await?;
        }
        self.state.head.compared_at = Some(now);
        self.state.head.owes_comparison = false;
        Ok(())
    }

    /// Reading changes nothing, so a stop need not wait for it.
    fn read<T>(
        mirror: &Mirror<F>,
        reading: impl Future<Output = Result<T, Error>>,
    ) -> impl Future<Output = Result<T, Halt>> {
        let reading = mirror.control.unless_stopped(reading);
        async { Ok(reading.await.ok_or(Halt::Stopped)?.map_err(MirrorError::Store)?) }
    }

    async fn hand_over_page(&mut self, head: Head, page: ScannedPage<F::Row>) -> Result<(), Halt> {
        let mut found = Found { rows: page.rows, ..Found::default() };
        let mut keeps_row = Vec::with_capacity(found.rows.len());
        for mark in page.marks {
            let is_wanted = match self.state.digest_of(mark.id) {
                Some(in_copy) => in_copy != Some(mark.digest),
                None => mark.stamp.is_none() || mark.stamp >= head.start,
            };
            if is_wanted {
                found.entries.push((mark.id, mark.row.is_ok().then_some(mark.digest)));
            }
            match mark.row {
                Ok(()) => keeps_row.push(is_wanted),
                Err(error) if is_wanted => {
                    if self.odd_ids.insert(mark.id) && self.mirror.poll_every.is_some() {
                        tracing::warn!(target: TARGET, "{error}");
                    }
                    found.odd_rows.extend(error.odd_row().cloned());
                }
                Err(_) => {}
            }
        }
        let mut keeps_row = keeps_row.into_iter();
        found.rows.retain(|_| keeps_row.next() == Some(true));
        if found.entries.is_empty() {
            self.state.head = head;
            return Ok(());
        }
        self.hand_over(head, found, Vec::new()).await
    }

    /// `head` is where the mirror stands once the batch is stored.
    async fn hand_over(&mut self, head: Head, found: Found<F::Row>, deleted: Vec<i64>) -> Result<(), Halt> {
        let has_rows = !found.entries.is_empty() || !deleted.is_empty();
        if !has_rows && self.state.is_stored() {
            return Ok(());
        }
        let mut record = self.state.advance(head, &found.entries, &deleted)?;
        let is_for_handler = !self.state.keeps_itself();
        if has_rows || is_for_handler {
            let batch = Changes {
                changed: found.rows,
                deleted,
                odd_rows: found.odd_rows,
                state: if is_for_handler { std::mem::take(&mut record.line) } else { String::new() },
                replaces_state: is_for_handler && record.is_whole,
            };
            (self.handler)(batch).await.map_err(MirrorError::Handler)?;
        }
        Ok(self.state.confirm(&record)?)
    }
}

/// The rows of a page that the copy lacks.
struct Found<Row> {
    entries: Vec<Entry>,
    rows: Vec<Row>,
    odd_rows: Vec<OddRow>,
}

impl<Row> Default for Found<Row> {
    fn default() -> Self {
        Self { entries: Vec::new(), rows: Vec::new(), odd_rows: Vec::new() }
    }
}
