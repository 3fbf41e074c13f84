//! What a checkpoint remembers of the rows that were delivered, in a bounded space.
//!
//! Each row is remembered by itself while there is room. After that, neighbours share one [`Run`]. Forgetting, or
//! sharing, can only cause a row to be delivered again: a row is held back only if a digest proves it unchanged.

use std::fmt;

use crate::bulk::digest::ShortDigest;

/// The most runs of recent rows. It is even, so that they can be joined in pairs.
const MAX_RECENT_RUNS: usize = 256;

/// Settled rows are remembered so that writing a delivered row back to the store, which stamps it, does not echo.
const MAX_SETTLED_ROWS: usize = 100;

/// Bounds the search for the id of a row that has left a run. If it is not found, the run's rows come again.
const MAX_IDS_TRIED: usize = 100_000;

/// The rows that were delivered with ids from `first` to `last`.
///
/// If one row with id `i` changes, comes or goes, `sum` moves by some amount and `weighted_sum` by `i` times as much,
/// which gives `i` away. Both wrap around.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    first: i64,
    last: i64,
    rows: usize,
    /// Of the rows' digests.
    sum: u64,
    /// Of each digest times its row's id.
    weighted_sum: u64,
}

impl Run {
    pub fn of_row(id: i64, digest: ShortDigest) -> Self {
        Self { first: id, last: id, rows: 1, sum: digest.0, weighted_sum: weighted(id, digest.0) }
    }

    fn join(self, next: Self) -> Self {
        Self {
            first: self.first,
            last: next.last,
            rows: self.rows.saturating_add(next.rows),
            sum: self.sum.wrapping_add(next.sum),
            weighted_sum: self.weighted_sum.wrapping_add(next.weighted_sum),
        }
    }

    fn covers(&self, id: i64) -> bool {
        (self.first..=self.last).contains(&id)
    }

    /// Holds the rows that now have ids in this run against it.
    fn compare(&self, rows: &[Self]) -> Changed {
        let Some(now) = rows.iter().copied().reduce(Self::join) else { return Changed::None };
        let moved = now.sum.wrapping_sub(self.sum);
        let weighted_moved = now.weighted_sum.wrapping_sub(self.weighted_sum);
        if moved == 0 && weighted_moved == 0 {
            return Changed::None;
        }
        let present = rows.iter().map(|row| row.first);
        let perhaps_gone = (self.first..=self.last).take(MAX_IDS_TRIED);
        let culprit = present.chain(perhaps_gone).find(|id| weighted(*id, moved) == weighted_moved);
        culprit.map_or(Changed::All, Changed::Only)
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        match text.split(':').collect::<Vec<_>>()[..] {
            [id, digest] => Some(Self::of_row(id.parse().ok()?, ShortDigest::parse(digest)?)),
            [first, last, rows, sum, weighted_sum] => Some(Self {
                first: first.parse().ok()?,
                last: last.parse().ok()?,
                rows: rows.parse().ok()?,
                sum: ShortDigest::parse(sum)?.0,
                weighted_sum: ShortDigest::parse(weighted_sum)?.0,
            }),
            _ => None,
        }
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { first, last, rows, sum, weighted_sum } = *self;
        match rows {
            1 => write!(f, "{first}:{}", ShortDigest(sum)),
            _ => write!(f, "{first}:{last}:{rows}:{}:{}", ShortDigest(sum), ShortDigest(weighted_sum)),
        }
    }
}

fn weighted(id: i64, amount: u64) -> u64 {
    id.cast_unsigned().wrapping_mul(amount)
}

/// Which rows must be delivered, of those up to `last_id`.
#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub last_id: i64,
    changed: Changed,
}

#[derive(Clone, Copy)]
enum Changed {
    None,
    Only(i64),
    /// Or at least, none can be shown to be unchanged.
    All,
}

impl Judgement {
    pub fn is_changed(self, id: i64) -> bool {
        match self.changed {
            Changed::None => false,
            Changed::Only(changed) => id == changed,
            Changed::All => true,
        }
    }
}

/// Whether a pass may bring more rows than those at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MoreRows {
    MayCome,
    None,
}

/// What the last whole pass left: runs in the order of their ids, none within another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Memory(pub Vec<Run>);

impl Memory {
    /// Judges the first of the rows at hand, and those in the same run. `None` if that takes more rows.
    pub fn judge(&self, rows: impl Iterator<Item = (i64, ShortDigest)>, more: MoreRows) -> Option<Judgement> {
        let mut rows = rows.peekable();
        let (first_id, _) = *rows.peek()?;
        let Some(run) = self.run_covering(first_id) else {
            return Some(Judgement { last_id: first_id, changed: Changed::All });
        };
        let mut in_run = Vec::new();
        while let Some((id, digest)) = rows.next_if(|(id, _)| run.covers(*id)) {
            in_run.push(Run::of_row(id, digest));
        }
        let last_id = in_run.last()?.last;
        let is_whole = last_id == run.last || rows.peek().is_some() || more == MoreRows::None;
        // With two rows too many, the rest of the run cannot help, and waiting for it could fill the memory.
        let is_beyond_help = in_run.len() > run.rows.saturating_add(1);
        (is_whole || is_beyond_help).then(|| Judgement { last_id, changed: run.compare(&in_run) })
    }

    pub fn forget(&mut self, id: i64) {
        self.0.retain(|run| !run.covers(id));
    }

    fn run_covering(&self, id: i64) -> Option<&Run> {
        let index = self.0.partition_point(|run| run.last < id);
        self.0.get(index).filter(|run| run.covers(id))
    }
}

/// What the pass under way has delivered, or found unchanged. Rows are added in the order of their ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Notes {
    pub recent: Vec<Run>,
    pub settled: Vec<Run>,
}

impl Notes {
    pub fn add_settled(&mut self, row: Run) {
        if self.settled.len() < MAX_SETTLED_ROWS {
            self.settled.push(row);
        }
    }

    /// Fills each run to the length of the first. When all are full, joining them in pairs doubles that length.
    pub fn add_recent(&mut self, row: Run) {
        let full_length = self.recent.first().map_or(1, |run| run.rows);
        if let Some(last) = self.recent.last_mut().filter(|last| last.rows < full_length) {
            *last = last.join(row);
            return;
        }
        if self.recent.len() >= MAX_RECENT_RUNS {
            self.recent = self.recent.chunks(2).filter_map(|pair| pair.iter().copied().reduce(Run::join)).collect();
        }
        self.recent.push(row);
    }

    pub fn forget(&mut self, id: i64) {
        self.recent.retain(|run| !run.covers(id));
        self.settled.retain(|run| !run.covers(id));
    }

    pub fn into_memory(self) -> Memory {
        let mut memory = Memory(self.recent);
        let mut settled = self.settled;
        settled.retain(|row| memory.run_covering(row.first).is_none());
        memory.0.extend(settled);
        memory.0.sort_unstable_by_key(|run| run.first);
        memory
    }
}
