//! The fields by which orders and shipments are searched and sorted.

use rust_decimal::Decimal;

use super::status;
use crate::json::Json;
use crate::state::search::code;
use crate::state::{Record, Shape, State};

impl State {
    /// `None` for a stored column, a custom field or a name.
    pub(in crate::state) fn order_area_field(&self, record: &Record, key: &str) -> Option<Json> {
        let customer = || self[Shape::Customer].get(record.int("cust_id"));
        let of_customer = |key| customer().map_or(Json::Null, |customer| customer.get(key));
        let order = || self[Shape::Order].get(record.int("order_id"));
        Some(match (record.shape, key) {
            (Shape::Order, "cust_login") => of_customer("login"),
            (Shape::Order, "cust_pw_email") => of_customer("pw_email"),
            (Shape::Order, "business_title") => of_customer("business_title"),
            (Shape::Order, "account_id") => of_customer("account_id"),
            (Shape::Order, "product_code") => record.items().map(|item| code(Some(item))).collect(),
            (Shape::Order, "payment") => payment_conditions(record),

            (Shape::Shipment, "order_id") => record.get(key),
            (Shape::Shipment, "product_code") => {
                let items = order().into_iter().flat_map(|order| order.items_in(record.id));
                items.map(|item| code(Some(item))).collect()
            }
            (Shape::Shipment, _) if key.starts_with("order_") || key.contains(':') => {
                let key = key.strip_prefix("order_").unwrap_or(key);
                order().map_or(Json::Null, |order| self.field(order, key))
            }

            _ => return None,
        })
    }
}

/// The values of the search field `payment` that an order matches.
fn payment_conditions(order: &Record) -> Json {
    let (authorized, captured) = (order.decimal("total_auth"), order.decimal("net_capt"));
    let shipped = matches!(order.int("status"), status::SHIPPED | status::PARTIALLY_SHIPPED);
    let conditions = [
        ("auth_0_capt", authorized > Decimal::ZERO && captured.is_zero()),
        ("partial_capt", captured < authorized && !captured.is_zero()),
        ("capt_not_ship", !shipped && captured > Decimal::ZERO),
        ("ship_not_capt", shipped && captured.is_zero()),
    ];
    conditions.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect()
}
