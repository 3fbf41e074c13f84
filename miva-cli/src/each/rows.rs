//! Reads a file's rows as checked requests.

use std::io;

use miva_core::Json;

use super::Template;
use super::number::Mark;
use super::sheet::{Read, Sheet};
use super::text::Lines;
use crate::Result;
use crate::request::value;
use crate::request::{Fault, Request};

pub struct Row {
    /// Where it starts.
    pub line: u64,
    /// Each fault names its place.
    pub request: std::result::Result<Request, Vec<String>>,
}

pub struct Rows<'a> {
    pub template: &'a Template<'a>,
    lines: Lines,
    /// `None` for JSON Lines.
    sheet: Option<Sheet>,
}

impl<'a> Rows<'a> {
    pub fn new(template: &'a Template<'a>, mut lines: Lines, mark: Option<Mark>) -> Result<Self> {
        // A failed export leaves an empty file, which must not pass for one whose rows were all applied.
        let first = lines.next_filled()?.ok_or("it is empty")?;
        lines.rewind_to(0)?;
        let sheet = match first.trim() {
            start if start.starts_with('{') => None,
            start if start == "[" || start.starts_with("[{") => {
                return Err("it is a JSON array; put one object on each line, as `jq -c '.[]'` does".into());
            }
            _ => Some(Sheet::new(template.callable, &mut lines, mark)?),
        };
        let mut rows = Self { template, lines, sheet };
        rows.rewind()?;
        Ok(rows)
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        self.lines.rewind_to(self.sheet.as_ref().map_or(0, |sheet| sheet.header.line))
    }

    pub fn lines_in_all(&self) -> u64 {
        self.lines.in_all
    }

    pub fn next(&mut self) -> io::Result<Option<Row>> {
        let read = match &mut self.sheet {
            Some(sheet) => sheet.next_record(&mut self.lines)?.map(|(line, cells)| (line, sheet.read(line, cells))),
            None => self.lines.next_filled()?.map(|text| (self.lines.number, read_json(self.lines.number, &text))),
        };
        let Some((line, (members, mut faults))) = read else { return Ok(None) };
        let Some(members) = members else { return Ok(Some(Row { line, request: Err(faults) })) };
        let Template { callable, common, query } = self.template;
        let request = match callable.request(common.iter().cloned().chain(members).collect(), query) {
            Ok(request) if faults.is_empty() => Ok(request),
            Ok(_) => Err(faults),
            Err(more) => {
                // A cell that could not be read is not also missing.
                let is_whole = faults.is_empty();
                let more = more.iter().filter(|fault| is_whole || fault.key.is_some());
                faults.extend(more.map(|fault| self.describe(line, fault)));
                Err(faults)
            }
        };
        Ok(Some(Row { line, request }))
    }

    pub fn describe(&self, line: u64, fault: &Fault) -> String {
        let in_column =
            self.sheet.as_ref().zip(fault.key.as_ref()).and_then(|(sheet, key)| sheet.header.place_of(line, key));
        let place = in_column.unwrap_or_else(|| format!("line {line}"));
        format!("{place}: {}", fault.describe(self.template.callable.function))
    }
}

fn read_json(line: u64, text: &str) -> Read {
    let members = match text.trim_end().parse::<Json>() {
        Ok(json) => value::members(&json).map_err(|problem| format!("line {line} {problem}")),
        Err(cause) => Err(format!("line {line}, column {}: this is not one whole JSON object", cause.column())),
    };
    members.map_or_else(|fault| (None, vec![fault]), |members| (Some(members), Vec::new()))
}
