//! What an order's items take from the catalog: options, variants, prices and stock.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::totals::sum;
use crate::state::{Record, Shape, State};

/// Longer text goes into an option's `data_long`.
const DATA_WIDTH: usize = 254;
/// The `option_id` of an option code that the catalog does not have.
const UNKNOWN_OPTION: i64 = -1;
/// The values of a variant's `method` with which it has a price and weight of its own.
const SPECIFIC_PRICING: i64 = 1;
const SUM_OF_PARTS: i64 = 2;

/// The two ways in which a call gives the value of an item's option.
pub(crate) enum OptionValue {
    /// An option's code if the attribute has such an option, and otherwise text.
    CodeOrData(String),
    Separate {
        code: String,
        data: String,
    },
}

impl Record {
    pub(crate) fn set_option_data(&mut self, data: &str) {
        self.set(if data.len() > DATA_WIDTH { "data_long" } else { "data" }, data);
    }

    fn has_code(&self, code: &str) -> bool {
        self.text("code").eq_ignore_ascii_case(code)
    }
}

impl State {
    /// The server finds an item's product by its code, whatever its `product_id` says.
    pub(crate) fn product_of(&self, item: &Record) -> Option<&Record> {
        self[Shape::Product].find(item.text("code"))
    }

    /// Gives an item's option its value, and the ids of what that names in the catalog.
    pub(crate) fn fill_option(&self, option: &mut Record, attribute: Option<&Record>, value: &OptionValue) {
        let listed = |code: &str| self[Shape::AttributeOption].find_of(attribute?.id, code);
        option.set("attr_id", attribute.map_or(0, |attribute| attribute.id));
        match value {
            OptionValue::CodeOrData(text) => {
                match listed(text).filter(|_| attribute.is_some_and(Record::has_options)) {
                    Some(listed) => {
                        option.set("option_id", listed.id);
                        option.set("opt_code", listed.text("code"));
                    }
                    None => option.set_option_data(text),
                }
            }
            OptionValue::Separate { code, data } => {
                let unlisted = if data.is_empty() { UNKNOWN_OPTION } else { 0 };
                option.set("option_id", listed(code).map_or(unlisted, |listed| listed.id));
                option.set("opt_code", code.as_str());
                option.set_option_data(data);
            }
        }
    }

