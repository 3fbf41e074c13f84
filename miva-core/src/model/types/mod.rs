//! The value types that requests and replies share.

mod binary;
mod custom_fields;
pub(crate) mod decimal;
mod extra;
mod json;
mod weight;

pub(crate) use binary::BASE64;
pub use binary::{Binary, BinaryEncoding};
pub use custom_fields::{CustomFields, CustomValue};
pub use extra::Extra;
pub(crate) use extra::Unset;
pub use json::Json;
pub(crate) use json::MAX_DEPTH;
pub use weight::Weight;
