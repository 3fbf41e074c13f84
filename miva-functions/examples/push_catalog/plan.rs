//! Works out the calls that make the store agree with the file. It sends nothing.

use std::collections::HashSet;
use std::fmt::Debug;

use miva_functions::attribute::{AttributeInsert, AttributeRef, AttributeUpdate, OptionInsert, OptionRef};
use miva_functions::category::{CategoryInsert, CategoryProductUpdateAssigned, CategoryRef};
use miva_functions::image::{ProductImageAdd, ProductImageDelete};
use miva_functions::{Batch, CustomFields, Function, product::*, variant::*};
use sha2::{Digest, Sha256};

use crate::file::{Row, fault};
use crate::store::Store;

const CUSTOM_FIELDS_MODULE: &str = "customfields";
/// Tells the images that this program uploaded from the merchant's own.
const IMAGE_PREFIX: &str = "graphics/00000001/supplier-";
const IMAGE_EXTENSIONS: [&str; 6] = ["avif", "gif", "jpeg", "jpg", "png", "webp"];

#[derive(Default)]
pub struct Plan {
    pub first: Stage,
    /// Calls that would do harm if one of the first had failed.
    pub then: Stage,
}

/// Calls, each with a line that says what it changes.
#[derive(Default)]
pub struct Stage {
    pub batch: Batch,
    pub changes: Vec<String>,
    seen: HashSet<String>,
}

impl Stage {
    /// Several rows may need the same category, attribute or option.
    fn add(&mut self, change: String, request: impl Function) {
        if self.seen.insert(change.to_lowercase()) {
            self.changes.push(change);
            self.batch.add(request);
        }
    }
}

impl Plan {
    pub fn new(rows: &[Row], store: &Store) -> Result<Self, String> {
        let mut plan = Self::default();
        for row in rows {
            let stored = store.products.get(&row.code.to_lowercase());
            check_custom_fields(row, store)?;
            plan.product(row, stored, store);
            plan.details(row, stored);
            plan.image(row, stored, store.image_type)?;
        }
        rows.iter().try_for_each(|row| plan.variant(row, store))?;
        Ok(plan)
    }

    pub fn changes(&self) -> impl Iterator<Item = &str> {
        self.first.changes.iter().chain(&self.then.changes).map(String::as_str)
    }

    fn product(&mut self, row: &Row, stored: Option<&Product>, store: &Store) {
        let (code, product) = (&row.code, || ProductRef::code(&row.code));
        if stored.is_none() {
            // Shoppers buy a variant's part only through its master.
            let insert = ProductInsert::new(code, &row.name).price(row.price).active(row.variant_of.is_none());
            self.first.add(format!("{code}: create"), insert);
        }
        let assigned = stored.and_then(|product| product.categories.as_deref()).unwrap_or_default();
        for category in row.categories.iter().filter(|code| !assigned.iter().any(|has| same(&has.code, code))) {
            if !store.categories.contains(&category.to_lowercase()) {
                let insert = CategoryInsert::new(category, category).active(false);
                self.first.add(format!("category {category}: create, inactive"), insert);
            }
            let assign = CategoryProductUpdateAssigned::new(CategoryRef::code(category), product(), true);
            self.first.add(format!("{code}: put in {category}"), assign);
        }
        // Stock that is not tracked reads as 0.
        let tracked = stored.filter(|product| product.product_inventory_active == Some(true));
        if let Some(stock) = row.stock.filter(|_| row.stock != tracked.and_then(|product| product.product_inventory)) {
            let count = InventoryProductSettingsUpdate::new(product()).track_product(true).current_stock(stock);
            self.first.add(format!("{code}: set stock {stock}"), count);
        }
    }

    fn details(&mut self, row: &Row, old: Option<&Product>) {
        let canonical = old.and_then(|old| old.cancat_code.as_ref());
        let category = row.categories.first().filter(|code| !canonical.is_some_and(|old| same(old, code)));
        let mut update = Update(ProductUpdate::new(ProductRef::code(&row.code)), Vec::new())
            .set("name", old.map(|old| &old.name), Some(&row.name), ProductUpdate::name)
            .set("price", old.map(|old| old.price), Some(row.price), ProductUpdate::price)
            .set("sku", old.map(|old| &old.sku), row.sku.as_ref(), ProductUpdate::new_sku)
            .set("weight", old.map(|old| old.weight), row.weight, ProductUpdate::weight)
            .set(
                "description",
                old.and_then(|old| old.descrip.as_ref()),
                row.description.as_ref(),
                ProductUpdate::description,
            )
            .set("main category", canonical, category, ProductUpdate::canonical_category_code);
        for (field, value) in &row.custom {
            let stored = old.and_then(|old| custom_value(old, field)).unwrap_or_default();
            update = update.set(field, Some(&stored), Some(value), |request, value| {
                request.custom_fields(CustomFields::new().with(CUSTOM_FIELDS_MODULE, field, value))
            });
        }
        let Update(request, changes) = update;
        if !changes.is_empty() {
            self.first.add(format!("{}: set {}", row.code, changes.join(", ")), request);
        }
    }

