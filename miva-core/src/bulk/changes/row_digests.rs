//! A digest of each row in the caller's copy.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;
use std::str::FromStr;

use immutable_chunkmap::map::MapS;

use super::checkpoint::Checkpoint;
use super::cursor::Cursor;
use super::scope::Scope;
use super::stored::{Form, RowEntry, serde_as_text};
use crate::bulk::digest::ShortDigest;
use crate::protocol::error::Error;

const FORM: Form = Form { kind: "miva-digests", label: "the saved set of digests" };

/// What your copy holds of each row of a list, for [`Client::compare`](crate::Client::compare). The default is no row.
///
/// It is saved as one line of ASCII text, through `Display` and `FromStr` or through serde, at about 20 bytes a row.
/// The text has a format version and a checksum, and holds only ids and digests. A clone is cheap, but writing the text
/// costs as much as the whole table, so do that once for many rows.
///
/// It belongs to the query and the store that it is first used with, and is refused by any other.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct RowDigests {
    scope: Option<Scope>,
    /// `None` where the copy may or may not have the row, in any version. Clones share what they have in common.
    rows: MapS<i64, Option<ShortDigest>>,
}

impl RowDigests {
    /// How many rows it knows of.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it knows of no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// What a mirror takes over from a feed: the scope, the cursor and each row's digest.
pub fn take_over(
    checkpoint: &Checkpoint,
    digests: &RowDigests,
) -> (Option<Scope>, Cursor, BTreeMap<i64, Option<ShortDigest>>) {
    let scope = digests.scope.or(checkpoint.scope);
    let cursor = if checkpoint.scope == scope { checkpoint.cursor } else { Cursor::default() };
    (scope, cursor, digests.rows.into_iter().map(|(id, digest)| (*id, *digest)).collect())
}

impl fmt::Display for RowDigests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = FORM.writer();
        text.field("for", self.scope);
        text.field("rows", self.rows.into_iter().map(|(id, digest)| RowEntry(*id, *digest)));
        f.write_str(&text.finish())
    }
}

impl FromStr for RowDigests {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse_row = |row: &str| RowEntry::parse(row).map(|RowEntry(id, digest)| (id, digest));
        FORM.read(text, |fields| {
            Ok(Self { scope: fields.one("for", Scope::parse)?, rows: fields.list("rows", parse_row)? })
        })
    }
}

serde_as_text!(RowDigests);

impl fmt::Debug for RowDigests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowDigests").field("rows", &self.len()).finish_non_exhaustive()
    }
}

/// What the caller has been told of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Told {
    Content(ShortDigest),
    /// It could not be decoded, so the copy is out of date and stays so.
    Odd,
    Deleted,
}

/// Digests in use. A row that has been yielded is in doubt in them until the caller says that it is handled.
pub(super) struct Ledger {
    pub digests: RowDigests,
    unhandled: BTreeMap<i64, Told>,
}

impl Ledger {
    pub fn new(digests: RowDigests) -> Self {
        Self { digests, unhandled: BTreeMap::new() }
    }

    pub fn check_scope(&self, scope: Scope) -> Result<(), Error> {
        scope.check(self.digests.scope, FORM.label)
    }

    pub fn set_scope(&mut self, scope: Scope) {
        self.digests.scope = Some(scope);
    }

    pub fn has(&self, id: i64, digest: ShortDigest) -> bool {
        match self.unhandled.get(&id) {
            Some(told) => *told == Told::Content(digest),
            None => self.digests.rows.get(&id) == Some(&Some(digest)),
        }
    }

    pub fn first_id_after(&self, id: Option<i64>) -> Option<i64> {
        let start = id.map_or(Bound::Unbounded, Bound::Excluded);
        self.digests.rows.range::<i64, _>((start, Bound::Unbounded)).next().map(|(id, _)| *id)
    }

    pub fn tell(&mut self, id: i64, told: Told) {
        self.digests.rows.insert_cow(id, None);
        self.unhandled.insert(id, told);
    }

    pub fn mark_handled(&mut self) {
        for (id, told) in std::mem::take(&mut self.unhandled) {
            match told {
                Told::Content(digest) => self.digests.rows.insert_cow(id, Some(digest)),
                Told::Odd => self.digests.rows.insert_cow(id, None),
                Told::Deleted => self.digests.rows.remove_cow(&id),
            };
        }
    }
}
