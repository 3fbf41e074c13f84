//! The list of changes, and the comparisons that every kind of entry shares.

use std::collections::BTreeMap;
use std::fmt::Display;

use miva_codegen::__internal::model::{Meta, Path, Scalar, Spec, Type};

use super::code_span::code;
use super::rule::{self, Grade, Rule};

/// In the order of the summary's sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Function,
    Tag,
    Model,
    Input,
    Enum,
    Identifier,
    Query,
    ParamSet,
    FieldSet,
    Area,
}

/// Something with a heading of its own: its kind, and its key in the spec.
pub type Subject = (Kind, String);

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    pub rule: Rule,
    /// Markdown, in which all of the spec's own text has passed through [`code`].
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Changes(pub BTreeMap<Subject, Vec<Change>>);

impl Changes {
    pub fn count(&self, grade: Grade) -> usize {
        self.0.values().flatten().filter(|change| change.rule.grade == grade).count()
    }

    pub fn break_something(&self) -> bool {
        self.count(Grade::Rust) + self.count(Grade::Wire) > 0
    }
}

/// Takes the changes of one subject, or of one of its members.
pub struct Notes<'a> {
    changes: &'a mut Changes,
    new: &'a Spec,
    subject: Subject,
    /// The start of each sentence, such as "parameter `Count`".
    about: String,
}

impl<'a> Notes<'a> {
    pub fn new(changes: &'a mut Changes, new: &'a Spec, kind: Kind, key: &str) -> Self {
        Self { changes, new, subject: (kind, key.to_owned()), about: "it".to_owned() }
    }

    pub fn member(&mut self, noun: &str, key: &str) -> Notes<'_> {
        let about = format!("{noun} {}", code(key));
        Notes { changes: self.changes, new: self.new, subject: self.subject.clone(), about }
    }

    pub fn add(&mut self, rule: Rule, predicate: impl Display) {
        let change = Change { rule, text: format!("{} {predicate}", self.about) };
        self.changes.0.entry(self.subject.clone()).or_default().push(change);
    }

    pub fn added(&mut self) {
        self.add(rule::ADDED, "is new");
    }

    pub fn removed(&mut self) {
        self.add(rule::REMOVED, "is gone");
    }

    /// Compares one setting, as text.
    pub fn setting(&mut self, rule: Rule, name: &str, old: impl Display, new: impl Display) {
        let old = old.to_string();
        let new = new.to_string();
        if old != new {
            let shown = |value: &str| if value.is_empty() { "nothing".to_owned() } else { code(value) };
            self.add(rule, format_args!("changes {name} from {} to {}", shown(&old), shown(&new)));
        }
    }

    /// Compares prose, which is too long to show.
    pub fn prose(&mut self, key: &str, old: Option<&String>, new: Option<&String>) {
        if old != new {
            self.add(rule::DOCS_CHANGED, format_args!("changes `{key}`"));
        }
    }

    pub fn meta(&mut self, old: &Meta, new: &Meta) {
        if old.doc != new.doc {
            self.add(rule::DOCS_CHANGED, "has another description");
        }
        self.setting(rule::DOCS_CHANGED, "`since`", or_empty(old.since.as_ref()), or_empty(new.since.as_ref()));
        match &new.deprecated {
            same if *same == old.deprecated => {}
            Some(note) => self.add(rule::DEPRECATED, format_args!("is deprecated: {}", code(note))),
            None => self.add(rule::DEPRECATED, "is no longer deprecated"),
        }
    }

    /// Compares the Rust names of an entry. Each list starts with the current one.
    pub fn rust_names(&mut self, old: &[String], new: &[String]) {
        let Some(current) = new.first() else { return };
        for name in old.iter().filter(|name| !new.contains(name)) {
            self.add(rule::NAME_LOST, format_args!("loses the Rust name {}, and is {}", code(name), code(current)));
        }
        for name in new[1..].iter().filter(|name| !old.iter().skip(1).any(|alias| alias == *name)) {
            self.add(rule::RENAMED, format_args!("is {} in Rust, and {} compiles too", code(current), code(name)));
        }
    }

    /// Compares a name that is sent. Even a declared change counts, as a store may ignore the new name.
    pub fn wire_key(&mut self, old: &str, new: &str) {
        self.setting(rule::WIRE_NAME_CHANGED, "its wire name", old, new);
    }

    /// Compares a type. `rust` gives one scalar for all that share a Rust type in this place.
    pub fn ty(&mut self, old: &Type, new: &Type, rust: fn(Scalar) -> Scalar) {
        if !self.same_type(old, new, rust) {
            self.add(rule::TYPE_CHANGED, format_args!("changes its type from {} to {}", shown(old), shown(new)));
        } else if old.element().scalar() != new.element().scalar() {
            self.setting(rule::TYPE_RESPELLED, "its type", old, new);
        }
    }

    pub fn same_type(&self, old: &Type, new: &Type, rust: fn(Scalar) -> Scalar) -> bool {
        match (old, new) {
            (Type::Scalar(old), Type::Scalar(new)) => rust(*old) == rust(*new),
            (Type::List(old), Type::List(new)) | (Type::Map(old), Type::Map(new)) => self.same_type(old, new, rust),
            (Type::Model(old), Type::Model(new)) => self.same_item(old, new),
            (Type::Input(old), Type::Input(new)) => self.same_item(old, new),
            (Type::Enum(old), Type::Enum(new)) => self.same_item(old, new),
            (Type::Identifier(old), Type::Identifier(new)) => self.same_item(old, new),
            _ => false,
        }
    }

    /// Whether `new` is the type that `old` was. A move or a rename is reported at the type itself.
    pub fn same_item(&self, old: &Path, new: &Path) -> bool {
        let home = self.new.home(new);
        let meta = (home.models.get(&new.key).map(|item| &item.meta))
            .or_else(|| home.inputs.get(&new.key).map(|item| &item.meta))
            .or_else(|| home.enums.get(&new.key).map(|item| &item.meta))
            .or_else(|| home.identifiers.get(&new.key).map(|item| &item.meta));
        old.builtin == new.builtin
            && (old.name == new.name || meta.is_some_and(|meta| meta.renamed_from.contains(&old.key)))
    }
}

