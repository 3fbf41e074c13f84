//! The definitions of custom fields, which only provisioning can change, and the tags that set their values.

use super::{Context, Functions, Tags};
use crate::json::Json;
use crate::state::{CUSTOM_FIELDS_MODULE, CustomField, FieldType, Record, Shape, State};
use crate::wire::{Field, Logged, Outcome, Tag, success_with};

pub(super) const FUNCTIONS: Functions = &[("OrderCustomFieldList_Load", list_order_fields)];

pub(super) const TAGS: Tags = &[
    ("ProductField_Add", |call, tag| add(call, tag, Shape::Product)),
    ("ProductField_Update", |call, tag| update(call, tag, Shape::Product)),
    ("ProductField_Delete", |call, tag| delete(call, tag, Shape::Product)),
    ("ProductField_Value", |call, tag| set_value(call, tag, Shape::Product)),
    ("ProductFieldTypeOption_Add", |call, tag| add_option(call, tag, Shape::Product)),
    ("ProductFieldTypeOption_Delete", |call, tag| delete_option(call, tag, Shape::Product)),
    ("CategoryField_Add", |call, tag| add(call, tag, Shape::Category)),
    ("CategoryField_Update", |call, tag| update(call, tag, Shape::Category)),
    ("CategoryField_Delete", |call, tag| delete(call, tag, Shape::Category)),
    ("CategoryField_Value", |call, tag| set_value(call, tag, Shape::Category)),
    ("CategoryFieldTypeOption_Add", |call, tag| add_option(call, tag, Shape::Category)),
    ("CategoryFieldTypeOption_Delete", |call, tag| delete_option(call, tag, Shape::Category)),
    ("CustomerField_Add", |call, tag| add(call, tag, Shape::Customer)),
    ("CustomerField_Update", |call, tag| update(call, tag, Shape::Customer)),
    ("CustomerField_Delete", |call, tag| delete(call, tag, Shape::Customer)),
    ("CustomerField_Value", |call, tag| set_value(call, tag, Shape::Customer)),
    ("CustomerFieldTypeOption_Add", |call, tag| add_option(call, tag, Shape::Customer)),
    ("CustomerFieldTypeOption_Delete", |call, tag| delete_option(call, tag, Shape::Customer)),
    ("OrderField_Add", |call, tag| add(call, tag, Shape::Order)),
    ("OrderField_Update", |call, tag| update(call, tag, Shape::Order)),
    ("OrderField_Delete", |call, tag| delete(call, tag, Shape::Order)),
    ("OrderField_Value", |call, tag| set_value(call, tag, Shape::Order)),
    ("OrderFieldTypeOption_Add", |call, tag| add_option(call, tag, Shape::Order)),
    ("OrderFieldTypeOption_Delete", |call, tag| delete_option(call, tag, Shape::Order)),
    ("Group_Add", add_group),
    ("Group_Update", update_group),
    ("Group_Delete", delete_group),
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
const LONGEST_NAME: usize = 100;

fn list_order_fields(call: &mut Context<'_>) -> Outcome {
    let mut fields: Vec<&CustomField> = call.state.fields_of(Shape::Order).map(|(_, field)| field).collect();
    fields.sort_by_key(|field| field.name.to_lowercase());
    Ok(success_with(fields.into_iter().map(CustomField::describe).collect()))
}

/// What messages call a record, which is also the attribute that names it in a tag.
fn noun(shape: Shape) -> &'static str {
    match shape {
        Shape::Product => "Product",
        Shape::Category => "Category",
        Shape::Customer => "Customer",
        _ => "Order",
    }
}

fn add(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let code = tag.required("Code")?.code()?;
    let mut field = CustomField::new(shape, CUSTOM_FIELDS_MODULE, &code, FieldType::Text);
    let name = tag.required("Name")?;
    field.name = if shape == Shape::Product { name.at_most(LONGEST_NAME)? } else { name.filled()? };
    read_settings(tag, &mut field)?;
    let group = tag.optional("Group", Field::filled)?;
    if call.state.find_field(shape, CUSTOM_FIELDS_MODULE, &code).is_some() {
        return Err(refuse_taken_code(tag, &field));
    }
    if let Some(group) = group {
        named_group(call.state, tag, &group)?;
    }
    call.state.add_field(field);
    Ok(())
}

fn update(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let (mut id, old) = named_field(call.state, tag, shape)?;
    let mut field = old.clone();
    field.code = tag.optional("Code", Field::code)?.unwrap_or(field.code);
    field.name = tag.optional("Name", |name| name.at_most(LONGEST_NAME))?.unwrap_or(field.name);
    read_settings(tag, &mut field)?;
    if call.state.find_field(shape, CUSTOM_FIELDS_MODULE, &field.code).is_some_and(|(other, _)| other != id) {
        return Err(refuse_taken_code(tag, &field));
    }
    // `ProductField_FieldType_OnChange_Values_Delete` runs before the group is looked up. Values go with a field's id.
    if (old.r#type == FieldType::Multitext) != (field.r#type == FieldType::Multitext) {
        call.state.undefine_field(shape, CUSTOM_FIELDS_MODULE, &old.code);
        id = call.state.add_field(old);
    }
    if let Some(group) = tag.optional("Group", Field::text)?.filter(|group| !group.is_empty()) {
        named_group(call.state, tag, &group)?;
    }
    if field.r#type != FieldType::Choice {
        field.options.clear();
    }
    call.state.redefine_field(id, field);
    Ok(())
}

