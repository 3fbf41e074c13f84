//! Writes the summary.

use super::changes::{Change, Changes, Kind};
use super::code_span::code;
use super::reach::Users;
use super::rule::Grade;

pub fn summary(changes: &Changes, users: &Users) -> String {
    let mut out = format!("## Spec changes\n\n{}\n", totals(changes));
    let mut subjects: Vec<_> = changes.0.iter().collect();
    subjects.sort_by_key(|((kind, _), list)| (*kind, list.iter().map(|change| change.rule.grade).min()));
    for section in subjects.chunk_by(|(left, _), (right, _)| left.0 == right.0) {
        out += &format!("\n### {}\n", heading(section[0].0.0));
        for (subject, list) in section {
            out += &format!("\n#### {}\n\n", code(&subject.1));
            let mut list: Vec<_> = list.iter().collect();
            list.sort();
            out.extend(list.into_iter().map(line));
            if let Some(functions) = users.get(*subject) {
                out += &format!("\nAffects {}.\n", Vec::from_iter(functions.iter().map(|name| code(name))).join(", "));
            }
        }
    }
    out
}

fn totals(changes: &Changes) -> String {
    let counts = Grade::ALL.into_iter().map(|grade| (changes.count(grade), grade)).filter(|(count, _)| *count > 0);
    let counts: Vec<_> = counts.map(|(count, grade)| format!("{count} {}", grade.as_str())).collect();
    if counts.is_empty() { "No changes.".to_owned() } else { format!("{}.", counts.join(", ")) }
}

fn line(Change { rule, text }: &Change) -> String {
    let stress = if rule.grade == Grade::Compatible { "" } else { "**" };
    format!("- {stress}{}{stress} (`{}`): {text}\n", rule.grade.as_str(), rule.name)
}

fn heading(kind: Kind) -> &'static str {
    match kind {
        Kind::Function => "Functions",
        Kind::Tag => "Tags",
        Kind::Model => "Models",
        Kind::Input => "Inputs",
        Kind::Enum => "Enums",
        Kind::Identifier => "Identifiers",
        Kind::Query => "Queries",
        Kind::ParamSet => "Parameter sets",
        Kind::FieldSet => "Field sets",
        Kind::Area => "Areas",
    }
}
