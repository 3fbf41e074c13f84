//! Streams and batches, against the sandbox and, for replies that no sound store gives, a scripted server.

mod batch;
mod batch_fronts;
mod batch_replies;
mod concurrency;
mod mock;
mod queue;
mod simulation;
mod stream;
mod stream_replies;
mod support;
