//! The layout that the report's sections share.

use std::collections::BTreeSet;

const MOST_FUNCTIONS_NAMED: usize = 3;

pub fn listing<'a>(heading: &str, lines: impl IntoIterator<Item = &'a String>) -> String {
    lines.into_iter().fold(format!("{heading}\n"), |text, line| text + "  " + line + "\n")
}

pub fn some_of(functions: &BTreeSet<String>) -> String {
    let mut named = Vec::from_iter(functions.iter().take(MOST_FUNCTIONS_NAMED).cloned());
    if let more @ 1.. = functions.len() - named.len() {
        named.push(format!("and {more} more"));
    }
    named.join(", ")
}
