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
        self.rows.push(RowText { json: self.json.since(start), fault });
        Ok(())
    }
}
