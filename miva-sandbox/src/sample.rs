//! Well-formed, finished replies for the functions that keep no state.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rust_decimal::Decimal;

use crate::json::{Json, Members, object};
use crate::query::{CUSTOM_FIELD, Columns, Query};
use crate::spec::{Field, Function, element_type, get};
use crate::wire::{Input, success};

const ROWS: usize = 3;
const FIRST_TIME: i64 = 1_700_000_000;

/// Each row's `assigned` in an assignment list. There are no rows if neither kind is wanted.
fn assignments(function: &Function, input: &Input<'_>) -> Option<&'static [bool]> {
    let wants = |key, default| input.flag(key).ok().flatten().unwrap_or(default);
    let is_assignment_list = function.params.iter().any(|param| param.key == "Unassigned");
    is_assignment_list.then(|| match (wants("Assigned", true), wants("Unassigned", false)) {
        (true, true) => &[true, false, true][..],
        (true, false) => &[true; ROWS],
        (false, true) => &[false; ROWS],
        (false, false) => &[],
    })
}

pub(crate) struct Sampler<'a> {
    columns: &'a Columns,
    base64: bool,
    /// The `assigned` of the row being built.
    assigned: bool,
    /// The models being built, outermost first, so that one that holds itself ends.
    open_models: Vec<&'a str>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(columns: &'a Columns, base64: bool) -> Self {
        Self { columns, base64, assigned: true, open_models: Vec::new() }
    }

    pub(crate) fn reply(
        &mut self,
        function: &'a Function,
        input: &Input<'_>,
        query: &Query,
        process_limit: usize,
    ) -> Json {
        let mut reply = success();
        let session_key = function.resume.as_ref().map(|resume| &resume.key);
        for field in &function.reply {
            match (field.key.as_str(), &function.processed) {
                ("processed", Some(ids)) => {
                    reply.push("processed", input.elements(ids).len().min(process_limit));
                }
                ("warnings", Some(_)) => {}
                _ if Some(&field.key) == session_key => {}
                _ => self.add_field(&mut reply, field, 1),
            }
        }
        if function.data_is_errors {
            reply.push("data", Json::List(Vec::new()));
        } else if let Some(model) = function.page_model() {
            let assignments = assignments(function, input).unwrap_or(&[true; ROWS]);
            if !assignments.is_empty() || function.always_pages {
                reply.push("data", self.page(function, model, query, assignments));
            }
        } else if let Some(data) = function.returns.as_ref().and_then(|r| self.value(r, "data", 1)) {
            reply.push("data", data);
        }
        reply
    }

    fn page(&mut self, function: &Function, model: &'a str, query: &Query, assignments: &[bool]) -> Json {
        let rows = (1..).zip(assignments).filter_map(|(row, &assigned)| {
            self.assigned = assigned;
            self.value(model, "data", row)
        });
        let rows: Vec<Json> = rows.collect();
        let value = |row: &Json, key: &str| row.get(key).cloned().unwrap_or_default();
        let mut rows = query.filter(rows.iter(), value);
        query.sort(&mut rows, "id", value);
        if function.paging.as_deref() == Some("none") {
            let data: Json = rows.iter().copied().cloned().collect();
            return object! { "total_count": rows.len(), "start_offset": 0, "data": data };
        }
        query.page(&rows, Json::clone)
    }

    fn add_field(&mut self, object: &mut Json, field: &'a Field, row: i64) {
        let asked_for = match &field.column {
            _ if field.r#type == "custom_fields" => self.columns.starting(CUSTOM_FIELD).next().is_some(),
            Some(column) if !column.ends_with('*') => self.columns.has(column),
            _ => true,
        };
        if !(asked_for || field.required) {
            return;
        }
        if let Some(prefix) = field.key.strip_suffix('*') {
            let r#type = element_type(&field.r#type, "map").unwrap_or(&field.r#type);
            for key in self.columns.starting(prefix) {
                if let Some(value) = self.value(r#type, prefix, row) {
                    object.push(key.to_owned(), value);
                }
            }
        } else if let Some(value) = self.finished_value(field, row) {
            object.push(field.key.clone(), value);
        }
    }

    fn finished_value(&mut self, field: &'a Field, row: i64) -> Option<Json> {
        let candidates = match field.r#type.as_str() {
            _ if field.unfinished.is_empty() => return self.value(&field.r#type, &field.key, row),
            "bool" => vec![true.into(), false.into()],
            "int" => vec![row.into(), 0.into()],
            name => match get().enum_values(name) {
                Some(values) => values,
                None => return self.value(name, &field.key, row),
            },
        };
        candidates.into_iter().find(|value| {
            let spellings = [value.to_string(), value.text().into_owned()];
            !field.unfinished.iter().any(|text| spellings.contains(text))
        })
    }

    /// `None` for a model inside itself.
    fn value(&mut self, r#type: &'a str, key: &str, row: i64) -> Option<Json> {
        if let Some(inner) = element_type(r#type, "list") {
            return Some(self.value(inner, key, row).into_iter().collect());
        }
        if let Some(inner) = element_type(r#type, "map") {
            let entry = self.value(inner, key, row).map(|value| ("sample".into(), value));
            return Some(Json::Object(entry.into_iter().collect()));
        }
        let text = || format!("sample-{key}-{row}");
        Some(match r#type {
            "int" => row.into(),
            "decimal" | "price" | "amount" | "weight" => Decimal::new(row * 100 + 25, 2).into(),
            "bool" => (key != "assigned" || self.assigned).into(),
            "timestamp" => (FIRST_TIME + row).into(),
            "binary" if self.base64 => STANDARD.encode(text()).into(),
            "string" | "code" | "binary" => text().into(),
            "custom_fields" => self.custom_fields(&text()),
            "json" => object! {},
            name => match get().enum_values(name) {
                Some(values) => values.into_iter().next()?,
                None => self.model(name, row)?,
            },
        })
    }

    /// Each field that is asked for by its code, since a store leaves out only those that it lacks.
    fn custom_fields(&self, text: &str) -> Json {
        let mut modules = Members::from([("customfields".into(), object! { "sample": text })]);
        for column in self.columns.starting(CUSTOM_FIELD).filter(|column| !column.ends_with('*')) {
            let Some((module, code)) = column[CUSTOM_FIELD.len()..].split_once(':') else {
                continue;
            };
            if !modules.iter().any(|(known, _)| known == module) {
                modules.push((module.to_owned().into(), object! {}));
            }
            for (_, fields) in
                modules.iter_mut().filter(|(known, fields)| known == module && fields.get(code).is_none())
            {
                fields.push(code.to_owned(), text);
            }
        }
        Json::Object(modules)
    }

    fn model(&mut self, name: &'a str, row: i64) -> Option<Json> {
        if self.open_models.contains(&name) {
            return None;
        }
        self.open_models.push(name);
        let mut object = object! {};
        for field in get().fields(name) {
            self.add_field(&mut object, field, row);
        }
        self.open_models.pop();
        Some(object)
    }
}