    /// The options for a product's attributes, given pairs of attribute code and value, at the catalog's prices.
    /// Fails if a required attribute has no valid value.
    pub(crate) fn choose_options(
        &mut self,
        product_id: i64,
        values: &[(String, String)],
    ) -> Result<Vec<Record>, &'static str> {
        let mut options = Vec::new();
        for attribute in self[Shape::Attribute].of(product_id) {
            let given = values.iter().rev().find(|(code, _)| attribute.has_code(code));
            let value = given.map_or("", |(_, value)| value);
            let source = if attribute.has_options() {
                self[Shape::AttributeOption].find_of(attribute.id, value)
            } else {
                Some(attribute)
            };
            if attribute.flag("required") && (value.is_empty() || source.is_none()) {
                return Err(
                    "One or more required attributes are missing, or an invalid combination of attributes was specified",
                );
            }
            if !value.is_empty() {
                options.push(catalog_option(attribute, source, value));
            }
        }
        for option in &mut options {
            option.id = self.next_line_id();
        }
        Ok(options)
    }

    /// The variant that an item's options choose, as in `OrderItem_DetermineVariant_LowLevel`.
    fn chosen_variant(&self, product: &Record, item: &Record) -> Option<&Record> {
        let choice = |attribute: &Record| {
            let is_for = |option: &&Record| {
                attribute.has_code(option.text("attr_code")) || option.int("attr_id") == attribute.id
            };
            let option = item.options().filter(is_for).last();
            if !attribute.has_options() {
                return Some((attribute.id, i64::from(option.is_some())));
            }
            let option = option?;
            let listed = self[Shape::AttributeOption].find_of(attribute.id, option.text("opt_code"));
            let option_id = listed.map_or(option.int("option_id"), |listed| listed.id);
            (option_id != 0).then_some((attribute.id, option_id))
        };
        let chosen: HashSet<(i64, i64)> = self.inventory_attributes(product.id).filter_map(choice).collect();
        if chosen.is_empty() { None } else { self.variant_with(product, &chosen) }
    }

    fn variant_with(&self, product: &Record, wanted: &HashSet<(i64, i64)>) -> Option<&Record> {
        self[Shape::Variant].of(product.id).find(|variant| {
            let choices = self[Shape::VariantChoice].of(variant.id);
            *wanted == choices.map(|choice| (choice.int("attr_id"), choice.int("option_id"))).collect()
        })
    }

    fn default_variant(&self, product: &Record) -> Option<&Record> {
        self.variant_with(product, &HashSet::new())
    }

    /// For an item that is already in an order, the default variant stands in for one that does not exist.
    fn variant_of(&self, product: &Record, item: &Record) -> Option<&Record> {
        self.chosen_variant(product, item).or_else(|| self.default_variant(product))
    }

    /// `Validate_Attributes_DetermineVariant` has no such stand-in if the product has attributes that choose variants.
    fn variant_for_sale(&self, product: &Record, item: &Record) -> Option<&Record> {
        match self.inventory_attributes(product.id).next() {
            Some(_) => self.chosen_variant(product, item),
            None => self.default_variant(product),
        }
    }

    /// The products that make up one of an item, each with its quantity.
    pub(super) fn parts_of_item(&self, product: &Record, item: &Record) -> Vec<(&Record, i64)> {
        self.parts_of_variant(self.variant_of(product, item))
    }

    fn parts_of_variant(&self, variant: Option<&Record>) -> Vec<(&Record, i64)> {
        let parts = variant.into_iter().flat_map(|variant| self[Shape::VariantPart].of(variant.id));
        let with_product = |part: &Record| Some((self[Shape::Product].get(part.int("part_id"))?, part.int("quantity")));
        let mut parts: Vec<_> = parts.filter_map(with_product).collect();
        parts.sort_by_key(|(part, _)| part.display_order());
        parts
    }

    /// The `price` or `weight` of a variant, if that replaces those of the product and its options.
    fn variant_measure(&self, variant: Option<&Record>, key: &str) -> Option<Decimal> {
        let variant = variant?;
        let of_part = |(part, quantity): (&Record, i64)| part.decimal(key).saturating_mul(quantity.into());
        match variant.int("method") {
            SPECIFIC_PRICING => Some(variant.decimal(key)),
            SUM_OF_PARTS => Some(sum(self.parts_of_variant(Some(variant)).into_iter().map(of_part))),
            _ => None,
        }
    }

    /// `JSON_OrderItem_Add` and `JSON_OrderItem_Update` pass over the default variant's price.
    pub(crate) fn retail_price(&self, product: &Record, item: &Record) -> Decimal {
        self.variant_measure(self.chosen_variant(product, item), "price").unwrap_or_else(|| product.decimal("price"))
    }

    /// Fills in an item, which has its options, from its product and variant.
    pub(super) fn describe_from_catalog(&self, item: &mut Record, product: &Record) {
        item.link_product(product);
        for key in ["code", "name", "taxable", "weight"] {
            item.set(key, product.get(key));
        }
        let variant = self.variant_for_sale(product, item);
        let price = self.variant_measure(variant, "price").unwrap_or_else(|| product.decimal("price"));
        for key in ["retail", "base_price", "price"] {
            item.set(key, price);
        }
        if let Some(weight) = self.variant_measure(variant, "weight") {
            item.set("weight", weight);
            for option in &mut item.parts {
                for key in ["retail", "base_price", "price", "weight"] {
                    option.set(key, 0);
                }
            }
        }
        if item.text("sku").is_empty() {
            let has_variants = self.inventory_attributes(product.id).next().is_some();
            let sku = match self.parts_of_variant(variant)[..] {
                [(only, _)] => only.text("sku"),
                [] if !has_variants => product.text("sku"),
                _ => "",
            };
            item.set("sku", sku);
        }
    }

    /// Puts an item's options in the order of `OrderOptionList_Load_Line`: those outside the catalog come first.
    pub(super) fn sort_options(&self, item: &mut Record) {
        item.parts.sort_by_cached_key(|option| {
            if option.shape != Shape::ItemOption {
                return None;
            }
            let attribute = self[Shape::Attribute].get(option.int("attr_id"));
            let position = attribute.map_or(0, Record::display_order);
            let code = |key| option.text(key).to_lowercase();
            Some((position, code("attr_code"), option.int("option_id").max(0), code("opt_code")))
        });
    }

    pub(crate) fn take_stock(&mut self, item: &Record) {
        if let Some(product) = self.product_of(item) {
            self.move_stock(product.id, item, -item.int("quantity"));
        }
    }

    pub(crate) fn restock(&mut self, item: &Record) {
        if let Some(product) = self.product_of(item) {
            self.move_stock(product.id, item, item.int("quantity"));
        }
    }

    /// Changes the stock of an item's parts or, if it has none, of its product.
    pub(crate) fn move_stock(&mut self, product_id: i64, item: &Record, change: i64) {
        let Some(product) = self[Shape::Product].get(product_id) else {
            return;
        };
        let stocked = self.stocked_for(product, self.variant_of(product, item));
        self.adjust_each(stocked, change);
    }

    pub(super) fn take_stock_for_sale(&mut self, product: &Record, item: &Record) {
        let stocked = self.stocked_for(product, self.variant_for_sale(product, item));
        self.adjust_each(stocked, -item.int("quantity"));
    }

    /// The ids of the products whose stock one of a variant takes, each with its quantity.
    fn stocked_for(&self, product: &Record, variant: Option<&Record>) -> Vec<(i64, i64)> {
        let parts = self.parts_of_variant(variant);
        if parts.is_empty() {
            return vec![(product.id, 1)];
        }
        parts.iter().map(|&(part, quantity)| (part.id, quantity)).collect()
    }

    fn adjust_each(&mut self, stocked: Vec<(i64, i64)>, change: i64) {
        for (id, quantity) in stocked {
            self.adjust_stock(id, change.saturating_mul(quantity));
        }
    }
}

impl Record {
    /// Ties an item to a product, and leaves its own description and price alone.
    pub(crate) fn link_product(&mut self, product: &Self) {
        self.set("product_id", product.id);
        self.set("retail", product.get("price"));
        if self.text("type").is_empty() {
            self.set("type", "product");
        }
    }
}

/// `source` has the price and weight. An optional attribute keeps an unknown option as a blank one.
fn catalog_option(attribute: &Record, source: Option<&Record>, value: &str) -> Record {
    let mut option = Record::new(Shape::ItemOption, 0);
    option.set("attr_id", attribute.id);
    option.set("attr_code", attribute.text("code"));
    let Some(source) = source else {
        return option;
    };
    for key in ["retail", "base_price", "price"] {
        option.set(key, source.get("price"));
    }
    option.set("weight", source.get("weight"));
    if attribute.has_options() {
        option.set("option_id", source.id);
        option.set("opt_code", source.text("code"));
    } else if attribute.text("type") != "checkbox" {
        option.set_option_data(value);
    }
    option
}
