//! What generated bindings run on: it checks, writes and stores requests, and reads and writes records. It does no I/O.
//!
//! **Do not depend on this crate.** `miva-core` pins it to one version and re-exports all of it that is promised. The
//! rest is public only so that `miva-core` can reach it, and changes without notice.

// A method on a type that `miva-core` re-exports is promised with it. So what only the core needs of such a type is a
// free function, or belongs to a type in `__private`.

#[doc(hidden)]
pub mod function;
mod raw;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod request;
#[doc(hidden)]
pub mod types;
#[doc(hidden)]
pub mod wording;

pub use crate::function::{Function, Paged};
pub use crate::raw::{RawCall, RawResponse};
pub use crate::request::query::{
    AnyOperator, Column, CustomField, Field, Filter, OnlyContains, OnlyEq, OnlyIn, Sort, Unchecked,
};
pub use crate::request::{IdList, InvalidRequestError};
pub use crate::types::{Binary, BinaryEncoding, CustomFields, CustomValue, Extra, Json, Weight, plain_text};

/// For generated code only. Users check such code in, so what it calls here has to keep working.
#[doc(hidden)]
pub mod __private {
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub use crate::function::{Info, Page, Paging};
    pub use crate::record::{
        FieldMut, FieldRef, Key, Keys, Layout, Record, Rest, Sink, Slot, View, WireEnum, debug_record,
        deserialize_enum, deserialize_record, deserialize_slot, push_fields, push_fields_mut, serialize_enum,
        serialize_record,
    };
    pub use crate::request::query::{
        ChoiceNames, Choices, Comparable, CustomFieldUse, HasCustomFields, Query, QueryNames, SearchField,
        SearchesCustomFields, middle, parse_condition,
    };
    pub use crate::request::stored::{
        deserialize_choice, deserialize_identifier, deserialize_params, serialize_identifier, serialize_params,
    };
    pub use crate::request::tag::Tag;
    pub use crate::request::{
        FromValue, IdList, Identifier, IdentifierShape, Input, IntoValue, Param, Params, Place, Rule, Shape, Type,
        Value, Ways,
    };
    pub use crate::types::decimal::parse_decimal;
    pub use crate::wording::Wording;
    pub use crate::{
        __blank_default as blank_default, __choices as choices, __identifier as identifier, __input as input,
        __query as query, __query_methods as query_methods, __record as record, __request as request,
        __set_if_some as set_if_some, __wire_enum as wire_enum, AnyOperator, Column, Field, Function, OnlyEq, OnlyIn,
        Paged, Sort,
    };
}
