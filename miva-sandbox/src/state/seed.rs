//! Reads a user's own records, which are in the shape of replies.

mod customers;
mod export;
mod groups;
mod orders;
mod products;
mod queues;
mod repeats;
mod shipping;

use super::shape::Type;
use super::{Record, Shape, State};
use crate::json::Json;
use crate::wire::{Input, Refusal, Value};

/// In the order they are read: a record may refer to those of earlier kinds.
const SECTIONS: [(&str, Shape); 4] = [
    ("categories", Shape::Category),
    ("products", Shape::Product),
    ("customers", Shape::Customer),
    ("orders", Shape::Order),
];

/// The keys of a product or a category under which it holds records of other tables.
const HELD_RECORDS: [&str; 6] =
    ["attributes", "productimagedata", "uris", "relatedproducts", "productinventorysettings", "productshippingrules"];

/// The keys of a reply beside the stored columns. They are read separately, worked out or not kept.
#[rustfmt::skip]
fn other_keys(shape: Shape) -> &'static [&'static str] {
    match shape {
        Shape::Product => &[
            "CustomField_Values", "product_inventory", "product_inventory_active", "productinventorysettings",
            "categories", "cancat_code", "catcount", "profit", "margin", "url", "uris",
            "attributes", "productimagedata", "productshippingrules", "relatedproducts",
            "subscriptionsettings", "subscriptionterms",
        ],
        Shape::StockSettings => &["active"],
        Shape::ShippingRules => &["methods"],
        Shape::Attribute => &["options", "attributes"],
        Shape::ProductImage => &["code", "type_desc", "image", "width", "height"],
        Shape::Category => &["CustomField_Values", "parent_category", "url", "uris"],
        Shape::PriceGroup => &["module", "capabilities"],
        Shape::Customer => &["CustomField_Values", "business_title"],
        shape => orders::other_keys(shape),
    }
}

/// Whether a store would date a record for these changes. Changing nothing stands for an update that does so.
fn moves_stamp(shape: Shape, changes: &Input<'_>) -> bool {
    #[rustfmt::skip]
    let undated: &[&str] = match shape {
        Shape::Product => &[
            "product_inventory", "product_inventory_active", "productinventorysettings", "productimagedata",
            "productshippingrules", "categories", "uris", "subscriptionsettings", "subscriptionterms",
        ],
        Shape::Category => &["uris"],
        Shape::Customer => &["credit", "order_cnt", "order_avg", "order_tot"],
        _ => &["notes", "note_count"],
    };
    changes.own_keys().next().is_none() || changes.own_keys().any(|key| !undated.contains(&key))
}

fn refuse_unknown(input: &Input<'_>, is_known: impl Fn(&str) -> bool) -> Result<(), Refusal> {
    match input.own_keys().find(|key| !is_known(key)) {
        Some(key) => Err(Refusal::input(input.path(key), "Unknown key")),
        None => Ok(()),
    }
}

/// The objects in a list. Anything else is refused, where a request's would be passed over.
fn objects<'a>(input: &Input<'a>, key: &str) -> Result<Vec<Input<'a>>, Refusal> {
    match input.value(key) {
        Some(list) if list.json.as_list().is_none() => Err(list.refuse("Must be a list")),
        _ => input.elements(key).iter().map(object).collect(),
    }
}

fn object<'a>(value: &Value<'a>) -> Result<Input<'a>, Refusal> {
    match value.json {
        Json::Object(_) => Ok(value.object()),
        _ => Err(value.refuse("Must be an object")),
    }
}

fn chosen_id(input: &Input<'_>, shape: Shape) -> Result<Option<i64>, Refusal> {
    let Some(value) = shape.id_key().and_then(|key| input.value(key)) else {
        return Ok(None);
    };
    match value.int()? {
        ..=0 => Err(value.refuse("Please enter a positive number")),
        id => Ok(Some(id)),
    }
}

fn read_columns(record: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
    let shape = record.shape;
    refuse_unknown(input, |key| {
        shape.id_key() == Some(key)
            || shape.column(key).is_some()
            || other_keys(shape).contains(&key)
            || key.starts_with("formatted_")
            || (shape == Shape::Product && key.starts_with("imagetype:"))
    })?;
    for key in input.own_keys() {
        let Some(((key, r#type), value)) = shape.column(key).zip(input.value(key)) else {
            continue;
        };
        // A seed's text is kept whole, even where a store would refuse or cut it.
        let r#type = if matches!(r#type, Type::Code | Type::Limited(_)) { Type::Text } else { r#type };
        match (value.json, r#type) {
            (Json::Null, _) => {}
            (Json::Text(text), Type::Choice(_)) if text.is_empty() => {}
            (Json::List(_) | Json::Object(_), Type::Text | Type::Char(_)) => return Err(value.refuse("Must be text")),
            (Json::Text(_), Type::Text | Type::Char(_)) => record.set_uncut(key, value.json.clone()),
            _ => record.set_uncut(key, r#type.read(&value)?),
        }
    }
    Ok(())
}

/// The value of a key, unless it is absent or null.
fn given<'a>(input: &Input<'a>, key: &str) -> Option<&'a Json> {
    input.get(key).filter(|value| **value != Json::Null)
}

impl Record {
    /// Keeps values as they stand, to be shown again.
    fn keep_stated(&mut self, input: &Input<'_>, keys: &[&'static str]) {
        for &key in keys {
            if let Some(value) = given(input, key) {
                self.set_uncut(key, value.clone());
            }
        }
    }
}

