//! What a drain did, and what it left undone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::{fmt, io};

use miva_core::{Error, ListWarning, OddRow};

use crate::job::HandlerError;

/// What a handler returns to leave its order in the queue, and have the run go on: `Err(leave_queued(why))`.
///
/// The order is not acknowledged, so the next run brings it again, unless loading empties the queue.
/// [`Drained::left_queued`] lists it.
pub fn leave_queued(reason: impl fmt::Display) -> HandlerError {
    Box::new(Leave(reason.to_string()))
}

#[derive(Debug)]
pub(super) struct Leave(pub String);

impl fmt::Display for Leave {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Leave {}

/// What a [`Drain`](super::Drain) did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Drained {
    /// How many orders came from the queue and were handled.
    pub handled: usize,
    /// How many were handled again, because they had changed or were left in the journal.
    pub handled_again: usize,
    /// Orders that the store passed over when acknowledging, as it does one that has been deleted.
    pub warnings: Vec<ListWarning>,
    /// The orders that the handler [left for the next run](leave_queued), by id, each with its reason.
    pub left_queued: BTreeMap<i64, String>,
    /// Orders that were still in the queue, and unchanged, after they were acknowledged. Most likely the store has no
    /// workflow that takes them out on `order_acknowledged`, and every run will bring them again.
    ///
    /// Only a run that [loads them again](super::Drain::carrying_updates), from a queue named by its code, can tell.
    pub still_queued: Vec<i64>,
}

/// Why a [`Drain`](super::Drain) failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum DrainCause {
    /// Loading or acknowledging failed.
    Store(Error),
    /// Your handler failed.
    #[non_exhaustive]
    Handler {
        /// The order that it was given.
        order_id: i64,
        /// What it returned.
        error: HandlerError,
    },
    /// The journal cannot be read or written, or another run is using it.
    #[non_exhaustive]
    Journal {
        /// Its path.
        file: PathBuf,
        /// What is wrong with it.
        error: io::Error,
    },
    /// The run came to the queue's end, and handled all but the [odd orders](DrainError::odd_orders).
    OddOrders,
}

/// The state of a run, which becomes its result.
#[derive(Debug, Default)]
pub(super) struct Report {
    pub drained: Drained,
    pub odd_orders: Vec<OddRow>,
    pub not_handled: Vec<i64>,
    pub unacknowledged: Vec<i64>,
    pub unchecked: BTreeSet<i64>,
    pub reply_lost_after: Option<i64>,
}

/// A [`Drain`](super::Drain) that failed or left orders behind. Its message lists the orders to look after.
pub struct DrainError {
    pub(super) cause: DrainCause,
    pub(super) report: Box<Report>,
}

impl DrainError {
    /// The first failure.
    pub fn reason(&self) -> &DrainCause {
        &self.cause
    }

    /// What was done all the same.
    pub fn drained(&self) -> &Drained {
        &self.report.drained
    }

    /// Orders that could not be decoded, each with its JSON.
    pub fn odd_orders(&self) -> &[OddRow] {
        &self.report.odd_orders
    }

    /// Orders that were loaded and not handled, as when the handler failed on the first of them. They are still in
    /// the queue, unless loading empties it.
    pub fn not_handled(&self) -> &[i64] {
        &self.report.not_handled
    }

    /// Orders that were handled, and that the next run may hand over again.
    pub fn unacknowledged(&self) -> &[i64] {
        &self.report.unacknowledged
    }

    /// In a queue that carries updates, orders that may have left it with a change that was not handled.
    pub fn unchecked(&self) -> Vec<i64> {
        self.report.unchecked.iter().copied().collect()
    }

    /// Set if a load may have run and its reply is lost. If loading empties the queue, orders with an id above this
    /// may have left it unhandled.
    pub fn reply_lost_after(&self) -> Option<i64> {
        self.report.reply_lost_after
    }
}

impl fmt::Display for DrainError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { drained, odd_orders, not_handled, unacknowledged, unchecked, reply_lost_after } = &*self.report;
        match &self.cause {
            DrainCause::Store(error) => write!(f, "{error}")?,
            DrainCause::Handler { order_id, error } => write!(f, "the handler failed on order {order_id}: {error}")?,
            DrainCause::Journal { file, error } => write!(f, "the journal {}: {error}", file.display())?,
            DrainCause::OddOrders => f.write_str("some orders could not be decoded; all others were handled")?,
        }
        for odd in odd_orders {
            write!(f, "\nPassed over: {odd}")?;
        }
        for (id, reason) in &drained.left_queued {
            write!(f, "\nLeft for the next run: order {id}: {reason}")?;
        }
        if !not_handled.is_empty() {
            write!(f, "\nLoaded and not handled, so still queued unless loading empties the queue: {not_handled:?}")?;
        }
        if !unacknowledged.is_empty() {
            write!(f, "\nHandled, and perhaps not acknowledged: {unacknowledged:?}")?;
        }
        if !unchecked.is_empty() {
            write!(f, "\nNot checked for a change made before acknowledging: {:?}", self.unchecked())?;
        }
        if let Some(id) = reply_lost_after {
            write!(f, "\nIf loading empties this queue, some orders may have left it unhandled. ")?;
            write!(f, "Look up the orders with an id above {id} with OrderList_Load_Query.")?;
        }
        Ok(())
    }
}

/// Leads with the message, since this is what `?` in `main` prints.
impl fmt::Debug for DrainError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DrainError").field("message", &self.to_string()).finish_non_exhaustive()
    }
}

impl std::error::Error for DrainError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.cause {
            DrainCause::Store(error) => Some(error),
            DrainCause::Handler { error, .. } => Some(&**error),
            DrainCause::Journal { error, .. } => Some(error),
            DrainCause::OddOrders => None,
        }
    }
}
