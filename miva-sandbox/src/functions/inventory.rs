use super::lookup::SkuError;
use super::{Context, Functions};
use crate::state::Shape;
use crate::wire::{Input, Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions =
    &[("ProductList_Adjust_Inventory", adjust), ("InventoryProductSettings_Update", update_settings)];

const MESSAGES: [(&str, &str); 7] = [
    ("InStockMessageShort", "in_short"),
    ("InStockMessageLong", "in_long"),
    ("LowStockMessageShort", "low_short"),
    ("LowStockMessageLong", "low_long"),
    ("OutOfStockMessageShort", "out_short"),
    ("OutOfStockMessageLong", "out_long"),
    ("LimitedStockMessage", "ltd_long"),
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
    } else {
        let sku = entry.required("product_sku")?;
        let found = call.product_by_sku(&sku.json.text());
        (sku, found)
    };
    found.map(|product| product.id).map_err(|error| value.refuse(error.message()))
}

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
    let mut settings = product.stock_settings();
    settings.read(input, &MESSAGES)?;
    for (param, key) in OVERRIDES {
        if let Some(value) = input.value(param) {
            settings.set(key, ["d", "y", "n"][value.choice(&["Default", "Yes", "No"])?]);
        }
    }
    for (param, key, is_default) in LEVELS {
        if let Some(value) = input.value(param) {
            let default = value.json.text().eq_ignore_ascii_case("default");
            let not_whole = |_| Refusal::field(param, "Please enter a whole number");
            settings.set(key, if default { 0 } else { value.int().map_err(not_whole)? });
            settings.set(is_default, default);
        }
    }
    let stock = match (input.int("CurrentStock")?, input.int("AdjustStockBy")?) {
        (Some(_), Some(_)) => {
            let message = "Parameters CurrentStockLevel and AdjustStockBy cannot be passed at the same time.";
            return Err(Refusal::error("MER-INV-JSN-00001", message));
        }
        (Some(stock), None) => stock,
        (None, change) => product.stock().unwrap_or(0).saturating_add(change.unwrap_or(0)),
    };
    // The server keeps neither the count nor the settings of a product that it does not track.
    let tracked = input.flag("TrackProduct")?.unwrap_or(product.stock().is_some());
    product.set_stock(tracked.then_some(stock));
    product.parts = tracked.then_some(settings).into_iter().collect();
    call.state[Shape::Product].save(product);
    Ok(success())
}