fn shown(ty: &Type) -> String {
    let origin = if ty.path().is_some_and(|path| path.builtin) { "the built-in " } else { "" };
    format!("{origin}{}", code(&ty.to_string()))
}

pub fn or_empty(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A current name, and then the former ones.
pub fn with_former(current: String, former: impl IntoIterator<Item = String>) -> Vec<String> {
    std::iter::once(current).chain(former).collect()
}

/// For a reply or a search field.
pub fn as_owned(scalar: Scalar) -> Scalar {
    match scalar {
        _ if scalar.is_decimal() => Scalar::Decimal,
        _ if scalar.is_text() => Scalar::String,
        other => other,
    }
}

/// For a parameter, where a weight has a type of its own.
pub fn as_argument(scalar: Scalar) -> Scalar {
    if scalar == Scalar::Weight { scalar } else { as_owned(scalar) }
}

/// Two lists, matched up.
pub struct Pairs<'a, T> {
    pub removed: Vec<&'a T>,
    pub added: Vec<&'a T>,
    /// In the order of the new list.
    pub kept: Vec<(&'a T, &'a T)>,
}

/// Says whether an old and a new entry are the same one.
pub type Likeness<'a, T> = &'a dyn Fn(&T, &T) -> bool;

/// Matches by each test in turn, so that a weaker one sees only what the stronger ones left.
pub fn pair<'a, T>(
    old: impl IntoIterator<Item = &'a T>,
    new: impl IntoIterator<Item = &'a T>,
    tests: &[Likeness<'_, T>],
) -> Pairs<'a, T> {
    let mut removed: Vec<_> = old.into_iter().collect();
    let mut partners: Vec<(Option<&T>, &T)> = new.into_iter().map(|new| (None, new)).collect();
    for is_same in tests {
        for (partner, new) in partners.iter_mut().filter(|(partner, _)| partner.is_none()) {
            *partner = removed.iter().position(|old| is_same(old, new)).map(|at| removed.remove(at));
        }
    }
    Pairs {
        removed,
        added: partners.iter().filter(|(old, _)| old.is_none()).map(|(_, new)| *new).collect(),
        kept: partners.iter().filter_map(|(old, new)| Some(((*old)?, *new))).collect(),
    }
}

impl<'a, T> Pairs<'a, T> {
    /// Notes the members that came and went, and gives those that stayed.
    pub fn report(self, notes: &mut Notes<'_>, noun: &str, key: fn(&T) -> &str) -> Vec<(&'a T, &'a T)> {
        self.removed.iter().for_each(|old| notes.member(noun, key(old)).removed());
        self.added.iter().for_each(|new| notes.member(noun, key(new)).added());
        self.kept
    }
}
