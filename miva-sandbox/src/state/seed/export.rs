//! Tells a seed from an export in JSON Lines, and sorts the lines of that by kind.

use serde_json::value::RawValue;

use super::SECTIONS;
use super::repeats::refuse_repeated_keys;
use crate::json::Json;
use crate::state::{Shape, State};
use crate::wire::{Input, Refusal};

/// For each kind, keys that no kind before it has at the top of a row. A row with none of them is a product.
const TELLING_KEYS: [(Shape, &[&str]); 3] = [
    (Shape::Customer, &["login"]),
    (Shape::Order, &["orderdate", "items", "cust_id"]),
    (Shape::Category, &["parent_id", "parent_category", "depth"]),
];

fn shape_of(row: &Json) -> Shape {
    let found = TELLING_KEYS.iter().find(|(_, keys)| keys.iter().any(|key| row.get(key).is_some()));
    found.map_or(Shape::Product, |&(shape, _)| shape)
}

fn is_row(object: &Json) -> bool {
    ["id", "code", "login"].iter().any(|key| object.get(key).is_some())
}

/// Each JSON object in a text, with the number of the line on which it starts.
fn objects_by_line(text: &str) -> Result<Vec<(usize, Json)>, Refusal> {
    let not_json = |error: serde_json::Error| Refusal::error("", format!("not JSON: {error}"));
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let mut objects = Vec::new();
    let mut line = 1;
    let mut counted_to = 0;
    while let Some(raw) = values.next() {
        let raw = raw.map_err(not_json)?.get();
        let start = values.byte_offset() - raw.len();
        line += text[counted_to..start].matches('\n').count();
        counted_to = start;
        match Json::parse(raw.as_bytes()).map_err(not_json)? {
            object @ Json::Object(_) => objects.push((line, object)),
            _ => return Err(Refusal::input(format!("line {line}"), "expected a JSON object")),
        }
    }
    Ok(objects)
}

impl State {
    pub(crate) fn seed_from_text(&mut self, text: &str, now: i64) -> Result<(), Refusal> {
        let text = text.trim_start_matches('\u{feff}');
        let objects = objects_by_line(text)?;
        refuse_repeated_keys(text)?;
        if let [(_, seed)] = &objects[..]
            && !is_row(seed)
        {
            return self.seed(seed, now);
        }
        for (_, shape) in SECTIONS {
            let rows = objects.iter().filter(|(_, row)| shape_of(row) == shape);
            let rows = rows.map(|(line, row)| Input::at(format!("line {line}"), row));
            self.import_all(shape, rows.collect(), now)?;
        }
        Ok(())
    }
}
