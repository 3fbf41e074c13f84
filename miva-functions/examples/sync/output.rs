//! The lines that are to be printed next.

use std::io::{self, Write};

use futures_util::{Stream, StreamExt};

use crate::Result;

const MIN_LINES_IN_A_ROUND: usize = 1000;

/// Each round rewrites the digests of all records, so a large table gets rounds of this fraction of it.
const ROUNDS_FOR_A_WHOLE_TABLE: usize = 16;

#[derive(Default)]
pub struct Output {
    /// A record without a JSON form fails the printing, so that it is never marked as handled.
    lines: Vec<serde_json::Result<String>>,
    table_size: usize,
    pub odd_records: usize,
}

pub enum Round {
    Full,
    Last,
}

impl Output {
    /// Takes one round of items, and names the odd ones on standard error.
    pub async fn gather<T>(
        &mut self,
        items: &mut (impl Stream<Item = Result<T, miva_functions::Error>> + Unpin),
        to_line: impl Fn(&T) -> serde_json::Result<String>,
    ) -> Result<Round> {
        while self.lines.len() < MIN_LINES_IN_A_ROUND.max(self.table_size / ROUNDS_FOR_A_WHOLE_TABLE) {
            match items.next().await {
                None => return Ok(Round::Last),
                Some(Ok(item)) => self.lines.push(to_line(&item)),
                Some(Err(error)) if error.odd_row().is_some() => {
                    eprintln!("error: {error}");
                    self.odd_records += 1;
                }
                Some(Err(error)) => return Err(error.into()),
            }
        }
        Ok(Round::Full)
    }

    pub fn has_lines(&self) -> bool {
        !self.lines.is_empty()
    }

    /// Stands for your own database. It must not return until the records are stored.
    pub fn print(&mut self, table_size: usize) -> Result {
        self.table_size = table_size;
        Ok(self.write_lines().map_err(|error| format!("cannot write to standard output: {error}"))?)
    }

    fn write_lines(&mut self) -> io::Result<()> {
        let mut out = io::BufWriter::new(io::stdout().lock());
        for line in self.lines.drain(..) {
            writeln!(out, "{}", line?)?;
        }
        out.flush()
    }
}
