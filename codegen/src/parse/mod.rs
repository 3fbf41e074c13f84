//! Lowers TOML files to the resolved model: first every name is declared, then each item is read.

mod changes;
mod foreign_types;
mod from_record;
mod function;
mod headers;
mod items;
mod members;
mod precedence;
mod query;
mod refusals;
mod table;
mod tag;
mod types;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry as Slot;

use self::table::{Entry, Node, Table};
use crate::diagnostics::{Faults, Span};
use crate::model::{Meta, Path, Spec};
use crate::names;
use crate::source::SourceFile;

const FORMAT: i64 = 1;

/// Names that a module or a Cargo feature of `miva-functions` already has.
const RESERVED_AREAS: &[&str] = &["blocking", "default", "generated", "native_tls", "rustls", "ssh"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Enums,
    Identifiers,
    ParamSets,
    FieldSets,
    Models,
    Inputs,
    Queries,
    Functions,
    Tags,
}

impl Section {
    /// In an order in which each section needs only those before it.
    const ALL: [(Self, &str); 9] = [
        (Self::Enums, "enums"),
        (Self::Identifiers, "identifiers"),
        (Self::ParamSets, "param_sets"),
        (Self::FieldSets, "field_sets"),
        (Self::Models, "models"),
        (Self::Inputs, "inputs"),
        (Self::Queries, "queries"),
        (Self::Functions, "functions"),
        (Self::Tags, "tags"),
    ];

    /// Whether each of its items needs a `doc`.
    fn has_documented_items(self) -> bool {
        !matches!(self, Self::ParamSets | Self::FieldSets | Self::Queries)
    }
}

/// Whose files are being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Those of the spec that is to be generated.
    Own,
    /// The built-in ones, for a user's spec to refer to.
    Builtin,
}

struct Declared<'a> {
    path: Path,
    entry: &'a Entry,
}

struct Parser<'a> {
    faults: &'a Faults,
    declared: &'a BTreeMap<(Section, String), Declared<'a>>,
    /// Some file could not be read, so a name that is not found may well exist.
    incomplete: bool,
    is_builtin: bool,
    spec: Spec,
}

/// Reads `files` into `spec`, which holds the built-in spec if they may refer to it.
pub(crate) fn parse(files: &[SourceFile], mut spec: Spec, origin: Origin, faults: &Faults) -> Spec {
    let is_builtin = origin == Origin::Builtin;
    let roots: Vec<_> = files.iter().enumerate().map(|(index, file)| parse_file(index, file, faults)).collect();
    let mut declared = BTreeMap::new();
    let mut incomplete = false;
    for (file, root) in files.iter().zip(&roots) {
        let Some(table) = root.as_ref().and_then(|root| area_table(root, faults)) else {
            incomplete = true;
            continue;
        };
        let area = area_name(file, table.span, faults);
        require_doc(&table, faults);
        if spec.areas.insert(area.clone(), table.text("doc").unwrap_or_default()).is_some() {
            faults.add(table.span, format!("another file is the area `{area}` too"));
        }
        for (section, heading) in Section::ALL {
            let entries = table.entries(heading);
            for entry in entries {
                if section.has_documented_items() && headers::is_misplaced(entry, heading, entries, faults) {
                    continue;
                }
                let name = names::camel(&entry.key);
                let path = Path { builtin: is_builtin, area: area.clone(), name, key: entry.key.clone() };
                match declared.entry((section, entry.key.clone())) {
                    Slot::Vacant(slot) => drop(slot.insert(Declared { path, entry })),
                    Slot::Occupied(first) => faults.add_with_help(
                        entry.span,
                        format!("`{}` is defined twice", entry.key),
                        format!("it is also in {}", files[first.get().entry.span.file].path),
                    ),
                }
            }
        }
    }
    let mut parser = Parser { faults, declared: &declared, incomplete, is_builtin, spec };
    for ((section, _), item) in &declared {
        parser.item(*section, item);
    }
    parser.spec
}

fn parse_file(index: usize, file: &SourceFile, faults: &Faults) -> Option<Node> {
    if let Some((start, problem)) = &file.fault {
        faults.add(Span { file: index, start: *start, end: *start }, problem);
        return None;
    }
    table::parse(index, &file.text, faults)
}

