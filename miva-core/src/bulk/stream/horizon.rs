//! Ends a stream whose list grows as fast as it is read.

use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::source::{RowKey, Source, paging_error};
use crate::model::function::Paged;
use crate::protocol::error::Error;

/// Growth that any list may have before it counts as outrunning the stream.
const SLACK_ROWS: u64 = 1000;

/// Where a stream stops at the latest. It is looked for only after far more rows than were counted at the start.
#[derive(Default)]
pub(super) enum Horizon {
    #[default]
    Open,
    Asking(BoxFuture<'static, Result<Option<RowKey>, Error>>),
    /// No row that existed throughout lies beyond this key.
    At(Option<RowKey>),
}

impl Horizon {
    /// Whether the stream, at `cursor` after `rows` of an expected `total`, has gone far enough.
    pub fn poll_passed<F: Paged>(
        &mut self,
        context: &mut Context<'_>,
        source: &Arc<Source>,
        cursor: Option<RowKey>,
        (rows, total): (u64, u64),
    ) -> Poll<Result<bool, Error>> {
        let exceeds = |times: u64| rows > total.saturating_add(SLACK_ROWS).saturating_mul(times);
        loop {
            match self {
                Self::Open if source.can_find_last_key::<F>() && exceeds(2) => {
                    let source = Arc::clone(source);
                    *self = Self::Asking(Box::pin(async move { source.last_key::<F>(cursor).await }));
                }
                Self::Open if exceeds(10) => {
                    let problem = "the list grows as fast as it is read; resume from the stream's position";
                    return Poll::Ready(Err(paging_error::<F>(problem)));
                }
                Self::Open => return Poll::Ready(Ok(false)),
                Self::Asking(last_key) => *self = Self::At(ready!(last_key.poll_unpin(context))?),
                Self::At(last) => return Poll::Ready(Ok(cursor >= *last)),
            }
        }
    }
}
