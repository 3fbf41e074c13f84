//! The rules that tie products, their parts and categories together.

use super::{Link, Record, Shape, State};

/// The names of the values of a variant's `method`.
pub(crate) const PRICING_METHODS: [&str; 3] = ["master", "specific", "sum"];

/// The id under which the variant that a call numbers `number` is kept.
pub(crate) fn stored_variant_id(product_id: i64, number: i64) -> i64 {
    if number == 0 { -product_id } else { number }
}

impl State {
    /// The variant of a product that a call numbers `number`.
    pub(crate) fn variant(&self, product_id: i64, number: i64) -> Option<&Record> {
        let variant = self[Shape::Variant].get(stored_variant_id(product_id, number));
        variant.filter(|variant| variant.int("product_id") == product_id)
    }

    /// Changes a product's stock, if both the store and the product track it.
    pub(crate) fn adjust_stock(&mut self, product_id: i64, change: i64) {
        if self.tracks_stock
            && let Some(product) = self[Shape::Product].get_mut(product_id)
            && let Some(stock) = product.stock()
        {
            product.set_stock(Some(stock.saturating_add(change)));
        }
    }

    /// A product's stock as lists show it: `None` unless both the store and the product track it.
    pub(crate) fn tracked_stock(&self, product: &Record) -> Option<i64> {
        product.stock().filter(|_| self.tracks_stock)
    }

    /// A copy of the one record of this shape that a product can have, or else one with the defaults.
    pub(crate) fn product_settings(&self, shape: Shape, product_id: i64) -> Record {
        if let Some(settings) = self[shape].of(product_id).next() {
            return settings.clone();
        }
        let mut settings = self.draft(shape);
        settings.set("product_id", product_id);
        if shape == Shape::StockSettings {
            for key in ["low_track", "out_track", "out_hide"] {
                settings.set(key, "d");
            }
        }
        settings
    }

    /// The records of a shape that belong to `owner_id`, in display order.
    pub(crate) fn in_display_order(&self, shape: Shape, owner_id: i64) -> Vec<&Record> {
        let mut records: Vec<&Record> = self[shape].of(owner_id).collect();
        records.sort_by_key(|record| record.display_order());
        records
    }

    /// The attributes that choose a product's variant, in order of id.
    pub(crate) fn inventory_attributes(&self, product_id: i64) -> impl Iterator<Item = &Record> {
        self[Shape::Attribute].of(product_id).filter(|attribute| attribute.flag("inventory"))
    }

    /// A product's or a category's URIs.
    pub(crate) fn uris_of(&self, record: &Record) -> Vec<&Record> {
        match record.shape {
            Shape::Product => self[Shape::Uri].of(record.id).collect(),
            _ => self[Shape::Uri].of(0).filter(|uri| uri.int("cat_id") == record.id).collect(),
        }
    }

    pub(crate) fn add_image_type(&mut self, code: &str, description: &str) -> i64 {
        let mut image_type = self.draft(Shape::ImageType);
        image_type.set("code", code);
        image_type.set("descrip", description);
        self.save(image_type)
    }

    /// Deletes the records of a shape that pass `is_doomed`, and returns them.
    pub(crate) fn delete_where(&mut self, shape: Shape, is_doomed: impl Fn(&Record) -> bool) -> Vec<Record> {
        let ids: Vec<i64> = self[shape].rows().iter().filter(|row| is_doomed(row)).map(|row| row.id).collect();
        ids.into_iter().filter_map(|id| self.delete(shape, id)).collect()
    }

    /// Takes a deleted product out of kits and variants. A variant that had no other part goes with it.
    pub(super) fn forget_product(&mut self, id: i64) {
        let categories: Vec<i64> = self.links.holders(Link::CategoryProduct, id).collect();
        let now = self.clock.now();
        for category_id in categories {
            self.mark_updated(Shape::Category, category_id, now);
        }
        self.delete_where(Shape::KitPart, |part| part.int("part_id") == id);
        for part in self.delete_where(Shape::VariantPart, |part| part.int("part_id") == id) {
            let variant_id = part.int("variant_id");
            if self[Shape::VariantPart].of(variant_id).next().is_none() {
                self.delete(Shape::Variant, variant_id);
            }
        }
    }

    /// A deleted category's children move up to its parent.
    pub(super) fn forget_category(&mut self, deleted: &Record) {
        let id = deleted.id;
        // `Category_Delete` gives them the depth of their new parent, which is one too little.
        self.set_depth_below(id, (deleted.int("depth") - 1).max(0));
        for category in self[Shape::Category].rows_mut() {
            if category.int("parent_id") == id {
                category.set("parent_id", deleted.int("parent_id"));
            }
        }
        for product in self[Shape::Product].rows_mut() {
            if product.int("cancat_id") == id {
                product.set("cancat_id", 0);
            }
        }
        self.delete_where(Shape::Uri, |uri| uri.int("cat_id") == id);
    }

    /// One more than the stored depth of its parent.
    pub(crate) fn depth_of(&self, category: &Record) -> i64 {
        self.ancestors(category).next().map_or(0, |parent| parent.int("depth") + 1)
    }

    /// Saves a category, and if it has moved, the depths of those below it.
    pub(super) fn save_category(&mut self, category: Record) {
        let saved = self[Shape::Category].get(category.id);
        if saved.is_some_and(|saved| saved.int("parent_id") != category.int("parent_id")) {
            self.set_depth_below(category.id, category.int("depth") + 1);
        }
        self[Shape::Category].save(category);
    }

    fn set_depth_below(&mut self, parent_id: i64, depth: i64) {
        let mut pending = vec![(parent_id, depth)];
        while let Some((parent_id, depth)) = pending.pop() {
            for child in self[Shape::Category].rows_mut() {
                if child.int("parent_id") == parent_id {
                    child.set("depth", depth);
                    pending.push((child.id, depth + 1));
                }
            }
        }
    }

    /// A category's parent, its parent's parent, and so on.
    pub(crate) fn ancestors(&self, category: &Record) -> impl Iterator<Item = &Record> {
        let parent = |child: &Record| self[Shape::Category].get(child.int("parent_id"));
        std::iter::successors(parent(category), move |child| parent(child))
    }

    /// Refuses a parent that would make the tree a loop.
    pub(crate) fn check_parent(&self, category: &Record) -> Result<(), String> {
        let parent_id = category.int("parent_id");
        if parent_id == category.id {
            return Err("A category may not be its own parent".into());
        }
        match self[Shape::Category].get(parent_id) {
            None if parent_id != 0 => Err("Parent category does not exist".into()),
            Some(parent) if self.ancestors(parent).any(|above| above.id == category.id) => Err(format!(
                "Circular hierarchy specified: Category '{}' is a child of '{}'",
                parent.text("code"),
                category.text("code")
            )),
            _ => Ok(()),
        }
    }
}
