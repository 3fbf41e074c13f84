//! Reads models, inputs, enums and identifiers.

use super::refusals::Channel;
use super::table::{Table, Value};
use super::tag::give_places;
use super::{Declared, Parser};
use crate::model::{Enum, EnumValue, Form, Identifier, Input, Model, Scalar, Way};
use crate::names;

impl<'a> Parser<'a> {
    pub(super) fn model(&self, item: &Declared<'a>) -> Model {
        let table = self.table(item.entry);
        let extends = table.text("extends").and_then(|name| self.model_path(&name, table.span_of("extends")));
        Model { path: item.path.clone(), meta: self.item_meta(&table), extends, fields: self.fields(&table) }
    }

    pub(super) fn input(&self, item: &Declared<'a>) -> Input {
        let table = self.table(item.entry);
        let form = table.choice("form", &Form::NAMES).unwrap_or(Form::Object);
        let mut params = self.params(&table);
        if form != Form::Object {
            give_places(&mut params);
        }
        let from_record = self.record_constructors(&table, &params);
        Input { path: item.path.clone(), meta: self.item_meta(&table), form, params, from_record }
    }

    pub(super) fn enumeration(&self, item: &Declared<'a>) -> Enum {
        let table = self.table(item.entry);
        let mut numeric = None;
        let mut values = Vec::new();
        for entry in table.entries("values") {
            let value = Table::with_shorthand("value", &entry.node, entry.span, self.faults);
            let meta = self.meta(&value);
            let Some(node) = value.require("value") else { continue };
            let is_number = matches!(node.value, Value::Int(_));
            if *numeric.get_or_insert(is_number) != is_number || matches!(node.value, Value::Bool(_)) {
                self.faults.add(node.span, "an enum's values are all text or all whole numbers");
            }
            let wire = node.wire_value(self.faults).unwrap_or_default();
            values.push(EnumValue { name: names::camel(&entry.key), wire, meta });
        }
        if values.is_empty() {
            self.faults.add(table.span, "an enum needs `values`");
        }
        Enum { path: item.path.clone(), meta: self.item_meta(&table), numeric: numeric == Some(true), values }
    }

    pub(super) fn identifier(&self, item: &Declared<'a>) -> Identifier {
        const TYPES: [(&str, Scalar); 3] = [("int", Scalar::Int), ("string", Scalar::String), ("code", Scalar::String)];
        let table = self.table(item.entry);
        let way = |entry: &'a super::Entry| {
            let way = self.table(entry);
            Way {
                name: entry.key.clone(),
                key: way.required_text("key").unwrap_or_default(),
                also: way.texts("also"),
                ty: way.required_choice("type", &TYPES).unwrap_or(Scalar::String),
                meta: self.description(&way),
            }
        };
        let ways: Vec<_> = table.entries("by").iter().map(way).collect();
        if ways.is_empty() {
            self.faults.add(table.span, "an identifier needs at least one way under `by`");
        }
        let mut wordings = self.wordings(&table, Channel::Reply);
        let record = item.path.name.strip_suffix("Ref").filter(|rest| !rest.is_empty()).unwrap_or(&item.path.name);
        for wording in &mut wordings.not_found {
            wording.record.get_or_insert_with(|| heck::ToSnakeCase::to_snake_case(record));
        }
        Identifier { path: item.path.clone(), meta: self.item_meta(&table), ways, wordings }
    }
}
