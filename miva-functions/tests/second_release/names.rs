//! Every name at the root of that release's core, and in its `__private`, can still be imported.
//!
//! cargo-semver-checks sees neither hidden items nor re-exports from another crate.

#![allow(unused_imports, reason = "importing is the test")]

mod public {
    use miva_core::{
        AnyOperator, ApiError, Batch, BatchResults, Binary, BinaryEncoding, ChangeStream, Checkpoint, Client,
        ClientBuilder, Column, CustomField, CustomFields, CustomValue, Decimal, Denial, Difference, DifferenceStream,
        Digest, Error, ErrorCode, ErrorKind, Extra, Field, FieldError, Filter, Function, IdList, InvalidRequestError,
        Json, ListError, ListWarning, OddRow, OnlyContains, OnlyEq, OnlyIn, Outcome, Paged, Position, RawCall,
        RawResponse, ResponseStream, RetryPolicy, RowDigests, RowStream, Sort, Ticket, Timestamp, TracksChanges,
        Unchecked, Weight, blocking, dec, decimal_as_text, decode, decode_with, optional_decimal_as_text,
    };
}

mod for_generated_code {
    use miva_core::__private::{
        AnyOperator, ChoiceNames, Choices, Column, Comparable, CustomFieldUse, Deserialize, Deserializer, Field,
        FieldMut, FieldRef, FromValue, Function, HasCustomFields, IdList, Identifier, IdentifierShape, Info, Input,
        IntoValue, Key, Keys, Layout, OnlyEq, OnlyIn, Page, Paged, Paging, Param, Params, Place, Query, QueryNames,
        Record, Related, Rest, Rule, SearchField, SearchesCustomFields, Serialize, Serializer, Shape, Sink, Slot, Sort,
        Tag, TracksChanges, Type, Value, View, Ways, WireEnum, Wording, blank_default, choices, debug_record,
        decode_record, deserialize_choice, deserialize_enum, deserialize_identifier, deserialize_params,
        deserialize_record, deserialize_slot, highest_id_passed, identifier, input, middle, parse_condition,
        parse_decimal, push_fields, push_fields_mut, query, query_methods, record, request, rows_at_hand,
        serialize_enum, serialize_identifier, serialize_params, serialize_record, set_if_some, stream_with_columns_of,
        wire_enum,
    };
}
