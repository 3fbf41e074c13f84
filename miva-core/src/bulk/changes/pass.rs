//! Holds the rows of one pass against a checkpoint's memory.

use std::collections::VecDeque;
use std::task::{Context, Poll, ready};

use futures_util::StreamExt;

use super::memory::{Judgement, Memory, MoreRows};
use super::scan::{Pages, Scanned, ScannedRows};
use crate::protocol::error::Error;

pub(super) struct Pass<Row> {
    pages: Pages<Row>,
    more: MoreRows,
    at_hand: VecDeque<Scanned<Row>>,
    judgement: Option<Judgement>,
}

/// A row, and whether the checkpoint's memory shows that it was delivered as it is.
pub(super) enum Judged<Row> {
    Remembered(Scanned<Row>),
    New(Scanned<Row>),
}

impl<Row> Pass<Row> {
    pub fn over(pages: Pages<Row>) -> Self {
        Self { pages, more: MoreRows::MayCome, at_hand: VecDeque::new(), judgement: None }
    }

    /// The next row, or `None` at the end of the pass.
    pub fn poll_row(&mut self, context: &mut Context<'_>, memory: &Memory) -> Poll<Result<Option<Judged<Row>>, Error>> {
        loop {
            if let Some(row) = self.next_judged(memory) {
                return Poll::Ready(Ok(Some(row)));
            }
            if self.more == MoreRows::None {
                return Poll::Ready(Ok(None));
            }
            match ready!(self.pages.poll_next_unpin(context)) {
                Some(page) => self.at_hand.extend(ScannedRows::of(page?)),
                None => self.more = MoreRows::None,
            }
        }
    }

    fn next_judged(&mut self, memory: &Memory) -> Option<Judged<Row>> {
        let next_id = self.at_hand.front()?.id;
        if self.judgement.is_none_or(|judgement| judgement.last_id < next_id) {
            self.judgement = memory.judge(self.at_hand.iter().map(|row| (row.id, row.digest)), self.more);
        }
        let is_changed = self.judgement?.is_changed(next_id);
        let row = self.at_hand.pop_front()?;
        Some(if is_changed { Judged::New(row) } else { Judged::Remembered(row) })
    }
}
