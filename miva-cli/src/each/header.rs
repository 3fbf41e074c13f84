//! Finds a CSV's header and delimiter, and what each column sets.

use miva_codegen::__internal::model::{Scalar, Type};

use super::records::Splitter;
use super::text::Lines;
use crate::request::Callable;
use crate::{Result, terminal};

const DELIMITERS: [u8; 4] = [b'|', b'\t', b';', b','];
/// How many lines of a title may stand above the header.
const MOST_TITLE_LINES: usize = 10;

pub struct Header {
    pub line: u64,
    pub delimiter: u8,
    pub names: Vec<String>,
    pub columns: Vec<Column>,
}

#[derive(PartialEq)]
pub enum Column {
    /// Spreadsheets save the empty columns beside a table too.
    Unnamed,
    Param {
        key: String,
        ty: Type,
    },
    CustomField {
        key: &'static str,
        module: String,
        field: String,
    },
}

impl Header {
    /// The first line that names a parameter. If none does, the first line of all, for its faults.
    pub fn find(callable: &Callable, lines: &mut Lines) -> Result<Self> {
        let is_known = |name: &&String| callable.params.known_key(name.split(':').next().unwrap_or(name)).is_some();
        let known = |names: &[String]| names.iter().filter(is_known).count();
        let mut seen: Vec<Self> = Vec::new();
        let mut text = String::new();
        while seen.len() <= MOST_TITLE_LINES
            && seen.last().is_none_or(|last| known(&last.names) == 0)
            && lines.read(&mut text)?
        {
            let text = std::mem::take(&mut text);
            if text.chars().all(|c| c.is_whitespace() || u8::try_from(c).is_ok_and(|byte| DELIMITERS.contains(&byte))) {
                continue;
            }
            let split = |delimiter| {
                let names =
                    Splitter::new(delimiter).split(text.clone(), |_| Ok(false)).ok().and_then(|cells| cells.ok());
                Self { line: lines.number, delimiter, names: names.unwrap_or_default(), columns: Vec::new() }
            };
            seen.extend(DELIMITERS.map(split).into_iter().max_by_key(|it| (known(&it.names), it.names.len())));
        }
        if seen.last().is_some_and(|last| known(&last.names) == 0) {
            seen.truncate(1);
        }
        let mut header = seen.pop().ok_or("it has no header")?;
        header.read_columns(callable)?;
        seen.iter().try_for_each(|title| header.pass_over(title))?;
        Ok(header)
    }

    fn read_columns(&mut self, callable: &Callable) -> Result<()> {
        let mut is_faulty = self.names.is_empty();
        for (name, place) in self.names.iter().zip(1..) {
            let column =
                column(callable, name).and_then(|column| match self.columns.iter().position(|it| *it == column) {
                    Some(earlier) if column != Column::Unnamed => {
                        Err(format!("`{name}` is column {} too", earlier + 1))
                    }
                    _ => Ok(column),
                });
            self.columns.push(column.unwrap_or_else(|problem| {
                terminal::say(format_args!("error: line {}, column {place}: {problem}", self.line));
                is_faulty = true;
                Column::Unnamed
            }));
        }
        match is_faulty {
            true => Err(format!("line {} is no header of parameters' names", self.line).into()),
            false => Ok(()),
        }
    }

    /// A row that was sorted above its header must not pass for a title.
    fn pass_over(&self, title: &Self) -> Result<()> {
        let filled = |names: &[String]| names.iter().filter(|name| !name.is_empty()).count();
        let is_as_wide = title.delimiter == self.delimiter && title.names.len() == self.names.len();
        let is_number = |name: &String| name.replace(',', ".").parse::<f64>().is_ok();
        if is_as_wide && (filled(&title.names) > 1 || title.names.iter().any(is_number)) {
            return Err(format!("line {} looks like a row, but the header is on line {}", title.line, self.line).into());
        }
        terminal::say(format_args!("note: line {} stands above the header, and is taken for a title", title.line));
        Ok(())
    }

    /// Such as "line 3, column 2", for the first column of the parameter `key`.
    pub fn place_of(&self, line: u64, key: &str) -> Option<String> {
        let sets_it = |column: &Column| matches!(column, Column::Param { key: own, .. } if own == key);
        Some(format!("line {line}, column {}", self.columns.iter().position(sets_it)? + 1))
    }
}

fn column(callable: &Callable, name: &str) -> std::result::Result<Column, String> {
    let params = &callable.params;
    if name.is_empty() {
        return Ok(Column::Unnamed);
    }
    if let Some((start, codes)) = name.split_once(':')
        && let Some(key) = params.known_key(start)
        && params.type_of(key).scalar() == Some(Scalar::CustomFields)
    {
        // A write needs each code in its own case, which a header in capitals has lost. Most are in lower case, and a
        // wrong guess is refused by the store, as no two of its codes differ only in case.
        let is_in_capitals = !name.contains(char::is_lowercase);
        let codes = if is_in_capitals { codes.to_lowercase() } else { codes.to_owned() };
        let codes = codes.split_once(':').filter(|(module, field)| !module.is_empty() && !field.is_empty());
        let (module, field) = codes.ok_or_else(|| format!("write a custom field as `{key}:customfields:brand`"))?;
        return Ok(Column::CustomField { key, module: module.to_owned(), field: field.to_owned() });
    }
    let key = params.key(name).map_err(|problem| format!("{} {problem}", callable.function.path.key))?;
    Ok(Column::Param { key: key.to_owned(), ty: params.type_of(key) })
}
