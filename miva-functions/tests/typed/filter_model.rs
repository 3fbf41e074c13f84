//! How the server turns `Filter` into SQL, written from its rules and sharing nothing with the client.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use miva_functions::{Decimal, Timestamp};
use serde_json::Value;

#[derive(Clone, Debug)]
pub enum Cell {
    Number(Decimal),
    Text(String),
    /// Unix seconds, searched only with RFC 3339 text.
    Rfc3339(i64),
    /// A multi-text custom field, on which every operator means "a line contains".
    Lines(Vec<String>),
    /// A left join found nothing, and the server has not declared the field nullable. The reply shows a blank.
    Null,
    /// A field that spans several columns. Each gives an entry of its own in the condition's group.
    Columns(Vec<Cell>),
}

pub type Row = BTreeMap<&'static str, Cell>;

#[derive(Clone, Copy, PartialEq)]
enum Joiner {
    And,
    Or,
}

/// A truth, and the joiner that it insists on towards the entry before it.
type Entry = (Option<Joiner>, bool);

pub fn selects(filter: &Value, row: &Row) -> bool {
    let filters = filter.as_array().into_iter().flatten();
    join(filters.filter_map(|filter| group(&filter["name"], &filter["value"], row)), Joiner::And).unwrap_or(true)
}

/// AND binds tighter than OR. With no entry there is no condition.
fn join(entries: impl Iterator<Item = Entry>, default: Joiner) -> Option<bool> {
    let mut terms: Vec<bool> = Vec::new();
    for (joiner, truth) in entries {
        match terms.last_mut() {
            Some(term) if joiner.unwrap_or(default) == Joiner::And => *term &= truth,
            _ => terms.push(truth),
        }
    }
    (!terms.is_empty()).then(|| terms.contains(&true))
}

fn group(name: &Value, entries: &Value, row: &Row) -> Option<Entry> {
    let (outer, inner) = match name.as_str()? {
        "search" => (None, Joiner::Or),
        "search_AND" => (Some(Joiner::And), Joiner::Or),
        "search_OR" => (Some(Joiner::Or), Joiner::And),
        _ => return None,
    };
    let entries = entries.as_array()?.iter().flat_map(|entry| clauses(entry, row).unwrap_or_default());
    Some((outer, join(entries, inner)?))
}

fn clauses(entry: &Value, row: &Row) -> Option<Vec<Entry>> {
    let operator = entry["operator"].as_str()?;
    if operator == "SUBWHERE" {
        return Some(vec![group(&entry["field"], &entry["value"], row)?]);
    }
    let field = entry["field"].as_str()?;
    let value = entry["value"].as_str().map_or_else(|| entry["value"].to_string(), str::to_owned);
    let columns = match row.get(field)? {
        Cell::Columns(columns) => columns,
        one => std::slice::from_ref(one),
    };
    columns.iter().map(|column| Some((forced_joiner(field), test(column, operator, &value)?))).collect()
}

/// The callbacks of Miva's own custom fields and of sale prices ignore the group that they stand in.
fn forced_joiner(field: &str) -> Option<Joiner> {
    match field.split(':').nth(1)? {
        "customfields" => Some(Joiner::Or),
        _ => Some(Joiner::And),
    }
}

fn test(cell: &Cell, operator: &str, value: &str) -> Option<bool> {
    let listed = || value.split(',').map(str::trim).filter(|item| !item.is_empty());
    let any_equal = || listed().map(|item| Some(compare(cell, item)?.is_eq())).reduce(|a, b| Some(a? | b?))?;
    let text = match cell {
        Cell::Lines(lines) => return Some(lines.iter().any(|line| line.contains(value))),
        // Every comparison with NULL is unknown. As the server has no NOT, that comes to the same as false.
        Cell::Null => return Some(operator == "NULL"),
        Cell::Columns(_) => unreachable!("each column is tested alone"),
        Cell::Text(text) => text.clone(),
        Cell::Number(number) => number.to_string(),
        Cell::Rfc3339(_) if value.parse::<Timestamp>().is_err() => return None,
        Cell::Rfc3339(seconds) => seconds.to_string(),
    };
    let is_like = |pattern: &str| like(text.to_lowercase().as_bytes(), pattern.to_lowercase().as_bytes());
    Some(match operator {
        "EQ" => compare(cell, value)?.is_eq(),
        "NE" => compare(cell, value)?.is_ne(),
        "GT" => compare(cell, value)?.is_gt(),
        "GE" => compare(cell, value)?.is_ge(),
        "LT" => compare(cell, value)?.is_lt(),
        "LE" => compare(cell, value)?.is_le(),
        "CO" => is_like(&format!("%{value}%")),
        "NC" => !is_like(&format!("%{value}%")),
        "LIKE" => is_like(value),
        "NOTLIKE" => !is_like(value),
        "IN" => any_equal()?,
        "NOT_IN" => !any_equal()?,
        "TRUE" => text != "0",
        "FALSE" => text == "0",
        "NULL" => text.is_empty(),
        _ => return None,
    })
}

fn compare(cell: &Cell, value: &str) -> Option<Ordering> {
    match cell {
        Cell::Number(number) => Some(number.cmp(&value.parse().unwrap_or_default())),
        Cell::Text(text) => Some(text.to_lowercase().cmp(&value.to_lowercase())),
        Cell::Rfc3339(seconds) => Some(seconds.cmp(&value.parse::<Timestamp>().ok()?.as_second())),
        Cell::Lines(_) | Cell::Null | Cell::Columns(_) => None,
    }
}

fn like(text: &[u8], pattern: &[u8]) -> bool {
    match pattern {
        [] => text.is_empty(),
        [b'%', rest @ ..] => (0..=text.len()).any(|skip| like(&text[skip..], rest)),
        [wanted, rest @ ..] => {
            text.first().is_some_and(|byte| *wanted == b'_' || byte == wanted) && like(&text[1..], rest)
        }
    }
}

/// If the model lacked the server's traps, the property test would prove nothing.
#[test]
fn the_model_has_the_servers_traps() {
    use serde_json::json;
    let mut row = Row::from(["id", "CustomField_Values:customfields:a"].map(|key| (key, Cell::Number(Decimal::ONE))));
    row.insert("joined", Cell::Null);
    row.insert("code", Cell::Columns(vec![Cell::Number(Decimal::ONE), Cell::Null]));
    let is = |field, value| json!({"field": field, "operator": "EQ", "value": value});
    let (yes, no, custom) = (is("id", 1), is("id", 2), is("CustomField_Values:customfields:a", 1));
    let named = |name, entries| json!({"name": name, "value": entries});
    for (filter, expected) in [
        (json!([named("search", json!([no]))]), false),
        (json!([named("search_AND", json!([no, yes]))]), true),
        (json!([named("search_OR", json!([no, yes]))]), false),
        (json!([named("search_OR", json!([no, custom]))]), true),
        (json!([named("search", json!([yes])), named("search_OR", json!([no])), named("search", json!([no]))]), true),
        (json!([named("search", json!([]))]), true),
        (json!([named("search", json!([is("code", 1)]))]), true),
        (json!([named("search_OR", json!([is("code", 1)]))]), false),
        (json!([named("search", json!([{"field": "code", "operator": "NULL"}]))]), true),
        (json!([named("search", json!([{"field": "joined", "operator": "NE", "value": 1}]))]), false),
        (json!([named("search", json!([is("misspelled", 2)]))]), true),
        (json!([named("search", json!([{"field": "id", "operator": "IN", "value": ""}]))]), true),
    ] {
        assert_eq!(selects(&filter, &row), expected, "{filter}");
    }
}
