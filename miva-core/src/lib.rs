//! Signs, sends and decodes calls to the Miva Merchant JSON API. Unofficial.
//!
//! This crate knows no function by name. Depend on `miva-functions`, which has a typed request for each one and
//! re-exports everything here.

// Four layers, each using only those before it: `model`, `protocol`, `client`, `bulk`. docs/architecture.md has a map.

#[cfg(feature = "blocking")]
pub mod blocking;
mod bulk;
mod client;
mod model;
mod protocol;

#[doc(no_inline)]
pub use jiff::Timestamp;
#[doc(no_inline)]
pub use rust_decimal::Decimal;
/// For `#[serde(with = "…")]` on a [`Decimal`] field of your own, in a format such as postcard that records no types.
pub use rust_decimal::serde::str as decimal_as_text;
/// Like [`decimal_as_text`], for an `Option<Decimal>`.
pub use rust_decimal::serde::str_option as optional_decimal_as_text;

pub use crate::bulk::batch::{Batch, BatchResults, ResponseStream, Ticket};
pub use crate::bulk::changes::{ChangeStream, Checkpoint, Difference, DifferenceStream, RowDigests, TracksChanges};
pub use crate::bulk::stream::{Position, RowStream};
pub use crate::client::{Client, ClientBuilder, RetryPolicy};
pub use crate::model::function::{Function, Paged};
pub use crate::model::raw::{RawCall, RawResponse};
pub use crate::model::request::query::{
    AnyOperator, Column, CustomField, Field, Filter, OnlyContains, OnlyEq, OnlyIn, Sort, Unchecked,
};
pub use crate::model::request::{IdList, InvalidRequestError};
pub use crate::model::types::{Binary, BinaryEncoding, CustomFields, CustomValue, Extra, Json, Weight};
pub use crate::protocol::error::{
    ApiError, Denial, Error, ErrorCode, ErrorKind, FieldError, ListError, ListWarning, OddRow, Outcome,
};
pub use crate::protocol::reply::{decode, decode_with};
pub use crate::protocol::signing::Digest;

/// For generated code only. Users check such code in, so what it calls here has to keep working.
#[doc(hidden)]
pub mod __private {
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub use crate::bulk::changes::{Related, TracksChanges};
    pub use crate::bulk::stream::{highest_id_passed, rows_at_hand, stream_with_columns_of};
    pub use crate::model::function::{Info, Page, Paging};
    pub use crate::model::record::{
        FieldMut, FieldRef, Key, Keys, Layout, Record, Rest, Sink, Slot, View, WireEnum, debug_record,
        deserialize_enum, deserialize_record, deserialize_slot, push_fields, push_fields_mut, serialize_enum,
        serialize_record,
    };
    pub use crate::model::request::query::{
        ChoiceNames, Choices, Comparable, CustomFieldUse, HasCustomFields, Query, QueryNames, SearchField,
        SearchesCustomFields, middle, parse_condition,
    };
    pub use crate::model::request::stored::{
        deserialize_choice, deserialize_identifier, deserialize_params, serialize_identifier, serialize_params,
    };
    pub use crate::model::request::tag::Tag;
    pub use crate::model::request::{
        FromValue, IdList, Identifier, IdentifierShape, Input, IntoValue, Param, Params, Place, Rule, Shape, Type,
        Value, Ways,
    };
    pub use crate::model::types::decimal::parse_decimal;
    pub use crate::model::wording::Wording;
    pub use crate::protocol::reply::decode_record;
    pub use crate::{
        __blank_default as blank_default, __choices as choices, __identifier as identifier, __input as input,
        __query as query, __query_methods as query_methods, __record as record, __request as request,
        __set_if_some as set_if_some, __wire_enum as wire_enum, AnyOperator, Column, Field, Function, OnlyEq, OnlyIn,
        Paged, Sort,
    };
}
