//! The layout of each shape.

mod catalog;
mod orders;

use super::shape::{Layout, Shape, Type};

impl Shape {
    pub(crate) fn layout(self) -> &'static Layout {
        match self {
            Self::Product => &catalog::PRODUCT,
            Self::StockSettings => &catalog::STOCK_SETTINGS,
            Self::ShippingRules => &catalog::SHIPPING_RULES,
            Self::Uri => &catalog::URI,
            Self::Attribute => &catalog::ATTRIBUTE,
            Self::AttributeOption => &catalog::ATTRIBUTE_OPTION,
            Self::Variant => &catalog::VARIANT,
            Self::VariantChoice => &catalog::VARIANT_CHOICE,
            Self::VariantPart => &catalog::VARIANT_PART,
            Self::KitPart => &catalog::KIT_PART,
            Self::Image => &catalog::IMAGE,
            Self::ImageType => &catalog::IMAGE_TYPE,
            Self::ProductImage => &catalog::PRODUCT_IMAGE,
            Self::Category => &catalog::CATEGORY,
            Self::Customer => &catalog::CUSTOMER,
            Self::Address => &catalog::CUSTOMER_ADDRESS,
            Self::CreditEntry => &catalog::CREDIT_ENTRY,
            Self::BusinessAccount => &catalog::BUSINESS_ACCOUNT,
            Self::Coupon => &catalog::COUPON,
            Self::PriceGroup => &catalog::PRICE_GROUP,
            Self::FieldGroup => &catalog::FIELD_GROUP,

            Self::Order => &orders::ORDER,
            Self::Item => &orders::ITEM,
            Self::ItemOption => &orders::ITEM_OPTION,
            Self::Charge => &orders::CHARGE,
            Self::Shipment => &orders::SHIPMENT,
            Self::Return => &orders::RETURN,
            Self::Payment => &orders::PAYMENT,
            Self::ItemDiscount => &orders::ITEM_DISCOUNT,
            Self::OptionDiscount => &orders::OPTION_DISCOUNT,
            Self::OrderCoupon => &orders::ORDER_COUPON,
            Self::OrderDiscount => &orders::ORDER_DISCOUNT,
            Self::Note => &orders::NOTE,
        }
    }

    /// Whether `state::orders` renders and searches it.
    pub(super) fn belongs_to_orders(self) -> bool {
        self >= Self::Order
    }

    /// A column, shown or hidden.
    pub(crate) fn column(self, key: &str) -> Option<(&'static str, Type)> {
        let layout = self.layout();
        for &(r#type, keys) in layout.columns.iter().chain(layout.hidden) {
            if let Some(name) = keys.iter().find(|name| **name == key) {
                return Some((name, r#type));
            }
        }
        None
    }

    /// Fails our own tests if records of this shape have no such key, where a misspelled one would read as 0.
    pub(super) fn check_key(self, key: &str) {
        if cfg!(feature = "_check-keys") {
            let layout = self.layout();
            let names_owner = layout.owner.is_some_and(|(owner_key, _)| owner_key == key);
            assert!(names_owner || layout.untyped.contains(&key) || self.column(key).is_some(), "no {key} in {self:?}");
        }
    }

    pub(super) fn id_key(self) -> Option<&'static str> {
        self.layout().id_key
    }
}
