//! Makes a variant and a part product for every combination of a product's inventory attributes.

use aws_lc_rs::digest;
use rust_decimal::Decimal;

use super::{Choice, FIGURES, Part, Pricing, combinations, delete_all, new_variant, save};
use crate::functions::Context;
use crate::state::{Record, Shape, State};
use crate::wire::{LONGEST_CODE, Outcome, Refusal, success};

/// A choice, and what it adds to the part product's code, name and figures.
#[derive(Clone)]
struct Branch {
    choice: Choice,
    code: String,
    name: String,
    figures: [Decimal; 3],
}

fn figures_of(record: &Record) -> [Decimal; 3] {
    FIGURES.map(|key| record.decimal(key))
}

pub(super) fn generate_with_delimiter(call: &mut Context<'_>) -> Outcome {
    call.product()?;
    Pricing::read_method(&call.input.required("Pricing_Method")?)?;
    let delimiter = call.input.value("Delimiter").map(|delimiter| delimiter.code()).transpose();
    let delimiter = delimiter.map_err(|refusal| Refusal::error("MER-JSN-PVT-00014", refusal.message()))?;
    generate(call, &delimiter.unwrap_or_default())
}

pub(super) fn generate(call: &mut Context<'_>, delimiter: &str) -> Outcome {
    let product = call.product()?;
    let method = Pricing::read_method(&call.input.required("Pricing_Method")?)?;
    let mut attributes = call.state.in_display_order(Shape::Attribute, product.id);
    attributes.retain(|attribute| attribute.flag("inventory"));
    let levels: Vec<_> = (0..attributes.len()).map(|at| branches(call.state, &attributes[..=at], delimiter)).collect();
    let combinations = combinations(&levels)?;

    delete_all(call.state, product.id);
    for branches in combinations.iter().filter(|branches| !branches.is_empty()) {
        let mut figures = figures_of(&product);
        for branch in branches {
            figures.iter_mut().zip(branch.figures).for_each(|(sum, more)| *sum += more);
        }
        let part = Part { product_id: part_product(call, &product, branches, delimiter, figures), quantity: 1 };
        let choices: Vec<Choice> = branches.iter().map(|branch| branch.choice).collect();
        let variant = new_variant(call.state, product.id);
        save(call.state, variant, &choices, &[part], Pricing { method, figures })?;
    }
    Ok(success())
}

/// The ways to choose the last of `attributes`, in the server's order. `None` leaves it out.
fn branches(state: &State, attributes: &[&Record], delimiter: &str) -> Vec<Option<Branch>> {
    let Some((attribute, earlier)) = attributes.split_last() else {
        return Vec::new();
    };
    let code = attribute.text("code");
    let branch = |option_id, own_code: String, label: &str, figures| {
        let choice = Choice { attribute_id: attribute.id, option_id };
        Some(Branch { choice, code: own_code, name: format!("{code}:{label}"), figures })
    };
    let is_optional = !attribute.flag("required");
    if !attribute.has_options() {
        let is_checkbox = attribute.text("type") == "checkbox";
        let [given, not_given] = if is_checkbox { ["Checked", "Not Checked"] } else { ["Text Present", "Empty"] };
        let mut both = vec![branch(1, format!("{code}Y"), given, figures_of(attribute))];
        if is_optional {
            both.push(branch(0, format!("{code}N"), not_given, Default::default()));
        }
        return both;
    }
    // Among optional attributes in a row, one option code could stand for either, so the later names its attribute.
    let is_ambiguous = |option_code: &str| {
        let mut neighbours = earlier.iter().rev().take_while(|other| other.has_options() && !other.flag("required"));
        is_optional && neighbours.any(|other| state[Shape::AttributeOption].find_of(other.id, option_code).is_some())
    };
    let mut all = if is_optional { vec![None] } else { Vec::new() };
    for option in state.in_display_order(Shape::AttributeOption, attribute.id) {
        let option_code = option.text("code");
        let own_code =
            if is_ambiguous(option_code) { format!("{code}{delimiter}{option_code}") } else { option_code.into() };
        all.push(branch(option.id, own_code, option_code, figures_of(option)));
    }
    all
}

/// The id of the product with the combination's code. A new one is inactive, with a tracked stock of 0.
fn part_product(
    call: &mut Context<'_>,
    master: &Record,
    branches: &[Branch],
    delimiter: &str,
    figures: [Decimal; 3],
) -> i64 {
    let mut code = master.text("code").to_owned();
    let mut name = master.text("name").to_owned();
    for branch in branches {
        code.push_str(&format!("{delimiter}{}", branch.code));
        name.push_str(&format!(" {}", branch.name));
    }
    if code.len() > LONGEST_CODE {
        // The server takes the MD5. This has that form, which is all that a client can rely on.
        let digest = digest::digest(&digest::SHA256, code.as_bytes());
        code = digest.as_ref()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    }
    if let Some(existing) = call.state[Shape::Product].find(&code) {
        return existing.id;
    }
    let mut part = call.state.draft_dated(Shape::Product, call.now);
    part.set("code", code);
    part.set("name", name);
    for (key, figure) in FIGURES.into_iter().zip(figures) {
        part.set(key, figure);
    }
    part.set("active", false);
    part.set("exsearch", master.get("exsearch"));
    part.set_stock(Some(0));
    call.state.save(part)
}
