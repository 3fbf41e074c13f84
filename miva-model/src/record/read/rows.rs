//! Reads the rows of a page, and notes the text of each.

use super::Reader;
use super::fault::{Fault, Read};
use super::scanner::Brackets;
use crate::record::slot::List;

/// Which rows are left out of a page and noted as odd, instead of failing it.
#[derive(Clone, Copy)]
pub enum Tolerance {
    None,
    Undecodable,
    /// Also those that say they are not finished, such as an order whose payment the store could not decrypt.
    UndecodableOrUnfinished,
}

/// One row as the store wrote it.
pub struct RowText<'t> {
    pub json: &'t str,
    /// Why it was left out of the page, with a path that starts at the row.
    pub fault: Option<Box<Fault>>,
}

/// Sees the JSON of each row of a page, odd or not, taken apart by the one pass that decodes it.
pub trait RowObserver {
    /// Each member is `"key":value`, with any layout before or inside it. A row that is no sound object has none. The slice is
    /// the observer's to overwrite.
    fn see_row(&mut self, members: &mut [&str]);
}

impl Reader<'_> {
    pub(super) fn page_rows(&mut self, list: &mut dyn List, tolerance: Tolerance) -> Read {
        list.clear();
        self.rows.clear();
        self.items(Brackets::LIST, |reader| {
            let index = reader.rows.len();
            reader.row(list, tolerance).map_err(|fault| fault.under_index(index))
        })
    }

    fn row(&mut self, list: &mut dyn List, tolerance: Tolerance) -> Read {
        self.json.peek();
        let start = self.json.offset();
        let depth_left = self.depth_left;
        let unfinished_before = self.unfinished.take();
        self.row_depth = self.row_observer.is_some().then_some(depth_left);
        self.row_members.clear();
        let fault = match (self.required(list.push_blank()), tolerance, self.unfinished) {
            (Ok(()), Tolerance::UndecodableOrUnfinished, Some((key, value))) => {
                Some(Fault::here(format_args!("the reply has `{key}: {value}`")))
            }
            (Ok(()), ..) => None,
            (Err(fault), Tolerance::None, _) => return Err(fault),
            (Err(fault), ..) => {
                // Only sound JSON shows where the next row starts.
                self.json.go_back_to(start);
                if self.json.any().is_none() {
                    return Err(fault);
                }
                self.depth_left = depth_left;
                Some(Box::new(fault.at_root()))
            }
        };
        if fault.is_some() {
            list.pop();
            self.unfinished = None;
        }
        self.unfinished = unfinished_before.or(self.unfinished);
        let json = self.json.since(start);
        // Reading stopped short of an odd row's end, and a row that is no record was not taken apart at all.
        if self.row_depth.take().is_some() && (fault.is_some() || self.row_members.is_empty()) {
            let mut again = Reader::new(self.encoding);
            again.row_depth = Some(again.depth_left);
            let read = again.read_to_end(json, |again| again.object(Reader::skip_member));
            self.row_members = read.map(|()| again.row_members).unwrap_or_default();
        }
        if let Some(observer) = &mut self.row_observer {
            observer.see_row(&mut self.row_members);
        }
        self.rows.push(RowText { json, fault });
        Ok(())
    }

    /// Reads the object that is next with `read_member`. Of an observed row, it keeps the text of each member.
    #[inline]
    pub(super) fn object(&mut self, mut read_member: impl FnMut(&mut Self) -> Read) -> Read {
        let is_observed = self.row_depth == Some(self.depth_left);
        self.items(Brackets::OBJECT, |reader| {
            let start = reader.json.offset();
            read_member(reader)?;
            if is_observed {
                reader.row_members.push(reader.json.since(start));
            }
            Ok(())
        })
    }

    fn skip_member(&mut self) -> Read {
        self.member(|reader, _| reader.any().map(drop))
    }
}
