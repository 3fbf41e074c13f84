//! What the replies showed, gathered by the table of the spec that would have to change.

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Function, Path};

use super::guess::Guess;
use super::refusal::Unchecked;
use super::verdict::{Doubt, Name, Verdict};
use super::version::Version;

/// A table of fields in the spec.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Model(Path),
    /// The keys of a function's reply, `data` among them.
    Reply(Path),
}

impl Table {
    pub fn path(&self) -> &Path {
        let (Self::Model(path) | Self::Reply(path)) = self;
        path
    }
}

/// None of these holds anything that a reply said.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Problem {
    OtherType {
        key: String,
        expected: String,
        found: &'static str,
    },
    Missing {
        key: String,
    },
    Unlisted {
        key: String,
        enumeration: String,
    },
    /// The rows hold a value under a search field's key that the field's type could not search for.
    SearchType {
        key: String,
        expected: String,
    },
    /// Unknown keys whose names may themselves be a customer's data.
    DataKeys,
    /// Fewer rows than were asked for, and than the total allows.
    ShortPage,
}

#[derive(Debug, Default)]
pub struct Sightings {
    pub count: usize,
    pub functions: BTreeSet<String>,
}

#[derive(Debug, Default)]
pub struct Findings {
    pub unknown: BTreeMap<Table, BTreeMap<String, Guess>>,
    /// Functions that have no `returns` and yet answered with `data`.
    pub unknown_data: BTreeMap<Path, Guess>,
    pub problems: BTreeMap<(Problem, Table), Sightings>,
    /// Functions that gave a successful reply, the `empty` ones among them.
    pub answered: BTreeSet<String>,
    /// Functions whose reply held no row to look at.
    pub empty: BTreeSet<String>,
    /// Lists whose page is short only with on-demand columns.
    pub short_with_columns: BTreeSet<String>,
    /// Functions that gave nothing to compare, by the reason.
    pub unchecked: BTreeMap<Unchecked, BTreeSet<String>>,
    /// A store was asked, rather than a file read.
    pub is_live: bool,
    pub version: Option<Version>,
    pub names: Vec<Name>,
}

impl Findings {
    /// How many replies held something to compare with the spec.
    pub fn checked(&self) -> usize {
        self.answered.difference(&self.empty).count()
    }

    pub fn is_checked(&self, function: &Function) -> bool {
        self.answered.contains(&function.path.key) && !self.empty.contains(&function.path.key)
    }

    pub fn has_drift(&self) -> bool {
        let has_ignored_name = self.names.iter().any(|name| name.verdict == Verdict::Ignored);
        has_ignored_name || !self.unknown.is_empty() || !self.unknown_data.is_empty() || !self.problems.is_empty()
    }

    pub fn has_failures(&self) -> bool {
        let probe_failed =
            |name: &Name| matches!(name.verdict, Verdict::Unknown(Doubt::NoAnswer(Unchecked::Failed(_))));
        self.unchecked.keys().any(|reason| matches!(reason, Unchecked::Failed(_)))
            || self.names.iter().any(probe_failed)
    }

    pub fn problem(&mut self, function: &Function, table: &Table, problem: Problem) {
        let sightings = self.problems.entry((problem, table.clone())).or_default();
        sightings.count += 1;
        sightings.functions.insert(function.path.key.clone());
    }

    pub fn pass_over(&mut self, function: &str, reason: Unchecked) {
        self.unchecked.entry(reason).or_default().insert(function.to_owned());
    }
}
