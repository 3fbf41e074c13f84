//! TOML values with their places, and a table reader that reports the keys nobody asked for.

use std::cell::RefCell;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostics::{Faults, Span};

/// The format itself needs seven levels.
const MAX_DEPTH: usize = 16;

/// By its spelling `filter` is nearest to `filters`, which would be accepted and generate the wrong API.
const MEANT_AS_SEARCH: [&str; 6] = ["filter", "Filter", "filter_by", "filter_fields", "filterable", "where"];

pub(super) struct Node {
    pub span: Span,
    pub value: Value,
}

pub(super) enum Value {
    Text(String),
    Int(i64),
    Bool(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    Other,
}

pub(super) struct Entry {
    pub key: String,
    pub span: Span,
    pub node: Node,
}

/// Parses one file, or reports its syntax errors.
pub(super) fn parse(file: usize, text: &str, faults: &Faults) -> Option<Node> {
    let (table, errors) = DeTable::parse_recoverable(text);
    let mut ranges: Vec<_> = errors.iter().map(|error| (error.span().unwrap_or(0..0), error.message())).collect();
    ranges.sort_by_key(|(range, _)| range.start);
    let mut next_line = 0;
    for (range, message) in ranges {
        // Further errors on a line are echoes of the first.
        if range.start >= next_line {
            next_line = range.start + 1 + text.bytes().skip(range.start).take_while(|byte| *byte != b'\n').count();
            faults.add(Span { file, start: range.start, end: range.end }, message);
        }
    }
    if !errors.is_empty() {
        return None;
    }
    let span = Span { file, start: 0, end: 0 };
    let entries = entries(file, table.get_ref(), 0)
        .inspect_err(|span| faults.add(*span, format!("tables and lists nest more than {MAX_DEPTH} deep here")));
    Some(Node { span, value: Value::Table(entries.ok()?) })
}

fn span_of<T>(file: usize, spanned: &Spanned<T>) -> Span {
    Span { file, start: spanned.span().start, end: spanned.span().end }
}

/// Fails with the place of a value that lies too deep.
fn entries(file: usize, table: &DeTable<'_>, depth: usize) -> Result<Vec<Entry>, Span> {
    let entry = |(key, value): (&Spanned<toml::de::DeString<'_>>, _)| {
        Ok(Entry { key: key.get_ref().to_string(), span: span_of(file, key), node: node(file, value, depth + 1)? })
    };
    let mut entries = table.iter().map(entry).collect::<Result<Vec<_>, Span>>()?;
    entries.sort_by_key(|entry| entry.span);
    Ok(entries)
}

fn node(file: usize, spanned: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Span> {
    let span = span_of(file, spanned);
    let value = match spanned.get_ref() {
        _ if depth > MAX_DEPTH => return Err(span),
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(int) => i64::from_str_radix(int.as_str(), int.radix()).map_or(Value::Other, Value::Int),
        DeValue::Boolean(flag) => Value::Bool(*flag),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| node(file, item, depth + 1)).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => Value::Table(entries(file, table, depth)?),
        DeValue::Float(_) | DeValue::Datetime(_) => Value::Other,
    };
    Ok(Node { span, value })
}

impl Node {
    fn expected<T>(&self, what: &str, faults: &Faults) -> Option<T> {
        faults.add(self.span, format!("expected {what}"));
        None
    }

    pub fn text(&self, faults: &Faults) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => self.expected("text in quotes", faults),
        }
    }

    pub fn int<T: TryFrom<i64>>(&self, faults: &Faults) -> Option<T> {
        match self.value {
            Value::Int(int) => T::try_from(int).ok().or_else(|| self.expected("a number from 0 to 4294967295", faults)),
            _ => self.expected("a whole number", faults),
        }
    }

    /// A text, number or flag as the wire spells it.
    pub fn wire_value(&self, faults: &Faults) -> Option<String> {
        match &self.value {
            Value::Text(text) => Some(text.clone()),
            Value::Int(int) => Some(int.to_string()),
            Value::Bool(flag) => Some(flag.to_string()),
            _ => self.expected("text, a whole number, true or false", faults),
        }
    }

    /// The items of a list; any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn texts(&self, faults: &Faults) -> Vec<String> {
        self.items().iter().filter_map(|item| item.text(faults)).map(str::to_owned).collect()
    }

    pub fn entries(&self, faults: &Faults) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => self.expected("a table", faults).unwrap_or_default(),
        }
    }
}

/// Reads a table key by key. When dropped, it reports every key that was not asked for.
pub(super) struct Table<'a> {
    pub span: Span,
    faults: &'a Faults,
    entries: &'a [Entry],
    shorthand: Option<(&'static str, &'a Node)>,
    asked: RefCell<Vec<&'static str>>,
}

