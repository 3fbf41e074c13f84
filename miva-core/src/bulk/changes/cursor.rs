//! How far the passes over a list have come.

use super::stored::{FieldWriter, Fields, Malformed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    /// Every change stamped before this has been handled. `None` until a whole pass has found a row.
    pub since: Option<i64>,
    pub pass: Option<Progress>,
}

/// A pass that has begun and not ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The store's time when it began, less the overlap.
    pub settled_before: i64,
    /// The last row that it has come past.
    pub(super) after: Option<i64>,
    pub(super) newest_stamp: Option<i64>,
}

impl Cursor {
    pub fn move_past(&mut self, id: i64, stamp: Option<i64>) {
        if let Some(pass) = &mut self.pass {
            pass.after = Some(id);
            pass.newest_stamp = pass.newest_stamp.max(stamp);
        }
    }

    pub fn end_pass(&mut self) {
        let Some(pass) = self.pass.take() else { return };
        // Moving beyond the newest stamp would spare the next pass no row. It would lose some if the store's clock
        // is later set back, or if the `Date` came from a gateway whose clock is fast.
        let after_newest = pass.newest_stamp.map(|stamp| stamp.saturating_add(1));
        let reached = self.since.max(after_newest);
        self.since = reached.map(|reached| reached.min(pass.settled_before));
    }

    pub fn read(fields: &Fields<'_>) -> Result<Self, Malformed> {
        let (after, newest_stamp) = (fields.number("after")?, fields.number("newest")?);
        let pass = fields.number("pass")?.map(|settled_before| Progress { settled_before, after, newest_stamp });
        Ok(Self { since: fields.number("since")?, pass })
    }

    /// All but `since`, which stands apart in a checkpoint.
    pub fn write_pass(&self, text: &mut FieldWriter) {
        let Some(pass) = self.pass else { return };
        text.field("pass", [pass.settled_before]);
        text.field("after", pass.after);
        text.field("newest", pass.newest_stamp);
    }
}
