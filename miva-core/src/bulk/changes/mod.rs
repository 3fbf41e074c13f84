//! Finds what changed since an earlier run.
//!
//! | Word | Meaning |
//! |---|---|
//! | stamp | The time at which the store last updated a row, in whole seconds on the store's clock |
//! | pass | One walk, in the order of ids, over the rows whose stamp is at or after a checkpoint's `since` |
//! | overlap | How long a change may take to show after it was stamped |
//! | recent | Stamped within the overlap of a pass's start. The row may still change under that stamp, so the next pass reads it again. |
//! | settled | Stamped before that. The next pass reads it only if it gets a new stamp. |
//! | digest | Stands for a row's content |
//!
//! The `feed` makes passes, and keeps a `checkpoint` whose `memory` tells the rows that it has delivered before. The
//! `comparison` reads every row, and holds it against `row_digests`. Both get their rows from a `source`, as the
//! mirror of `miva-functions` does.

mod checkpoint;
mod comparison;
#[doc(hidden)]
mod cursor;
mod feed;
mod memory;
mod pass;
mod row_digests;
#[doc(hidden)]
mod scan;
#[doc(hidden)]
mod scope;
#[doc(hidden)]
mod source;
#[doc(hidden)]
mod stored;
mod tracked;

pub use self::checkpoint::Checkpoint;
pub use self::comparison::{Difference, DifferenceStream};
pub use self::feed::ChangeStream;
pub use self::row_digests::RowDigests;
pub use self::tracked::{Related, TracksChanges};

/// What the jobs of `miva-functions` are built from.
pub(crate) mod for_jobs {
    pub use super::cursor::Cursor;
    pub use super::row_digests::take_over;
    pub use super::scan::ScannedPage;
    pub use super::scope::Scope;
    pub use super::source::{MAX_IDS_IN_A_SEARCH, Source};
    pub use super::stored::{Fields, Form, Malformed, RowEntry};
    pub use crate::bulk::digest::ShortDigest;
}