/// The children that adding and updating read alike.
fn read_settings(tag: Tag<'_>, field: &mut CustomField) -> Result<(), Logged> {
    let mut types = TYPES.to_vec();
    if field.shape == Shape::Product {
        tag.optional("Facet", Field::flag)?;
        tag.optional("Separate", Field::flag)?;
    } else {
        types.retain(|&(_, r#type)| r#type != FieldType::Multitext);
    }
    let names: Vec<&str> = types.iter().map(|&(name, _)| name).collect();
    if let Some(at) = tag.optional("FieldType", |given| given.choice(&names))? {
        field.r#type = types[at].1;
    }
    tag.optional("Info", Field::text)?;
    field.public = tag.optional("Public", Field::flag)?.unwrap_or(field.public);
    Ok(())
}

/// The field that the attribute `code` names, with its id.
fn named_field(state: &State, tag: Tag<'_>, shape: Shape) -> Result<(usize, CustomField), Logged> {
    let code = tag.attribute("code")?.text()?;
    let found = state.find_field(shape, CUSTOM_FIELDS_MODULE, &code);
    found.map(|(id, field)| (id, field.clone())).ok_or_else(|| refuse_unknown_field(tag, shape, &code))
}

/// The store does not look whether the field has the option already.
fn add_option(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let value = tag.attribute("value")?.text()?;
    let (id, mut field) = named_field(call.state, tag, shape)?;
    if field.r#type != FieldType::Choice {
        let message =
            format!("{} field '{}' must have a field type of Radio or Drop-Down List", noun(shape), field.code);
        return Err(tag.log(message));
    }
    field.options.push(value);
    call.state.redefine_field(id, field);
    Ok(())
}

fn delete_option(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let value = tag.attribute("value")?.text()?;
    let (id, mut field) = named_field(call.state, tag, shape)?;
    field.options.retain(|option| !option.eq_ignore_ascii_case(&value));
    call.state.redefine_field(id, field);
    Ok(())
}

fn refuse_taken_code(tag: Tag<'_>, field: &CustomField) -> Logged {
    let article = if field.shape == Shape::Order { "An" } else { "A" };
    let noun = noun(field.shape).to_lowercase();
    tag.log(format!("{article} {noun} field with the code '{}' already exists", field.code))
}

fn refuse_unknown_field(tag: Tag<'_>, shape: Shape, code: &str) -> Logged {
    tag.log(format!("{} field '{code}' not found", noun(shape)))
}

fn delete(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?;
    let deleted = call.state.undefine_field(shape, CUSTOM_FIELDS_MODULE, &code);
    deleted.map(drop).ok_or_else(|| refuse_unknown_field(tag, shape, &code))
}

/// Of the four tags, only that for products moves `dt_updated`.
fn set_value(call: &mut Context<'_>, tag: Tag<'_>, shape: Shape) -> Result<(), Logged> {
    let name = tag.attribute(noun(shape))?.text()?;
    let code = tag.attribute("field")?.text()?;
    let table = &call.state[shape];
    let record = if shape == Shape::Order { name.parse().ok().and_then(|id| table.get(id)) } else { table.find(&name) };
    let mut record = record.cloned().ok_or_else(|| tag.log(format!("{} '{name}' not found", noun(shape))))?;
    let found = call.state.find_field(shape, CUSTOM_FIELDS_MODULE, &code);
    let (field_id, field) = found.ok_or_else(|| refuse_unknown_field(tag, shape, &code))?;
    let value = match (call.state.value_of_field(&record, field_id, field), field.r#type.normalize(&tag.value().into()))
    {
        // The tag adds to a multi-text field, where a call replaces it.
        (Json::List(old), Json::List(new)) => Json::List([old, new].concat()),
        (_, new) => new,
    };
    record.set_custom(field_id, value);
    if shape == Shape::Product {
        record.set("dt_updated", call.now);
    }
    call.state.save(record);
    Ok(())
}

fn add_group(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.required("Code")?.filled()?;
    tag.required("Name")?.filled()?;
    if call.state[Shape::FieldGroup].find(&code).is_some() {
        return Err(refuse_taken_group(tag, &code));
    }
    let mut group = call.state.draft(Shape::FieldGroup);
    group.set("code", code);
    call.state.save(group);
    Ok(())
}

fn update_group(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let given = tag.attribute("code")?.text()?;
    let mut group = named_group(call.state, tag, &given)?;
    let code = tag.optional("Code", Field::filled)?.unwrap_or_else(|| group.text("code").to_owned());
    tag.optional("Name", Field::filled)?;
    // The store compares the codes exactly and looks them up loosely, so a group can stand in its own way.
    if code != given && call.state[Shape::FieldGroup].find(&code).is_some() {
        return Err(refuse_taken_group(tag, &code));
    }
    group.set("code", code);
    call.state.save(group);
    Ok(())
}

fn delete_group(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let group = named_group(call.state, tag, &tag.attribute("code")?.text()?)?;
    call.state.delete(Shape::FieldGroup, group.id);
    Ok(())
}

fn named_group(state: &State, tag: Tag<'_>, code: &str) -> Result<Record, Logged> {
    state[Shape::FieldGroup].find(code).cloned().ok_or_else(|| tag.log(format!("Group '{code}' not found")))
}

fn refuse_taken_group(tag: Tag<'_>, code: &str) -> Logged {
    tag.log(format!("A group with the code '{code}' already exists"))
}
