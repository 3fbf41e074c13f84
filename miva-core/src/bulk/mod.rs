//! Layer 4: jobs that take many exchanges with the store.

pub(crate) mod batch;
mod finish;
pub(crate) mod stream;
