//! Records as replies show them.

use rust_decimal::{Decimal, RoundingStrategy};

use super::shape::Type;
use super::{Record, Shape, State};
use crate::json::{Json, object};
use crate::query::Columns;

pub(crate) fn two_places(number: Decimal) -> Decimal {
    let mut rounded = number.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
    rounded.rescale(2);
    rounded
}

/// Dollars and cents, as in `-$1,234.50`.
pub(crate) fn currency(amount: Decimal) -> String {
    let amount = two_places(amount);
    let mut text = amount.abs().to_string();
    let mut group = text.find('.').unwrap_or(text.len());
    while group > 3 {
        group -= 3;
        text.insert(group, ',');
    }
    let sign = if amount < Decimal::ZERO { "-" } else { "" };
    format!("{sign}${text}")
}

/// The id and the stored columns.
pub(super) fn stored_columns(record: &Record) -> Json {
    let layout = record.shape.layout();
    let mut row = object! {};
    if let Some(key) = layout.id_key {
        row.push(key, record.id);
    }
    for &(r#type, keys) in layout.columns {
        for &key in keys {
            let (number, format): (_, fn(Decimal) -> String) = match r#type {
                Type::Price => (record.decimal(key).normalize(), currency),
                Type::Amount => (two_places(record.decimal(key)), currency),
                Type::Weight => (record.decimal(key).normalize(), |weight| format!("{} lb", two_places(weight))),
                _ => {
                    row.push(key, record.stored(key).cloned().unwrap_or_else(|| r#type.default()));
                    continue;
                }
            };
            row.push(key, number);
            if !layout.unformatted.contains(&key) {
                row.push(format!("formatted_{key}"), format(number));
            }
        }
    }
    row
}

/// Adds the columns asked for among those that list something of which the sandbox keeps none.
pub(super) fn add_empty_lists(row: &mut Json, columns: &Columns, keys: &[&'static str]) {
    for &key in keys.iter().filter(|key| columns.has(key)) {
        row.push(key, Json::List(Vec::new()));
    }
}

fn add_url(row: &mut Json, columns: &Columns, folder: &str, record: &Record) {
    if columns.has("url") {
        row.push("url", format!("https://shop.example/{folder}/{}.html", record.id));
    }
}

impl State {
    pub(crate) fn render(&self, record: &Record, columns: &Columns) -> Json {
        let mut row = stored_columns(record);
        match record.shape {
            Shape::Product => self.add_product_columns(&mut row, record, columns),
            Shape::Category => {
                self.add_fields(&mut row, record, ["disp_order", "depth"]);
                add_empty_lists(&mut row, columns, &["uris"]);
                add_url(&mut row, columns, "category", record);
            }
            shape if shape.belongs_to_orders() => self.add_order_area_columns(&mut row, record, columns),
            _ => {}
        }
        self.render_custom_values(record, columns, &mut row);
        row
    }

    /// Without on-demand columns.
    pub(crate) fn render_plain(&self, record: &Record) -> Json {
        self.render(record, &Columns::default())
    }

    pub(crate) fn render_all<'a>(&self, records: impl Iterator<Item = &'a Record>) -> Json {
        records.map(|record| self.render_plain(record)).collect()
    }

    pub(super) fn add_fields(&self, row: &mut Json, record: &Record, keys: impl IntoIterator<Item = &'static str>) {
        for key in keys {
            match self.field(record, key) {
                Json::Null => row.push(key, ""),
                value => row.push(key, value),
            }
        }
    }

    fn add_product_columns(&self, row: &mut Json, product: &Record, columns: &Columns) {
        let on_demand = ["descrip", "catcount", "cancat_code"].into_iter().filter(|key| columns.has(key));
        self.add_fields(row, product, ["disp_order", "profit", "margin"]);
        self.add_fields(row, product, on_demand);
        if columns.has("product_inventory") {
            row.push("product_inventory_active", product.stock().is_some());
            row.push("product_inventory", product.stock().unwrap_or(0));
        }
        if columns.has("productinventorysettings") {
            let mut settings = self.render_plain(&product.stock_settings());
            settings.push("active", product.stock().is_some());
            row.push("productinventorysettings", settings);
        }
        if columns.has("categories") {
            let categories = product.category_ids().filter_map(|id| self[Shape::Category].get(id));
            row.push("categories", self.render_all(categories));
        }
        if columns.has("productshippingrules") {
            let rules = object! {
                "product_id": product.id, "ownpackage": false, "width": 0, "length": 0, "height": 0,
                "origcntry": "", "hscode": "", "nmfcclass": "", "nmfccode": "",
                "limitmeths": false, "methods": Json::List(Vec::new()),
            };
            row.push("productshippingrules", rules);
        }
        if columns.has("subscriptionsettings") {
            let settings = object! { "product_id": product.id, "enabled": false, "mandatory": false };
            row.push("subscriptionsettings", settings);
        }
        for image_type in columns.starting("imagetype:") {
            row.push(image_type.to_owned(), 0);
        }
        add_url(row, columns, "product", product);
        add_empty_lists(
            row,
            columns,
            &["attributes", "productimagedata", "relatedproducts", "uris", "subscriptionterms"],
        );
    }
}
