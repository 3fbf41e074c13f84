//! Streams and batches, against the sandbox and, for replies that no sound store gives, a scripted server.

mod batch;
mod batch_concurrency;
mod batch_fronts;
mod batch_replies;
mod changes;
mod concurrency;
mod custom_fields;
mod drain;
mod drain_unattended;
mod mirror;
mod mock;
mod odd_rows;
mod parcel;
mod queue;
mod read_ahead;
mod simulation;
mod stream;
mod stream_replies;
mod support;
