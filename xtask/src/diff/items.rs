//! Compares two specs: their areas, functions and types.

use std::collections::BTreeMap;

use miva_codegen::__internal::model::{
    Enum, EnumValue, Function, Identifier, Input, Meta, Model, Paging, Param, Params, Path, Returns, Spec, Type,
};
use miva_codegen::__internal::{areas_turned_on, names};

use super::changes::{Changes, Kind, Notes, as_owned, or_empty, pair, with_former};
use super::code_span::code;
use super::from_record::{Constructors, constructors};
use super::{members, new_request, query, refusals, rule, tags};

pub fn compare(old: &Spec, new: &Spec) -> Changes {
    let mut all =
        Comparison { changes: Changes::default(), new, is_shared: old.builtin.is_none() && new.builtin.is_none() };
    all.items(Kind::Function, &old.functions, &new.functions, |item| (&item.path, &item.meta), function);
    all.items(Kind::Tag, &old.tags, &new.tags, |item| (&item.path, &item.meta), function);
    all.items(Kind::Model, &old.models, &new.models, |item| (&item.path, &item.meta), model);
    all.items(Kind::Enum, &old.enums, &new.enums, |item| (&item.path, &item.meta), enumeration);
    all.items(Kind::Identifier, &old.identifiers, &new.identifiers, |item| (&item.path, &item.meta), identifier);
    all.items(Kind::Input, &old.inputs, &new.inputs, |item| (&item.path, &item.meta), input);
    all.queries(old);
    if all.is_shared {
        let params = |list: &[Param]| Params { list: list.to_vec(), ..Params::default() };
        all.sets(Kind::ParamSet, &old.param_sets, &new.param_sets, |notes, old, new| {
            members::params(notes, &params(old), &params(new));
        });
        all.sets(Kind::FieldSet, &old.field_sets, &new.field_sets, |notes, old, new| {
            members::fields(notes, "field", old, new);
        });
    }
    all.areas(old);
    all.changes
}

struct Comparison<'a> {
    changes: Changes,
    new: &'a Spec,
    /// Like the built-in spec, it stands alone: other specs may use its names, and its areas are features.
    is_shared: bool,
}

