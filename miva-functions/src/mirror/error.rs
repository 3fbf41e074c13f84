//! Why a mirror failed.

use std::path::PathBuf;
use std::{fmt, io};

use miva_core::Error;

use crate::job::HandlerError;

/// Why a [`Mirror`](super::Mirror) failed. Its state stays true of your copy, so the next run goes on from there.
#[non_exhaustive]
pub enum MirrorError {
    /// Reading from the store failed.
    Store(Error),
    /// Your handler failed.
    Handler(HandlerError),
    /// The state is damaged, or belongs to another store or query.
    #[non_exhaustive]
    State {
        /// Which of these.
        problem: String,
    },
    /// The state's file cannot be read or written, or another run is using it.
    #[non_exhaustive]
    File {
        /// Its path.
        file: PathBuf,
        /// What is wrong with it.
        error: io::Error,
    },
    /// More rows are gone than [`max_deletions`](super::Mirror::max_deletions) allows, so none was deleted.
    #[non_exhaustive]
    TooManyDeletions {
        /// How many are gone.
        gone: usize,
        /// How many your copy had.
        of: usize,
    },
    /// The run came to its end, and handed over all but the [odd rows](super::Changes::odd_rows).
    #[non_exhaustive]
    OddRows {
        /// How many there were.
        count: usize,
    },
}

impl fmt::Display for MirrorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Store(error) => error.fmt(f),
            Self::Handler(error) => write!(f, "the handler failed: {error}"),
            Self::State { problem } => f.write_str(problem),
            Self::File { file, error } => write!(f, "the state file {}: {error}", file.display()),
            Self::TooManyDeletions { gone, of } => write!(
                f,
                "{gone} of the copy's {of} rows are gone from the store, which is more deletions than are allowed, so \
                 none was deleted; if that is right, raise the limit (`max_deletions`)"
            ),
            Self::OddRows { count } => write!(f, "{count} of the rows could not be decoded; all others were handled"),
        }
    }
}

/// Leads with the message, since this is what `?` in `main` prints.
impl fmt::Debug for MirrorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MirrorError").field("message", &self.to_string()).finish_non_exhaustive()
    }
}

impl std::error::Error for MirrorError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Store(error) => Some(error),
            Self::Handler(error) => Some(&**error),
            Self::File { error, .. } => Some(error),
            Self::State { .. } | Self::TooManyDeletions { .. } | Self::OddRows { .. } => None,
        }
    }
}
