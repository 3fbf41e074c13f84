//! What changed since an earlier run, for the blocking client.

use std::time::Duration;

use futures_util::StreamExt;
use miva_model::function::Paged;

use super::{Client, Driver};
use crate::bulk::changes::{ChangeStream, Checkpoint, Difference, DifferenceStream, RowDigests, TracksChanges};
use crate::protocol::error::Error;

impl Client {
    /// See [`crate::Client::changes`].
    pub fn changes<F: TracksChanges>(&self, query: F, checkpoint: Checkpoint) -> Changes<F> {
        Changes { inner: self.inner.changes(query, checkpoint), driver: self.driver.clone() }
    }

    /// See [`crate::Client::compare`].
    pub fn compare<F: Paged>(&self, query: F, digests: RowDigests) -> Differences<F> {
        Differences { inner: self.inner.compare(query, digests), driver: self.driver.clone() }
    }
}

/// The rows that changed since a checkpoint. See [`ChangeStream`].
#[derive(Debug)]
#[must_use = "nothing is sent until the iterator is read"]
pub struct Changes<F: TracksChanges> {
    inner: ChangeStream<F>,
    driver: Driver,
}

impl<F: TracksChanges> Changes<F> {
    /// See [`ChangeStream::overlap`].
    pub fn overlap(self, overlap: Duration) -> Self {
        Self { inner: self.inner.overlap(overlap), ..self }
    }

    /// See [`ChangeStream::with_digests`].
    pub fn with_digests(self, digests: RowDigests) -> Self {
        Self { inner: self.inner.with_digests(digests), ..self }
    }

    /// See [`ChangeStream::report_odd_rows`].
    pub fn report_odd_rows(self) -> Self {
        Self { inner: self.inner.report_odd_rows(), ..self }
    }

    /// See [`ChangeStream::mark_handled`].
    pub fn mark_handled(&mut self) {
        self.inner.mark_handled();
    }

    /// See [`ChangeStream::checkpoint`].
    pub fn checkpoint(&self) -> Checkpoint {
        self.inner.checkpoint()
    }

    /// See [`ChangeStream::digests`].
    pub fn digests(&self) -> Option<&RowDigests> {
        self.inner.digests()
    }
}

impl<F: TracksChanges> Iterator for Changes<F> {
    type Item = Result<F::Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.driver.wait(self.inner.next())
    }
}

/// How a list differs from saved digests. See [`DifferenceStream`].
#[derive(Debug)]
#[must_use = "nothing is sent until the iterator is read"]
pub struct Differences<F: Paged> {
    inner: DifferenceStream<F>,
    driver: Driver,
}

impl<F: Paged> Differences<F> {
    /// See [`DifferenceStream::report_odd_rows`].
    pub fn report_odd_rows(self) -> Self {
        Self { inner: self.inner.report_odd_rows(), ..self }
    }

    /// See [`DifferenceStream::mark_handled`].
    pub fn mark_handled(&mut self) {
        self.inner.mark_handled();
    }

    /// See [`DifferenceStream::digests`].
    pub fn digests(&self) -> &RowDigests {
        self.inner.digests()
    }
}

impl<F: Paged> Iterator for Differences<F> {
    type Item = Result<Difference<F::Row>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.driver.wait(self.inner.next())
    }
}