fn area_table<'a>(root: &'a Node, faults: &'a Faults) -> Option<Table<'a>> {
    let table = Table::new(root, root.span, faults);
    match table.require("format").and_then(|format| format.int::<i64>(faults)) {
        Some(FORMAT) | None => Some(table),
        Some(format) => {
            let help = if format > FORMAT { "it needs a newer miva-codegen" } else { "write `format = 1`" };
            let message = format!("this file has format {format}, and this generator reads format {FORMAT}");
            faults.add_with_help(table.span_of("format"), message, help);
            table.abandon();
            None
        }
    }
}

fn require_doc(table: &Table<'_>, faults: &Faults) {
    if table.required_text("doc").is_some_and(|doc| !doc.contains(char::is_alphanumeric)) {
        faults.add(table.span_of("doc"), "this `doc` has no words");
    }
}

fn area_name(file: &SourceFile, span: Span, faults: &Faults) -> String {
    let area = names::snake(file.stem());
    let keyword = area.starts_with("r#") || area.ends_with('_');
    if area.is_empty() || keyword || RESERVED_AREAS.contains(&area.as_str()) {
        faults.add_with_help(span, format!("`{}` cannot name a module and a feature", file.stem()), "rename the file");
    }
    area
}

impl<'a> Parser<'a> {
    fn item(&mut self, section: Section, item: &'a Declared<'a>) {
        let key = item.path.key.clone();
        match section {
            Section::Enums => drop(self.spec.enums.insert(key, self.enumeration(item))),
            Section::Identifiers => drop(self.spec.identifiers.insert(key, self.identifier(item))),
            Section::ParamSets => {
                self.spec.param_sets.insert(key, self.param_list(item.entry.node.entries(self.faults)));
            }
            Section::FieldSets => {
                self.spec.field_sets.insert(key, self.field_list(item.entry.node.entries(self.faults)));
            }
            Section::Models => drop(self.spec.models.insert(key, self.model(item))),
            Section::Inputs => drop(self.spec.inputs.insert(key, self.input(item))),
            Section::Queries => self.named_query(item, &mut Vec::new()),
            Section::Functions => drop(self.spec.functions.insert(key, self.function(item))),
            Section::Tags => drop(self.spec.tags.insert(key, self.tag(item))),
        }
    }

    fn table(&self, entry: &'a Entry) -> Table<'a> {
        Table::new(&entry.node, entry.span, self.faults)
    }

    /// The keys that describe a way or an entry of a query, which cannot be renamed.
    fn description(&self, table: &Table<'_>) -> Meta {
        Meta {
            doc: table.text("doc").filter(|doc| !doc.trim().is_empty()),
            since: self.since(table),
            deprecated: table.text("deprecated"),
            renamed_from: Vec::new(),
            builtin: self.is_builtin,
            span: table.span,
        }
    }

    fn since(&self, table: &Table<'_>) -> Option<String> {
        let since = table.text("since")?;
        if !since.split('.').all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())) {
            let help = "write numbers and dots, as in `10.11.00`";
            self.faults.add_with_help(table.span_of("since"), format!("`{since}` is not a version"), help);
        }
        Some(since)
    }

    fn meta(&self, table: &Table<'_>) -> Meta {
        Meta { renamed_from: table.texts("renamed_from"), ..self.description(table) }
    }

    fn item_meta(&self, table: &Table<'_>) -> Meta {
        require_doc(table, self.faults);
        self.meta(table)
    }

    fn declared_in(&self, section: Section) -> impl Iterator<Item = &'a str> {
        self.declared.keys().filter(move |(of, _)| *of == section).map(|(_, key)| key.as_str())
    }

    fn has_query(&self, name: &str) -> bool {
        std::iter::once(&self.spec).chain(self.spec.builtin.as_deref()).any(|spec| spec.queries.contains_key(name))
    }

    /// Finds a set or a query that has been read, here or in the built-in spec.
    fn look_up<T>(&self, what: &str, name: &str, span: Span, of: fn(&Spec) -> &BTreeMap<String, T>) -> Option<&T> {
        let maps = || std::iter::once(&self.spec).chain(self.spec.builtin.as_deref()).map(of);
        let found = maps().find_map(|map| map.get(name));
        if found.is_none() && !self.incomplete {
            self.faults.unknown(span, what, name, maps().flat_map(BTreeMap::keys).map(String::as_str));
        }
        found
    }
}
