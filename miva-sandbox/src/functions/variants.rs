//! Variants: each is a choice of options, with the products that it takes out of stock and its own prices.

mod generate;
mod lists;
mod read;

use rust_decimal::Decimal;

use self::read::{read_choices, read_parts};
use super::{Context, Functions};
use crate::json::{Json, object};
use crate::state::{PRICING_METHODS, Record, Shape, State, stored_variant_id};
use crate::wire::{Input, Outcome, PRICE, Refusal, Value, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("ProductVariantList_Load_Product", lists::load_all),
    ("ProductVariantList_Load_Query", lists::list),
    ("ProductVariant_Insert", insert),
    ("ProductVariant_Update", update),
    ("ProductVariantList_Delete", delete),
    ("ProductVariantPricing_Update", update_pricing),
    ("ProductVariant_Generate", |call| generate::generate(call, "_")),
    ("ProductVariant_Generate_Delimiter", generate::generate_with_delimiter),
];

/// An attribute with one of its options. For an attribute without options, 1 means given and 0 not given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice {
    pub(super) attribute_id: i64,
    pub(super) option_id: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) product_id: i64,
    pub(super) quantity: i64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pricing {
    /// As the variant's column has it.
    pub(super) method: i64,
    /// In the order of [`FIGURES`].
    pub(super) figures: [Decimal; 3],
}

const FIGURES: [&str; 3] = ["price", "cost", "weight"];

impl Choice {
    fn of(record: &Record) -> Self {
        Self { attribute_id: record.int("attr_id"), option_id: record.int("option_id") }
    }

    fn option_code(self, state: &State) -> &str {
        let mut options = state[Shape::AttributeOption].of(self.attribute_id);
        options.find(|option| option.id == self.option_id).map_or("", |option| option.text("code"))
    }

    fn describe(self, state: &State) -> Json {
        let attribute = state[Shape::Attribute].get(self.attribute_id);
        object! {
            "attr_id": self.attribute_id,
            "attr_code": attribute.map_or("", |attribute| attribute.text("code")),
            "attmpat_id": 0,
            "option_id": self.option_id,
            "option_code": self.option_code(state),
        }
    }
}

impl Part {
    pub(super) fn of(record: &Record) -> Self {
        Self { product_id: record.int("part_id"), quantity: record.int("quantity") }
    }

    fn describe(self, state: &State) -> Json {
        let text = |key| state[Shape::Product].get(self.product_id).map_or("", |product| product.text(key));
        object! {
            "product_id": self.product_id,
            "product_code": text("code"),
            "product_sku": text("sku"),
            "product_name": text("name"),
            "quantity": self.quantity,
        }
    }
}

impl Pricing {
    pub(super) fn read_method(value: &Value<'_>) -> Result<i64, Refusal> {
        const METHODS: [i64; 6] = [0, 1, 2, 0, 1, 2];
        Ok(METHODS[value.choice(&[PRICING_METHODS, ["0", "1", "2"]].concat())?])
    }

    /// `keys` name the method and then the figures. A figure that is left out becomes 0.
    fn read(input: &Input<'_>, [method, price, cost, weight]: [&str; 4]) -> Result<Self, Refusal> {
        let figure = |key| match input.value(key) {
            None => Ok(Decimal::ZERO),
            Some(value) if key == weight && matches!(value.json, Json::Object(_)) => value.weight(),
            Some(value) => value.non_negative(PRICE),
        };
        let method = Self::read_method(&input.required(method)?)?;
        Ok(Self { method, figures: [figure(price)?, figure(cost)?, figure(weight)?] })
    }

    fn of_call(input: &Input<'_>) -> Result<Self, Refusal> {
        match input.value("Pricing") {
            Some(pricing) => Self::read(&pricing.object(), ["method", "price", "cost", "weight"]),
            None => Ok(Self::default()),
        }
    }

    fn write_to(self, variant: &mut Record) {
        variant.set("method", self.method);
        for (key, figure) in FIGURES.into_iter().zip(self.figures) {
            variant.set(key, figure);
        }
    }
}

fn choices_of(state: &State, variant_id: i64) -> Vec<Choice> {
    let mut choices: Vec<Choice> = state[Shape::VariantChoice].of(variant_id).map(Choice::of).collect();
    choices.sort();
    choices
}

fn delete_own(state: &mut State, product_id: i64, variant_id: i64) {
    if state[Shape::Variant].get(variant_id).is_some_and(|variant| variant.int("product_id") == product_id) {
        state.delete(Shape::Variant, variant_id);
    }
}

/// Deletes all of a product's variants but the default one.
pub(super) fn delete_all(state: &mut State, product_id: i64) {
    let ids: Vec<i64> = state[Shape::Variant].of(product_id).map(|variant| variant.id).filter(|&id| id > 0).collect();
    for id in ids {
        state.delete(Shape::Variant, id);
    }
}

