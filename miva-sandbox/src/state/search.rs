//! The value of each field that a query can search or sort by.

use rust_decimal::Decimal;

use super::{Record, Shape, State, two_places};
use crate::json::Json;

pub(super) fn code(record: Option<&Record>) -> Json {
    record.map_or("", |record| record.text("code")).into()
}

impl State {
    pub(crate) fn field(&self, record: &Record, key: &str) -> Json {
        if record.shape.belongs_to_orders()
            && let Some(value) = self.order_area_field(record, key)
        {
            return value;
        }
        let profit = || record.decimal("price") - record.decimal("cost");
        match (record.shape, key) {
            (_, "id" | "disp_order") => record.id.into(),

            (Shape::Product, "profit") => profit().normalize().into(),
            (Shape::Product, "margin") => {
                let margin = (profit() * Decimal::ONE_HUNDRED).checked_div(record.decimal("price"));
                two_places(margin.unwrap_or_default()).normalize().into()
            }
            (Shape::Product, "catcount") => record.category_ids().count().into(),
            (Shape::Product, "cancat_code") => code(self[Shape::Category].get(record.int("cancat_id"))),
            (Shape::Product, "category") => {
                record.category_ids().map(|id| code(self[Shape::Category].get(id))).collect()
            }
            (Shape::Product, "product_inventory_active") => record.stock().is_some().into(),

            (Shape::Category, "depth") => self.ancestors(record).count().into(),
            (Shape::Category, "parent_category") => code(self.ancestors(record).next()),

            (_, "ship_name" | "bill_name") => {
                let name = |part| record.text(&key.replace("name", part));
                format!("{} {}", name("fname"), name("lname")).into()
            }
            _ if key.contains(':') => self.custom_value(record, key),
            _ => record.get(key),
        }
    }
}
