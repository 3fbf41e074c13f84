//! The value of each field that a query can search or sort by.

use rust_decimal::Decimal;

use super::record::with_places;
use super::{DiscountModule, Link, Record, Shape, State, two_places};
use crate::json::Json;
use crate::wire::PRICE;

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
            (_, "id") => record.id.into(),
            (_, "disp_order") => record.display_order().into(),

            (Shape::Product, "profit") => with_places(profit(), PRICE),
            (Shape::Product, "margin") => {
                // `Product_Calculate_Margin` leaves the margin as it was when the price becomes 0.
                let margin = (profit() * Decimal::ONE_HUNDRED).checked_div(record.decimal("price"));
                two_places(margin.unwrap_or_else(|| record.decimal("margin"))).into()
            }
            (Shape::Product, "catcount") => self.categories_of(record).count().into(),
            (Shape::Product, "cancat_code") => code(self[Shape::Category].get(record.int("cancat_id"))),
            (Shape::Product, "category") => self.categories_of(record).map(|category| code(Some(category))).collect(),
            (Shape::Product, "product_inventory") => self.tracked_stock(record).unwrap_or(0).into(),
            (Shape::Product, "product_inventory_active") => self.tracked_stock(record).is_some().into(),

            (Shape::Category, "parent_category") => code(self.ancestors(record).next()),
            (Shape::Customer, "business_title") => {
                let account = self[Shape::BusinessAccount].get(record.int("account_id"));
                account.map_or("", |account| account.text("title")).into()
            }
            // A call by token has no user, and the list's left join gives NULL.
            (Shape::CreditEntry, "user_name") => Json::Null,
            (Shape::PriceGroup, "type") => {
                DiscountModule::with_id(record.int("module_id")).map_or(Json::Null, |module| module.name.into())
            }

            (_, "ship_name" | "bill_name") => {
                let name = |part| record.text(&key.replace("name", part));
                format!("{} {}", name("fname"), name("lname")).into()
            }
            _ if key.contains(':') => self.custom_value(record, key),
            _ => record.searched(key),
        }
    }

    /// As [`field`](Self::field), but for the keys that sort by other columns than they search.
    pub(crate) fn sort_value(&self, record: &Record, key: &str) -> Json {
        let columns = |keys: &[&str]| keys.iter().map(|key| self.field(record, key)).collect();
        match (record.shape, key) {
            (Shape::Product, "product_inventory") => columns(&["product_inventory_active", "product_inventory"]),
            (Shape::PriceGroup, "priority") => Json::List(vec![record.get(key), (-record.id).into()]),
            (Shape::PriceGroup, "highest_priority") => (-record.int("priority")).into(),
            (Shape::PriceGroup, "qualifying_subtotal") => record.get("qmn_subtot"),
            (Shape::PriceGroup, "qualifying_quantity") => record.get("qmn_quan"),
            (Shape::PriceGroup, "qualifying_weight") => record.get("qmn_weight"),
            (Shape::PriceGroup, "basket_subtotal") => record.get("bmn_subtot"),
            (Shape::PriceGroup, "basket_quantity") => record.get("bmn_quan"),
            (Shape::PriceGroup, "basket_weight") => record.get("bmn_weight"),
            _ => self.field(record, key),
        }
    }

    /// In order of id.
    pub(super) fn categories_of(&self, product: &Record) -> impl Iterator<Item = &Record> {
        let ids = self.links.holders(Link::CategoryProduct, product.id);
        ids.filter_map(|id| self[Shape::Category].get(id))
    }
}
