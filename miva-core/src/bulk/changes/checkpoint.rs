//! How far a feed of changes has come.

use std::fmt;
use std::str::FromStr;

use super::digest::ShortDigest;
use super::memory::{Memory, Notes, Run};
use super::scope::Scope;
use super::stored::{Fields, Form, Malformed, serde_as_text};
use crate::protocol::error::Error;

pub(super) const FORM: Form = Form { kind: "miva-checkpoint", label: "the saved checkpoint" };

/// How far a [`ChangeStream`](crate::ChangeStream) has come. The default is before everything.
///
/// It is saved as one line of ASCII text, through `Display` and `FromStr` or through serde. The text has a format
/// version and a checksum, and holds only times, ids and digests. It takes about 100 bytes while nothing changes, and
/// is bounded whatever the table's size: at most about 16 KiB, or twice that in the middle of a pass.
///
/// It belongs to the query and the store that it is first used with, and is refused by any other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Checkpoint {
    pub(super) scope: Option<Scope>,
    /// Every change stamped before this has been handled. `None` until a whole pass has found a row.
    pub(super) since: Option<i64>,
    pub(super) memory: Memory,
    pub(super) pass: Option<Progress>,
}

/// A pass that has begun and not ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Progress {
    /// The store's time when it began, less the overlap.
    pub settled_before: i64,
    /// The last row that it has come past.
    pub after: Option<i64>,
    pub newest_stamp: Option<i64>,
    notes: Notes,
}

impl Progress {
    pub fn new(settled_before: i64) -> Self {
        Self { settled_before, after: None, newest_stamp: None, notes: Notes::default() }
    }

    pub fn move_past(&mut self, id: i64, stamp: Option<i64>) {
        self.after = Some(id);
        self.newest_stamp = self.newest_stamp.max(stamp);
    }

    pub fn remember(&mut self, id: i64, stamp: Option<i64>, digest: ShortDigest) {
        let row = Run::of_row(id, digest);
        match stamp {
            Some(stamp) if stamp < self.settled_before => self.notes.add_settled(row),
            _ => self.notes.add_recent(row),
        }
    }
}

impl Checkpoint {
    /// Stops vouching for what the caller holds of this row.
    pub(super) fn forget(&mut self, id: i64) {
        self.memory.forget(id);
        if let Some(pass) = &mut self.pass {
            pass.notes.forget(id);
        }
    }

    /// Stops vouching for any row.
    pub(super) fn stop_remembering(&mut self) {
        self.memory = Memory::default();
        if let Some(pass) = &mut self.pass {
            pass.notes = Notes::default();
        }
    }

    pub(super) fn end_pass(&mut self) {
        let Some(pass) = self.pass.take() else { return };
        // Moving beyond the newest stamp would spare the next pass no row. It would lose some if the store's clock
        // is later set back, or if the `Date` came from a gateway whose clock is fast.
        let after_newest = pass.newest_stamp.map(|stamp| stamp.saturating_add(1));
        let reached = self.since.max(after_newest);
        self.since = reached.map(|reached| reached.min(pass.settled_before));
        self.memory = pass.notes.into_memory();
    }

    fn from_fields(fields: &Fields<'_>) -> Result<Self, Malformed> {
        let pass = match fields.number("pass")? {
            None => None,
            Some(settled_before) => Some(Progress {
                settled_before,
                after: fields.number("after")?,
                newest_stamp: fields.number("newest")?,
                notes: Notes {
                    recent: fields.list("recent", Run::parse)?,
                    settled: fields.list("settled", Run::parse)?,
                },
            }),
        };
        Ok(Self {
            scope: fields.one("for", Scope::parse)?,
            since: fields.number("since")?,
            memory: Memory(fields.list("seen", Run::parse)?),
            pass,
        })
    }
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = FORM.writer();
        text.field("for", self.scope)?;
        text.field("since", self.since)?;
        text.field("seen", &self.memory.0)?;
        if let Some(pass) = &self.pass {
            text.field("pass", [pass.settled_before])?;
            text.field("after", pass.after)?;
            text.field("newest", pass.newest_stamp)?;
            text.field("recent", &pass.notes.recent)?;
            text.field("settled", &pass.notes.settled)?;
        }
        text.finish(f)
    }
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        FORM.read(text, Self::from_fields)
    }
}

serde_as_text!(Checkpoint);
