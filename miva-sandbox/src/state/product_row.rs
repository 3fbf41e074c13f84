//! A product as replies show it, with its on-demand columns.

use super::render::stored_columns;
use super::{Link, Record, Shape, State};
use crate::json::{Json, object};
use crate::query::Columns;

const IMAGE_TYPE_COLUMN: &str = "imagetype:";

impl Record {
    /// Whether an attribute's value is one of its options. Any other attribute is either given or not.
    pub(crate) fn has_options(&self) -> bool {
        matches!(self.text("type"), "radio" | "select" | "swatch-select")
    }
}

impl State {
    pub(super) fn add_product_columns(&self, row: &mut Json, product: &Record, columns: &Columns) {
        row.push("disp_order", product.display_order());
        for key in ["profit", "margin"] {
            row.push(key, self.field(product, key).coerce().normalize());
        }
        if columns.is_empty() {
            return;
        }
        self.add_fields(
            row,
            product,
            ["descrip", "catcount", "cancat_code"].into_iter().filter(|key| columns.has(key)),
        );
        if columns.has("product_inventory") {
            self.add_fields(row, product, ["product_inventory_active", "product_inventory"]);
        }
        type Column = (&'static str, fn(&State, &Record) -> Json);
        const NESTED: [Column; 8] = [
            ("productinventorysettings", State::render_stock_settings),
            ("attributes", State::render_attributes),
            ("productimagedata", State::render_images),
            ("categories", State::render_categories),
            ("productshippingrules", State::render_shipping_rules),
            ("relatedproducts", State::render_related_products),
            ("subscriptionsettings", |_, product| product.subscription_settings()),
            ("subscriptionterms", |_, product| held_list(product, "subscriptionterms")),
        ];
        for (key, render) in NESTED.into_iter().filter(|(key, _)| columns.has(key)) {
            row.push(key, render(self, product));
        }
        self.add_image_ids(row, product, columns);
        self.add_addresses(row, product, columns);
    }

    fn render_stock_settings(&self, product: &Record) -> Json {
        let mut settings = stored_columns(&self.product_settings(Shape::StockSettings, product.id));
        settings.push("active", product.stock().is_some());
        settings
    }

    /// A product's attributes, each with its options.
    pub(crate) fn render_attributes(&self, product: &Record) -> Json {
        let render = |attribute: &Record| {
            let mut row = stored_columns(attribute);
            if attribute.has_options() {
                let options = self.in_display_order(Shape::AttributeOption, attribute.id);
                row.push("options", self.render_all(options.into_iter()));
            } else if attribute.text("type") == "template" {
                row.push("attributes", held_list(attribute, "attributes"));
            }
            row
        };
        self.in_display_order(Shape::Attribute, product.id).into_iter().map(render).collect()
    }

    fn render_images(&self, product: &Record) -> Json {
        let render = |used: &Record| {
            let mut row = stored_columns(used);
            let image_type = self[Shape::ImageType].get(used.int("type_id"));
            row.push("code", image_type.map_or("", |image_type| image_type.text("code")));
            row.push("type_desc", image_type.map_or("", |image_type| image_type.text("descrip")));
            if let Some(image) = self[Shape::Image].get(used.int("image_id")) {
                for key in ["image", "width", "height"] {
                    row.push(key, image.get(key));
                }
            }
            row
        };
        self.in_display_order(Shape::ProductImage, product.id).into_iter().map(render).collect()
    }

    /// Adds a column such as `imagetype:main` for each type that is asked for and exists.
    fn add_image_ids(&self, row: &mut Json, product: &Record, columns: &Columns) {
        if columns.starting(IMAGE_TYPE_COLUMN).next().is_none() {
            return;
        }
        for image_type in self[Shape::ImageType].rows() {
            let key = format!("{IMAGE_TYPE_COLUMN}{}", image_type.text("code"));
            if columns.has(&key) {
                let used = self[Shape::ProductImage].of(product.id).find(|used| used.int("type_id") == image_type.id);
                let seeded = product.stored("image_ids").and_then(|ids| ids.get(&key)).map_or(0, Json::coerce_int);
                row.push(key, used.map_or(seeded, |used| used.int("image_id")));
            }
        }
    }

    fn render_categories(&self, product: &Record) -> Json {
        let mut categories: Vec<&Record> = self.categories_of(product).collect();
        categories.sort_by_key(|category| category.display_order());
        self.render_all(categories.into_iter())
    }

    fn render_shipping_rules(&self, product: &Record) -> Json {
        let rules = self.product_settings(Shape::ShippingRules, product.id);
        let mut row = stored_columns(&rules);
        row.push("methods", held_list(&rules, "methods"));
        row
    }

    fn render_related_products(&self, product: &Record) -> Json {
        let mut ids: Vec<i64> = self.links.members(Link::RelatedProduct, product.id).collect();
        ids.sort_by_key(|&id| self.links.display_order(Link::RelatedProduct, product.id, id));
        self.render_all(ids.into_iter().filter_map(|id| self[Shape::Product].get(id)))
    }
}

/// A list that a record holds as plain JSON, which is empty unless it was set.
pub(super) fn held_list(record: &Record, key: &str) -> Json {
    record.stored(key).cloned().unwrap_or(Json::List(Vec::new()))
}

impl Record {
    pub(crate) fn subscription_settings(&self) -> Json {
        self.stored("subscriptionsettings").cloned().unwrap_or_else(|| {
            object! {
                "product_id": self.id, "enabled": false, "mandatory": false,
                "can_cancel": true, "cncl_min": 0, "can_qty": true, "qty_min": 0,
                "can_term": true, "term_min": 0, "can_date": true, "date_min": 0,
            }
        })
    }
}
