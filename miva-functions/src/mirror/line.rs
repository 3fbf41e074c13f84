//! One line of a mirror's state: where the mirror stands, and the rows that changed since the line before.
//!
//! ```text
//! miva-mirror/1 follows=DIGEST list=DIGEST for=SCOPE since=TIME rows=7:DIGEST,9 gone=4 check=DIGEST
//! ```
//!
//! A line without `follows` is whole: it has every row. A row without a digest is in doubt.

use miva_core::__jobs::{Cursor, Fields, Form, Malformed, RowEntry, Scope, ShortDigest};
use miva_core::Error;

pub(super) const FORM: Form = Form { kind: "miva-mirror", label: "the mirror's state" };

/// A row's id, and the digest of what the copy holds of it. With `None`, the copy may have any version, or none.
pub(super) type Entry = (i64, Option<ShortDigest>);

/// All of a state but its rows. Each line has it in full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Head {
    /// Of the function's name. The scope covers that too, but cannot show which of its parts differs.
    pub list: Option<ShortDigest>,
    pub scope: Option<Scope>,
    /// Rows that were last changed before this are left out.
    pub start: Option<i64>,
    /// When the last comparison began, by the same clock as the cursor's passes.
    pub compared_at: Option<i64>,
    /// An adopted state is not true of the store before it has had one.
    pub owes_comparison: bool,
    pub cursor: Cursor,
}

pub(super) struct Line {
    /// The digest of the line before.
    pub follows: Option<ShortDigest>,
    pub head: Head,
    pub rows: Vec<Entry>,
    pub gone: Vec<i64>,
}

impl Line {
    pub fn parse(text: &str) -> Result<Self, Error> {
        FORM.read(text, Self::from_fields)
    }

    fn from_fields(fields: &Fields<'_>) -> Result<Self, Malformed> {
        let head = Head {
            list: fields.one("list", ShortDigest::parse)?,
            scope: fields.one("for", Scope::parse)?,
            start: fields.number("start")?,
            compared_at: fields.number("compared")?,
            owes_comparison: fields.number("owes")?.is_some(),
            cursor: Cursor::read(fields)?,
        };
        Ok(Self {
            follows: fields.one("follows", ShortDigest::parse)?,
            head,
            rows: fields.list("rows", |text| RowEntry::parse(text).map(|RowEntry(id, digest)| (id, digest)))?,
            gone: fields.list("gone", |id| id.parse().ok())?,
        })
    }
}

pub(super) fn write(
    follows: Option<ShortDigest>,
    head: &Head,
    rows: impl Iterator<Item = Entry>,
    gone: &[i64],
) -> String {
    let mut text = FORM.writer();
    text.field("follows", follows);
    text.field("list", head.list);
    text.field("for", head.scope);
    text.field("start", head.start);
    text.field("compared", head.compared_at);
    text.field("owes", head.owes_comparison.then_some(1));
    text.field("since", head.cursor.since);
    head.cursor.write_pass(&mut text);
    text.field("rows", rows.map(|(id, digest)| RowEntry(id, digest)));
    text.field("gone", gone);
    text.finish()
}
