//! Splits the lines of a CSV into cells.
//!
//! The `csv` crate's own reader forgives a quote that never closes, and so takes the rows after it for one cell. This
//! feeds its parser a line at a time, which shows that, and gives true line numbers.

use std::io;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};

use super::text::MAX_ROW_BYTES;

pub struct Splitter {
    parser: Reader,
    pub delimiter: u8,
}

/// A record's cells without the space around them, or what is wrong with it.
pub type Cells = Result<Vec<String>, String>;

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { parser: ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build(), delimiter }
    }

    /// The record that starts with the line `raw`, which is not blank. `more` appends a further line, if there is one.
    pub fn split(
        &mut self,
        mut raw: String,
        mut more: impl FnMut(&mut String) -> io::Result<bool>,
    ) -> io::Result<Cells> {
        self.parser.reset();
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        let (mut read, mut written, mut cells) = (0, 0, 0);
        loop {
            let line = &raw.as_bytes()[read..];
            bytes.resize(raw.len(), 0);
            ends.resize(cells + 1 + line.iter().filter(|byte| **byte == self.delimiter).count(), 0);
            let (result, _, new_bytes, new_cells) =
                self.parser.read_record(line, &mut bytes[written..], &mut ends[cells..]);
            (read, written, cells) = (raw.len(), written + new_bytes, cells + new_cells);
            if result == ReadRecordResult::Record {
                break;
            }
            if raw.len() > MAX_ROW_BYTES || !more(&mut raw)? {
                return Ok(Err(format!("the quote that opens column {} does not close", cells + 1)));
            }
        }
        let starts = std::iter::once(&0).chain(&ends);
        let texts = starts.zip(&ends[..cells]).map(|(start, end)| String::from_utf8_lossy(&bytes[*start..*end]));
        let mut rest = raw.as_str();
        let cell = |(text, column): (std::borrow::Cow<'_, str>, usize)| {
            let stray =
                || format!("column {column} has text outside its quotes; quote all of it, and double each `\"`");
            rest = after_cell(rest, &text).ok_or_else(stray)?;
            Ok(text.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}').to_owned())
        };
        Ok(texts.zip(1..).map(cell).collect())
    }
}

/// What follows a cell and its delimiter in `raw`. `None` if the parser had to guess what its quotes mean.
fn after_cell<'a>(raw: &'a str, text: &str) -> Option<&'a str> {
    let rest = match raw.strip_prefix('"') {
        Some(inside) => {
            let content = text.trim_end_matches(' ');
            let rest = inside.strip_prefix(&content.replace('"', "\"\""))?;
            rest.trim_start_matches(' ').strip_prefix('"')?.trim_start_matches(' ')
        }
        None if text.trim_start().starts_with('"') => return None,
        None => raw.strip_prefix(text)?,
    };
    rest.get(1..)
}