/// A new variant replaces, without a word, the one that has the same choices.
fn delete_same(state: &mut State, product_id: i64, choices: &[Choice]) {
    let is_same = |variant: &&Record| {
        let own = choices_of(state, variant.id);
        !own.is_empty() && own.len() == choices.len() && choices.iter().all(|choice| own.contains(choice))
    };
    let same = state[Shape::Variant].of(product_id).find(is_same).map(|variant| variant.id);
    if let Some(id) = same {
        state.delete(Shape::Variant, id);
    }
}

pub(super) fn new_variant(state: &State, product_id: i64) -> Record {
    let mut variant = state.draft(Shape::Variant);
    variant.set("product_id", product_id);
    variant
}

/// Writes in the server's order and with no transaction, so a repeated choice leaves a variant without parts.
pub(super) fn save(
    state: &mut State,
    mut variant: Record,
    choices: &[Choice],
    parts: &[Part],
    pricing: Pricing,
) -> Result<i64, Refusal> {
    let id = state.save(variant.clone());
    for (at, choice) in choices.iter().enumerate() {
        if choices[..at].contains(choice) {
            return Err(Refusal::error("MER-DBP-PVN-00011", "Duplicate entry for a variant's attribute and option"));
        }
        let mut record = state.draft(Shape::VariantChoice);
        record.set("variant_id", id);
        record.set("attr_id", choice.attribute_id);
        record.set("option_id", choice.option_id);
        state.save(record);
    }
    for part in parts {
        let mut record = state.draft(Shape::VariantPart);
        record.set("variant_id", id);
        record.set("part_id", part.product_id);
        record.set("quantity", part.quantity);
        state.save(record);
    }
    pricing.write_to(&mut variant);
    Ok(state.save(variant))
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let choices = read_choices(call, product_id, "Attributes")?;
    let parts = read_parts(call)?;
    let pricing = Pricing::of_call(call.input)?;
    if choices.is_empty() {
        return Err(Refusal::error("MER-JSN-PVT-00042", "At least one attribute must be specified"));
    }
    if parts.is_empty() {
        return Err(Refusal::error("MER-JSN-PVT-00043", "At least one part product must be specified"));
    }
    delete_same(call.state, product_id, &choices);
    let variant = new_variant(call.state, product_id);
    let id = save(call.state, variant, &choices, &parts, pricing)?;

    let mut row = object! { "product_id": product_id, "variant_id": id };
    for choice in &choices {
        row.push(format!("option_id_{}_0", choice.attribute_id), choice.option_id);
        row.push(format!("option_code_{}_0", choice.attribute_id), choice.option_code(call.state));
    }
    row.push("attributes", choices.iter().map(|choice| choice.describe(call.state)).collect::<Json>());
    row.push("parts", parts.iter().map(|part| part.describe(call.state)).collect::<Json>());
    Ok(success_with(row))
}

/// Replaces the whole variant, and makes it if it does not exist.
fn update(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let number = call.input.required("Variant_ID")?.int()?;
    let mut choices = read_choices(call, product_id, "Attributes")?;
    let parts = read_parts(call)?;
    let pricing = Pricing::of_call(call.input)?;
    if number == 0 {
        choices.clear();
    }
    let id = stored_variant_id(product_id, number);
    delete_own(call.state, product_id, id);
    delete_same(call.state, product_id, &choices);
    let mut variant = new_variant(call.state, product_id);
    // A store can give two products' variants one number. Here the second gets a new one.
    if number >= 0 && call.state[Shape::Variant].get(id).is_none() {
        variant.id = id;
    }
    save(call.state, variant, &choices, &parts, pricing)?;
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    call.process_ids("ProductVariant_IDs", |call, number| {
        delete_own(call.state, product_id, stored_variant_id(product_id, number));
    })
}

/// The server does not ask whether the variant exists.
fn update_pricing(call: &mut Context<'_>) -> Outcome {
    let product_id = call.product()?.id;
    let number = call.input.required("Variant_ID")?.int()?;
    let pricing = Pricing::read(call.input, ["Method", "Price", "Cost", "Weight"])?;
    let saved = call.state.variant(product_id, number).cloned();
    if saved.is_some() || number == 0 {
        let mut variant = saved.unwrap_or_else(|| new_variant(call.state, product_id));
        variant.id = stored_variant_id(product_id, number);
        pricing.write_to(&mut variant);
        call.state.save(variant);
    }
    Ok(success())
}

/// Every way to take one entry from each level, with the last level changing fastest. An entry `None` adds nothing.
pub(super) fn combinations<T: Clone>(levels: &[Vec<Option<T>>]) -> Result<Vec<Vec<T>>, Refusal> {
    /// A store would run out of time long before this.
    const MOST: usize = 100_000;
    let mut all = vec![Vec::new()];
    for level in levels {
        if all.len().saturating_mul(level.len()) > MOST {
            return Err(Refusal::error("too_many_variants", format!("The sandbox makes at most {MOST} variants")));
        }
        let extend = |start: &Vec<T>| -> Vec<Vec<T>> {
            level.iter().map(|entry| start.iter().chain(entry).cloned().collect()).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    Ok(all)
}
