//! Products and categories as the storefront shows them. No price group or discount changes a price here.

use super::product_row::held_list;
use super::render::stored_columns;
use super::{Record, Shape, State, currency};
use crate::json::{Json, object};
use crate::query::{Columns, Query};

const PRODUCT_KEYS: [&str; 13] = [
    "id",
    "code",
    "name",
    "sku",
    "image",
    "thumbnail",
    "dt_created",
    "dt_updated",
    "weight",
    "formatted_weight",
    "taxable",
    "price",
    "formatted_price",
];

fn only(row: &Json, keys: &[&'static str]) -> Json {
    Json::Object(keys.iter().filter_map(|&key| Some((key.into(), row.get(key)?.clone()))).collect())
}

/// At any depth.
fn without_costs(json: Json) -> Json {
    match json {
        Json::List(items) => items.into_iter().map(without_costs).collect(),
        Json::Object(members) => {
            let kept = members.into_iter().filter(|(key, _)| key != "cost" && key != "formatted_cost");
            Json::Object(kept.map(|(key, value)| (key, without_costs(value))).collect())
        }
        other => other,
    }
}

impl State {
    /// The stock above the level at which the product is sold out, if it is tracked.
    fn available_stock(&self, product: &Record) -> Option<i64> {
        let stock = self.tracked_stock(product)?;
        let settings = self.product_settings(Shape::StockSettings, product.id);
        Some(stock.saturating_sub(if settings.flag("out_lvl_d") { 0 } else { settings.int("out_level") }))
    }

    /// Only a product's own setting hides it here, as the store's is not kept.
    pub(crate) fn is_hidden_as_sold_out(&self, product: &Record) -> bool {
        self.available_stock(product).is_some_and(|stock| stock <= 0)
            && self.product_settings(Shape::StockSettings, product.id).text("out_hide") == "y"
    }

    pub(crate) fn shown_attributes(&self, product: &Record) -> Json {
        without_costs(self.render_attributes(product))
    }

    pub(crate) fn shown_category(&self, category: &Record, columns: &Columns) -> Json {
        let mut row = only(&stored_columns(category), &["id", "parent_id", "code", "name", "page_title"]);
        self.add_addresses(&mut row, category, &Columns::of(&["url"]));
        self.render_public_values(category, columns, &mut row);
        row
    }

    /// `place` is the product's display order in this list.
    pub(crate) fn shown_product(&self, product: &Record, place: i64, query: &Query) -> Json {
        let columns = &query.columns;
        let mut row = only(&stored_columns(product), &PRODUCT_KEYS);
        row.push("disp_order", product.display_order());
        row.push("output_disp_order", place);
        row.push("quantity", 0);
        let price = product.decimal("price").normalize();
        for key in ["retail", "base_price"].into_iter().chain(columns.has("sale_price").then_some("sale_price")) {
            row.push(key, price);
            row.push(format!("formatted_{key}"), currency(price));
        }
        self.add_addresses(&mut row, product, &Columns::of(&["url"]));
        type Column = (&'static str, fn(&State, &Record) -> Option<Json>);
        const COLUMNS: [Column; 6] = [
            ("descrip", |_, product| Some(product.get("descrip"))),
            ("discounts", |_, _| Some(Json::List(Vec::new()))),
            ("attributes", |state, product| Some(state.shown_attributes(product))),
            ("category", State::category_link),
            ("subscriptionsettings", |_, product| Some(product.subscription_settings())),
            ("subscriptionterms", |_, product| Some(held_list(product, "subscriptionterms"))),
        ];
        for (key, render) in COLUMNS.into_iter().filter(|(key, _)| columns.has(key)) {
            if let Some(value) = render(self, product) {
                row.push(key, value);
            }
        }
        if columns.has("inventory") {
            self.add_stock(&mut row, product);
        }
        self.add_shown_images(&mut row, product, query);
        self.render_public_values(product, columns, &mut row);
        row
    }

    fn category_link(&self, product: &Record) -> Option<Json> {
        let canonical = self[Shape::Category].get(product.int("cancat_id"));
        let category = canonical.or_else(|| self.categories_of(product).find(|category| category.flag("active")))?;
        Some(only(&self.shown_category(category, &Columns::default()), &["id", "code", "name", "url"]))
    }

    /// Stock is never "low" here, and the messages are only those that the product has of its own.
    fn add_stock(&self, row: &mut Json, product: &Record) {
        let available = self.available_stock(product);
        let level = available.map(|stock| if stock > 0 { "in" } else { "out" });
        row.push("inv_active", available.is_some());
        row.push("inv_level", level.unwrap_or_default());
        row.push("inv_available", available.unwrap_or(0));
        row.push("inv_instock", self.tracked_stock(product).unwrap_or(0));
        let settings = self.product_settings(Shape::StockSettings, product.id);
        for length in ["short", "long"] {
            row.push(format!("inv_{length}"), level.map_or("", |level| settings.text(&format!("{level}_{length}"))));
        }
    }

    fn add_shown_images(&self, row: &mut Json, product: &Record, query: &Query) {
        let images = || {
            self.in_display_order(Shape::ProductImage, product.id).into_iter().filter_map(|used| {
                let image_type = self[Shape::ImageType].get(used.int("type_id"));
                let of_type = |key| image_type.map_or("", |image_type| image_type.text(key));
                Some((of_type("code"), of_type("descrip"), self[Shape::Image].get(used.int("image_id"))?))
            })
        };
        if let Some(filter) = query.named("images").last() {
            let render = |(code, descrip, image): (&str, &str, &Record)| {
                object! { "code": code, "descrip": descrip, "sizes": sizes(image, filter) }
            };
            row.push("images", images().map(render).collect::<Json>());
        }
        if query.named("imagetypes").next().is_none() {
            return;
        }
        let mut by_type = object! {};
        for filter in query.named("imagetypes") {
            let types = filter.get("type").map(std::slice::from_ref).or(filter.get("types").map(Json::items));
            let is_wanted =
                |code: &str| types.unwrap_or_default().iter().any(|it| it.text().eq_ignore_ascii_case(code));
            for (code, descrip, image) in images().filter(|(code, ..)| is_wanted(code)) {
                by_type.push(code.to_owned(), object! { "descrip": descrip, "sizes": sizes(image, filter) });
            }
        }
        row.push("imagetypes", by_type);
    }
}

/// No image is scaled here, so each size is the original.
fn sizes(image: &Record, filter: &Json) -> Json {
    let url = format!("https://shop.example/mm5/{}", image.text("image"));
    let original = object! { "url": url, "width": image.int("width"), "height": image.int("height") };
    let Some(wanted) = filter.get("sizes") else { return object! { "original": original } };
    let is_length = |text: &str| text.parse::<u32>().is_ok_and(|pixels| pixels > 0);
    let is_size =
        |size: &str| size == "original" || size.split_once('x').is_some_and(|(w, h)| is_length(w) && is_length(h));
    let wanted = wanted.items().iter().map(Json::text).filter(|size| is_size(size));
    Json::Object(wanted.map(|size| (size.into_owned().into(), original.clone())).collect())
}
