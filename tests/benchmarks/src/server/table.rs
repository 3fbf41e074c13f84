//! All the rows of a run in one buffer, of which a page is a slice.

use bytes::Bytes;
use fastrand::Rng;

use super::products::Columns;
use super::request::Page;
use super::{orders, products};
use crate::{Job, Totals, Work};

const SEED: u64 = 1997;

pub struct Table {
    /// Each row is followed by a comma.
    text: Bytes,
    /// Where each row starts, and then the end of the text.
    starts: Vec<usize>,
    ids: Vec<i64>,
    pub totals: Totals,
}

impl Table {
    pub fn render(job: &Job) -> Self {
        let mut text = String::new();
        let mut starts = vec![0];
        let mut ids = Vec::new();
        let mut totals = Totals { rows: job.rows.into(), ..Totals::default() };
        let mut rng = Rng::with_seed(SEED);
        let mut id = 1000;
        for _ in 0..job.rows {
            // A store has deleted some rows, which makes paging ahead by id harder.
            id += if rng.u8(..20) == 0 { rng.i64(2..=4) } else { 1 };
            text += &match job.work {
                Work::Calls | Work::Updates => break,
                Work::Products | Work::Mirror => products::render(id, Columns::Basic, &mut rng, &mut totals),
                Work::Export => products::render(id, Columns::Export, &mut rng, &mut totals),
                Work::Orders => orders::render(id, &mut rng, &mut totals),
            };
            text.push(',');
            starts.push(text.len());
            ids.push(id);
            totals.ids += id;
        }
        Self { text: text.into(), starts, ids, totals }
    }

    pub fn page(&self, &Page { after_id, offset, count }: &Page) -> Vec<Bytes> {
        let skipped = self.ids.partition_point(|id| *id <= after_id);
        let len = self.ids.len();
        let first = skipped.saturating_add(offset).min(len);
        let end = if count == 0 { len } else { first.saturating_add(count).min(len) };
        let rows = if first < end { self.text.slice(self.starts[first]..self.starts[end] - 1) } else { Bytes::new() };
        let total = len - skipped;
        let head =
            format!(r#"{{ "success": 1, "data": {{ "total_count": {total}, "start_offset": {offset}, "data": ["#);
        vec![head.into(), rows, Bytes::from_static(b"] } }")]
    }
}
