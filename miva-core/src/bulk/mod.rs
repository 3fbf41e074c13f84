//! Layer 3: jobs that take many exchanges with the store.

pub(crate) mod batch;
pub(crate) mod changes;
#[doc(hidden)]
mod digest;
mod finish;
pub(crate) mod stream;
mod task;

/// The most requests that one stream keeps in flight.
const MAX_CONCURRENCY: usize = 16;
