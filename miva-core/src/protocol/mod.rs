//! Layer 1: signs, wraps and decodes errors. It turns calls into bytes and bytes into results, and does no I/O.
//!
//! On the way out, a `call` is checked and put in its `envelope`, alone or in a `multicall`, and `signing` gives its
//! header. On the way back, `status` judges what is no API reply, `reply` decodes what is one, and `progress` reads
//! whether the work is done. Whatever fails becomes an `error`. Provisioning `tags` share a request in a way of their
//! own.

pub(crate) mod call;
pub(crate) mod envelope;
pub(crate) mod error;
pub(crate) mod multicall;
pub(crate) mod progress;
pub(crate) mod reply;
pub(crate) mod session;
pub(crate) mod signing;
pub(crate) mod status;
pub(crate) mod tags;
