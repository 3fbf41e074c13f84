//! The store's shipping methods, which have names and no rates.

use super::modules;
use crate::json::Json;
use crate::state::{Record, State};

#[derive(Clone)]
pub(crate) struct ShippingMethod {
    pub(crate) module_id: i64,
    pub(crate) code: String,
    pub(crate) name: String,
}

impl ShippingMethod {
    pub(crate) fn is(&self, module_id: i64, code: &str) -> bool {
        self.module_id == module_id && self.code.eq_ignore_ascii_case(code)
    }
}

impl State {
    /// The name of a module's method, if it exists. Until a seed lists the methods, any does, and is named by its code.
    pub(super) fn shipping_method_name<'a>(&'a self, module_id: i64, code: &'a str) -> Option<&'a str> {
        let Some(methods) = &self.shipping_methods else {
            return Some(code);
        };
        methods.iter().find(|method| method.is(module_id, code)).map(|method| method.name.as_str())
    }

    /// An order's `ship_method`, which `ShippingModule_Description` writes as HTML. `None` if it has no such module.
    pub(super) fn describe_shipping(&self, order: &Record) -> Option<Json> {
        let (module_id, code) = (order.int("ship_id"), order.text("ship_data"));
        let name = self.shipping_method_name(module_id, code).unwrap_or(code);
        modules::is_shipping(module_id).then(|| encode_entities(name).into())
    }
}

/// As the server's `encodeentities`, with the entities of its twin in the admin's scripts.
fn encode_entities(text: &str) -> String {
    const ENTITIES: [(&str, &str); 6] =
        [("&", "&amp;"), ("\"", "&quot;"), ("<", "&lt;"), (">", "&gt;"), ("(", "&#40;"), (")", "&#41;")];
    ENTITIES.iter().fold(text.to_owned(), |text, (plain, entity)| text.replace(plain, entity))
}
