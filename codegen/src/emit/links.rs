//! Finds the Rust item that a name in doc text stands for, and how to link to it without breaking under any feature set.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::areas::{Availability, Features};
use crate::model::{CustomFieldSupport, Function, Path, Query, Spec};

/// The methods and functions of the core that doc text may name.
const CORE_METHODS: [&str; 11] = [
    "Client::changes",
    "Client::compare",
    "Client::finish",
    "Client::run",
    "Client::send",
    "Client::stream",
    "CustomFields::with",
    "Error::is_already_exists",
    "Error::is_not_found",
    "Error::missing_record",
    "plain_text",
];
/// What the columns of custom fields start with.
const CUSTOM_FIELD_COLUMNS: &str = "CustomField_Values";

/// A public item of an area.
#[derive(Clone)]
pub(super) struct Target<'a> {
    /// What it is generated from, which gives its area.
    pub origin: &'a Path,
    /// Its path inside that area, such as `ProductColumn::Inventory`.
    pub item: String,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub text: String,
    pub destination: String,
    /// The Cargo feature without which the destination does not exist, unless it is sure to be on.
    pub feature: Option<String>,
}

impl Link {
    fn new(text: &str, destination: String, availability: Availability) -> Option<Self> {
        let feature = match availability {
            Availability::Always => None,
            Availability::WithFeature(feature) => Some(feature),
            Availability::Unknown => return None,
        };
        Some(Self { text: text.to_owned(), destination, feature })
    }

    /// As Markdown, for a destination that always exists.
    pub fn inline(&self) -> String {
        format!("[`{}`]({})", self.text, self.destination)
    }
}

/// Where doc text stands.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    /// On an area's module, and so in the module that holds all areas.
    AreaPage(&'a str),
    /// In a file of this area.
    Item(&'a str),
}

impl<'a> Site<'a> {
    fn area(self) -> &'a str {
        let (Self::AreaPage(area) | Self::Item(area)) = self;
        area
    }
}

/// Everything in one spec that can be linked to.
pub(super) struct Links<'a> {
    spec: &'a Spec,
    by_name: BTreeMap<String, Vec<Target<'a>>>,
    /// For each model, the queries whose replies hold it, the most direct first.
    queries_by_model: BTreeMap<&'a Path, Vec<&'a Query>>,
    pub features: Features<'a>,
}

