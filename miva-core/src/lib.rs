//! Signs, sends and decodes calls to the Miva Merchant JSON API. Unofficial.
//!
//! This crate knows no function by name. Depend on `miva-functions`, which has a typed request for each one and
//! re-exports everything here.

// Three layers above `miva-model`, each using only those before it: `protocol`, `client`, `bulk`. docs/architecture.md
// has a map.

#[cfg(feature = "blocking")]
pub mod blocking;
mod bulk;
mod client;
mod protocol;

#[doc(no_inline)]
pub use jiff::Timestamp;
#[doc(hidden)]
pub use miva_model::{
    __blank_default, __choices, __identifier, __input, __query, __query_methods, __record, __request, __set_if_some,
    __wire_enum,
};
#[doc(inline)]
pub use miva_model::{
    AnyOperator, Binary, BinaryEncoding, Column, CustomField, CustomFields, CustomValue, Extra, Field, Filter,
    Function, IdList, InvalidRequestError, Json, OnlyContains, OnlyEq, OnlyIn, Paged, RawCall, RawResponse, Sort,
    Unchecked, Weight, dec, plain_text,
};
#[doc(no_inline)]
pub use rust_decimal::Decimal;
/// For `#[serde(with = "…")]` on a [`Decimal`] field of your own, in a format such as postcard that records no types.
/// Without it, the `csv` crate reads the field through an `f64`.
pub use rust_decimal::serde::str as decimal_as_text;
/// Like [`decimal_as_text`], for an `Option<Decimal>`.
pub use rust_decimal::serde::str_option as optional_decimal_as_text;

pub use crate::bulk::batch::{Batch, BatchResults, ResponseStream, Ticket};
pub use crate::bulk::changes::{ChangeStream, Checkpoint, Difference, DifferenceStream, RowDigests, TracksChanges};
pub use crate::bulk::stream::{Position, RowStream};
pub use crate::client::{Client, ClientBuilder, RetryPolicy};
pub use crate::protocol::error::{
    ApiError, Denial, Error, ErrorCode, ErrorKind, FieldError, ListError, ListWarning, OddRow, Outcome,
};
pub use crate::protocol::reply::{decode, decode_with};
pub use crate::protocol::signing::Digest;

/// For generated code only. Users check such code in, so what it calls here has to keep working.
#[doc(hidden)]
pub mod __private {
    pub use miva_model::__private::*;

    // No generated code calls these, but a release had them here.
    pub use crate::__jobs::{decode_record, highest_id_passed, rows_at_hand, stream_with_columns_of};
    pub use crate::bulk::changes::{Related, TracksChanges};
}

/// For the jobs of `miva-functions`, which pins this crate to one version. None of it is promised.
#[doc(hidden)]
pub mod __jobs {
    pub use crate::bulk::changes::for_jobs::*;
    pub use crate::bulk::stream::{highest_id_passed, rows_at_hand, stream_with_columns_of};
    pub use crate::protocol::reply::decode_record;
}
