//! Custom fields: which exist, and their values in requests and replies.

use super::discount_modules::describe_module;
use super::{Record, Shape, State};
use crate::json::{Json, Members, object};
use crate::query::{Columns, CustomSearch, StoreFacts};
use crate::spec::Function;
use crate::wire::{Input, Refusal};

/// The module that every store has for fields of the merchant's own.
pub(crate) const CUSTOM_FIELDS_MODULE: &str = "customfields";
const KEY: &str = "CustomField_Values";
/// The width of the column for each value of a multi-text field.
const LONGEST_LIST_VALUE: usize = 254;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FieldType {
    /// Of a field that a seed or a test defined by its code alone. It holds text, or a list if it is given one.
    Unstated,
    Text,
    TextArea,
    Choice,
    Checkbox,
    ImageUpload,
    FileUpload,
    Multitext,
    /// The checkbox that says whether an order is in a queue.
    Queue,
}

#[derive(Clone)]
pub(crate) struct CustomField {
    pub(crate) shape: Shape,
    pub(crate) module: String,
    pub(crate) code: String,
    pub(crate) name: String,
    pub(crate) r#type: FieldType,
    pub(crate) public: bool,
    /// Of a drop-down or radio field, in the order in which they were added.
    pub(crate) options: Vec<String>,
}

impl FieldType {
    /// The `type` in a list of fields.
    fn name(self) -> &'static str {
        match self {
            Self::Unstated | Self::Text => "text",
            Self::TextArea => "textarea",
            Self::Choice => "choice",
            Self::Checkbox | Self::Queue => "checkbox",
            Self::ImageUpload => "imageupload",
            Self::FileUpload => "customupload",
            Self::Multitext => "multitext",
        }
    }

    /// What the store keeps of a value that it is given.
    pub(crate) fn normalize(self, value: &Json) -> Json {
        let text = value.text();
        match (self, value) {
            (Self::Unstated | Self::Multitext, Json::List(values)) => list_of(values.iter().map(Json::text)),
            (Self::Multitext, _) => list_of(text.split('|')),
            // To `Normalize_Value`, any text but a blank or zero is true, even `false` and `No`.
            (Self::Checkbox | Self::Queue, _) if text.is_empty() || text == "0" => "".into(),
            (Self::Checkbox | Self::Queue, _) => "1".into(),
            // The server's language turns a list into text with commas.
            (_, Json::List(values)) => values.iter().map(Json::text).collect::<Vec<_>>().join(",").into(),
            _ => text.into_owned().into(),
        }
    }
}

fn list_of(values: impl Iterator<Item = impl AsRef<str>>) -> Json {
    let cut = values.map(|value| value.as_ref().trim().chars().take(LONGEST_LIST_VALUE).collect::<String>());
    cut.filter(|value| !value.is_empty()).collect()
}

impl CustomField {
    pub(crate) fn new(shape: Shape, module: &str, code: &str, r#type: FieldType) -> Self {
        Self {
            shape,
            module: module.to_owned(),
            code: code.to_owned(),
            name: code.to_owned(),
            r#type,
            public: false,
            options: Vec::new(),
        }
    }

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

    /// As a list of fields shows it.
    pub(crate) fn describe(&self) -> Json {
        let module = match self.module.as_str() {
            CUSTOM_FIELDS_MODULE => describe_module(141, &self.module, "Custom Fields", "modules/util/customfld.mvc"),
            "orderworkflow" => describe_module(145, &self.module, "Order Workflow", "modules/util/orderworkflow.mvc"),
            code => describe_module(1, code, code, &format!("modules/util/{code}.mvc")),
        };
        let is_audit_log = self.module == "orderworkflow" && self.r#type != FieldType::Queue;
        let mut row = object! {
            "code": self.code.as_str(), "name": self.name.as_str(), "type": self.r#type.name(), "public": self.public,
            "readonly": is_audit_log, "searchable": true, "sortable": !is_audit_log, "module": module,
        };
        if self.r#type == FieldType::Choice {
            row.push("choices", self.options.iter().map(String::as_str).collect::<Json>());
        }
        row
    }
}

/// The shape whose custom fields a list's rows have, if the sandbox keeps those.
fn row_shape(function: &Function) -> Option<Shape> {
    function.row_models().find_map(|model| match model {
        "Product" | "StorefrontProduct" => Some(Shape::Product),
        "Category" | "StorefrontCategory" => Some(Shape::Category),
        "Customer" => Some(Shape::Customer),
        "Order" | "OrderShipment" => Some(Shape::Order),
        _ => None,
    })
}

impl StoreFacts for State {
    fn custom_field(&self, function: &Function, key: &str) -> Option<CustomSearch> {
        // The sandbox keeps no fields of pages or subscriptions, so their lists take any.
        let Some(shape) = row_shape(function) else {
            return Some(CustomSearch::Text);
        };
        let mut shown = self.fields_of(shape).filter(|(_, field)| field.public || !function.storefront);
        let (_, field) = shown.find(|(_, field)| field.is_named_by(key))?;
        Some(match field.r#type {
            FieldType::Checkbox => CustomSearch::Checkbox,
            FieldType::Multitext => CustomSearch::Multitext,
            FieldType::Queue => CustomSearch::Queue,
            _ => CustomSearch::Text,
        })
    }

    fn tracks_stock(&self) -> bool {
        self.tracks_stock
    }

    fn is_variant_choice(&self, key: &str) -> bool {
        let ["option", "id" | "code", attribute_id, "0"] = key.split('_').collect::<Vec<_>>()[..] else {
            return false;
        };
        let attribute = attribute_id.parse().ok().and_then(|id| self[Shape::Attribute].get(id));
        attribute.is_some_and(|attribute| attribute.flag("inventory"))
    }
}

