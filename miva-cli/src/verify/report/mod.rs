//! Writes the findings as text.

mod names;
mod scope;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Field, Spec};
use miva_codegen::__internal::names::{member, snake};

use self::text::{listing, some_of};
use super::findings::{Findings, Problem, Table};
use super::guess::Guess;
use super::refusal::Unchecked;
use crate::source::Source;

pub struct Report<'a> {
    pub spec: &'a Spec,
    pub source: &'a Source,
    /// Those that were asked for, or none for all.
    pub areas: &'a [String],
    pub findings: &'a Findings,
    pub is_complete: bool,
}

impl Report<'_> {
    pub fn text(&self) -> String {
        let findings = self.findings;
        let mut sections = vec![self.verdict()];
        sections.extend(self.unknown_keys());
        sections.extend(self.problems());
        for (reason, functions) in &findings.unchecked {
            let heading = match reason {
                Unchecked::Failed(cause) => format!("Failed ({cause}):"),
                Unchecked::Denied(advice) => format!("The token may not call these (access_denied). {advice}"),
                Unchecked::Absent => "The store lacks these functions or their module:".to_owned(),
                Unchecked::Refused(code) => format!("The store answered with an error ({code}):"),
                Unchecked::Skipped(why) => format!("Skipped, because {why}:"),
            };
            sections.push(listing(&heading, functions));
        }
        if !findings.empty.is_empty() {
            sections.push(listing("Answered with no row to compare:", &findings.empty));
        }
        if !findings.short_with_columns.is_empty() {
            let heading =
                "Note: with on-demand columns, these end a page early. Streams and --all still get every row:";
            sections.push(listing(heading, &findings.short_with_columns));
        }
        sections.extend(names::sections(&findings.names));
        sections.push(listing("Not looked at:", &scope::left_out(self.spec, self.areas, findings.is_live)));
        if findings.is_live {
            sections.push(format!(
                "Summary, to send to the project:\n\n{}",
                names::summary(&findings.names, findings.version)
            ));
        }
        // Again, as a long report scrolls its start away.
        sections.push(self.verdict());
        sections.join("\n")
    }

    fn verdict(&self) -> String {
        let findings = self.findings;
        let checked = findings.checked();
        let verdict = match checked {
            _ if findings.has_drift() => "The spec has drifted",
            0 => "Nothing to compare with the spec",
            _ if !self.is_complete => "The check is incomplete",
            _ => "No drift",
        };
        let unchecked: usize = findings.unchecked.values().chain([&findings.empty]).map(BTreeSet::len).sum();
        format!("{verdict}: {checked} checked, {unchecked} not checked.\n")
    }

    fn unknown_keys(&self) -> Vec<String> {
        let mut blocks = Vec::new();
        for (table, keys) in &self.findings.unknown {
            let lines = self.field_lines(table, keys);
            if !lines.is_empty() {
                blocks.push(format!("# {}, under {}\n{lines}", self.source.file_of(table.path()), header(table)));
            }
        }
        for (function, guess) in &self.findings.unknown_data {
            let place = format!("{}, under [functions.{}]", self.source.file_of(function), toml_key(&function.key));
            blocks.push(format!("# {place}\nreturns = \"{guess}\"\ndata_optional = true\n"));
        }
        if !blocks.is_empty() {
            blocks.insert(0, "Keys that the spec lacks. Each type is a guess from the values seen.\n".to_owned());
        }
        blocks
    }

    fn field_lines(&self, table: &Table, keys: &BTreeMap<String, Guess>) -> String {
        let (lineage, function) = match table {
            Table::Model(path) => (self.spec.lineage(path), None),
            Table::Reply(path) => (Vec::new(), self.spec.functions.get(&path.key)),
        };
        let fields = lineage.iter().flat_map(|model| &model.fields).chain(function.iter().flat_map(|own| &own.reply));
        let bases = || lineage.iter().skip(1);
        let mut taken: BTreeSet<_> = fields.map(Field::rust_name).collect();
        taken.extend(bases().map(|base| snake(&base.path.name)).chain(["extra".to_owned()]));
        // Added to the base, a key is inherited.
        let is_proposed_for_base = |key: &String| {
            let mut proposed = bases().filter_map(|base| self.findings.unknown.get(&Table::Model(base.path.clone())));
            proposed.any(|keys| keys.contains_key(key))
        };
        let line = |(key, guess): (&String, &Guess)| {
            let natural = member(key);
            let key = toml_key(key);
            if taken.insert(natural.clone()) {
                return format!("{key} = \"{guess}\"\n");
            }
            let mut numbered = (2..).map(|number: u64| format!("{}_{number}", natural.trim_start_matches("r#")));
            let name = numbered.find(|name| taken.insert(name.clone())).unwrap_or_default();
            format!("{key} = {{ type = \"{guess}\", name = \"{name}\" }}\n")
        };
        keys.iter().filter(|(key, _)| !is_proposed_for_base(key)).map(line).collect()
    }

    fn problems(&self) -> Vec<String> {
        let mut sections: Vec<(&str, Vec<String>)> = Vec::new();
        for ((problem, table), sightings) in &self.findings.problems {
            let owner = &table.path().key;
            let (heading, what) = match problem {
                Problem::OtherType { key, expected, found } => {
                    ("Values of another type:", format!("{owner}.{key}: expected {expected}, found {found}"))
                }
                Problem::Missing { key } => ("Required keys that are missing:", format!("{owner}.{key}")),
                Problem::Unlisted { key, enumeration } => {
                    ("Values that an enum does not list:", format!("{owner}.{key}: not in {enumeration}"))
                }
                Problem::SearchType { key, expected } => {
                    ("Search fields whose rows hold another type:", format!("{owner}.{key}: expected {expected}"))
                }
                Problem::DataKeys => ("Unknown keys that may be data, and so are not shown:", owner.clone()),
                Problem::ShortPage => {
                    ("Pages shorter than their total allows, so that `send` misses rows:", owner.clone())
                }
            };
            let times = if sightings.count == 1 { "once".to_owned() } else { format!("{} times", sightings.count) };
            let line = format!(
                "{what} ({}; {times}, in {})",
                self.source.file_of(table.path()),
                some_of(&sightings.functions)
            );
            match sections.last_mut() {
                Some((current, lines)) if *current == heading => lines.push(line),
                _ => sections.push((heading, vec![line])),
            }
        }
        sections.iter().map(|(heading, lines)| listing(heading, lines)).collect()
    }
}

fn header(table: &Table) -> String {
    match table {
        Table::Model(path) => format!("[models.{}.fields]", toml_key(&path.key)),
        Table::Reply(path) => format!("[functions.{}.reply]", toml_key(&path.key)),
    }
}

fn toml_key(key: &str) -> String {
    let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if is_bare { key.to_owned() } else { serde_json::Value::from(key).to_string() }
}
