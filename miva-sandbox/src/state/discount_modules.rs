//! The discount modules that a price group can use. The sandbox works out none of their discounts.

use crate::json::{Json, object};

/// The id of the first module. The others follow in order.
const FIRST_ID: i64 = 80;

#[derive(Clone, Copy)]
pub(crate) struct DiscountModule {
    pub(crate) id: i64,
    pub(super) name: &'static str,
    /// Its code, after `discount_`.
    short_code: &'static str,
    capabilities: &'static [&'static str],
    /// Who decides which products it applies to: `module`, `builtin`, or blank for the usual way.
    eligibility: &'static str,
}

/// Each module's short code, name, capabilities and eligibility.
const MODULES: [(&str, &str, &[&str], &str); 11] = [
    ("addon", "Add-on Product", &["preitems", "items"], "module"),
    ("basket", "Basket Discount", &["basket"], ""),
    ("basket_product", "Basket Discount (Specific Products)", &["basket"], "builtin"),
    ("buyxgety", "Buy X Get Y", &["items", "qualifying"], ""),
    ("costmarkup", "Markup from Cost", &["items"], ""),
    ("customerspecific", "Customer Specific Pricing", &["items"], "module"),
    ("product", "Product Discount", &["items"], ""),
    ("saleprice", "Specific Sale Price", &["items"], ""),
    ("shipping_basket", "Shipping Discount (Entire Order)", &["shipping"], ""),
    ("shipping_product", "Shipping Discount (Discounted Products Only)", &["shipping"], "builtin"),
    ("volume", "Volume Pricing", &["items"], ""),
];

impl DiscountModule {
    fn all() -> impl Iterator<Item = Self> {
        let module = |(id, (short_code, name, capabilities, eligibility))| Self {
            id,
            name,
            short_code,
            capabilities,
            eligibility,
        };
        (FIRST_ID..).zip(MODULES).map(module)
    }

    pub(crate) fn with_id(id: i64) -> Option<Self> {
        Self::all().find(|module| module.id == id)
    }

    pub(crate) fn with_code(code: &str) -> Option<Self> {
        Self::all().find(|module| module.code().eq_ignore_ascii_case(code))
    }

    pub(crate) fn code(self) -> String {
        format!("discount_{}", self.short_code)
    }

    fn can(self, capability: &str) -> bool {
        self.capabilities.contains(&capability)
    }

    /// Whether its groups choose their products from the store's own lists, and so can have `exclusion`.
    pub(crate) fn uses_product_lists(self) -> bool {
        self.eligibility == "builtin" || (self.eligibility.is_empty() && self.can("items"))
    }

    /// Adds `module` and `capabilities` to a price group's row.
    pub(super) fn describe(self, row: &mut Json) {
        let file = format!("modules/discount/{}.mvc", self.short_code);
        row.push("module", describe_module(self.id, &self.code(), self.name, &file));
        let mut capabilities = object! { "eligibility": self.eligibility };
        for capability in ["preitems", "items", "basket", "shipping", "qualifying"] {
            capabilities.push(capability, self.can(capability));
        }
        row.push("capabilities", capabilities);
    }
}

/// A module as `JSON_Module` writes it.
pub(super) fn describe_module(id: i64, code: &str, name: &str, file: &str) -> Json {
    object! {
        "id": id, "code": code, "name": name, "provider": "Miva Merchant", "api_ver": "10.00", "version": "26.0101",
        "module": file, "refcount": 0, "active": true, "priority": 0,
    }
}
