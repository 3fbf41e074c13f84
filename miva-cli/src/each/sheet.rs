//! Reads the records of a CSV as the members of requests.

use std::collections::BTreeMap;
use std::io;

use miva_core::Json;

use super::cell;
use super::header::{Column, Header};
use super::number::{self, Convention, Mark};
use super::records::{Cells, Splitter};
use super::text::Lines;
use crate::Result;
use crate::request::Callable;
use crate::request::value::Members;

const TOTALS: [&str; 6] = ["Total", "Total:", "Totals", "Subtotal", "Grand Total", "Sum"];

pub struct Sheet {
    pub header: Header,
    splitter: Splitter,
    numbers: Convention,
}

/// What could be read of a row, and the faults of the rest. No members at all means that its form is wrong.
pub type Read = (Option<Members>, Vec<String>);

impl Sheet {
    pub fn new(callable: &Callable, lines: &mut Lines, mark: Option<Mark>) -> Result<Self> {
        let header = Header::find(callable, lines)?;
        let mut sheet = Self { splitter: Splitter::new(header.delimiter), header, numbers: Convention::Unknown };
        sheet.numbers = match mark {
            Some(mark) => Convention::Stated(mark),
            None => sheet.survey_numbers(lines)?,
        };
        Ok(sheet)
    }

    /// The next that has something in a cell, with its line.
    pub fn next_record(&mut self, lines: &mut Lines) -> io::Result<Option<(u64, Cells)>> {
        while let Some(text) = lines.next_filled()? {
            let line = lines.number;
            let cells = self.splitter.split(text, |text| lines.read(text))?;
            if !cells.as_ref().is_ok_and(|cells| cells.iter().all(String::is_empty)) {
                return Ok(Some((line, cells)));
            }
        }
        Ok(None)
    }

    fn survey_numbers(&mut self, lines: &mut Lines) -> io::Result<Convention> {
        while let Some((line, cells)) = self.next_record(lines)? {
            let mark = self.header.columns.iter().zip(cells.iter().flatten()).find_map(|(column, text)| match column {
                Column::Param { ty, .. } if cell::is_number(ty) => number::mark_shown(text),
                _ => None,
            });
            if let Some(mark) = mark {
                return Ok(Convention::Shown { mark, line });
            }
        }
        Ok(if self.splitter.delimiter == b',' { Convention::CommasPartCells } else { Convention::Unknown })
    }

    pub fn read(&self, line: u64, cells: Cells) -> Read {
        let Header { names, columns, .. } = &self.header;
        let cells = cells.and_then(|cells| match cells.len() {
            // A missing cell or an unquoted `12,50` moves the values after it to other columns.
            count if count != names.len() => Err(format!("it has {count} cells, and the header has {}", names.len())),
            _ if cells == *names => Err("it repeats the header".to_owned()),
            _ if cells.first().is_some_and(|first| TOTALS.iter().any(|word| word.eq_ignore_ascii_case(first))) => {
                Err("it looks like a row of totals; remove it, or use JSON Lines".to_owned())
            }
            _ => Ok(cells),
        });
        let cells = match cells {
            Ok(cells) => cells,
            Err(problem) => return (None, vec![format!("line {line}: {problem}")]),
        };
        let mut members = Members::new();
        let mut custom: BTreeMap<&str, BTreeMap<&str, BTreeMap<&str, Json>>> = BTreeMap::new();
        let mut faults = Vec::new();
        for (at, (column, text)) in columns.iter().zip(&cells).enumerate().filter(|(_, (_, text))| !text.is_empty()) {
            let read = match column {
                Column::Unnamed => Err("has a value, but no name in the header".to_owned()),
                Column::Param { key, ty } => {
                    cell::read(text, ty, self.numbers).map(|json| members.push((key.clone(), json)))
                }
                Column::CustomField { key, module, field } => cell::custom_field(text, self.numbers).map(|json| {
                    custom.entry(key).or_default().entry(module).or_default().insert(field, json);
                }),
            };
            faults
                .extend(read.err().map(|problem| format!("line {line}, column {}: `{}` {problem}", at + 1, names[at])));
        }
        for (key, modules) in custom {
            match Json::new(&modules) {
                Ok(json) => members.push((key.to_owned(), json)),
                Err(cause) => faults.push(format!("line {line}: `{key}`: {cause}")),
            }
        }
        (Some(members), faults)
    }
}
