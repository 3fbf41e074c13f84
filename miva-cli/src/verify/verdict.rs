//! What a store showed about each name of a list's query, and about its paging.

use super::refusal::Unchecked;
use super::version::Version;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    Search,
    Sort,
    Column,
    NamedFilter,
    Paging,
}

impl NameKind {
    pub const ALL: [Self; 5] = [Self::Search, Self::Sort, Self::Column, Self::NamedFilter, Self::Paging];

    pub fn label(self) -> &'static str {
        match self {
            Self::Search => "search field",
            Self::Sort => "sort",
            Self::Column => "column",
            Self::NamedFilter => "named filter",
            Self::Paging => "paging method",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proven,
    Ignored,
    /// Ignored, as the store is older than the name.
    TooNew,
    Unknown(Doubt),
}

/// Why a probe could not tell.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    NoRows,
    OneValue,
    DefaultOrder,
    NoValue,
    LeavesNoRowOut,
    TooFewRows,
    NotAsked,
    TooManyRows,
    UnknownVersion,
    NoAnswer(Unchecked),
}

/// One name in one function.
#[derive(Debug)]
pub struct Name {
    pub function: String,
    pub kind: NameKind,
    pub key: String,
    pub since: Option<String>,
    pub verdict: Verdict,
}

impl Name {
    /// A store may ignore what came after its version.
    pub fn allow_for(&mut self, store: Option<Version>) {
        let Some(since) = self.since.as_deref().filter(|_| self.verdict == Verdict::Ignored) else { return };
        match store {
            None => self.verdict = Verdict::Unknown(Doubt::UnknownVersion),
            Some(store) if store < Version::of_since(since) => self.verdict = Verdict::TooNew,
            Some(_) => {}
        }
    }
}