    /// The store neither tells an image's bytes nor replaces them, so the path holds their hash.
    fn image(&mut self, row: &Row, stored: Option<&Product>, image_type: i64) -> Result<(), String> {
        let Some(file) = &row.image else { return Ok(()) };
        let fault = |problem: String| fault(row.line, "image", &format!("{}: {problem}", file.display()));
        let extension =
            IMAGE_EXTENSIONS.iter().find(|known| file.extension().is_some_and(|end| end.eq_ignore_ascii_case(known)));
        let extension = extension.ok_or_else(|| fault(format!("must end in one of {IMAGE_EXTENSIONS:?}")))?;
        let bytes = std::fs::read(file).map_err(|error| fault(error.to_string()))?;
        let hash: String = Sha256::digest(&bytes)[..10].iter().map(|byte| format!("{byte:02x}")).collect();
        let path = format!("{IMAGE_PREFIX}{hash}.{extension}");
        let images = stored.and_then(|product| product.productimagedata.as_deref()).unwrap_or_default();
        if !images.iter().any(|image| image.image == path) {
            let add = ProductImageAdd::new(ProductRef::code(&row.code), &path, image_type).image_data(bytes);
            self.first.add(format!("{}: add image {path}", row.code), add);
        }
        for old in images.iter().filter(|image| image.image.starts_with(IMAGE_PREFIX) && image.image != path) {
            self.then.add(format!("{}: remove image {}", row.code, old.image), ProductImageDelete::new(old.id));
        }
        Ok(())
    }

    fn variant(&mut self, row: &Row, store: &Store) -> Result<(), String> {
        let Some(master) = &row.variant_of else { return Ok(()) };
        let attributes = store.products.get(&master.to_lowercase()).and_then(|master| master.attributes.as_deref());
        let (mut choices, mut option_ids) = (Vec::new(), HashSet::new());
        for (attribute, option) in &row.choices {
            let stored = attributes.unwrap_or_default().iter().find(|stored| is_or_holds(stored, attribute));
            let id = self.option(master, attribute, option, stored);
            option_ids.insert(id.map_err(|problem| fault(row.line, &format!("option:{attribute}"), problem))?);
            choices.push(VariantChoice::new(AttributeRef::code(attribute), OptionRef::code(option)));
        }
        let variants = store.variants.get(&master.to_lowercase()).into_iter().flatten();
        let of_this_part = Vec::from_iter(
            variants.filter(|old| matches!(&old.parts[..], [part] if same(&part.product_code, &row.code))),
        );
        let options_of =
            |old: &ProductVariant| old.dimensions.iter().flatten().map(|choice| Some(choice.option_id)).collect();
        if of_this_part.iter().any(|old| option_ids == options_of(old)) {
            return Ok(());
        } else if !of_this_part.is_empty() {
            return Err(fault(
                row.line,
                "variant_of",
                "the store sells it under other options; delete that variant first",
            ));
        }
        // A variant's own price cannot be read back, so it takes that of its part, which can.
        let part = VariantPart::new(VariantPartRef::code(&row.code), 1);
        let insert = ProductVariantInsert::new(ProductRef::code(master), choices, [part]);
        let change = format!("{master}: sell {} as {:?}", row.code, row.choices);
        self.then.add(change, insert.pricing(VariantPricing::new(VariantPricingMethod::Sum)));
        Ok(())
    }

    /// Gives the option's id, if the store has it already.
    fn option(
        &mut self,
        master: &str,
        code: &str,
        option: &str,
        stored: Option<&ProductAttribute>,
    ) -> Result<Option<i64>, &'static str> {
        use AttributeType::{Radio, Select, SwatchSelect};
        let product = || ProductRef::code(master);
        match stored {
            None => {
                let insert = AttributeInsert::new(product(), Select).code(code).prompt(code).required(true);
                self.first.add(format!("{master}: add attribute {code}"), insert.inventory(true));
            }
            Some(stored) if !matches!(stored.r#type, Radio | Select | SwatchSelect) => {
                return Err("in the store, that attribute has no options or belongs to a template");
            }
            // Without this, the store accepts a variant whose choice selects nothing.
            Some(stored) if !stored.inventory => {
                let update = AttributeUpdate::new(AttributeRef::id(stored.id)).inventory(true);
                self.first.add(format!("{master}: make {code} an inventory attribute"), update);
            }
            Some(_) => {}
        }
        let options = stored.and_then(|stored| stored.options.as_deref()).unwrap_or_default();
        let id = options.iter().find(|stored| same(&stored.code, option)).map(|stored| stored.id);
        if id.is_none() {
            let insert = OptionInsert::new(AttributeRef::code(code), option, option).product(product());
            self.first.add(format!("{master}: add option {option} to {code}"), insert);
        }
        Ok(id)
    }
}

/// A request, and the words for each value that it sets.
struct Update(ProductUpdate, Vec<String>);

impl Update {
    fn set<T>(
        self,
        name: &str,
        old: Option<T>,
        new: Option<T>,
        setter: impl FnOnce(ProductUpdate, T) -> ProductUpdate,
    ) -> Self
    where
        T: PartialEq + Debug,
    {
        let Some(new) = new.filter(|new| old.as_ref() != Some(new)) else { return self };
        let Self(request, mut changes) = self;
        changes.push(format!("{name} {new:?}"));
        Self(setter(request, new), changes)
    }
}

/// Every product has every field that the store defines, so any one can tell. In an empty store, the write fails.
fn check_custom_fields(row: &Row, store: &Store) -> Result<(), String> {
    let any = store.products.values().next();
    match row.custom.keys().find(|field| any.is_some_and(|product| custom_value(product, field).is_none())) {
        Some(field) => Err(fault(1, &format!("custom:{field}"), "the store has no such field, in that letter case")),
        None => Ok(()),
    }
}

fn custom_value(product: &Product, field: &str) -> Option<String> {
    Some(product.custom_fields.as_ref()?.get(CUSTOM_FIELDS_MODULE, field)?.to_string())
}

fn is_or_holds(attribute: &ProductAttribute, code: &str) -> bool {
    same(&attribute.code, code) || attribute.attributes.iter().flatten().any(|inner| same(&inner.code, code))
}

fn same(code: &str, other: &str) -> bool {
    code.eq_ignore_ascii_case(other)
}
