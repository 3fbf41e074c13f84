//! How far a feed of changes has come.

use std::fmt;
use std::str::FromStr;

use super::cursor::Cursor;
use super::memory::{Memory, Notes, Run};
use super::scope::Scope;
use super::stored::{Fields, Form, Malformed, serde_as_text};
use crate::bulk::digest::ShortDigest;
use crate::protocol::error::Error;

pub(super) const FORM: Form = Form { kind: "miva-checkpoint", label: "the saved checkpoint" };

/// How far a [`ChangeStream`](crate::ChangeStream) has come. The default is before everything.
///
/// It is saved as one line of ASCII text, through `Display` and `FromStr` or through serde. The text has a format
/// version and a checksum, and holds only times, ids and digests. It takes about 100 bytes while nothing changes, and
/// is bounded whatever the table's size: at most about 16 KiB, or twice that in the middle of a pass.
///
/// So its memory of delivered rows is bounded too, unless the stream is [given digests](crate::ChangeStream::with_digests).
/// That never loses a change, but an unchanged row can come again:
///
/// | Rows | Remembered | An unchanged row comes again when |
/// |---|---|---|
/// | Stamped within the overlap, up to 256 | One by one | Never |
/// | More, as after an import | In at most 256 runs of neighbouring ids | Two or more rows of its run have changed, come or gone |
/// | Stamped earlier | The first 100 that the last pass read | It is not among those, and an update that changes nothing stamps it |
///
/// It belongs to the query and the store that it is first used with, and is refused with another URL, store code,
/// function, parameter, filter or column. The page size and secrets do not count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Checkpoint {
    pub(super) scope: Option<Scope>,
    pub(super) cursor: Cursor,
    /// What the last whole pass delivered.
    pub(super) memory: Memory,
    /// What the pass under way has, which becomes the memory at its end.
    notes: Notes,
}

impl Checkpoint {
    pub(super) fn remember(&mut self, id: i64, stamp: Option<i64>, digest: ShortDigest) {
        let row = Run::of_row(id, digest);
        match stamp.zip(self.cursor.pass) {
            Some((stamp, pass)) if stamp < pass.settled_before => self.notes.add_settled(row),
            _ => self.notes.add_recent(row),
        }
    }

    /// Stops vouching for what the caller holds of this row.
    pub(super) fn forget(&mut self, id: i64) {
        self.memory.forget(id);
        self.notes.forget(id);
    }

    /// Stops vouching for any row.
    pub(super) fn stop_remembering(&mut self) {
        self.memory = Memory::default();
        self.notes = Notes::default();
    }

    pub(super) fn end_pass(&mut self) {
        self.cursor.end_pass();
        self.memory = std::mem::take(&mut self.notes).into_memory();
    }

    fn from_fields(fields: &Fields<'_>) -> Result<Self, Malformed> {
        Ok(Self {
            scope: fields.one("for", Scope::parse)?,
            cursor: Cursor::read(fields)?,
            memory: Memory(fields.list("seen", Run::parse)?),
            notes: Notes { recent: fields.list("recent", Run::parse)?, settled: fields.list("settled", Run::parse)? },
        })
    }
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = FORM.writer();
        text.field("for", self.scope);
        text.field("since", self.cursor.since);
        text.field("seen", &self.memory.0);
        self.cursor.write_pass(&mut text);
        text.field("recent", &self.notes.recent);
        text.field("settled", &self.notes.settled);
        f.write_str(&text.finish())
    }
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        FORM.read(text, Self::from_fields)
    }
}

serde_as_text!(Checkpoint);
