//! Reads a user's own records, which are in the shape of replies.

use super::shape::Type;
use super::{Record, Shape, State};
use crate::Kind;
use crate::json::Json;
use crate::wire::{Input, Refusal, Value};

/// In the order they are read: a record may refer to those of earlier kinds.
const SECTIONS: [(&str, Kind); 4] = [
    ("categories", Kind::Category),
    ("products", Kind::Product),
    ("customers", Kind::Customer),
    ("orders", Kind::Order),
];

/// The keys of a reply beside the stored columns. They are read separately, worked out or not kept.
#[rustfmt::skip]
fn other_keys(shape: Shape) -> &'static [&'static str] {
    match shape {
        Shape::Product => &[
            "CustomField_Values", "product_inventory", "product_inventory_active", "productinventorysettings",
            "categories", "cancat_code", "catcount", "disp_order", "profit", "margin", "url", "uris",
            "attributes", "productimagedata", "productshippingrules", "relatedproducts",
            "subscriptionsettings", "subscriptionterms",
        ],
        Shape::StockSettings => &["active"],
        Shape::Category => &["CustomField_Values", "parent_category", "disp_order", "depth", "url", "uris"],
        Shape::Customer => &["CustomField_Values", "business_title"],
        shape => super::orders::seed::other_keys(shape),
    }
}

/// Stored columns that follow from other records.
fn is_derived(key: &str) -> bool {
    matches!(key, "total" | "order_cnt" | "order_avg" | "order_tot" | "shpmnt_id")
}

pub(super) fn refuse_unknown(input: &Input<'_>, is_known: impl Fn(&str) -> bool) -> Result<(), Refusal> {
    match input.own_keys().find(|key| !is_known(key)) {
        Some(key) => Err(Refusal::input(input.path(key), "Unknown key")),
        None => Ok(()),
    }
}

/// The objects in a list. Anything else is refused, where a request's would be passed over.
pub(super) fn objects<'a>(input: &Input<'a>, key: &str) -> Result<Vec<Input<'a>>, Refusal> {
    match input.value(key) {
        Some(list) if list.json.as_list().is_none() => Err(list.refuse("Must be a list")),
        _ => input.elements(key).iter().map(object).collect(),
    }
}

pub(super) fn object<'a>(value: &Value<'a>) -> Result<Input<'a>, Refusal> {
    match value.json {
        Json::Object(_) => Ok(value.object()),
        _ => Err(value.refuse("Must be an object")),
    }
}

pub(super) fn chosen_id(input: &Input<'_>, shape: Shape) -> Result<Option<i64>, Refusal> {
    let Some(value) = shape.id_key().and_then(|key| input.value(key)) else {
        return Ok(None);
    };
    match value.int()? {
        ..=0 => Err(value.refuse("Please enter a positive number")),
        id => Ok(Some(id)),
    }
}

