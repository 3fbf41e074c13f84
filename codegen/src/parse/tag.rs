//! Reads provisioning tags. A tag becomes a function with no reply data, whose parameters have places in XML.

use super::refusals::Channel;
use super::table::Table;
use super::{Declared, Parser};
use crate::model::{Effect, Evidence, FixedValue, Function, Params, Path, Place, Returns, Spec, Tag, is_xml_name};
use crate::names;

impl<'a> Parser<'a> {
    pub(super) fn tag(&self, item: &Declared<'a>) -> Function {
        let table = self.table(item.entry);
        let key = &item.path.key;
        let name = names::request(&table.text("name").unwrap_or_else(|| key.clone()));
        let scope =
            table.choice("scope", &[("store", Scope::Store), ("domain", Scope::Domain)]).unwrap_or(Scope::Store);
        let (module, element) = self.tag_name(key, &table);
        let carrier = self.carrier(scope, &table);
        let mut params = self.params(&table);
        give_places(&mut params);
        let tag = Tag {
            element: element.to_owned(),
            module: module.map(str::to_owned),
            feature: self.feature(module, scope, &table),
            carrier: carrier.map(|function| function.path.key.clone()).unwrap_or_default(),
            param: carrier.and_then(|function| function.carries_tags.clone()).unwrap_or_default(),
        };
        Function {
            path: Path { name, ..item.path.clone() },
            meta: self.item_meta(&table),
            effect: Effect::Write,
            evidence: Evidence::Server,
            domain_scope: scope == Scope::Domain,
            domain_grant: carrier.is_some_and(|function| function.domain_grant),
            standalone: false,
            storefront: false,
            from_record: self.record_constructors(&table, &params),
            params,
            returns: Returns::Nothing,
            data_optional: false,
            reply: Vec::new(),
            query: None,
            processed: None,
            resume: None,
            data_is_errors: false,
            refusal_leaves: self.refusal_leaves(&table, Effect::Write),
            harmless: self.harmless(&table, Channel::Log),
            wordings: self.wordings(&table, Channel::Log),
            changes: None,
            changes_with: None,
            example: table.words("example"),
            carries_tags: None,
            tag: Some(tag),
        }
    }

    /// The module's code, if any, and the element's name.
    fn tag_name<'k>(&self, key: &'k str, table: &Table<'_>) -> (Option<&'k str>, &'k str) {
        let is_code =
            |code: &str| !code.is_empty() && code.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        match key.split(':').collect::<Vec<_>>()[..] {
            ["Module", code, element] if is_code(code) && is_xml_name(element) => (Some(code), element),
            [element] if is_xml_name(element) => (None, element),
            _ => {
                let help =
                    "write `Name` or `\"Module:CODE:NAME\"`, in letters, digits and `_`; a module code may hold `-`";
                self.faults.add_with_help(table.span, format!("malformed tag name `{key}`"), help);
                // So that its `feature` is not reported too.
                (table.get("feature").map(|_| key), key)
            }
        }
    }

    /// `PRV_Action_Provision_Store_Module` needs one, and its sibling for the domain reads none.
    fn feature(&self, module: Option<&str>, scope: Scope, table: &Table<'_>) -> Option<String> {
        let feature = table.text("feature");
        let span = table.span_of("feature");
        let is_needed = module.is_some() && scope == Scope::Store;
        match &feature {
            None if is_needed && table.get("feature").is_none() => {
                let help = "name a feature that the module provides, as in `feature = \"util\"`";
                self.faults.add_with_help(span, "missing key `feature`", help);
            }
            Some(_) if !is_needed => self.faults.add(span, "only a module's tag for a store has a `feature`"),
            Some(name) if !is_xml_name(name) => {
                self.faults.add_with_help(span, format!("malformed feature `{name}`"), "write letters, digits and `_`");
            }
            _ => {}
        }
        feature
    }

    /// The spec's own function for this scope, or else the built-in one.
    fn carrier(&self, scope: Scope, table: &Table<'_>) -> Option<&Function> {
        let carries =
            |function: &&Function| function.carries_tags.is_some() && function.domain_scope == (scope == Scope::Domain);
        let specs = std::iter::once(&self.spec).chain(self.spec.builtin.as_deref());
        let found = specs.flat_map(|spec: &Spec| spec.functions.values()).find(carries);
        if found.is_none() && !self.incomplete {
            let help = "give the function that takes their XML `carries_tags = \"XML\"`, naming that parameter";
            self.faults.add_with_help(table.span, "no function of this tag's scope carries tags", help);
        }
        found
    }

    /// Reads a parameter's `xml` and `with`, if it has either.
    pub(super) fn place(&self, table: &Table<'_>) -> Option<Place> {
        let xml = table.text("xml");
        let mut with = Vec::new();
        for entry in table.entries("with") {
            let value = entry.node.wire_value(self.faults).unwrap_or_default();
            with.push(FixedValue { path: entry.key.clone(), value, span: entry.span });
        }
        let is_valueless = xml.is_some() && table.get("type").is_none();
        (xml.is_some() || !with.is_empty()).then_some(Place { xml, with, is_valueless })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Store,
    Domain,
}

/// Marks parameters as written in XML. One without `xml` stands where its key says.
pub(super) fn give_places(params: &mut Params) {
    for param in &mut params.list {
        param.place.get_or_insert_default();
    }
}
