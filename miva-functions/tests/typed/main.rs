//! The typed layer: what requests and queries put on the wire, and what replies become.

mod checks;
mod decode_errors;
mod decoding;
mod filter_model;
mod filter_property;
mod mutation;
mod published_shapes;
mod queries;
mod query_quirks;
mod records;
mod request_values;
mod secrets;
mod stored;
mod stored_requests;
mod support;
