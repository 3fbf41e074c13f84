//! Stock. No change of it moves a product's `dt_updated`.

use super::lookup::{SkuError, product_by_sku};
use super::{Context, Functions, Tags};
use crate::state::{Param, Record, Shape};
use crate::wire::Need::{NotBlank, Optional};
use crate::wire::{Field, Input, Logged, Outcome, Refusal, Tag, success};

pub(super) const FUNCTIONS: Functions =
    &[("ProductList_Adjust_Inventory", adjust), ("InventoryProductSettings_Update", update_settings)];

pub(super) const TAGS: Tags = &[("InventorySettings_Update", update_store_settings)];

const MESSAGES: &[Param] = &[
    ("InStockMessageShort", "in_short", Optional),
    ("InStockMessageLong", "in_long", Optional),
    ("LowStockMessageShort", "low_short", Optional),
    ("LowStockMessageLong", "low_long", Optional),
    ("OutOfStockMessageShort", "out_short", Optional),
    ("OutOfStockMessageLong", "out_long", Optional),
    ("LimitedStockMessage", "ltd_long", Optional),
];
const OVERRIDES: [(&str, &str); 3] = [
    ("TrackLowStockLevel", "low_track"),
    ("TrackOutOfStockLevel", "out_track"),
    ("HideOutOfStockProducts", "out_hide"),
];
/// Each parameter with its column, and the column that says whether the store's default holds.
const LEVELS: [(&str, &str, &str); 2] =
    [("LowStockLevel", "low_level", "low_lvl_d"), ("OutOfStockLevel", "out_level", "out_lvl_d")];

fn product_id(call: &Context<'_>, entry: &Input<'_>) -> Result<i64, Refusal> {
    let products = &call.state[Shape::Product];
    let (value, found) = if let Some(id) = entry.value("product_id") {
        let found = products.get(id.json.coerce_int());
        (id, found.ok_or(SkuError::NotFound))
    } else if let Some(code) = entry.value("product_code") {
        let found = products.find(&code.json.text());
        (code, found.ok_or(SkuError::NotFound))
    } else if let Some(sku) = entry.value("product_sku") {
        let found = product_by_sku(call.state, &sku.json.text());
        (sku, found)
    } else {
        let message = "One of product_id, product_code or product_sku must be specified";
        return Err(Refusal::input(entry.path(""), message));
    };
    found.map(|product| product.id).map_err(|error| value.refuse(error.message()))
}

/// Starts to track a product that was not tracked, from 0.
fn adjust(call: &mut Context<'_>) -> Outcome {
    let mut changes = Vec::new();
    for entry in call.input.objects("Inventory_Adjustments") {
        changes.push((product_id(call, &entry)?, entry.required("adjustment")?.int()?));
    }
    for (id, change) in changes {
        if let Some(product) = call.state[Shape::Product].get_mut(id) {
            product.set_stock(Some(product.stock().unwrap_or(0).saturating_add(change)));
        }
    }
    Ok(success())
}

fn update_settings(call: &mut Context<'_>) -> Outcome {
    let input = call.input;
    let mut product = call.product()?;
    let mut settings = call.state.product_settings(Shape::StockSettings, product.id);
    for (param, key) in OVERRIDES {
        if let Some(value) = input.value(param) {
            settings.set(key, ["d", "y", "n"][value.choice(&["Default", "Yes", "No"])?]);
        }
    }
    for (param, ..) in LEVELS {
        input.checked_text(param, NotBlank)?;
    }
    let tracked = input.flag("TrackProduct")?.unwrap_or(product.stock().is_some());
    settings.read_params(input, MESSAGES)?;
    let change = input.int("AdjustStockBy")?;
    let count = input.int("CurrentStock")?;
    read_levels(input, &mut settings)?;
    let stock = match (count, change) {
        (Some(_), Some(_)) => {
            let message = "Parameters CurrentStockLevel and AdjustStockBy cannot be passed at the same time.";
            return Err(Refusal::error("MER-INV-JSN-00001", message));
        }
        (Some(count), None) => count,
        (None, change) => product.stock().unwrap_or(0).saturating_add(change.unwrap_or(0)),
    };
    // The server keeps neither the count nor the settings of a product that it does not track.
    if tracked {
        product.set_stock(Some(stock));
        call.state.save(settings);
    } else {
        product.set_stock(None);
        call.state.delete_all_of(Shape::StockSettings, product.id);
    }
    call.state.save(product);
    Ok(success())
}

fn read_levels(input: &Input<'_>, settings: &mut Record) -> Result<(), Refusal> {
    for (param, key, default_key) in LEVELS {
        if let Some(value) = input.value(param) {
            let is_default = value.json.text().eq_ignore_ascii_case("default");
            let not_whole = |refusal: Refusal| Refusal::field(param, refusal.message());
            settings.set(key, if is_default { 0 } else { value.int().map_err(not_whole)? });
            settings.set(default_key, is_default);
        }
    }
    Ok(())
}

/// Only `TrackInventory` changes what the API shows. The rest is for the storefront, and is only checked.
fn update_store_settings(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let tracks_stock = tag.optional("TrackInventory", Field::flag)?;
    tag.optional("Mode", |mode| mode.choice(&["basket", "checkout"]))?;
    tag.optional("InventoryExceptionPage", Field::code)?;
    for (name, ..) in MESSAGES {
        tag.optional(name, Field::filled)?;
    }
    for name in ["TrackLowStockLevel", "TrackOutOfStockProducts", "HideOutOfStockProducts"] {
        tag.optional(name, Field::flag)?;
    }
    for name in ["LowStockLevel", "TrackOutOfStockLevel"] {
        tag.optional(name, Field::int)?;
    }
    call.state.tracks_stock = tracks_stock.unwrap_or(call.state.tracks_stock);
    Ok(())
}
