//! The resolved spec: sets and queries are copied in, and every type name is looked up.

mod from_record;
mod members;
mod query;
mod refusals;
mod tag;
mod types;

use std::collections::{BTreeMap, BTreeSet};

pub use self::from_record::{FromRecord, Naming, TakenParam};
pub use self::members::{AddsUp, Excluded, Field, Limits, Param, Params};
pub use self::query::{Changes, ChangesWith, Choice, CustomFieldSupport, Operators, Query, SearchField};
pub use self::refusals::{Harmless, Wording, Wordings};
pub(crate) use self::tag::is_xml_name;
pub use self::tag::{FixedValue, Form, PathEnd, Place, Tag, XmlPath};
pub use self::types::{Scalar, Type};
use crate::diagnostics::Span;

/// How many models, lists and maps may lie one inside another. Much more overflows rustc's recursion limit.
pub(crate) const MAX_NESTING: usize = 16;

/// A whole spec folder. Maps are keyed by the name written in the spec.
#[derive(Debug, Default)]
pub struct Spec {
    /// Each area's description.
    pub areas: BTreeMap<String, String>,
    pub functions: BTreeMap<String, Function>,
    /// Provisioning tags, each of which has a [`Function::tag`].
    pub tags: BTreeMap<String, Function>,
    pub models: BTreeMap<String, Model>,
    pub inputs: BTreeMap<String, Input>,
    pub enums: BTreeMap<String, Enum>,
    pub identifiers: BTreeMap<String, Identifier>,
    pub queries: BTreeMap<String, Query>,
    pub param_sets: BTreeMap<String, Vec<Param>>,
    pub field_sets: BTreeMap<String, Vec<Field>>,
    /// The built-in spec, when this one is a user's.
    pub builtin: Option<Box<Spec>>,
    /// What is probably a mistake but still generates, each rendered as a compiler would.
    pub warnings: Vec<String>,
}

/// Where a generated type lives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path {
    /// In `miva-functions`, seen from a user's spec.
    pub builtin: bool,
    pub area: String,
    /// The Rust name; for a query, the stem of its three types.
    pub name: String,
    /// The name in the spec.
    pub key: String,
}

#[derive(Clone, Debug, Default)]
pub struct Meta {
    pub doc: Option<String>,
    pub since: Option<String>,
    pub deprecated: Option<String>,
    pub renamed_from: Vec<String>,
    /// Written in the built-in spec, seen from a user's.
    pub builtin: bool,
    pub span: Span,
}

impl Meta {
    /// The type names that `renamed_from` keeps alive beside the `current` one.
    pub fn former_type_names(&self, current: &str) -> Vec<String> {
        self.renamed_from.iter().map(|key| crate::names::camel(key)).filter(|name| name != current).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Read,
    Write,
}

impl Effect {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Write => "write",
        }
    }
}

/// What a function's entry rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Server,
    Sdk,
    Docs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paging {
    Id,
    Offset,
    None,
}

