//! Reads what a seeded product or category holds: stock, attributes, images, URIs and links to other records.

use super::{object, objects, read_columns};
use crate::json::{Json, object};
use crate::state::{Link, Record, Shape, State};
use crate::wire::{Input, Refusal, Value};

/// The keys of a product that the sandbox has no functions for. They come back as they were given.
const KEPT_AS_GIVEN: [&str; 3] = ["url", "subscriptionsettings", "subscriptionterms"];

impl State {
    /// The id of the product or category that is given as a code or as a record. `None` for a blank code.
    fn id_by_code(&self, shape: Shape, value: &Value<'_>) -> Result<Option<i64>, Refusal> {
        let code = value.json.get("code").unwrap_or(value.json).text();
        match self[shape].find(&code) {
            Some(record) => Ok(Some(record.id)),
            None if code.is_empty() => Ok(None),
            None => Err(value.refuse(format!("{shape:?} '{code}' not found"))),
        }
    }

    fn ids_by_code(&self, shape: Shape, input: &Input<'_>, key: &str) -> Result<Vec<i64>, Refusal> {
        if let Some(list) = input.value(key).filter(|list| matches!(list.json, Json::Object(_))) {
            return Err(list.refuse("Must be a list"));
        }
        input.elements(key).iter().filter_map(|value| self.id_by_code(shape, value).transpose()).collect()
    }

    pub(super) fn import_category_details(&mut self, category: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        if let Some(parent) = input.value("parent_category") {
            category.set("parent_id", self.id_by_code(Shape::Category, &parent)?.unwrap_or(0));
        }
        self.check_parent(category).map_err(|message| Refusal::input(input.path("parent_id"), message))?;
        if !input.has("depth") {
            category.set("depth", self.depth_of(category));
        }
        category.keep_stated(input, &["url"]);
        self.import_uris(category, input)
    }

    pub(super) fn import_product_details(&mut self, product: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        if let Some(canonical) = input.value("cancat_code") {
            product.set("cancat_id", self.id_by_code(Shape::Category, &canonical)?.unwrap_or(0));
        }
        let categories = self.ids_by_code(Shape::Category, input, "categories")?;
        product.keep_stated(input, &KEPT_AS_GIVEN);
        let image_ids = self.import_image_ids(input)?;
        if image_ids.members().next().is_some() {
            product.set_uncut("image_ids", image_ids);
        }
        self.import_stock(product, input)?;
        if let Some(given) = input.value("productshippingrules") {
            let given = object(&given)?;
            let mut rules = self.product_settings(Shape::ShippingRules, product.id);
            read_columns(&mut rules, &given)?;
            rules.keep_stated(&given, &["methods"]);
            rules.set("product_id", product.id);
            self.save(rules);
        }
        self.import_attributes(product.id, input)?;
        self.import_images(product.id, input)?;
        self.import_uris(product, input)?;
        if input.has("categories") {
            let old: Vec<i64> = self.links.holders(Link::CategoryProduct, product.id).collect();
            for id in old.into_iter().filter(|id| !categories.contains(id)) {
                self.links.remove(Link::CategoryProduct, id, product.id);
            }
            for id in categories {
                self.links.add(Link::CategoryProduct, id, product.id);
            }
        }
        Ok(())
    }

    fn import_stock(&mut self, product: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        let given_settings = input.value("productinventorysettings").as_ref().map(object).transpose()?;
        let mut is_tracked = input.flag("product_inventory_active")?;
        if let Some(given) = &given_settings {
            is_tracked = is_tracked.or(given.flag("active")?);
            let mut settings = self.product_settings(Shape::StockSettings, product.id);
            read_columns(&mut settings, given)?;
            self.save(settings);
        }
        match (is_tracked, input.int("product_inventory")?) {
            (Some(false), _) => product.set_stock(None),
            (_, Some(count)) => product.set_stock(Some(count)),
            (Some(true), None) => product.set_stock(product.stock().or(Some(0))),
            (None, None) => return Ok(()),
        }
        self.tracks_stock |= product.stock().is_some();
        Ok(())
    }