impl<'a> Table<'a> {
    pub fn new(node: &'a Node, span: Span, faults: &'a Faults) -> Self {
        Self { span, faults, entries: node.entries(faults), shorthand: None, asked: RefCell::default() }
    }

    /// A table, or a bare value that stands for the table's `key`.
    pub fn with_shorthand(key: &'static str, node: &'a Node, span: Span, faults: &'a Faults) -> Self {
        match node.value {
            Value::Table(_) => Self::new(node, span, faults),
            _ => Self { span, faults, entries: &[], shorthand: Some((key, node)), asked: RefCell::default() },
        }
    }

    pub fn get(&self, key: &'static str) -> Option<&'a Node> {
        self.asked.borrow_mut().push(key);
        match self.shorthand {
            Some((short, node)) => (short == key).then_some(node),
            None => self.entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node),
        }
    }

    pub fn require(&self, key: &'static str) -> Option<&'a Node> {
        let node = self.get(key);
        if node.is_none() {
            self.faults.add(self.span, format!("missing key `{key}`"));
        }
        node
    }

    /// The place of the key's value, or of the table if it has none.
    pub fn span_of(&self, key: &'static str) -> Span {
        self.get(key).map_or(self.span, |node| node.span)
    }

    pub fn text(&self, key: &'static str) -> Option<String> {
        self.get(key)?.text(self.faults).map(str::to_owned)
    }

    /// Text that is not blank.
    pub fn words(&self, key: &'static str) -> Option<String> {
        let text = self.text(key)?;
        if text.trim().is_empty() {
            self.faults.add(self.span_of(key), format!("this `{key}` is blank"));
        }
        Some(text)
    }

    pub fn required_text(&self, key: &'static str) -> Option<String> {
        self.require(key)?.text(self.faults).map(str::to_owned)
    }

    pub fn texts(&self, key: &'static str) -> Vec<String> {
        self.get(key).map(|node| node.texts(self.faults)).unwrap_or_default()
    }

    pub fn int<T: TryFrom<i64>>(&self, key: &'static str) -> Option<T> {
        self.get(key)?.int(self.faults)
    }

    pub fn flag(&self, key: &'static str) -> bool {
        self.get(key).is_some_and(|node| match node.value {
            Value::Bool(flag) => flag,
            _ => node.expected("true or false", self.faults).unwrap_or(false),
        })
    }

    pub fn choice<T: Copy>(&self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text(key)?;
        let chosen = choices.iter().find(|(name, _)| *name == text);
        if chosen.is_none() {
            self.faults.unknown(self.span_of(key), key, &text, choices.iter().map(|(name, _)| *name));
        }
        chosen.map(|(_, value)| *value)
    }

    pub fn required_choice<T: Copy>(&self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        if self.get(key).is_none() {
            let lines: Vec<_> = choices.iter().map(|(name, _)| format!("`{key} = \"{name}\"`")).collect();
            self.faults.add_with_help(
                self.span,
                format!("missing key `{key}`"),
                format!("write {}", lines.join(" or ")),
            );
        }
        self.choice(key, choices)
    }

    pub fn items(&self, key: &'static str) -> &'a [Node] {
        self.get(key).map(Node::items).unwrap_or_default()
    }

    pub fn entries(&self, key: &'static str) -> &'a [Entry] {
        self.get(key).map(|node| node.entries(self.faults)).unwrap_or_default()
    }

    /// Stops reading without reporting the keys that are left.
    pub fn abandon(mut self) {
        self.entries = &[];
    }
}

impl Drop for Table<'_> {
    fn drop(&mut self) {
        let known = self.asked.get_mut();
        known.sort_unstable();
        known.dedup();
        for entry in self.entries.iter().filter(|entry| !known.contains(&entry.key.as_str())) {
            if matches!(entry.node.value, Value::Table(_)) {
                self.faults.note_stray_table(entry.span);
            }
            if MEANT_AS_SEARCH.contains(&entry.key.as_str()) && known.contains(&"search") {
                let help = "did you mean `search`? It lists the fields of a row that `.filter(…)` can test. `filters` \
                            is for named filters, each of which the function reads by itself.";
                self.faults.add_with_help(entry.span, format!("unknown key `{}`", entry.key), help);
            } else if entry.key == "parameters" && known.contains(&"params") {
                self.faults.add_with_help(entry.span, "unknown key `parameters`", "did you mean `params`?");
            } else {
                self.faults.unknown(entry.span, "key", &entry.key, known.iter().copied());
            }
        }
    }
}
