//! The two lists of a product's variants. Neither shows a variant without parts, nor any variant's prices.

use super::read::{read_choices, read_exclusions};
use super::{Choice, Part, choices_of};
use crate::functions::Context;
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};
use crate::wire::{Outcome, success_with};

/// A variant's parts, in the catalog's order.
fn parts_of(state: &State, variant_id: i64) -> Vec<Part> {
    let place = |part: &Part| state[Shape::Product].get(part.product_id).map(Record::display_order);
    let parts = state[Shape::VariantPart].of(variant_id).map(Part::of);
    let mut parts: Vec<Part> = parts.filter(|part| place(part).is_some()).collect();
    parts.sort_by_key(place);
    parts
}

pub(super) fn load_all(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let with_default = call.input.flag("Include_Default_Variant")? == Some(true);
    let limits = read_choices(call, product_id, "Limits")?;
    let exclusions = read_exclusions(call, product_id)?;
    let state = &*call.state;
    let mut rows = Vec::new();
    for variant in state[Shape::Variant].of(product_id) {
        let mut choices = choices_of(state, variant.id);
        let is_wanted = !choices.is_empty()
            && limits.iter().all(|limit| choices.contains(limit))
            && !choices.iter().any(|choice| exclusions.contains(&choice.attribute_id));
        let is_wanted_default = variant.id < 0 && with_default;
        if is_wanted_default {
            choices.push(Choice { attribute_id: 0, option_id: 0 });
        }
        let parts = parts_of(state, variant.id);
        if (is_wanted || is_wanted_default) && !parts.is_empty() {
            rows.push(object! {
                "product_id": product_id,
                "variant_id": variant.id.max(0),
                "parts": parts.iter().map(|part| part.describe(state).without("product_sku")).collect::<Json>(),
                "dimensions": choices.iter().map(|choice| choice.describe(state).without("attr_code")).collect::<Json>(),
            });
        }
    }
    Ok(success_with(Json::List(rows)))
}

/// One part of a variant. The server searches and pages these, and then groups them.
struct PartRow {
    variant_id: i64,
    part: Json,
    /// The variant's `option_id_` and `option_code_` keys.
    choices: Json,
}

impl PartRow {
    fn value(&self, key: &str) -> Json {
        // Options are left-joined, so a code that the reply shows as blank is NULL.
        let choice = self.choices.get(key).filter(|choice| !choice.text().is_empty());
        self.part.get(key).or(choice).cloned().unwrap_or_default()
    }
}

pub(super) fn list(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let state = &*call.state;
    let mut all = Vec::new();
    for variant in state[Shape::Variant].of(product_id) {
        let mut choices = object! {};
        add_choices(state, product_id, variant.id, &mut choices);
        for part in parts_of(state, variant.id) {
            all.push(PartRow { variant_id: variant.id, part: part.describe(state), choices: choices.clone() });
        }
    }
    let rows = call.query.filter(all.iter(), PartRow::value);
    let same_variant = |one: &&PartRow, next: &&PartRow| one.variant_id == next.variant_id;
    let total = rows.len() + rows.chunk_by(same_variant).count();

    let mut offset = call.query.offset();
    let mut data = Vec::new();
    // After an offset the server fetches the row before it and `Count` more, even when that is 0.
    let page = if offset > 0 && call.query.count.is_none() { &[] } else { call.query.window(&rows) };
    for run in page.chunk_by(same_variant) {
        let variant_id = run[0].variant_id;
        let began_on_earlier_page = offset > 0 && rows[offset - 1].variant_id == variant_id;
        let own_offset = if began_on_earlier_page { Json::from(-1) } else { offset.into() };
        let mut row = object! { "offset": own_offset, "product_id": product_id, "variant_id": variant_id.max(0) };
        add_choices(state, product_id, variant_id, &mut row);
        let mut parts = Vec::new();
        for entry in run {
            let mut part = entry.part.clone();
            part.push("offset", offset);
            parts.push(part);
            offset += 1;
        }
        row.push("parts", Json::List(parts));
        data.push(row);
    }
    Ok(success_with(
        object! { "total_count": total, "start_offset": call.query.start_offset, "data": Json::List(data) },
    ))
}

/// Adds an entry for each of the product's inventory attributes, whether or not the variant has a choice of it.
fn add_choices(state: &State, product_id: i64, variant_id: i64, row: &mut Json) {
    let choices = choices_of(state, variant_id);
    let mut attributes = Vec::new();
    for attribute in state.in_display_order(Shape::Attribute, product_id) {
        if attribute.flag("inventory") {
            let own = choices.iter().copied().find(|choice| choice.attribute_id == attribute.id);
            let shown = own.unwrap_or(Choice { attribute_id: attribute.id, option_id: 0 });
            row.push(format!("option_id_{}_0", attribute.id), own.map_or(Json::Null, |own| own.option_id.into()));
            row.push(format!("option_code_{}_0", attribute.id), shown.option_code(state));
            attributes.push(shown.describe(state));
        }
    }
    row.push("attributes", Json::List(attributes));
}
