//! The sections on the names of lists' queries, and the summary.

use std::collections::{BTreeMap, BTreeSet};

use super::text::{listing, some_of};
use crate::verify::refusal::Unchecked;
use crate::verify::verdict::{Doubt, Name, NameKind, Verdict};
use crate::verify::version::{self, Version};

/// The names that the store ignores stand in the summary instead.
pub fn sections(names: &[Name]) -> Vec<String> {
    let mut sections = doubts(names);
    let too_new = lines_by_name(names, &Verdict::TooNew);
    if !too_new.is_empty() {
        sections.push(listing("Not known to this store, as they are newer than it:", &too_new));
    }
    sections
}

/// One line for each name, as many functions may share it.
fn lines_by_name(names: &[Name], verdict: &Verdict) -> Vec<String> {
    let mut functions: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
    for name in names.iter().filter(|name| name.verdict == *verdict) {
        functions.entry((name.kind, &name.key)).or_default().insert(name.function.clone());
    }
    functions
        .iter()
        .map(|((kind, key), functions)| format!("{} `{key}` in {}", kind.label(), some_of(functions)))
        .collect()
}

fn doubts(names: &[Name]) -> Vec<String> {
    let mut doubts: BTreeMap<&Doubt, BTreeMap<(&str, NameKind), Vec<&str>>> = BTreeMap::new();
    for name in names {
        if let Verdict::Unknown(doubt) = &name.verdict {
            doubts.entry(doubt).or_default().entry((&name.function, name.kind)).or_default().push(&name.key);
        }
    }
    let mut sections = Vec::new();
    for (doubt, keys) in doubts {
        let line = |((function, kind), keys): (&(&str, NameKind), &Vec<&str>)| match doubt {
            Doubt::NoRows | Doubt::TooManyRows => format!("{function}: every name"),
            _ => format!("{function}: {} {}", kind.label(), keys.join(", ")),
        };
        let lines: BTreeSet<String> = keys.iter().map(line).collect();
        sections.push(listing(&format!("Could not tell, because {}:", reason(doubt)), &lines));
    }
    sections
}

fn reason(doubt: &Doubt) -> String {
    match doubt {
        Doubt::NoRows => "the list has no rows".to_owned(),
        Doubt::OneValue => "the rows show one value".to_owned(),
        Doubt::DefaultOrder => "the rows have that order without a sort too".to_owned(),
        Doubt::NoValue => "the rows that were read have nothing for it to bring".to_owned(),
        Doubt::LeavesNoRowOut => "none of its values leaves a row out".to_owned(),
        Doubt::TooFewRows => "the list has one row".to_owned(),
        Doubt::NotAsked => "it takes an argument or unlocks a secret, and was not asked for".to_owned(),
        Doubt::TooManyRows => "the store cannot page the list, and it is long".to_owned(),
        Doubt::UnknownVersion => "it was ignored, but may be newer than this store".to_owned(),
        Doubt::NoAnswer(Unchecked::Refused(code)) => format!("the store answered with an error ({code})"),
        Doubt::NoAnswer(Unchecked::Failed(cause)) => format!("the call failed ({cause})"),
        Doubt::NoAnswer(_) => "the store refused the call".to_owned(),
    }
}

/// Markdown, to paste into an issue.
pub fn summary(names: &[Name], version: Option<Version>) -> String {
    let mut text = match version {
        Some(version) => format!("Store version: {version}\n"),
        None => format!("Store version: unknown. To learn it, grant the token {}.\n", version::FUNCTION),
    };
    text += concat!("Checked by: miva ", env!("CARGO_PKG_VERSION"), "\n");
    text += "\n| Names | Proven | Ignored | Newer than the store | Could not tell |\n|---|--:|--:|--:|--:|\n";
    for kind in NameKind::ALL {
        let of_kind = || names.iter().filter(|name| name.kind == kind);
        let count = |verdict: Verdict| of_kind().filter(|name| name.verdict == verdict).count();
        let [proven, ignored, too_new] = [Verdict::Proven, Verdict::Ignored, Verdict::TooNew].map(count);
        let unknown = of_kind().count() - proven - ignored - too_new;
        text += &format!("| {}s | {proven} | {ignored} | {too_new} | {unknown} |\n", kind.label());
    }
    let ignored = lines_by_name(names, &Verdict::Ignored);
    if !ignored.is_empty() {
        text.push('\n');
    }
    text.extend(ignored.iter().map(|line| format!("- Ignored by this store: {line}\n")));
    text
}
