//! Writes rows as CSV.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use miva_codegen::__internal::model::{Field, Scalar};
use miva_core::Json;
use miva_model::__private::parse_decimal;

use crate::request::Callable;
use crate::request::value::{self, Members};
use crate::terminal::printable;

pub struct Table<'a> {
    /// Those of the rows' model.
    fields: Vec<&'a Field>,
    /// Each column's place, by its name.
    columns: HashMap<String, usize>,
}

impl<'a> Table<'a> {
    pub fn new(callable: &'a Callable) -> Self {
        let lineage = callable.function.returns.path().map(|model| callable.spec.lineage(model)).unwrap_or_default();
        Self { fields: lineage.into_iter().rev().flat_map(|model| &model.fields).collect(), columns: HashMap::new() }
    }

    /// Any row may bring a new key, so the rows wait in a temporary file until the header is known.
    pub fn write(mut self, rows: impl Iterator<Item = Json>, out: &mut impl Write) -> io::Result<()> {
        let mut spool = BufWriter::new(tempfile::tempfile()?);
        for row in rows {
            let cells: Vec<_> =
                self.cells(&row).into_iter().map(|(name, json)| (self.place(name), cell(&json))).collect();
            writeln!(spool, "{}", serde_json::to_string(&cells)?)?;
        }
        if self.columns.is_empty() {
            let required = self.fields.iter().filter(|field| field.required);
            self.columns = required.map(|field| field.key.clone()).zip(0..).collect();
        }
        let mut spool = spool.into_inner()?;
        spool.rewind()?;

        let mut csv = csv::Writer::from_writer(out);
        let mut write = |cells: Vec<(usize, String)>| {
            let mut record = vec![String::new(); self.columns.len()];
            cells.into_iter().for_each(|(place, text)| record[place] = text);
            csv.write_record(record).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(cause) => cause,
                other => io::Error::other(format!("{other:?}")),
            })
        };
        write(self.columns.iter().map(|(name, place)| (*place, as_text(name))).collect())?;
        for line in BufReader::new(spool).lines() {
            write(serde_json::from_str(&line?)?)?;
        }
        csv.flush()
    }

    fn place(&mut self, name: String) -> usize {
        let next = self.columns.len();
        *self.columns.entry(name).or_insert(next)
    }

    /// A row's members, with a cell for each custom field.
    fn cells(&self, row: &Json) -> Members {
        let Ok(members) = value::members(row) else { return vec![("value".to_owned(), row.clone())] };
        let holds_custom_fields = |key: &str| {
            self.fields.iter().any(|field| field.key == key && field.ty.scalar() == Some(Scalar::CustomFields))
        };
        let mut cells = Members::new();
        for (key, json) in members {
            match holds_custom_fields(&key) {
                true => cells.extend(spread(key, json).into_iter().flat_map(|(module, fields)| spread(module, fields))),
                false => cells.push((key, json)),
            }
        }
        cells
    }
}

/// An object's members as `outer:key`. The store writes an empty one as `[]`.
fn spread(outer: String, json: Json) -> Members {
    match value::members(&json) {
        Ok(members) => members.into_iter().map(|(key, json)| (format!("{outer}:{key}"), json)).collect(),
        Err(_) if json.as_json() == "[]" => Members::new(),
        Err(_) => vec![(outer, json)],
    }
}

fn cell(json: &Json) -> String {
    match json.as_json() {
        "null" => String::new(),
        raw => as_text(&value::plain_text(json).unwrap_or_else(|| raw.to_owned())),
    }
}

fn as_text(text: &str) -> String {
    format!("{}{}", if is_formula(text) { "'" } else { "" }, printable(text))
}

/// Whether a spreadsheet would run it, so that it needs a `'` before it. Text that already has one gets another, which
/// lets `--each` take exactly one off.
pub fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let is_negative_number = text.starts_with('-') && parse_decimal(text.as_bytes(), false).is_some();
    let starts_as_one = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    starts_as_one && !is_negative_number
}