impl Comparison<'_> {
    fn notes(&mut self, kind: Kind, key: &str) -> Notes<'_> {
        Notes::new(&mut self.changes, self.new, kind, key)
    }

    fn added(&mut self, kind: Kind, key: &str) {
        let request = match kind {
            Kind::Function => self.new.functions.get(key),
            Kind::Tag => self.new.tags.get(key),
            _ => None,
        };
        match request {
            Some(request) => new_request::describe(&mut self.notes(kind, key), request),
            None => self.notes(kind, key).added(),
        }
    }

    fn items<T>(
        &mut self,
        kind: Kind,
        old: &BTreeMap<String, T>,
        new: &BTreeMap<String, T>,
        head: fn(&T) -> (&Path, &Meta),
        compare: fn(&mut Notes<'_>, &T, &T),
    ) {
        let pairs = pair(
            old.values(),
            new.values(),
            &[
                &|old, new| head(old).0.key == head(new).0.key,
                &|old, new| head(new).1.renamed_from.contains(&head(old).0.key),
                &|old, new| same_rust_path(head(old).0, head(new).0),
            ],
        );
        pairs.removed.iter().for_each(|old| self.notes(kind, &head(old).0.key).removed());
        pairs.added.iter().for_each(|new| self.added(kind, &head(new).0.key));
        let is_request = matches!(kind, Kind::Function | Kind::Tag);
        let rust_name = if is_request { names::request } else { names::camel };
        let rust_names = |path: &Path, meta: &Meta| {
            let former = meta.renamed_from.iter().map(|key| rust_name(key));
            with_former(path.name.clone(), former.filter(|name| *name != path.name))
        };
        for (old, new) in pairs.kept {
            let (old_path, old_meta) = head(old);
            let (new_path, new_meta) = head(new);
            let has_spec_names = self.is_shared && !is_request;
            let notes = &mut self.notes(kind, &new_path.key);
            for key in old_meta.renamed_from.iter().chain([&old_path.key]).filter(|_| has_spec_names) {
                let resolves = *key == new_path.key || new_meta.renamed_from.contains(key);
                // The loss of the Rust name as well is noted below.
                if !resolves && rust_names(new_path, new_meta).contains(&rust_name(key)) {
                    notes.add(rule::NAME_LOST, format_args!("is no longer {} to other specs", code(key)));
                }
            }
            notes.setting(rule::MOVED, "its area", &old_path.area, &new_path.area);
            notes.rust_names(&rust_names(old_path, old_meta), &rust_names(new_path, new_meta));
            notes.meta(old_meta, new_meta);
            compare(notes, old, new);
        }
    }

    fn sets<T>(
        &mut self,
        kind: Kind,
        old: &BTreeMap<String, Vec<T>>,
        new: &BTreeMap<String, Vec<T>>,
        compare: impl Fn(&mut Notes<'_>, &[T], &[T]),
    ) {
        new.keys().filter(|key| !old.contains_key(*key)).for_each(|key| self.notes(kind, key).added());
        for (key, old) in old {
            match new.get(key) {
                Some(new) => compare(&mut self.notes(kind, key), old, new),
                None => self.notes(kind, key).removed(),
            }
        }
    }

    fn queries(&mut self, old: &Spec) {
        let Self { new, is_shared, .. } = *self;
        let pairs = pair(
            old.queries.values(),
            new.queries.values(),
            &[&|old, new| old.path.key == new.path.key, &|old, new| !is_shared && same_rust_path(&old.path, &new.path)],
        );
        // A query that moves into its function keeps its types, and is compared there. Other specs lose it.
        let own: Vec<_> = new.functions.values().filter_map(Function::own_query).collect();
        let lives_on = |path: &Path| !is_shared && own.iter().any(|query| same_rust_path(path, &query.path));
        for old in pairs.removed.iter().filter(|old| !lives_on(&old.path)) {
            self.notes(Kind::Query, &old.path.key).removed();
        }
        pairs.added.iter().for_each(|new| self.notes(Kind::Query, &new.path.key).added());
        for (old, new) in pairs.kept {
            let notes = &mut self.notes(Kind::Query, &new.path.key);
            notes.setting(rule::MOVED, "its area", &old.path.area, &new.path.area);
            query::content(notes, old, new);
        }
    }

    fn areas(&mut self, old: &Spec) {
        let new = self.new;
        for area in new.areas.keys().filter(|area| !old.areas.contains_key(*area)) {
            self.notes(Kind::Area, area).added();
        }
        let has_features = self.is_shared;
        let old_turns_on = areas_turned_on(old);
        let new_turns_on = areas_turned_on(new);
        for (area, old_doc) in &old.areas {
            let notes = &mut self.notes(Kind::Area, area);
            let Some(new_doc) = new.areas.get(area) else {
                notes.removed();
                continue;
            };
            if old_doc != new_doc {
                notes.add(rule::DOCS_CHANGED, "has another description");
            }
            for lost in old_turns_on[area.as_str()].difference(&new_turns_on[area.as_str()]) {
                if has_features && new.areas.contains_key(*lost) {
                    notes.add(rule::FEATURE_NARROWED, format_args!("no longer turns on the feature {}", code(lost)));
                }
            }
        }
    }
}

fn same_rust_path(old: &Path, new: &Path) -> bool {
    (&old.area, &old.name) == (&new.area, &new.name)
}

fn function(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    notes.wire_key(&old.path.key, &new.path.key);
    notes.setting(rule::EFFECT_CHANGED, "`effect`", old.effect.as_str(), new.effect.as_str());
    let scope = |function: &Function| if function.domain_scope { "domain" } else { "store" };
    notes.setting(rule::SENDING_CHANGED, "`scope`", scope(old), scope(new));
    notes.setting(rule::SENDING_CHANGED, "`storefront`", old.storefront, new.storefront);
    notes.setting(rule::SENDING_CHANGED, "`standalone`", old.standalone, new.standalone);
    notes.setting(rule::DOCS_CHANGED, "`domain_grant`", old.domain_grant, new.domain_grant);
    let source = |function: &Function| format!("{:?}", function.evidence).to_lowercase();
    notes.setting(rule::DOCS_CHANGED, "`source`", source(old), source(new));

    // These name a parameter, and follow it when it is renamed.
    let current = |key: &String| members::current_key(&old.params, &new.params, key);
    let processed = or_empty(old.processed.as_ref().map(current));
    notes.setting(rule::COMPLETION_CHANGED, "`processed`", processed, or_empty(new.processed.as_ref()));
    let old_resume = old.resume.as_ref().map(|resume| format!("{}, {}", current(&resume.param), resume.key));
    let new_resume = new.resume.as_ref().map(|resume| format!("{}, {}", resume.param, resume.key));
    notes.setting(rule::COMPLETION_CHANGED, "`resume`", or_empty(old_resume), or_empty(new_resume));
    notes.setting(rule::COMPLETION_CHANGED, "`data_is_errors`", old.data_is_errors, new.data_is_errors);

    members::params(notes, &old.params, &new.params);
    returns(notes, old, new);
    members::fields(notes, "reply key", &old.reply, &new.reply);
    query::of_function(notes, old, new);
    query::changes_of_function(notes, old, new);
    refusals::of_function(notes, old, new);
    tags::of_function(notes, old, new);
    notes.prose("example", old.example.as_ref(), new.example.as_ref());
    constructors(notes, &Constructors(&old.from_record, &old.params), &Constructors(&new.from_record, &new.params));
}

fn input(notes: &mut Notes<'_>, old: &Input, new: &Input) {
    tags::of_input(notes, old, new);
    members::params(notes, &old.params, &new.params);
    constructors(notes, &Constructors(&old.from_record, &old.params), &Constructors(&new.from_record, &new.params));
}

fn returns(notes: &mut Notes<'_>, old: &Function, new: &Function) {
    let written = |function: &Function| or_empty(function.returns.written());
    match (&old.returns, &new.returns) {
        (Returns::Nothing, Returns::Nothing) => return,
        (Returns::Nothing, _) => {
            let rule = if new.data_optional { rule::ADDED } else { rule::REQUIRED_KEY_ADDED };
            return notes.setting(rule, "`returns`", "", written(new));
        }
        (Returns::Data(old), Returns::Data(new)) => notes.member("reply key", "data").ty(old, new, as_owned),
        (Returns::Page(old_row, old), Returns::Page(new_row, new)) => {
            let page = |row: &Path| Type::List(Box::new(Type::Model(row.clone())));
            notes.member("reply key", "data").ty(&page(old_row), &page(new_row), as_owned);
            // With no paging, a request has no `count` and no `offset`.
            let rule = if *new == Paging::None { rule::PAGING_REMOVED } else { rule::PAGING_CHANGED };
            notes.setting(rule, "`paging`", old.as_str(), new.as_str());
        }
        _ => return notes.setting(rule::TYPE_CHANGED, "`returns`", written(old), written(new)),
    }
    notes.setting(rule::REQUIRED_CHANGED, "`data_optional`", old.data_optional, new.data_optional);
}

fn model(notes: &mut Notes<'_>, old: &Model, new: &Model) {
    match (&old.extends, &new.extends) {
        (None, None) => {}
        (Some(old), Some(new)) if notes.same_item(old, new) => {}
        (old, new) => {
            let base = |base: &Option<Path>| base.as_ref().map_or("nothing".to_owned(), |base| code(&base.key));
            notes.add(rule::EXTENDS_CHANGED, format_args!("changes `extends` from {} to {}", base(old), base(new)));
        }
    }
    members::fields(notes, "field", &old.fields, &new.fields);
}

fn enumeration(notes: &mut Notes<'_>, old: &Enum, new: &Enum) {
    let form = |item: &Enum| if item.numeric { "numbers" } else { "text" };
    notes.setting(rule::ENCODING_CHANGED, "its values", form(old), form(new));
    let rust_names = |value: &EnumValue| with_former(value.name.clone(), value.meta.former_type_names(&value.name));
    let pairs = pair(
        &old.values,
        &new.values,
        &[&|old, new| rust_names(new).contains(&old.name), &|old, new| old.wire == new.wire],
    );
    for (old, new) in pairs.report(notes, "value", |value| &value.name) {
        let notes = &mut notes.member("value", &new.name);
        notes.rust_names(&rust_names(old), &rust_names(new));
        notes.setting(rule::WIRE_NAME_CHANGED, "its wire value", &old.wire, &new.wire);
        notes.meta(&old.meta, &new.meta);
    }
}

fn identifier(notes: &mut Notes<'_>, old: &Identifier, new: &Identifier) {
    refusals::wordings(notes, &old.wordings, &new.wordings);
    let variant = |name: &str| names::camel(name);
    let pairs = pair(
        &old.ways,
        &new.ways,
        &[&|old, new| variant(&old.name) == variant(&new.name), &|old, new| old.key == new.key],
    );
    let kept = pairs.report(notes, "way", |way| &way.name);
    if !kept.is_sorted_by_key(|(way, _)| old.ways.iter().position(|other| other.name == way.name)) {
        notes.add(rule::CHECK_TIGHTENED, "ranks its ways in another order, so other requests are refused");
    }
    for (old, new) in kept {
        let notes = &mut notes.member("way", &new.name);
        notes.setting(rule::NAME_LOST, "its Rust name", names::snake(&old.name), names::snake(&new.name));
        if names::snake(&old.name) == names::snake(&new.name) {
            notes.setting(rule::STORED_NAME_LOST, "its name in stored requests", &old.name, &new.name);
        }
        notes.ty(&Type::Scalar(old.ty), &Type::Scalar(new.ty), as_owned);
        members::way_keys(notes, old, new);
        notes.meta(&old.meta, &new.meta);
    }
}
