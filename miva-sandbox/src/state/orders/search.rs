//! The fields by which orders, shipments and payments are searched and sorted.

use rust_decimal::Decimal;

use super::{modules, status};
use crate::json::Json;
use crate::state::{Record, Shape, State};

impl Record {
    /// A seed's word on an order's customer holds for as long as the order has that customer.
    pub(super) fn stated_about_customer(&self, key: &str) -> Option<Json> {
        self.stated(key).filter(|_| self.int("stated_cust_id") == self.int("cust_id"))
    }
}

impl State {
    /// The column `payment_module` of an order or a payment, which has a word for a module that is missing.
    pub(crate) fn payment_module(&self, record: &Record) -> Json {
        match self.payment_module_name(record) {
            Json::Null => nameless_module(record.int("pay_id")),
            name => name,
        }
    }

    /// What searches and sorts see, which is null if the module is missing.
    fn payment_module_name(&self, record: &Record) -> Json {
        let id = record.int("pay_id");
        let order =
            if record.shape == Shape::Order { Some(record) } else { self[Shape::Order].get(record.int("order_id")) };
        let stated = order.filter(|order| order.int("pay_id") == id).and_then(|order| order.stated("payment_module"));
        stated.or_else(|| modules::payment(id).map(|module| module.name.into())).unwrap_or(Json::Null)
    }

    /// `None` for a stored column, a custom field or a name.
    pub(in crate::state) fn order_area_field(&self, record: &Record, key: &str) -> Option<Json> {
        match record.shape {
            Shape::Order => self.order_field(record, key),
            Shape::Shipment => self.shipment_field(record, key),
            Shape::Payment => Some(self.payment_field(record, key)),
            _ => None,
        }
    }

    fn order_field(&self, order: &Record, key: &str) -> Option<Json> {
        let customer = || self[Shape::Customer].get(order.int("cust_id"));
        // Order lists declare these fields as nullable, so that a guest's compare as blank.
        let of_customer = |own_key| {
            let value = customer().map(|customer| self.field(customer, own_key));
            let value = value.or_else(|| order.stated_about_customer(key));
            value.filter(|value| *value != Json::Null).unwrap_or_else(|| "".into())
        };
        Some(match key {
            "cust_login" => of_customer("login"),
            "cust_pw_email" => of_customer("pw_email"),
            "business_title" => of_customer("business_title"),
            "account_id" => customer().map_or(Json::Null, |customer| customer.get("account_id")),
            "ship_method" => {
                let described = order.stated(key).or_else(|| self.describe_shipping(order));
                described.unwrap_or_else(|| nameless_module(order.int("ship_id")))
            }
            "payment_module" => self.payment_module_name(order),
            "product_code" => order.items().map(|item| item.text("code")).collect(),
            "payment" => payment_conditions(order),
            _ => return None,
        })
    }

    fn field_of_owner(&self, record: &Record, key: &str) -> Json {
        self[Shape::Order].get(record.int("order_id")).map_or(Json::Null, |order| self.field(order, key))
    }

    fn shipment_field(&self, shipment: &Record, key: &str) -> Option<Json> {
        Some(match key {
            "order_id" => shipment.get(key),
            "product_code" => self.items_held_by(shipment).map(|item| item.text("code")).collect(),
            // `JSON_ShipmentList_Filters` does not declare these as nullable, so no comparison matches a guest's.
            "order_cust_login" | "order_cust_pw_email" | "order_business_title" => {
                let value = self.field_of_owner(shipment, &key["order_".len()..]);
                if value.text().is_empty() { Json::Null } else { value }
            }
            _ if key.contains(':') => self.field_of_owner(shipment, key),
            _ => self.field_of_owner(shipment, key.strip_prefix("order_")?),
        })
    }

    /// In the list of all payments, `id` is the order's.
    fn payment_field(&self, payment: &Record, key: &str) -> Json {
        match (key, key.strip_prefix("payment_")) {
            ("type" | "refnum" | "amount" | "available" | "expires" | "pay_id", _) => payment.searched(key),
            (_, Some("id")) => payment.id.into(),
            (_, Some("module")) => self.payment_module_name(payment),
            (_, Some(own)) => payment.searched(own),
            (_, None) => self.field_of_owner(payment, key),
        }
    }
}

fn nameless_module(id: i64) -> Json {
    if id == 0 { "None".into() } else { "Unknown".into() }
}

/// The values of the search field `payment` that an order matches.
fn payment_conditions(order: &Record) -> Json {
    let authorized = order.decimal("total_auth");
    let captured = order.decimal("net_capt");
    let shipped = matches!(order.int("status"), status::SHIPPED | status::PARTIALLY_SHIPPED);
    let conditions = [
        ("auth_0_capt", authorized > Decimal::ZERO && captured.is_zero()),
        ("partial_capt", captured < authorized && !captured.is_zero()),
        ("capt_not_ship", !shipped && captured > Decimal::ZERO),
        ("ship_not_capt", shipped && captured.is_zero()),
    ];
    conditions.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect()
}
