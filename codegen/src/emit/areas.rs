//! Which areas need which, since each built-in area is a Cargo feature.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Function, Path, Spec};

/// Whether code in one area can count on an item of another.
pub(super) enum Availability {
    Always,
    /// Only with this Cargo feature of the same crate.
    WithFeature(String),
    /// A built-in area, seen from a user's spec that does not need it. Its feature may be off, and cannot be tested.
    Unknown,
}

/// What the Cargo features of one spec turn on.
pub(super) enum Features<'a> {
    /// What [`areas_turned_on`] gives for the built-in spec.
    Builtin(BTreeMap<&'a str, BTreeSet<&'a str>>),
    /// A user's areas are always on, and so are these built-in ones, or the user's spec would not compile.
    User(BTreeSet<&'a str>),
}

impl<'a> Features<'a> {
    pub fn of(spec: &'a Spec) -> Self {
        let Some(builtin) = &spec.builtin else { return Self::Builtin(areas_turned_on(spec)) };
        let used = uses(spec).into_iter().filter(|(_, used)| used.builtin).map(|(_, used)| used.area.as_str());
        Self::User(turned_on(&area_dependencies(builtin), used.collect()))
    }

    pub fn of_item(&self, item: &Path, seen_from: &str) -> Availability {
        match self {
            Self::User(on) if item.builtin && !on.contains(item.area.as_str()) => Availability::Unknown,
            _ => self.of_own_area(&item.area, seen_from),
        }
    }

    pub fn of_own_area(&self, area: &str, seen_from: &str) -> Availability {
        match self {
            Self::Builtin(on) if !on[seen_from].contains(area) => Availability::WithFeature(area.to_owned()),
            _ => Availability::Always,
        }
    }
}

/// For each area, those that its feature turns on, itself included.
pub fn areas_turned_on(spec: &Spec) -> BTreeMap<&str, BTreeSet<&str>> {
    let direct = area_dependencies(spec);
    direct.keys().map(|&area| (area, turned_on(&direct, vec![area]))).collect()
}

/// The `waiting` areas and all that they need, directly or not.
fn turned_on<'a>(direct: &BTreeMap<&'a str, BTreeSet<&'a str>>, mut waiting: Vec<&'a str>) -> BTreeSet<&'a str> {
    let mut on = BTreeSet::new();
    while let Some(area) = waiting.pop() {
        if on.insert(area) {
            waiting.extend(&direct[area]);
        }
    }
    on
}

/// For each area, the other areas whose types its own refer to.
pub fn area_dependencies(spec: &Spec) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut needs: BTreeMap<_, BTreeSet<_>> = spec.areas.keys().map(|area| (area.as_str(), BTreeSet::new())).collect();
    let is_other_area = |user: &Path, used: &Path| user.area != used.area && user.builtin == used.builtin;
    for (user, used) in uses(spec).into_iter().filter(|(user, used)| is_other_area(user, used)) {
        needs.entry(user.area.as_str()).or_default().insert(used.area.as_str());
    }
    needs
}

/// Each item with each type that its code names.
pub(super) fn uses(spec: &Spec) -> Vec<(&Path, &Path)> {
    let mut uses: Vec<(&Path, &Path)> = Vec::new();
    for function in spec.requests() {
        uses.extend(spec.related_list(function).map(|used| (&function.path, used)));
        uses.extend(used_by_function(function).map(|used| (&function.path, used)));
    }
    for model in spec.models.values() {
        let held = model.fields.iter().filter_map(|field| field.ty.path()).chain(&model.extends);
        // `From<&Model>` for a built-in model is left out if its identifier's feature is off, and so needs no feature.
        let namings = model.fields.iter().filter_map(|field| field.names.as_ref()).filter(|_| spec.builtin.is_some());
        let identifiers = namings.map(|naming| &naming.identifier);
        uses.extend(held.chain(identifiers).map(|used| (&model.path, used)));
    }
    for input in spec.inputs.values() {
        let held = input.params.list.iter().filter_map(|param| param.ty.path());
        let records = input.from_record.iter().map(|constructor| &constructor.model);
        uses.extend(held.chain(records).map(|used| (&input.path, used)));
    }
    for query in spec.queries.values() {
        uses.extend(query.search.iter().filter_map(|field| Some((&query.path, field.ty.path()?))));
    }
    uses
}

fn used_by_function(function: &Function) -> impl Iterator<Item = &Path> {
    let returned = function.returns.path();
    let filters = function.query.iter().flat_map(|query| &query.filters.list);
    let params = function.params.list.iter().chain(filters).map(|param| &param.ty);
    let reply = function.reply.iter().map(|field| &field.ty);
    let searched = function.own_query().into_iter().flat_map(|query| &query.search).map(|field| &field.ty);
    let query = function.query.iter().map(|query| &query.path);
    let records = function.from_record.iter().map(|constructor| &constructor.model);
    params.chain(reply).chain(searched).filter_map(|ty| ty.path()).chain(returned).chain(query).chain(records)
}
