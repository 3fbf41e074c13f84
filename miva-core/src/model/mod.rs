//! Layer 1: what generated code runs on. It does no I/O.

pub(crate) mod function;
pub(crate) mod raw;
#[doc(hidden)]
pub(crate) mod record;
#[doc(hidden)]
pub(crate) mod request;
pub(crate) mod types;
#[doc(hidden)]
pub(crate) mod wording;
