//! The file of order ids that are acknowledged, or about to be, and have not been loaded again since.
//!
//! It is one line: `miva-queue-journal/1`, the ids, and `end`, with spaces between them.

use std::collections::BTreeSet;
use std::io;

use crate::held_file::{HeldFile, damaged, read_text};

/// With the format's version.
const HEAD: &str = "miva-queue-journal/1";

/// Shows that the file was not cut short.
const TAIL: &str = "end";

/// Millions of ids.
const MOST_MEBIBYTES: u64 = 64;

/// A file that does not exist holds no id.
pub(super) fn read(file: &HeldFile) -> io::Result<BTreeSet<i64>> {
    let Some(text) = read_text(file.path(), MOST_MEBIBYTES)? else { return Ok(BTreeSet::new()) };
    let damaged = || damaged(&format!("or of another format: expected `{HEAD}`, order ids and `{TAIL}`"));
    let mut words = text.trim_start_matches('\u{FEFF}').split_whitespace();
    if words.next() != Some(HEAD) || words.next_back() != Some(TAIL) {
        return Err(damaged());
    }
    words.map(|id| id.parse().map_err(|_| damaged())).collect()
}

pub(super) fn write(file: &HeldFile, ids: &BTreeSet<i64>) -> io::Result<()> {
    let ids: String = ids.iter().map(|id| format!(" {id}")).collect();
    file.replace(&[HEAD, &ids, " ", TAIL, "\n"])
}
