//! Layer 2: signs, wraps and decodes errors. It turns calls into bytes and bytes into results, and does no I/O.

pub(crate) mod call;
pub(crate) mod error;
pub(crate) mod multicall;
pub(crate) mod reply;
