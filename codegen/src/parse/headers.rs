//! Finds a header such as `[functions.Wrap_Ad.params]`, whose slip makes TOML start an item of its own.
//!
//! Read as an item, it would lack a `doc` and an `effect`, and may collide with the one that was meant.

use super::table::{Entry, Value};
use crate::diagnostics::{Faults, closest};

/// The keys of an item that are usually written under a header of their own.
const SUBTABLES: [&str; 7] = ["params", "reply", "search", "filters", "fields", "values", "by"];

/// Reports `entry` if it is a part of another entry of its `section`, under a misspelled header.
pub(super) fn is_misplaced(entry: &Entry, heading: &str, section: &[Entry], faults: &Faults) -> bool {
    if has_doc(entry) {
        return false;
    }
    let (meant, subtable) = match entry.key.rsplit_once('.') {
        // The closing quote stands after the last part, as in `[functions."Module:a:F.params"]`.
        Some((item, subtable)) if SUBTABLES.contains(&subtable) => (meant_item(item, section), subtable),
        _ => match only_subtable(entry) {
            Some(subtable) => (meant_item(&entry.key, section), subtable),
            None => return false,
        },
    };
    let Some(meant) = meant else { return false };
    let is_bare = meant.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    let meant = if is_bare { meant.to_owned() } else { format!("{meant:?}") };
    let message = format!("this header gives `{subtable}` to `{}`, which is not defined", entry.key);
    faults.add_with_help(entry.span, message, format!("did you mean `[{heading}.{meant}.{subtable}]`?"));
    faults.note_stray_table(entry.span);
    true
}

/// The item with the nearest name or, for a header that leaves out `Module:CODE:`, with the same last part.
fn meant_item<'a>(name: &str, section: &'a [Entry]) -> Option<&'a str> {
    let mut items = section.iter().filter(|item| has_doc(item)).map(|item| item.key.as_str());
    closest(name, items.clone()).or_else(|| items.find(|item| item.rsplit(':').next() == name.rsplit(':').next()))
}

fn keys(entry: &Entry) -> &[Entry] {
    match &entry.node.value {
        Value::Table(entries) => entries,
        _ => &[],
    }
}

fn has_doc(entry: &Entry) -> bool {
    keys(entry).iter().any(|key| key.key == "doc")
}

/// Its first key, if all of them are subtables.
fn only_subtable(entry: &Entry) -> Option<&str> {
    let keys = keys(entry);
    let first = keys.first()?;
    keys.iter().all(|key| SUBTABLES.contains(&key.key.as_str())).then_some(&first.key)
}
