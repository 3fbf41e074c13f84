//! The value types that requests and replies share.

mod binary;
mod custom_fields;
pub(crate) mod decimal;
mod extra;
pub(crate) mod formats;
mod html;
mod json;
pub mod node;
mod weight;

pub use binary::{BASE64, Binary, BinaryEncoding};
pub use custom_fields::{CustomFields, CustomValue};
pub use extra::Extra;
pub(crate) use extra::Unset;
pub use formats::without_value;
pub use html::plain_text;
pub(crate) use json::plain_len;
pub use json::{Json, json_of_any_depth, push_without_layout};
pub(crate) use node::MAX_DEPTH;
pub use weight::Weight;