impl State {
    pub(crate) fn seed(&mut self, seed: &Json, now: i64) -> Result<(), Refusal> {
        let seed = Input::of(seed);
        let is_section = |key: &str| SECTIONS.iter().any(|(section, _)| *section == key);
        refuse_unknown(&seed, |key| {
            is_section(key)
                || groups::is_section(key)
                || matches!(key, "custom_fields" | "queues" | "shipping_methods" | "tracking_types")
        })?;
        let fields = seed.value("custom_fields").as_ref().map(object).transpose()?;
        if let Some(fields) = &fields {
            refuse_unknown(fields, is_section)?;
        }
        self.import_groups(&seed)?;
        for (section, shape) in SECTIONS {
            if let Some(modules) = fields.as_ref().and_then(|fields| fields.value(section)) {
                let modules = object(&modules)?;
                for module in modules.own_keys() {
                    for code in modules.elements(module) {
                        self.define_field(shape, module, &code.json.text());
                    }
                }
            }
            self.import_all(shape, objects(&seed, section)?, now)?;
        }
        self.import_shipping(&seed)?;
        objects(&seed, "queues")?.iter().try_for_each(|queue| self.import_queue(queue))
    }

    fn import_all(&mut self, shape: Shape, records: Vec<Input<'_>>, now: i64) -> Result<(), Refusal> {
        self.import_in_any_order(shape, records.clone(), now)?;
        if shape == Shape::Product {
            records.iter().try_for_each(|product| self.import_related_products(None, product))?;
        }
        Ok(())
    }

    /// Adds one record, or changes the `existing` one. Returns its id. On an error, nothing has changed.
    pub(crate) fn import_one(
        &mut self,
        shape: Shape,
        existing: Option<i64>,
        input: &Input<'_>,
        now: i64,
    ) -> Result<i64, Refusal> {
        // What a record holds is saved as it is read. Only such a record needs a copy, which a big store makes slow.
        let holds_records = HELD_RECORDS.iter().any(|key| input.has(key));
        let backup = holds_records.then(|| self.clone());
        let imported = self.import(shape, existing, input, now).and_then(|id| {
            self.import_related_products(Some(id), input)?;
            Ok(id)
        });
        if let (Err(_), Some(backup)) = (&imported, backup) {
            *self = backup;
        }
        imported
    }

    /// A category may come before its parent, so it is put off for as long as others make progress.
    fn import_in_any_order(&mut self, shape: Shape, mut records: Vec<Input<'_>>, now: i64) -> Result<(), Refusal> {
        loop {
            let (before, mut first_error) = (records.len(), None);
            records.retain(|record| match self.import(shape, None, record, now) {
                Ok(_) => false,
                Err(error) => {
                    first_error.get_or_insert(error);
                    true
                }
            });
            match first_error {
                None => return Ok(()),
                Some(error) if shape != Shape::Category || records.len() == before => return Err(error),
                Some(_) => {}
            }
        }
    }

    fn import(&mut self, shape: Shape, existing: Option<i64>, input: &Input<'_>, now: i64) -> Result<i64, Refusal> {
        let table = &self[shape];
        let mut record = self.draft_dated(shape, now);
        match (existing, chosen_id(input, shape)?) {
            (Some(id), _) => {
                let missing = || Refusal::input("id", format!("No record has the id {id}"));
                record = table.get(id).ok_or_else(missing)?.clone();
                if moves_stamp(shape, input) {
                    record.set("dt_updated", now);
                }
            }
            (None, Some(id)) if table.get(id).is_some() => {
                return Err(Refusal::input(input.path("id"), format!("The id {id} is taken")));
            }
            (None, id) => record.id = id.unwrap_or(record.id),
        }
        read_columns(&mut record, input)?;
        self.check_seeded_code(&record, input)?;
        self.import_custom_values(&mut record, input)?;
        match shape {
            Shape::Product => self.import_product_details(&mut record, input)?,
            Shape::Category => self.import_category_details(&mut record, input)?,
            Shape::Customer => self.import_customer_details(&mut record, input)?,
            Shape::Order => self.import_lines(&mut record, input)?,
            _ => {}
        }
        Ok(self.save(record))
    }

    /// Reads the columns of a new record, with its own id if it gives one. It is not yet saved.
    fn read_seeded(&self, shape: Shape, given: &Input<'_>) -> Result<Record, Refusal> {
        let mut record = self.draft(shape);
        record.id = chosen_id(given, shape)?.unwrap_or(record.id);
        if self[shape].get(record.id).is_some() {
            return Err(Refusal::input(given.path("id"), format!("The id {} is taken", record.id)));
        }
        read_columns(&mut record, given)?;
        Ok(record)
    }

    fn check_seeded_code(&self, record: &Record, input: &Input<'_>) -> Result<(), Refusal> {
        let Some(key) = record.shape.layout().code_key else {
            return Ok(());
        };
        if record.text(key).trim().is_empty() {
            return Err(Refusal::input(input.path(key), "Value may not be blank"));
        }
        match self[record.shape].taken_code(record) {
            Some(code) => Err(Refusal::input(input.path(key), format!("'{code}' is taken"))),
            None => Ok(()),
        }
    }
}
