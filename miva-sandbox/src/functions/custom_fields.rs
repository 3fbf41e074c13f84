//! The definitions of custom fields, which only provisioning can change, and the tags that set their values.

use super::provision::{Field, Logged, Tag, Tags};
use super::{Context, Functions};
use crate::Kind;
use crate::json::Json;
use crate::state::{CUSTOM_FIELDS_MODULE, CustomField, FieldType, Shape};
use crate::wire::{Outcome, success_with};

pub(super) const FUNCTIONS: Functions = &[("OrderCustomFieldList_Load", list_order_fields)];

pub(super) const TAGS: Tags = &[
    ("ProductField_Add", |call, tag| add(call, tag, Kind::Product)),
    ("ProductField_Delete", |call, tag| delete(call, tag, Kind::Product)),
    ("ProductField_Value", |call, tag| set_value(call, tag, Kind::Product)),
    ("CategoryField_Add", |call, tag| add(call, tag, Kind::Category)),
    ("CategoryField_Delete", |call, tag| delete(call, tag, Kind::Category)),
    ("CategoryField_Value", |call, tag| set_value(call, tag, Kind::Category)),
    ("CustomerField_Add", |call, tag| add(call, tag, Kind::Customer)),
    ("CustomerField_Delete", |call, tag| delete(call, tag, Kind::Customer)),
    ("CustomerField_Value", |call, tag| set_value(call, tag, Kind::Customer)),
    ("OrderField_Add", |call, tag| add(call, tag, Kind::Order)),
    ("OrderField_Delete", |call, tag| delete(call, tag, Kind::Order)),
    ("OrderField_Value", |call, tag| set_value(call, tag, Kind::Order)),
    ("Group_Add", add_group),
];

const TYPES: [(&str, FieldType); 8] = [
    ("textfield", FieldType::Text),
    ("textarea", FieldType::TextArea),
    ("dropdown", FieldType::Choice),
    ("radio", FieldType::Choice),
    ("checkbox", FieldType::Checkbox),
    ("imageupload", FieldType::ImageUpload),
    ("pdfupload", FieldType::FileUpload),
    ("multitext", FieldType::Multitext),
];
const LONGEST_PRODUCT_FIELD_NAME: usize = 100;

fn list_order_fields(call: &mut Context<'_>) -> Outcome {
    let mut fields: Vec<&CustomField> = call.state.fields_of(Shape::Order).map(|(_, field)| field).collect();
    fields.sort_by_key(|field| field.name.to_lowercase());
    Ok(success_with(fields.into_iter().map(CustomField::describe).collect()))
}

/// What messages call a record, which is also the attribute that names it in a tag.
fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::Product => "Product",
        Kind::Category => "Category",
        Kind::Customer => "Customer",
        Kind::Order => "Order",
    }
}

fn add(call: &mut Context<'_>, tag: Tag<'_>, kind: Kind) -> Result<(), Logged> {
    let code = tag.required("Code")?.code()?;
    let mut field = CustomField::new(kind, CUSTOM_FIELDS_MODULE, &code, FieldType::Text);
    let mut types = TYPES.to_vec();
    if kind == Kind::Product {
        field.name = tag.required("Name")?.at_most(LONGEST_PRODUCT_FIELD_NAME)?;
        tag.optional("Facet", Field::flag)?;
        tag.optional("Separate", Field::flag)?;
    } else {
        field.name = tag.required("Name")?.filled()?;
        types.retain(|&(_, r#type)| r#type != FieldType::Multitext);
    }
    let names: Vec<&str> = types.iter().map(|&(name, _)| name).collect();
    if let Some(at) = tag.optional("FieldType", |given| given.choice(&names))? {
        field.r#type = types[at].1;
    }
    tag.optional("Info", Field::text)?;
    let group = tag.optional("Group", Field::filled)?;
    field.public = tag.optional("Public", Field::flag)?.unwrap_or(false);
    if call.state.find_field(kind.into(), CUSTOM_FIELDS_MODULE, &code).is_some() {
        let article = if kind == Kind::Order { "An" } else { "A" };
        return Err(
            tag.log(format!("{article} {} field with the code '{code}' already exists", noun(kind).to_lowercase()))
        );
    }
    if let Some(group) = group.filter(|group| call.state[Shape::FieldGroup].find(group).is_none()) {
        return Err(tag.log(format!("Group '{group}' not found")));
    }
    call.state.add_field(field);
    Ok(())
}

fn refuse_unknown_field(tag: Tag<'_>, kind: Kind, code: &str) -> Logged {
    tag.log(format!("{} field '{code}' not found", noun(kind)))
}

fn delete(call: &mut Context<'_>, tag: Tag<'_>, kind: Kind) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?;
    let deleted = call.state.undefine_field(kind, CUSTOM_FIELDS_MODULE, &code);
    deleted.map(drop).ok_or_else(|| refuse_unknown_field(tag, kind, &code))
}

/// Of the four tags, only that for products moves `dt_updated`.
fn set_value(call: &mut Context<'_>, tag: Tag<'_>, kind: Kind) -> Result<(), Logged> {
    let name = tag.attribute(noun(kind))?.text()?;
    let code = tag.attribute("field")?.text()?;
    let table = call.state.table(kind);
    let record = if kind == Kind::Order { name.parse().ok().and_then(|id| table.get(id)) } else { table.find(&name) };
    let mut record = record.cloned().ok_or_else(|| tag.log(format!("{} '{name}' not found", noun(kind))))?;
    let found = call.state.find_field(kind.into(), CUSTOM_FIELDS_MODULE, &code);
    let (field_id, field) = found.ok_or_else(|| refuse_unknown_field(tag, kind, &code))?;
    let value = match (call.state.value_of_field(&record, field_id, field), field.r#type.normalize(&tag.value().into()))
    {
        // The tag adds to a multi-text field, where a call replaces it.
        (Json::List(old), Json::List(new)) => Json::List([old, new].concat()),
        (_, new) => new,
    };
    record.set_custom(field_id, value);
    if kind == Kind::Product {
        record.set("dt_updated", call.now);
    }
    call.state.put(record);
    Ok(())
}

fn add_group(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.required("Code")?.filled()?;
    tag.required("Name")?.filled()?;
    if call.state[Shape::FieldGroup].find(&code).is_some() {
        return Err(tag.log(format!("A group with the code '{code}' already exists")));
    }
    let mut group = call.state.new_record(Shape::FieldGroup);
    group.set("code", code);
    call.state.put(group);
    Ok(())
}
