//! What the caller can choose about a stream.

use super::notes::NotedKeys;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// How many pages may be on their way, or waiting to be read, besides the one that the caller is reading.
    pub concurrency: usize,
    pub reads_ahead: bool,
    /// The caller says that a load with side effects may be sent twice.
    pub is_safe_to_repeat: bool,
    pub odd_rows: OddRows,
    /// Set to have a note taken of each row.
    pub notes: Option<NotedKeys>,
}

/// What a row that cannot be decoded leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OddRows {
    FailThePage,
    Report,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            concurrency: 1,
            reads_ahead: true,
            is_safe_to_repeat: false,
            odd_rows: OddRows::FailThePage,
            notes: None,
        }
    }
}
