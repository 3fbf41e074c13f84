//! Records as replies show them.

use jiff::Timestamp;
use jiff::tz::Offset;
use rust_decimal::{Decimal, RoundingStrategy};

use super::shape::Type;
use super::{DiscountModule, Record, Shape, State};
use crate::json::{Json, object};
use crate::query::Columns;

pub(crate) fn two_places(number: Decimal) -> Decimal {
    let mut rounded = number.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero);
    rounded.rescale(2);
    rounded
}

/// The number with at least two decimal places, and as many more as it needs.
fn padded(number: Decimal) -> Decimal {
    let number = number.normalize();
    if number.scale() < 2 { two_places(number) } else { number }
}

/// As the US currency module writes it: `$1,234.50`, `$0.1275`, and `($30.25)` below zero.
pub(crate) fn currency(amount: Decimal) -> String {
    let mut text = padded(amount.abs()).to_string();
    let mut group = text.find('.').unwrap_or(text.len());
    while group > 3 {
        group -= 3;
        text.insert(group, ',');
    }
    if amount < Decimal::ZERO { format!("(${text})") } else { format!("${text}") }
}

pub(super) fn pounds(weight: Decimal) -> String {
    format!("{} lb", padded(weight))
}

/// A time as `JSON_DateTime` writes it. The store's zone is UTC.
fn time_parts(seconds: i64) -> Json {
    let time = Offset::UTC.to_datetime(Timestamp::from_second(seconds).unwrap_or_default());
    object! {
        "time_t": seconds,
        "year": i64::from(time.year()), "month": i64::from(time.month()), "day": i64::from(time.day()),
        "hour": i64::from(time.hour()), "minute": i64::from(time.minute()), "second": i64::from(time.second()),
        "timezone": 0,
    }
}

fn plain_value(record: &Record, key: &str, r#type: Type) -> Json {
    match r#type {
        Type::Number => two_places(record.decimal(key)).into(),
        Type::Time => time_parts(record.int(key)),
        Type::Int if key == "disp_order" => record.display_order().into(),
        _ => record.stored(key).cloned().unwrap_or_else(|| r#type.default()),
    }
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
                Type::Weight => (record.decimal(key).normalize(), pounds),
                _ => {
                    row.push(key, plain_value(record, key, r#type));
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

impl State {
    pub(crate) fn render(&self, record: &Record, columns: &Columns) -> Json {
        let mut row = stored_columns(record);
        match record.shape {
            Shape::Product => self.add_product_columns(&mut row, record, columns),
            Shape::Category => {
                row.push("disp_order", record.display_order());
                self.add_addresses(&mut row, record, columns);
            }
            // Lists add this themselves. A record that a test reads needs it to be a whole seed.
            Shape::Customer if matches!(columns, Columns::All) => self.add_fields(&mut row, record, ["business_title"]),
            Shape::PriceGroup => {
                if let Some(module) = DiscountModule::with_id(record.int("module_id")) {
                    module.describe(&mut row);
                }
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

    /// Adds the `uris` and the `url` of a product or a category, if they are asked for.
    pub(super) fn add_addresses(&self, row: &mut Json, record: &Record, columns: &Columns) {
        if columns.has("uris") {
            row.push("uris", self.render_all(self.uris_of(record).into_iter()));
        }
        if columns.has("url") {
            let page = if record.shape == Shape::Product { "PROD&Product_Code" } else { "CTGY&Category_Code" };
            let own = || format!("https://shop.example/mm5/merchant.mvc?Screen={page}={}", record.text("code")).into();
            row.push("url", record.stored("url").cloned().unwrap_or_else(own));
        }
    }
}