pub(super) fn read_columns(record: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
    let shape = record.shape;
    refuse_unknown(input, |key| {
        shape.id_key() == Some(key)
            || shape.column(key).is_some()
            || other_keys(shape).contains(&key)
            || key.starts_with("formatted_")
            || key.starts_with("imagetype:")
    })?;
    for key in input.own_keys().filter(|key| !is_derived(key)) {
        let Some(((key, r#type), value)) = shape.column(key).zip(input.value(key)) else {
            continue;
        };
        // A seed's text is kept whole, even where a store would refuse or cut it.
        let r#type = if matches!(r#type, Type::Code) { Type::Text } else { r#type };
        if *value.json != Json::Null {
            record.set_uncut(key, r#type.read(&value)?);
        }
    }
    Ok(())
}

impl State {
    pub(crate) fn seed(&mut self, seed: &Json, now: i64) -> Result<(), Refusal> {
        let seed = Input::of(seed);
        let is_section = |key: &str| SECTIONS.iter().any(|(section, _)| *section == key);
        refuse_unknown(&seed, |key| is_section(key) || matches!(key, "custom_fields" | "queues"))?;
        let fields = seed.value("custom_fields").as_ref().map(object).transpose()?;
        if let Some(fields) = &fields {
            refuse_unknown(fields, is_section)?;
        }
        for (section, kind) in SECTIONS {
            if let Some(modules) = fields.as_ref().and_then(|fields| fields.value(section)) {
                let modules = object(&modules)?;
                for module in modules.own_keys() {
                    for code in modules.elements(module) {
                        self.define_field(kind, module, &code.json.text());
                    }
                }
            }
            self.import_all(kind, objects(&seed, section)?, now)?;
        }
        objects(&seed, "queues")?.iter().try_for_each(|queue| self.import_queue(queue))
    }

    /// A category may come before its parent, so it is put off for as long as others make progress.
    fn import_all(&mut self, kind: Kind, mut records: Vec<Input<'_>>, now: i64) -> Result<(), Refusal> {
        loop {
            let (before, mut first_error) = (records.len(), None);
            records.retain(|record| match self.import(kind, None, record, now) {
                Ok(_) => false,
                Err(error) => {
                    first_error.get_or_insert(error);
                    true
                }
            });
            match first_error {
                None => return Ok(()),
                Some(error) if kind != Kind::Category || records.len() == before => return Err(error),
                Some(_) => {}
            }
        }
    }

    /// Adds a record, or changes the `existing` one. Returns its id.
    pub(crate) fn import(
        &mut self,
        kind: Kind,
        existing: Option<i64>,
        input: &Input<'_>,
        now: i64,
    ) -> Result<i64, Refusal> {
        let table = self.table(kind);
        let mut record = self.draft(kind, now);
        match (existing, chosen_id(input, kind.into())?) {
            (Some(id), _) => {
                let missing = || Refusal::input("id", format!("No record has the id {id}"));
                record = table.get(id).ok_or_else(missing)?.clone();
                record.set("dt_updated", now);
            }
            (None, Some(id)) if table.get(id).is_some() => {
                return Err(Refusal::input(input.path("id"), format!("The id {id} is taken")));
            }
            (None, id) => record.id = id.unwrap_or(record.id),
        }
        read_columns(&mut record, input)?;
        if let Some(key) = record.shape.layout().code_key {
            if record.text(key).is_empty() {
                return Err(Refusal::input(input.path(key), "Value may not be blank"));
            }
            if let Some(code) = table.taken_code(&record) {
                return Err(Refusal::input(input.path(key), format!("'{code}' is taken")));
            }
        }
        self.define_fields_of(kind, input);
        self.read_custom_values(&mut record, input, "")?;
        match kind {
            Kind::Product => self.import_product_details(&mut record, input)?,
            Kind::Category => {
                if let Some(parent) = input.value("parent_category") {
                    record.set("parent_id", self.category_id(&parent)?);
                }
                let checked = self.check_parent(&record);
                checked.map_err(|message| Refusal::input(input.path("parent_id"), message))?;
            }
            Kind::Customer => {
                if let Some(title) = input.text("business_title") {
                    record.set("business_title", title);
                }
            }
            Kind::Order => self.import_lines(&mut record, input)?,
        }
        let id = record.id;
        self.save(kind, record);
        Ok(id)
    }

    /// The id of the category given as a code or as a record; 0 for a blank code.
    fn category_id(&self, value: &Value<'_>) -> Result<i64, Refusal> {
        let code = value.json.get("code").unwrap_or(value.json).text();
        match self[Shape::Category].find(&code) {
            Some(category) => Ok(category.id),
            None if code.is_empty() => Ok(0),
            None => Err(value.refuse(format!("Category '{code}' not found"))),
        }
    }

    fn import_product_details(&self, product: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        if input.flag("product_inventory_active")? == Some(false) {
            product.set_stock(None);
        } else if let Some(stock) = input.int("product_inventory")? {
            product.set_stock(Some(stock));
        }
        if let Some(given) = input.value("productinventorysettings") {
            let mut settings = product.stock_settings();
            read_columns(&mut settings, &object(&given)?)?;
            product.parts = vec![settings];
        }
        if let Some(canonical) = input.value("cancat_code") {
            product.set("cancat_id", self.category_id(&canonical)?);
        }
        if input.has("categories") {
            product.set("category_ids", Json::Null);
        }
        for category in input.elements("categories") {
            let id = self.category_id(&category)?;
            product.assign(id, id != 0);
        }
        Ok(())
    }
}
