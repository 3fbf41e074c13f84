//! Kits: the parts that each option adds. They take effect only through the variants that are generated from them.

use super::variants::{self, Choice, Part, Pricing, combinations};
use super::{Context, Functions};
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};
use crate::wire::{Input, Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("ProductKitList_Load_Query", list),
    ("ProductKit_Update_Parts", update_parts),
    ("ProductKit_Variant_Count", count_variants),
    ("ProductKit_Generate_Variants", generate_variants),
];

type KitVariant = (Vec<Choice>, Vec<Part>);

/// A way to choose an inventory attribute, with the parts that it adds.
#[derive(Clone)]
struct KitOption<'a> {
    choice: Choice,
    code: &'a str,
    prompt: &'a str,
    display_order: i64,
    parts: Vec<Part>,
}

/// In order of id.
fn options_of<'a>(state: &'a State, attribute: &Record) -> Vec<KitOption<'a>> {
    let kit_option = |option_id, code, prompt, display_order| {
        let parts = state[Shape::KitPart].of(attribute.int("product_id"));
        let own = parts.filter(|part| part.int("attr_id") == attribute.id && part.int("option_id") == option_id);
        let choice = Choice { attribute_id: attribute.id, option_id };
        KitOption { choice, code, prompt, display_order, parts: own.map(Part::of).collect() }
    };
    if attribute.has_options() {
        let options = state[Shape::AttributeOption].of(attribute.id);
        let of = |option: &'a Record| {
            kit_option(option.id, option.text("code"), option.text("prompt"), option.display_order())
        };
        return options.map(of).collect();
    }
    let is_checkbox = attribute.text("type") == "checkbox";
    let [not_given, given] = if is_checkbox { ["Not Checked", "Checked"] } else { ["Empty", "Text Present"] };
    let mut both = vec![kit_option(0, "N", not_given, 0), kit_option(1, "Y", given, 1)];
    if attribute.flag("required") {
        both.remove(0);
    }
    both
}

/// An option with one of its parts, or with none if it has none. The server searches these, and then groups them.
struct Row {
    option: Json,
    part: Option<Json>,
    display_order: Json,
}

impl Row {
    fn value(&self, key: &str) -> Json {
        match key {
            "disp_order" => self.display_order.clone(),
            _ => self.option.get(key).or_else(|| self.part.as_ref()?.get(key)).cloned().unwrap_or_default(),
        }
    }
}

fn rows_of(state: &State, attribute: &Record, option: &KitOption<'_>) -> Vec<Row> {
    let described = object! {
        "attr_id": attribute.id,
        "attr_type": attribute.text("type"),
        "attr_code": attribute.text("code"),
        "attr_prompt": attribute.text("prompt"),
        "attmpat_id": 0,
        "option_id": option.choice.option_id,
        "option_code": option.code,
        "option_prompt": option.prompt,
        "option_disp_order": option.display_order,
    };
    let row = |part: Option<&Part>| {
        let product = part.and_then(|part| state[Shape::Product].get(part.product_id));
        let text = |key| product.map_or("", |product| product.text(key));
        let places = [attribute.display_order(), option.display_order, product.map_or(0, Record::display_order)];
        // `JSON_ProductKitList_Load_Query` gives the kit's id here, not the part's.
        let describe = |part: &Part| {
            object! {
                "product_id": attribute.int("product_id"),
                "product_code": text("code"),
                "product_name": text("name"),
                "quantity": part.quantity,
            }
        };
        Row { option: described.clone(), part: part.map(describe), display_order: places.into_iter().collect() }
    };
    if option.parts.is_empty() { vec![row(None)] } else { option.parts.iter().map(Some).map(row).collect() }
}

fn list(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let mut all = Vec::new();
    for attribute in call.state.inventory_attributes(product_id) {
        for option in options_of(call.state, attribute) {
            all.extend(rows_of(call.state, attribute, &option));
        }
    }
    let mut rows = call.query.filter(all.iter(), Row::value);
    call.query.sort(&mut rows, "disp_order", Row::value);
    let mut data = Vec::new();
    for run in rows.chunk_by(|one, next| one.option == next.option) {
        let mut option = run[0].option.clone();
        if run[0].part.is_some() {
            option.push("parts", run.iter().filter_map(|row| row.part.clone()).collect::<Json>());
        }
        data.push(option);
    }
    // The count is of options and parts together.
    let total = data.len() + rows.iter().filter(|row| row.part.is_some()).count();
    Ok(success_with(object! { "data": Json::List(data), "start_offset": 0, "total_count": total }))
}

/// The server asks neither whether the ids exist, nor whether a quantity is above zero.
fn update_parts(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let attribute_id = call.input.required("Attribute_ID")?.int()?;
    call.input.int("AttributeTemplateAttribute_ID")?;
    let option_id = call.input.required("Option_ID")?.int()?;
    if !call.input.has("Parts") {
        // Without `Parts`, the server asks for the older form that its admin uses.
        return Err(Refusal::input("Part_IDs", "Missing required parameter"));
    }
    let read = |entry: &Input<'_>| {
        Ok(Part { product_id: entry.required("part_id")?.int()?, quantity: entry.required("quantity")?.int()? })
    };
    let parts: Vec<Part> = call.input.objects("Parts").iter().map(read).collect::<Result<_, Refusal>>()?;
    let keys = [("product_id", product_id), ("attr_id", attribute_id), ("option_id", option_id)];
    call.state.delete_where(Shape::KitPart, |old| keys.iter().all(|&(key, id)| old.int(key) == id));
    for part in parts {
        let mut record = call.state.draft(Shape::KitPart);
        for (key, number) in keys.into_iter().chain([("part_id", part.product_id), ("quantity", part.quantity)]) {
            record.set(key, number);
        }
        call.state.save(record);
    }
    Ok(success())
}

/// Each combination of options that has any parts, with those parts added up.
fn kit_variants(state: &State, product_id: i64) -> Result<Vec<KitVariant>, Refusal> {
    let mut levels = Vec::new();
    for attribute in state.inventory_attributes(product_id) {
        let mut level: Vec<_> = options_of(state, attribute).into_iter().map(Some).collect();
        if level.is_empty() {
            continue;
        }
        if attribute.has_options() && !attribute.flag("required") {
            level.insert(0, None);
        }
        levels.push(level);
    }
    let mut variants = Vec::new();
    for options in combinations(&levels)? {
        let mut parts: Vec<Part> = Vec::new();
        for part in options.iter().flat_map(|option| &option.parts) {
            match parts.iter_mut().find(|known| known.product_id == part.product_id) {
                Some(known) => known.quantity += part.quantity,
                None => parts.push(*part),
            }
        }
        if !parts.is_empty() {
            variants.push((options.iter().map(|option| option.choice).collect(), parts));
        }
    }
    Ok(variants)
}

fn count_variants(call: &mut Context<'_>) -> Outcome {
    let variants = kit_variants(call.state, call.product()?.id)?;
    Ok(success_with(object! { "variants": variants.len() }))
}

fn generate_variants(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let method = Pricing::read_method(&call.input.required("Pricing_Method")?)?;
    let kit_variants = kit_variants(call.state, product_id)?;
    variants::delete_all(call.state, product_id);
    for (choices, parts) in kit_variants {
        let variant = variants::new_variant(call.state, product_id);
        variants::save(call.state, variant, &choices, &parts, Pricing { method, ..Pricing::default() })?;
    }
    Ok(success())
}
