//! Carries JSON through any serde format, and through serde's `tag`, `untagged` and `flatten`.
//!
//! Every record and value has one stored form, which is JSON with exact digits. serde has no exact number, so how that
//! JSON travels depends on the format:
//!
//! | Format | `{"id":7,"price":19.90}` travels as |
//! |---|---|
//! | serde_json | Itself, through serde_json's raw values |
//! | Other human-readable ones, such as TOML | A tree with decimals as text: `id = 7`, `price = "19.90"` |
//! | Binary ones, such as postcard | **Wrapped**: a map whose one entry is [`WRAPPER_KEY`] and the JSON text |
//!
//! Whatever part of a tree its format cannot hold is wrapped too. Users' files hold all of these, for good.

mod error;
mod float;
mod read;
mod write;

use std::any::type_name;

pub use self::error::without_value;
pub(crate) use self::read::{read_json, read_wire_value};
pub(crate) use self::write::{JsonTree, Tree, write, write_decimal, write_number, write_wire_value};

/// The key of wrapped JSON text. The text names its keys, so it still opens once the spec has more fields.
const WRAPPER_KEY: &str = "miva_json_v1";
/// What the wrapper's key starts with in every version.
const WRAPPER_KEY_START: &str = "miva_json_v";
/// serde_json's private names for verbatim JSON text, and for a number under its `arbitrary_precision`.
const RAW_VALUE_KEY: &str = "$serde_json::private::RawValue";
const RAW_NUMBER_KEY: &str = "$serde_json::private::Number";

/// Whether a map with this key is read as the JSON text in the key's value.
fn is_marker(key: &str) -> bool {
    key.starts_with(WRAPPER_KEY_START) || key == RAW_VALUE_KEY || key == RAW_NUMBER_KEY
}

/// The formats that need treatment of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// Takes and gives JSON text verbatim.
    SerdeJson,
    /// Has no null.
    Toml,
    /// Has only cells of text, and if asked for their type guesses it: `007` would become 7.
    Csv,
    Other,
}

impl Format {
    /// serde cannot be asked what a format supports. The type of its errors tells, and unlike that of the serializer it
    /// stays the same inside `flatten` and other adapters.
    #[inline]
    fn of<Error>() -> Self {
        match type_name::<Error>() {
            _ if is_same_type::<Error, serde_json::Error>() => Self::SerdeJson,
            name if name.starts_with("toml") => Self::Toml,
            name if name.starts_with("csv") => Self::Csv,
            _ => Self::Other,
        }
    }
}

/// By name, as `TypeId` needs `'static`, which serde does not promise of a serializer's types.
#[inline]
fn is_same_type<A, B>() -> bool {
    type_name::<A>() == type_name::<B>()
}
