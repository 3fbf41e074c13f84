//! What a mirror knows of the copy, and how that is kept true whatever becomes of a batch.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;
use std::path::Path;

use miva_core::__jobs::{ShortDigest, take_over};
use miva_core::{Checkpoint, RowDigests};

use super::MirrorError;
use super::file::{self, StateFile};
use super::line::{self, Entry, FORM, Head, Line};

/// Lines are replaced by a whole one when they take more than this for each row, which is twice what it takes.
const MOST_BYTES_FOR_A_ROW: usize = 40;
/// Spares a small copy from being rewritten all the time.
const SLACK_BYTES: usize = 64 * 1024;

/// What a [`Mirror`](super::Mirror) knows of your copy: how far it has come, and a digest of each row. The default is
/// an empty copy.
///
/// Keep it [with the copy](Self::from_lines) if that is in a database, and otherwise [in a file](Self::open). It holds
/// only times, ids and digests, and belongs to the query and the store that it is first used with.
#[derive(Default)]
pub struct State {
    pub(super) head: Head,
    rows: BTreeMap<i64, Option<ShortDigest>>,
    /// `None` if the next line must be whole.
    stored: Option<Stored>,
    /// While a batch is not known to be stored, the head before it and its ids.
    unconfirmed: Option<(Head, Vec<i64>)>,
    file: Option<StateFile>,
}

/// The lines since the last whole one.
#[derive(Clone, Copy)]
struct Stored {
    head: Head,
    last_line: ShortDigest,
    bytes: usize,
}

/// A line to store.
pub(super) struct Record {
    pub line: String,
    pub is_whole: bool,
}

impl State {
    /// Reads the [lines](super::Changes::state) that your handler stored, in their order. None is an empty copy.
    ///
    /// The handler must store each line **in the same transaction** as its rows, and only one run at a time may use
    /// them. A line that is damaged, missing or out of order is an error.
    pub fn from_lines(lines: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, MirrorError> {
        let mut state = Self::default();
        for (index, text) in lines.into_iter().enumerate() {
            let refuse = |problem: String| MirrorError::State { problem: format!("line {} of {problem}", index + 1) };
            let text = text.as_ref().trim_start_matches('\u{FEFF}').trim();
            let Line { follows, head, rows, gone } = Line::parse(text).map_err(|error| refuse(error.to_string()))?;
            match follows {
                None => state = Self::default(),
                Some(last) if state.stored.is_some_and(|stored| stored.last_line == last) => {}
                Some(_) => {
                    let problem =
                        "does not follow the one before it: a line is lost or out of order, or two runs wrote them";
                    return Err(refuse(format!("{} {problem}", FORM.label)));
                }
            }
            state.head = head;
            state.apply(&rows, &gone);
            state.note_stored(text);
        }
        Ok(state)
    }

    /// A state that keeps itself in this file, for a copy that has no transactions. A missing file is an empty copy.
    ///
    /// The mirror notes each batch's rows there as in doubt before it hands them over, and as stored afterwards; both
    /// briefly block the thread. Until the state is dropped it locks `FILE.lock`, so a second run fails here at once.
    /// The file may hold 1 GiB, which is enough for 20 million rows. Those of the `sync` example open too.
    pub fn open(file: impl AsRef<Path>) -> Result<Self, MirrorError> {
        let (mut state, file) = file::open(file.as_ref())?;
        if !file.can_be_added_to() {
            state.stored = None;
        }
        state.file = Some(file);
        Ok(state)
    }

    /// Goes on from a copy that was kept by a feed [with digests](miva_core::ChangeStream::with_digests).
    pub fn from_feed(checkpoint: &Checkpoint, digests: &RowDigests) -> Self {
        let (scope, cursor, rows) = take_over(checkpoint, digests);
        Self { head: Head { scope, cursor, ..Head::default() }, rows, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn digest_of(&self, id: i64) -> Option<Option<ShortDigest>> {
        self.rows.get(&id).copied()
    }

    pub(super) fn ids_after(&self, id: Option<i64>) -> impl Iterator<Item = i64> {
        self.rows.range((id.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded)).map(|(id, _)| *id)
    }

    pub(super) fn keeps_itself(&self) -> bool {
        self.file.is_some()
    }

    pub(super) fn is_stored(&self) -> bool {
        self.stored.is_some_and(|stored| stored.head == self.head)
    }

    pub(super) fn doubt_every_row(&mut self) {
        self.rows.values_mut().for_each(|digest| *digest = None);
        self.stored = None;
    }

    /// Moves on to `head`, and gives the line that says so. Until [`confirm`](Self::confirm), that can be taken back.
    pub(super) fn advance(&mut self, head: Head, rows: &[Entry], gone: &[i64]) -> Result<Record, MirrorError> {
        let ids: Vec<i64> = rows.iter().map(|(id, _)| *id).chain(gone.iter().copied()).collect();
        // The file cannot change in one step with the copy. After a crash between the two, a row that changes back, or
        // is deleted, would otherwise look as if the copy had it right.
        let doubts: Vec<Entry> = ids.iter().filter(|_| self.keeps_itself()).map(|id| (*id, None)).collect();
        self.unconfirmed = Some((self.head, ids));
        if !doubts.is_empty() {
            let record = self.record(&doubts, &[]);
            self.save(&record)?;
        }
        self.head = head;
        Ok(self.record(rows, gone))
    }

    /// The batch is stored.
    pub(super) fn confirm(&mut self, record: &Record) -> Result<(), MirrorError> {
        self.save(record)?;
        self.unconfirmed = None;
        Ok(())
    }

    /// After a batch that failed or was dropped, nobody knows whether its rows and its line were stored.
    pub(super) fn take_back_unconfirmed(&mut self) {
        let Some((head, ids)) = self.unconfirmed.take() else { return };
        self.head = head;
        self.rows.extend(ids.into_iter().map(|id| (id, None)));
        self.stored = None;
    }

    fn record(&mut self, rows: &[Entry], gone: &[i64]) -> Record {
        self.apply(rows, gone);
        self.stored = self.stored.filter(|stored| stored.bytes <= self.len() * MOST_BYTES_FOR_A_ROW + SLACK_BYTES);
        let line = match self.stored {
            Some(stored) => line::write(Some(stored.last_line), &self.head, rows.iter().copied(), gone),
            None => line::write(None, &self.head, self.rows.iter().map(|(id, digest)| (*id, *digest)), &[]),
        };
        let is_whole = self.stored.is_none();
        self.note_stored(&line);
        Record { line, is_whole }
    }

    fn apply(&mut self, rows: &[Entry], gone: &[i64]) {
        self.rows.extend(rows.iter().copied());
        for id in gone {
            self.rows.remove(id);
        }
    }

    fn note_stored(&mut self, line: &str) {
        let bytes = self.stored.map_or(0, |stored| stored.bytes) + line.len();
        self.stored = Some(Stored { head: self.head, last_line: ShortDigest::of(line), bytes });
    }

    fn save(&mut self, record: &Record) -> Result<(), MirrorError> {
        self.file.as_mut().map_or(Ok(()), |file| file.save(record))
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State")
            .field("rows", &self.len())
            .field("since", &self.head.cursor.since)
            .finish_non_exhaustive()
    }
}
