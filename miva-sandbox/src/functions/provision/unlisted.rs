//! Tags for what no function here shows: gift certificates, fields of pages and volume prices.
//!
//! Only their codes are kept, so that "already exists" and "not found" come when a store would say so.

use super::unkept;
use crate::functions::{Context, Tags};
use crate::state::{DiscountModule, Link, Record, Shape, State};
use crate::wire::{Field, Logged, Tag};

pub(super) const GIFT_CERTIFICATE_TAGS: Tags = &[
    ("GiftCertificate_Add", |call, tag| {
        tag.required("Amount")?.amount()?;
        GIFT_CERTIFICATE.add(call.state, tag)
    }),
    ("GiftCertificate_Update", |call, tag| GIFT_CERTIFICATE.rename(call.state, tag)),
    ("GiftCertificate_Delete", |call, tag| GIFT_CERTIFICATE.delete(call.state, tag)),
];

pub(super) const PAGE_FIELD_TAGS: Tags = &[
    ("PageField_Add", |call, tag| {
        tag.required("Name")?.filled()?;
        PAGE_FIELD.add(call.state, tag)
    }),
    ("PageField_Update", |call, tag| PAGE_FIELD.rename(call.state, tag)),
    ("PageField_Delete", |call, tag| PAGE_FIELD.delete(call.state, tag)),
    ("PageFieldTypeOption_Add", |call, tag| PAGE_FIELD.named(call.state, tag).map(drop)),
    ("PageFieldTypeOption_Delete", |call, tag| PAGE_FIELD.named(call.state, tag).map(drop)),
];

pub(super) const VOLUME_TAGS: Tags = &[("ProductPricingTable", check_volume_prices)];

/// A kind of record of which only the codes are kept.
struct Unlisted {
    noun: &'static str,
    not_found: fn(&str) -> String,
}

const GIFT_CERTIFICATE: Unlisted = Unlisted {
    noun: "gift certificate",
    not_found: |code| format!("Gift certificate with the code '{code}' does not exist"),
};
const PAGE_FIELD: Unlisted =
    Unlisted { noun: "page field", not_found: |code| format!("Page field '{code}' not found") };

type Key = (&'static str, String);

impl Unlisted {
    fn key(&self, code: &str) -> Key {
        (self.noun, code.to_lowercase())
    }

    fn named(&self, state: &State, tag: Tag<'_>) -> Result<Key, Logged> {
        let code = tag.attribute("code")?.text()?;
        let key = self.key(&code);
        if state.unlisted_codes.contains(&key) { Ok(key) } else { Err(tag.log((self.not_found)(&code))) }
    }

    fn take(&self, state: &mut State, tag: Tag<'_>, code: &str) -> Result<(), Logged> {
        if state.unlisted_codes.insert(self.key(code)) {
            return Ok(());
        }
        Err(tag.log(format!("A {} with the code '{code}' already exists", self.noun)))
    }

    fn add(&self, state: &mut State, tag: Tag<'_>) -> Result<(), Logged> {
        self.take(state, tag, &tag.required("Code")?.code()?)
    }

    fn rename(&self, state: &mut State, tag: Tag<'_>) -> Result<(), Logged> {
        let old = self.named(state, tag)?;
        if let Some(code) = tag.optional("Code", Field::code)?.filter(|code| self.key(code) != old) {
            self.take(state, tag, &code)?;
            state.unlisted_codes.remove(&old);
        }
        Ok(())
    }

    fn delete(&self, state: &mut State, tag: Tag<'_>) -> Result<(), Logged> {
        let key = self.named(state, tag)?;
        state.unlisted_codes.remove(&key);
        Ok(())
    }
}

fn check_volume_prices(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.attribute("product_code")?.text()?;
    let name = tag.attribute("group_name")?.text()?;
    let state = &*call.state;
    let product = state[Shape::Product].find(&code).ok_or_else(|| tag.log(format!("Product '{code}' not found")))?;
    let group =
        state[Shape::PriceGroup].find(&name).ok_or_else(|| tag.log(format!("Price group '{name}' not found")))?;
    if DiscountModule::with_code("discount_volume").is_none_or(|module| module.id != group.int("module_id")) {
        return Err(tag.log(format!("Price group '{name}' does not apply volume pricing")));
    }
    if let Some(reason) = why_not_covered(state, group, product) {
        return Err(tag.log(format!("Product '{code}' is {reason} price group '{name}'")));
    }
    let mut quantities = Vec::new();
    for entry in tag.children() {
        entry.expect_name("Entry")?;
        let quantity = entry.attribute("quantity")?.int()?;
        entry.attribute("type")?.choice(&["fixed", "percent", "absolute"])?;
        if quantities.contains(&quantity) {
            return Err(entry.log(format!("quantity {quantity} specified more than once")));
        }
        quantities.push(quantity);
    }
    unkept::pass_over(call, tag)
}

fn why_not_covered(state: &State, group: &Record, product: &Record) -> Option<&'static str> {
    let links = &state.links;
    let lists = |of_products, of_categories| {
        let mut categories = links.holders(Link::CategoryProduct, product.id);
        links.has(of_products, group.id, product.id) || categories.any(|id| links.has(of_categories, group.id, id))
    };
    if group.flag("exclusion") {
        lists(Link::PriceGroupExcludedProduct, Link::PriceGroupExcludedCategory).then_some("excluded from")
    } else {
        (!lists(Link::PriceGroupProduct, Link::PriceGroupCategory)).then_some("not assigned to")
    }
}
