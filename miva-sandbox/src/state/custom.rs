//! Custom fields: which exist, and their values in requests and replies.

use super::{Record, Shape, State};
use crate::Kind;
use crate::json::{Json, Members, object};
use crate::query::Columns;
use crate::wire::{Input, Refusal};

const KEY: &str = "CustomField_Values";

#[derive(Clone)]
pub(super) struct CustomField {
    shape: Shape,
    module: String,
    code: String,
}

impl CustomField {
    /// Whether `CustomField_Values:module:field` names it. Either part may be `*`.
    fn is_named_by(&self, key: &str) -> bool {
        match key.split(':').collect::<Vec<_>>()[..] {
            [KEY, "*", ..] => true,
            [KEY, module, code] => {
                module.eq_ignore_ascii_case(&self.module) && (code == "*" || code.eq_ignore_ascii_case(&self.code))
            }
            _ => false,
        }
    }
}

impl State {
    fn fields_of(&self, shape: Shape) -> impl Iterator<Item = (usize, &CustomField)> {
        let fields = self.custom_fields.iter().enumerate();
        fields.filter(move |(_, field)| field.shape == shape)
    }

    fn field_index(&self, shape: Shape, module: &str, code: &str) -> Option<usize> {
        let is =
            |field: &CustomField| field.module.eq_ignore_ascii_case(module) && field.code.eq_ignore_ascii_case(code);
        self.fields_of(shape).find(|(_, field)| is(field)).map(|(at, _)| at)
    }

    pub(crate) fn define_field(&mut self, kind: Kind, module: &str, code: &str) {
        if self.field_index(kind.into(), module, code).is_none() {
            self.custom_fields.push(CustomField {
                shape: kind.into(),
                module: module.to_owned(),
                code: code.to_owned(),
            });
        }
    }

    /// Defines every field that a record's `CustomField_Values` names.
    pub(super) fn define_fields_of(&mut self, kind: Kind, record: &Input<'_>) {
        for (module, fields) in record.get(KEY).into_iter().flat_map(Json::members) {
            for (code, _) in fields.members() {
                self.define_field(kind, module, code);
            }
        }
    }

    pub(crate) fn has_field(&self, kind: Kind, key: &str) -> bool {
        self.fields_of(kind.into()).any(|(_, field)| field.is_named_by(key))
    }

    /// The module and field codes of a kind's custom fields.
    pub(crate) fn field_codes(&self, kind: Kind) -> impl Iterator<Item = (&str, &str)> {
        let fields = self.fields_of(kind.into());
        fields.map(|(_, field)| (field.module.as_str(), field.code.as_str()))
    }

    /// Stores a call's `CustomField_Values`. Each function has its own code for an unknown module.
    pub(crate) fn read_custom_values(
        &self,
        record: &mut Record,
        input: &Input<'_>,
        unknown_module: &str,
    ) -> Result<(), Refusal> {
        for (module, fields) in input.get(KEY).into_iter().flat_map(Json::members) {
            let provides = |field: &CustomField| field.module.eq_ignore_ascii_case(module);
            if module != "customfields" && !self.custom_fields.iter().any(provides) {
                return Err(Refusal::error(unknown_module, format!("Module '{module}' not found")));
            }
            for (code, value) in fields.members() {
                let at = self.field_index(record.shape, module, code).ok_or_else(|| {
                    let message = format!("Failed to load custom field '{code}'");
                    Refusal::field(format!("{KEY}:{module}:{code}"), message)
                })?;
                let text = |value: &Json| Json::from(value.text().into_owned());
                let value = match value {
                    Json::List(values) => values.iter().map(text).collect(),
                    value => text(value),
                };
                record.custom.insert(at, value);
            }
        }
        Ok(())
    }

    pub(super) fn custom_value(&self, record: &Record, key: &str) -> Json {
        let field = self.fields_of(record.shape).find(|(_, field)| field.is_named_by(key));
        field.map_or(Json::Null, |(at, _)| record.custom_value(at))
    }

    pub(super) fn render_custom_values(&self, record: &Record, columns: &Columns, row: &mut Json) {
        let mut modules = Members::new();
        for (at, field) in self.fields_of(record.shape) {
            let asked_for = columns.starting(KEY).any(|key| field.is_named_by(key));
            if !asked_for && !matches!(columns, Columns::All) {
                continue;
            }
            if !modules.iter().any(|(module, _)| *module == field.module) {
                modules.push((field.module.clone().into(), object! {}));
            }
            for (_, values) in modules.iter_mut().filter(|(module, _)| *module == field.module) {
                values.push(field.code.clone(), record.custom_value(at));
            }
        }
        if !modules.is_empty() {
            row.push(KEY, Json::Object(modules));
        }
    }
}

impl Record {
    fn custom_value(&self, field: usize) -> Json {
        self.custom.get(&field).cloned().unwrap_or_else(|| "".into())
    }
}
