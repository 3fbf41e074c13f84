//! Reads parameters and fields, and copies in the sets that hold them.

use std::collections::BTreeSet;

use super::table::{Entry, Table};
use super::{Parser, precedence};
use crate::diagnostics::Span;
use crate::model::{AddsUp, Excluded, Field, Limits, Param, Params, Scalar, Type, Way};

/// The digits that the server takes, in all and after the point.
const PRICE_DIGITS: (u32, u32) = (16, 8);
const AMOUNT_DIGITS: (u32, u32) = (10, 2);
const MAX_CODE_LEN: u32 = 50;

/// One entry of an `include` list.
struct Include {
    set: String,
    prefix: String,
    span: Span,
}

impl Include {
    fn prefixed(&self, key: &mut String) {
        key.insert_str(0, &self.prefix);
    }

    fn prefixed_name(&self, name: &mut Option<String>) {
        if let Some(name) = name.as_mut().filter(|_| !self.prefix.is_empty()) {
            *name = format!("{}_{name}", self.prefix);
        }
    }
}

impl Parser<'_> {
    pub(super) fn params(&self, table: &Table<'_>) -> Params {
        let mut list = self.param_list(table.entries("params"));
        for include in self.includes(table) {
            let set = self.look_up("parameter set", &include.set, include.span, |spec| &spec.param_sets);
            for mut param in set.cloned().unwrap_or_default() {
                include.prefixed(&mut param.key);
                include.prefixed_name(&mut param.name);
                param.needs.iter_mut().for_each(|key| include.prefixed(key));
                param.required_if.iter_mut().for_each(|(key, _)| include.prefixed(key));
                param.meta.renamed_from.iter_mut().for_each(|key| include.prefixed(key));
                for way in &mut param.ways {
                    std::iter::once(&mut way.key).chain(&mut way.also).for_each(|key| include.prefixed(key));
                }
                param.overrides_keys |= !param.ways.is_empty() && !include.prefix.is_empty();
                param.meta.span = include.span;
                list.push(param);
            }
        }
        let one_required = table.items("one_required").iter().map(|group| group.texts(self.faults)).collect();
        let mut params = Params {
            list,
            prefix: table.text("prefix").unwrap_or_default(),
            prefix_span: table.span_of("prefix"),
            has_own_table: table.get("params").is_some(),
            one_required,
        };
        precedence::among_params(&mut params, &BTreeSet::new());
        params
    }

    pub(super) fn fields(&self, table: &Table<'_>) -> Vec<Field> {
        let mut fields = self.field_list(table.entries("fields"));
        for include in self.includes(table) {
            let set = self.look_up("field set", &include.set, include.span, |spec| &spec.field_sets);
            for mut field in set.cloned().unwrap_or_default() {
                include.prefixed(&mut field.key);
                include.prefixed_name(&mut field.name);
                field.meta.renamed_from.iter_mut().for_each(|key| include.prefixed(key));
                field.meta.span = include.span;
                // Such a copy describes something within the record, or a record of another kind.
                if !include.prefix.is_empty() || field.meta.builtin != self.is_builtin {
                    field.names = None;
                }
                fields.push(field);
            }
        }
        precedence::among_fields(&mut fields);
        fields
    }

    fn includes(&self, table: &Table<'_>) -> Vec<Include> {
        let include = |node| {
            let table = Table::with_shorthand("set", node, node.span, self.faults);
            let prefix = table.text("prefix").unwrap_or_default();
            Some(Include { set: table.required_text("set")?, prefix, span: table.span })
        };
        table.items("include").iter().filter_map(include).collect()
    }

    pub(super) fn param_list(&self, entries: &[Entry]) -> Vec<Param> {
        entries.iter().map(|entry| self.param(entry)).collect()
    }

    pub(super) fn field_list(&self, entries: &[Entry]) -> Vec<Field> {
        entries.iter().filter_map(|entry| self.field(entry)).collect()
    }

    fn param(&self, entry: &Entry) -> Param {
        let table = Table::with_shorthand("type", &entry.node, entry.span, self.faults);
        let place = self.place(&table);
        let ty = match &place {
            Some(place) if place.is_valueless => Some(Type::Scalar(Scalar::Bool)),
            _ => table.require("type").and_then(|node| self.param_type(node)),
        };
        Param {
            key: entry.key.clone(),
            name: table.text("name"),
            required: table.flag("required"),
            limits: self.limits(&table, ty.as_ref()),
            secret: table.flag("secret"),
            flatten: table.flag("flatten"),
            distinct: table.flag("distinct"),
            adds_up: self.adds_up(&table),
            excludes: table.choice("excludes", &Excluded::ALL.map(|part| (part.as_str(), part))),
            needs: table.texts("needs"),
            required_if: self.required_if(&table),
            ways: self.ways(&table, ty.as_ref()),
            overrides_keys: !table.entries("keys").is_empty(),
            place,
            meta: self.meta(&table),
            ty: ty.unwrap_or(Type::UNREADABLE),
        }
    }

    fn field(&self, entry: &Entry) -> Option<Field> {
        let table = Table::with_shorthand("type", &entry.node, entry.span, self.faults);
        let ty = table.require("type").and_then(|node| self.reply_type(node));
        Some(Field {
            key: entry.key.clone(),
            name: table.text("name"),
            required: table.flag("required"),
            secret: table.flag("secret"),
            html: table.flag("html"),
            column: table.text("column"),
            unfinished: table.items("unfinished").iter().filter_map(|node| node.wire_value(self.faults)).collect(),
            meta: self.meta(&table),
            names: self.naming(&table, ty.as_ref()),
            ty: ty?,
        })
    }

    fn limits(&self, table: &Table<'_>, ty: Option<&Type>) -> Limits {
        let scalar = ty.and_then(|ty| ty.element().scalar());
        let digits = table.get("digits").and_then(|node| match node.items() {
            [precision, scale] => Some((precision.int(self.faults)?, scale.int(self.faults)?)),
            _ => {
                self.faults.add(node.span, "expected two numbers, as in `[10, 2]`");
                None
            }
        });
        let implied_digits = match scalar {
            Some(Scalar::Price | Scalar::Weight) => Some(PRICE_DIGITS),
            Some(Scalar::Amount) => Some(AMOUNT_DIGITS),
            _ => None,
        };
        Limits {
            not_blank: table.flag("not_blank"),
            max_len: table.int("max_len").or((scalar == Some(Scalar::Code)).then_some(MAX_CODE_LEN)),
            stored_len: table.int("stored_len"),
            positive: table.flag("positive"),
            digits: digits.or(implied_digits),
            min: table.int("min"),
            max: table.int("max"),
        }
    }

    fn adds_up(&self, table: &Table<'_>) -> Option<AddsUp> {
        let node = table.get("adds_up")?;
        let adds_up = Table::new(node, node.span, self.faults);
        let param = adds_up.required_text("param");
        let by = adds_up.required_text("by");
        Some(AddsUp { param: param?, by: by? })
    }

    fn required_if(&self, table: &Table<'_>) -> Option<(String, Vec<String>)> {
        let node = table.get("required_if")?;
        let [condition] = node.entries(self.faults) else {
            self.faults.add(node.span, "expected one parameter and its values, as in `{ Type = \"I\" }`");
            return None;
        };
        let values = condition.node.items().iter().filter_map(|value| value.wire_value(self.faults));
        Some((condition.key.clone(), values.collect()))
    }

    fn ways(&self, table: &Table<'_>, ty: Option<&Type>) -> Vec<Way> {
        let keys = table.entries("keys");
        let keys_span = table.span_of("keys");
        let identifier = match ty {
            Some(Type::Identifier(path)) => self.spec.home(path).identifiers.get(&path.key),
            Some(_) if !keys.is_empty() => {
                self.faults.add(keys_span, "only an identifier takes `keys`");
                None
            }
            _ => None,
        };
        let mut ways = identifier.map(|identifier| identifier.ways.clone()).unwrap_or_default();
        if keys.is_empty() || ways.is_empty() {
            return ways;
        }
        for entry in keys.iter().filter(|entry| ways.iter().all(|way| way.name != entry.key)) {
            self.faults.unknown(entry.span, "way", &entry.key, ways.iter().map(|way| way.name.as_str()));
        }
        for way in &mut ways {
            let given = keys.iter().find(|entry| entry.key == way.name).map(|entry| entry.node.texts(self.faults));
            match given.as_deref() {
                Some([key, also @ ..]) => {
                    way.key = key.clone();
                    way.also = also.to_vec();
                }
                _ => self.faults.add(keys_span, format!("`keys` gives no key for `{}`", way.name)),
            }
        }
        ways
    }
}