impl<'a> Links<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let queries_by_model = queries_by_model(spec);
        let mut links = Self { spec, by_name: BTreeMap::new(), queries_by_model, features: Features::of(spec) };
        links.add_items(spec);
        if let Some(builtin) = &spec.builtin {
            links.add_items(builtin);
        }
        links
    }

    fn add_items(&mut self, spec: &'a Spec) {
        for function in spec.requests() {
            let Path { key, name, .. } = &function.path;
            let key_without_module = key.rsplit(':').next().unwrap_or(key);
            self.add(&function.path, name, &[key, key_without_module]);
            self.add(&function.path, &format!("{name}Response"), &[]);
        }
        let models = spec.models.values().map(|item| &item.path);
        let inputs = spec.inputs.values().map(|item| &item.path);
        let identifiers = spec.identifiers.values().map(|item| &item.path);
        for path in models.chain(inputs).chain(identifiers) {
            self.add(path, &path.name, &[&path.key]);
        }
        for item in spec.enums.values() {
            self.add(&item.path, &item.path.name, &[&item.path.key]);
            for value in &item.values {
                self.add(&item.path, &format!("{}::{}", item.path.name, value.name), &[]);
            }
        }
        for query in queries(spec) {
            for suffix in query.type_suffixes() {
                self.add(&query.path, &format!("{}{suffix}", query.path.name), &[]);
            }
            for column in &query.columns {
                self.add(&query.path, &format!("{}Column::{}", query.path.name, column.name), &[]);
            }
        }
    }

    /// An item answers to its Rust name and to its `keys` in the spec.
    fn add(&mut self, origin: &'a Path, item: &str, keys: &[&str]) {
        for name in BTreeSet::from_iter(keys.iter().copied().chain([item])) {
            self.by_name.entry(name.to_owned()).or_default().push(Target { origin, item: item.to_owned() });
        }
    }

    /// The item with this name. Among several, the nearest wins; if none is nearest, it stays text.
    pub fn item(&self, name: &str, site: Site<'_>) -> Option<Target<'a>> {
        let targets = self.by_name.get(name)?;
        let distance = |target: &Target<'_>| (target.origin.builtin, target.origin.area != site.area());
        let least = targets.iter().map(distance).min()?;
        let nearest: Vec<_> = targets.iter().filter(|target| distance(target) == least).collect();
        if let [only] = nearest[..] { Some(only.clone()) } else { None }
    }

    pub fn queries_of_model(&self, model: &Path) -> Vec<&'a Query> {
        self.queries_by_model.get(model).cloned().unwrap_or_default()
    }

    /// The column `key` of the first query `at_hand` that has it, or else of the only query that defines it.
    pub fn column(&self, key: &str, at_hand: &[&'a Query]) -> Option<Target<'a>> {
        if let Some(target) = at_hand.iter().find_map(|query| column_of(query, key)) {
            return Some(target);
        }
        let with_key = |query: &'a Query| Some((query, query.columns.iter().find(|column| column.key == key)?));
        let holders: Vec<_> = queries(self.spec).filter_map(with_key).collect();
        // A query that extends another holds copies of its columns, and more.
        let (base, original) = holders.iter().min_by_key(|(query, _)| (query.columns.len(), query.inline))?;
        let is_defined_once = holders.iter().all(|(_, column)| column.meta.span == original.meta.span);
        if is_defined_once { column_of(base, key) } else { None }
    }

    /// `None` for a built-in item, seen from a user's spec, whose feature may be off.
    pub fn to_item(&self, target: &Target<'_>, site: Site<'_>) -> Option<Link> {
        let destination = format!("{}::{}", self.module_of(target.origin, site), target.item);
        Link::new(&target.item, destination, self.features.of_item(target.origin, site.area()))
    }

    pub fn to_area(&self, area: &str, site: Site<'_>) -> Option<Link> {
        if !self.spec.areas.contains_key(area) {
            return None;
        }
        Link::new(area, format!("mod@{}", self.module(area, site)), self.features.of_own_area(area, site.area()))
    }

    /// For a `name` such as `Client::send`.
    pub fn to_core_method(&self, name: &str) -> Option<Link> {
        let root = if self.spec.builtin.is_some() { "::miva_functions" } else { "crate" };
        let link = Link { text: name.to_owned(), destination: format!("{root}::{name}"), feature: None };
        CORE_METHODS.contains(&name).then_some(link)
    }

    /// The module that holds `item`.
    pub fn module_of(&self, item: &Path, site: Site<'_>) -> String {
        if item.builtin { format!("::miva_functions::{}", item.area) } else { self.module(&item.area, site) }
    }

    /// A user's bindings may stand anywhere in their crate, so their paths are relative.
    fn module(&self, area: &str, site: Site<'_>) -> String {
        let root = match (&self.spec.builtin, site) {
            (None, _) => "crate",
            (Some(_), Site::AreaPage(_)) => "self",
            (Some(_), Site::Item(_)) => "super::super",
        };
        format!("{root}::{}", area.trim_start_matches("r#"))
    }
}

fn queries(spec: &Spec) -> impl Iterator<Item = &Query> {
    spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query))
}

fn column_of<'a>(query: &'a Query, key: &str) -> Option<Target<'a>> {
    let has_custom_fields = query.custom_fields != CustomFieldSupport::None;
    let variant = match query.columns.iter().find(|column| column.key == key) {
        Some(column) => &column.name,
        None if has_custom_fields && key.starts_with(CUSTOM_FIELD_COLUMNS) => "CustomFields",
        None => return None,
    };
    Some(Target { origin: &query.path, item: format!("{}Column::{variant}", query.path.name) })
}

fn queries_by_model(spec: &Spec) -> BTreeMap<&Path, Vec<&Query>> {
    let mut found = Vec::new();
    for function in spec.functions.values() {
        if let (Some(row), Some(query)) = (function.returns.path(), &function.query) {
            found.extend(models_inside(spec, row).into_iter().map(|(model, depth)| (model, depth, query)));
        }
    }
    found.sort_by_key(|(model, depth, query)| (*depth, query.path.area != model.area, query.inline));
    let mut by_model: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (model, _, query) in found {
        by_model.entry(model).or_default().push(query);
    }
    by_model
}

/// `outer` and each model that it holds or extends, with the number of steps to it.
fn models_inside<'a>(spec: &'a Spec, outer: &'a Path) -> BTreeMap<&'a Path, usize> {
    let mut depths = BTreeMap::new();
    let mut waiting = VecDeque::from([(outer, 0)]);
    while let Some((path, depth)) = waiting.pop_front() {
        let Some(model) = spec.model(path).filter(|_| !depths.contains_key(path)) else { continue };
        depths.insert(path, depth);
        let inner = model.fields.iter().filter_map(|field| field.ty.path()).chain(&model.extends);
        waiting.extend(inner.map(|path| (path, depth + 1)));
    }
    depths
}