    /// The objects under `key`, which replace the records of a shape that belong to `owner_id`.
    fn replacing<'a>(
        &mut self,
        shape: Shape,
        owner_id: i64,
        input: &Input<'a>,
        key: &str,
    ) -> Result<Vec<Input<'a>>, Refusal> {
        if input.has(key) {
            self.delete_all_of(shape, owner_id);
        }
        objects(input, key)
    }

    fn import_attributes(&mut self, product_id: i64, input: &Input<'_>) -> Result<(), Refusal> {
        for given in self.replacing(Shape::Attribute, product_id, input, "attributes")? {
            let mut attribute = self.read_seeded(Shape::Attribute, &given)?;
            given.required("code")?.text()?;
            given.required("type")?;
            attribute.set("product_id", product_id);
            let shown_key = if attribute.has_options() { "options" } else { "" };
            let shown_key = if attribute.text("type") == "template" { "attributes" } else { shown_key };
            for key in ["options", "attributes"] {
                if key != shown_key && !given.elements(key).is_empty() {
                    return Err(Refusal::input(given.path(key), "An attribute of this type has none"));
                }
            }
            attribute.keep_stated(&given, &["attributes"]);
            let attribute_id = self.save(attribute);
            for given in objects(&given, "options")? {
                let mut option = self.read_seeded(Shape::AttributeOption, &given)?;
                given.required("code")?.text()?;
                option.set("product_id", product_id);
                option.set("attr_id", attribute_id);
                self.save(option);
            }
        }
        Ok(())
    }

    fn import_images(&mut self, product_id: i64, input: &Input<'_>) -> Result<(), Refusal> {
        for given in self.replacing(Shape::ProductImage, product_id, input, "productimagedata")? {
            let mut used = self.read_seeded(Shape::ProductImage, &given)?;
            let path = given.required("image")?.text()?;
            let mut image = self.shared_record(Shape::Image, &path, used.int("image_id"));
            image.copy(&given, &["width", "height"])?;
            used.set("image_id", self.save(image));
            if let Some(code) = given.text("code").filter(|code| !code.is_empty()) {
                let mut image_type = self.shared_record(Shape::ImageType, &code, used.int("type_id"));
                image_type.read(&given, &[("type_desc", "descrip")])?;
                used.set("type_id", self.save(image_type));
            }
            used.set("product_id", product_id);
            self.save(used);
        }
        Ok(())
    }

    /// The image or image type with this code, or else a new one, which has `wanted_id` if that is free.
    fn shared_record(&self, shape: Shape, code: &str, wanted_id: i64) -> Record {
        if let Some(known) = self[shape].find(code) {
            return known.clone();
        }
        let mut record = self.draft(shape);
        if wanted_id > 0 && self[shape].get(wanted_id).is_none() {
            record.id = wanted_id;
        }
        if let Some(key) = shape.layout().code_key {
            record.set_uncut(key, code.into());
        }
        record
    }

    /// The columns such as `imagetype:main`, whose types it defines.
    fn import_image_ids(&mut self, input: &Input<'_>) -> Result<Json, Refusal> {
        let mut ids = object! {};
        for key in input.own_keys() {
            if let Some(code) = key.strip_prefix("imagetype:") {
                ids.push(key.to_owned(), input.required(key)?.int()?);
                let image_type = self.shared_record(Shape::ImageType, code, 0);
                self.save(image_type);
            }
        }
        Ok(ids)
    }

    fn import_uris(&mut self, target: &Record, input: &Input<'_>) -> Result<(), Refusal> {
        if input.has("uris") {
            let old: Vec<i64> = self.uris_of(target).iter().map(|uri| uri.id).collect();
            for id in old {
                self.delete(Shape::Uri, id);
            }
        }
        for given in objects(input, "uris")? {
            let mut uri = self.read_seeded(Shape::Uri, &given)?;
            self.check_seeded_code(&uri, &given)?;
            uri.set(if target.shape == Shape::Product { "product_id" } else { "cat_id" }, target.id);
            self.save(uri);
        }
        Ok(())
    }

    /// Runs when the product is saved, and in a seed when all are, as a product may name one that comes later.
    pub(super) fn import_related_products(&mut self, id: Option<i64>, input: &Input<'_>) -> Result<(), Refusal> {
        if !input.has("relatedproducts") {
            return Ok(());
        }
        let id = match id {
            Some(id) => id,
            None => self.id_by_code(Shape::Product, &input.required("code")?)?.unwrap_or(0),
        };
        let related = self.ids_by_code(Shape::Product, input, "relatedproducts")?;
        let old: Vec<i64> = self.links.members(Link::RelatedProduct, id).collect();
        for old_id in old {
            self.links.remove(Link::RelatedProduct, id, old_id);
        }
        for related_id in related {
            self.links.add(Link::RelatedProduct, id, related_id);
        }
        Ok(())
    }
}