impl State {
    /// The custom fields of a shape, each with its id.
    pub(crate) fn fields_of(&self, shape: Shape) -> impl Iterator<Item = (usize, &CustomField)> {
        let fields = self.custom_fields.iter().map(|(&id, field)| (id, field));
        fields.filter(move |(_, field)| field.shape == shape)
    }

    pub(crate) fn find_field(&self, shape: Shape, module: &str, code: &str) -> Option<(usize, &CustomField)> {
        self.fields_of(shape)
            .find(|(_, field)| field.module.eq_ignore_ascii_case(module) && field.code.eq_ignore_ascii_case(code))
    }

    /// Adds a field unless one has its code, and returns the id of whichever has.
    pub(crate) fn add_field(&mut self, field: CustomField) -> usize {
        if let Some((id, _)) = self.find_field(field.shape, &field.module, &field.code) {
            return id;
        }
        self.last_field_id += 1;
        self.custom_fields.insert(self.last_field_id, field);
        self.last_field_id
    }

    pub(crate) fn define_field(&mut self, shape: Shape, module: &str, code: &str) -> usize {
        self.add_field(CustomField::new(shape, module, code, FieldType::Unstated))
    }

    /// Changes the definition that has this id. Records keep their values.
    pub(crate) fn redefine_field(&mut self, id: usize, field: CustomField) {
        self.custom_fields.insert(id, field);
    }

    /// Its id is not given out again, so the values that records still hold are never seen.
    pub(crate) fn undefine_field(&mut self, shape: Shape, module: &str, code: &str) -> Option<CustomField> {
        let (id, _) = self.find_field(shape, module, code)?;
        self.custom_fields.remove(&id)
    }

    /// Stores a seed's `CustomField_Values`, and defines the fields that it names.
    pub(super) fn import_custom_values(&mut self, record: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        let Some(given) = input.value(KEY).filter(|given| *given.json != Json::Null) else {
            return Ok(());
        };
        given.expect_object()?;
        let modules = given.object();
        for module in modules.own_keys() {
            let fields = modules.required(module)?;
            fields.expect_object()?;
            for (code, value) in fields.json.members() {
                let id = self.define_field(record.shape, module, code);
                let Some(field) = self.custom_fields.get_mut(&id) else {
                    continue;
                };
                if field.r#type == FieldType::Unstated && value.as_list().is_some() {
                    field.r#type = FieldType::Multitext;
                }
                // Other modules have fields that are numbers, or null.
                let is_kept_as_given = module != CUSTOM_FIELDS_MODULE || matches!(value, Json::Text(_));
                let value = match field.r#type {
                    FieldType::Unstated if is_kept_as_given => value.clone(),
                    r#type => r#type.normalize(value),
                };
                record.set_custom(id, value);
            }
        }
        Ok(())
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
            if !module.eq_ignore_ascii_case(CUSTOM_FIELDS_MODULE) && !self.custom_fields.values().any(provides) {
                return Err(Refusal::error(unknown_module, format!("Module '{module}' not found")));
            }
            for (code, value) in fields.members() {
                // The handlers compare the code themselves, and unlike the database they mind its case.
                let found = self.find_field(record.shape, module, code).filter(|(_, field)| field.code == code);
                let Some((id, field)) = found else {
                    let message = format!("Failed to load custom field '{code}'");
                    return Err(Refusal::field(format!("{KEY}:{module}:{code}"), message));
                };
                record.set_custom(id, field.r#type.normalize(value));
            }
        }
        Ok(())
    }

    pub(super) fn custom_value(&self, record: &Record, key: &str) -> Json {
        let field = self.fields_of(record.shape).find(|(_, field)| field.is_named_by(key));
        field.map_or(Json::Null, |(id, field)| self.value_of_field(record, id, field))
    }

    pub(crate) fn value_of_field(&self, record: &Record, id: usize, field: &CustomField) -> Json {
        match (record.custom(id), field.r#type) {
            (Some(value), _) => value.clone(),
            (None, FieldType::Multitext) => Json::List(Vec::new()),
            (None, _) => "".into(),
        }
    }

    pub(super) fn render_custom_values(&self, record: &Record, columns: &Columns, row: &mut Json) {
        self.render_values_of(self.fields_of(record.shape), record, columns, row);
    }

    pub(super) fn render_public_values(&self, record: &Record, columns: &Columns, row: &mut Json) {
        self.render_values_of(self.fields_of(record.shape).filter(|(_, field)| field.public), record, columns, row);
    }

    fn render_values_of<'a>(
        &self,
        fields: impl Iterator<Item = (usize, &'a CustomField)>,
        record: &Record,
        columns: &Columns,
        row: &mut Json,
    ) {
        let mut modules = Members::new();
        for (id, field) in fields {
            let asked_for = columns.starting(KEY).any(|key| field.is_named_by(key));
            if !asked_for && !matches!(columns, Columns::All) {
                continue;
            }
            if !modules.iter().any(|(module, _)| *module == field.module) {
                modules.push((field.module.clone().into(), object! {}));
            }
            for (_, values) in modules.iter_mut().filter(|(module, _)| *module == field.module) {
                values.push(field.code.clone(), self.value_of_field(record, id, field));
            }
        }
        if !modules.is_empty() {
            row.push(KEY, Json::Object(modules));
        }
    }
}