impl Paging {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Offset => "offset",
            Self::None => "none",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Returns {
    Nothing,
    Data(Type),
    Page(Path, Paging),
}

impl Returns {
    /// The type that it names, however deep in lists and maps.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Nothing => None,
            Self::Data(ty) => ty.path(),
            Self::Page(row, _) => Some(row),
        }
    }

    /// As the spec writes it.
    pub fn written(&self) -> Option<String> {
        match self {
            Self::Nothing => None,
            Self::Data(ty) => Some(ty.to_string()),
            Self::Page(row, _) => Some(format!("page<{}>", row.key)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resume {
    pub param: String,
    pub key: String,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// `key` is the name to grant; `name` is the request struct.
    pub path: Path,
    pub meta: Meta,
    pub effect: Effect,
    pub evidence: Evidence,
    pub domain_scope: bool,
    pub domain_grant: bool,
    /// Never sent inside a multicall.
    pub standalone: bool,
    /// Sent as a shopper's browser sends it, with no token. It is `standalone` too.
    pub storefront: bool,
    pub params: Params,
    pub returns: Returns,
    pub data_optional: bool,
    /// Keys beside `data`, with those that `processed` and `resume` imply.
    pub reply: Vec<Field>,
    pub query: Option<Query>,
    pub processed: Option<String>,
    pub resume: Option<Resume>,
    pub data_is_errors: bool,
    /// What may stay changed after a refusal.
    pub refusal_leaves: Option<String>,
    pub harmless: Harmless,
    /// Its own; [`Spec::wordings`] adds those of its identifiers.
    pub wordings: Wordings,
    /// Its own, or its query's if it pages by id and its rows hold that time.
    pub changes: Option<Changes>,
    pub changes_with: Option<ChangesWith>,
    /// Rust statements for its docs.
    pub example: Option<String>,
    pub from_record: Vec<FromRecord>,
    /// The parameter that takes the XML of the tags of its scope.
    pub carries_tags: Option<String>,
    pub tag: Option<Tag>,
}

impl Function {
    /// The query, if it was written inside this function and so is generated with it.
    pub fn own_query(&self) -> Option<&Query> {
        self.query.as_ref().filter(|query| query.path.key == self.path.key && query.inline)
    }

    /// The request structs that `renamed_from` keeps alive.
    pub fn former_names(&self) -> Vec<String> {
        let names = self.meta.renamed_from.iter().map(|key| crate::names::request(key));
        names.filter(|name| *name != self.path.name).collect()
    }

    /// The stems that its own query's types had under those names.
    pub fn former_query_stems(&self) -> BTreeSet<String> {
        let stems = self.former_names().into_iter().map(|name| crate::names::query_stem(&name).to_owned());
        stems.filter(|stem| self.own_query().is_some_and(|query| query.path.name != *stem)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    pub path: Path,
    pub meta: Meta,
    pub extends: Option<Path>,
    pub fields: Vec<Field>,
}

impl Model {
    /// The field that holds it in a model that extends it, then the copies that `renamed_from` keeps alive.
    pub fn names_as_base(&self) -> (String, Vec<String>) {
        let name = crate::names::snake(&self.path.name);
        let former = self.meta.former_type_names(&self.path.name);
        let former = former.iter().map(|former| crate::names::snake(former)).filter(|former| *former != name).collect();
        (name, former)
    }
}

#[derive(Clone, Debug)]
pub struct Input {
    pub path: Path,
    pub meta: Meta,
    pub form: Form,
    pub params: Params,
    pub from_record: Vec<FromRecord>,
}

#[derive(Clone, Debug)]
pub struct EnumValue {
    /// The Rust variant.
    pub name: String,
    pub wire: String,
    pub meta: Meta,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub path: Path,
    pub meta: Meta,
    pub numeric: bool,
    pub values: Vec<EnumValue>,
}

/// One way to name a record.
#[derive(Clone, Debug)]
pub struct Way {
    pub name: String,
    pub key: String,
    pub also: Vec<String>,
    pub ty: Scalar,
    pub meta: Meta,
}

impl Way {
    pub fn wire_keys(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.key).chain(&self.also).map(String::as_str)
    }
}

#[derive(Clone, Debug)]
pub struct Identifier {
    pub path: Path,
    pub meta: Meta,
    pub ways: Vec<Way>,
    pub wordings: Wordings,
}

impl Spec {
    /// Everything that can be sent: the functions, then the tags.
    pub fn requests(&self) -> impl Iterator<Item = &Function> {
        self.functions.values().chain(self.tags.values())
    }

    /// The spec that defines `path`: this one or the built-in one.
    pub fn home(&self, path: &Path) -> &Spec {
        self.builtin.as_deref().filter(|_| path.builtin).unwrap_or(self)
    }

    pub fn model(&self, path: &Path) -> Option<&Model> {
        self.home(path).models.get(&path.key)
    }

    /// The function that `changes_with` names.
    pub fn related_list(&self, function: &Function) -> Option<&Path> {
        Some(&self.functions.get(&function.changes_with.as_ref()?.function)?.path)
    }

    /// The function's wordings, and those of every identifier that it takes, inside its inputs too.
    pub fn wordings(&self, function: &Function) -> Wordings {
        let mut wordings = function.wordings.clone();
        let mut seen = BTreeSet::new();
        let mut waiting = vec![&function.params];
        while let Some(params) = waiting.pop() {
            for path in params.list.iter().filter_map(|param| param.ty.path()).filter(|path| seen.insert(*path)) {
                let home = self.home(path);
                if let Some(identifier) = home.identifiers.get(&path.key) {
                    wordings.merge(&identifier.wordings);
                }
                waiting.extend(home.inputs.get(&path.key).map(|input| &input.params));
            }
        }
        wordings
    }

    /// The model and then those that it extends, each once even if they form a cycle.
    pub fn lineage(&self, path: &Path) -> Vec<&Model> {
        let mut seen = BTreeSet::new();
        std::iter::successors(self.model(path), |model| self.model(model.extends.as_ref()?))
            .take_while(|model| seen.insert(&model.path))
            .take(MAX_NESTING)
            .collect()
    }

    /// The optional built-in fields that a user's model inherits, and whose keys its own fields read instead.
    pub fn hidden_fields(&self, model: &Model) -> Vec<&Field> {
        let (builtin, users): (Vec<_>, Vec<_>) =
            self.lineage(&model.path).into_iter().skip(1).partition(|base| base.path.builtin && !model.path.builtin);
        let reads = |model: &Model, field: &Field| model.fields.iter().any(|own| own.reads(&field.key));
        let inherited = builtin.into_iter().flat_map(|base| &base.fields).filter(|field| !field.required);
        inherited.filter(|field| reads(model, field) && !users.iter().any(|base| reads(base, field))).collect()
    }

    /// The model's field with this key, its own or inherited.
    pub fn field(&self, model: &Path, key: &str) -> Option<&Field> {
        self.lineage(model).into_iter().flat_map(|model| &model.fields).find(|field| field.key == key)
    }
}
