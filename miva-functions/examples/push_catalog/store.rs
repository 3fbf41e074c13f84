//! Reads what the store has now.

use std::collections::{HashMap, HashSet};

use miva_functions::category::CategoryListLoadQuery;
use miva_functions::image::{ImageTypeField, ImageTypeListLoadQuery};
use miva_functions::product::{Product, ProductColumn as Column, ProductListLoadQuery, ProductRef};
use miva_functions::variant::{ProductVariant, ProductVariantListLoadProduct};
use miva_functions::{Client, Error};

use crate::file::Row;

/// Codes match in any letter case, so the keys are in lower case.
#[derive(Default)]
pub struct Store {
    pub products: HashMap<String, Product>,
    pub categories: HashSet<String>,
    pub variants: HashMap<String, Vec<ProductVariant>>,
    /// The id of the image type `main`, or 0 for no type.
    pub image_type: i64,
}

impl Store {
    pub async fn load(client: &Client, rows: &[Row]) -> Result<Self, Error> {
        let mut store = Self::default();
        let query = ProductListLoadQuery::new()
            .include([Column::Descrip, Column::CancatCode, Column::Categories, Column::CustomFields])
            .include([Column::Inventory, Column::Attributes, Column::Images]);
        let mut products = client.stream(query);
        while let Some(product) = products.try_next().await? {
            store.products.insert(product.code.to_lowercase(), product);
        }
        let mut categories = client.stream(CategoryListLoadQuery::new());
        while let Some(category) = categories.try_next().await? {
            store.categories.insert(category.code.to_lowercase());
        }
        let masters = rows.iter().filter_map(|row| Some(row.variant_of.as_ref()?.to_lowercase()));
        let masters: HashSet<_> = masters.filter(|code| store.products.contains_key(code)).collect();
        let mut lists = client.send_each(masters.iter().map(ProductRef::code).map(ProductVariantListLoadProduct::new));
        for master in &masters {
            store.variants.extend(lists.next().await.transpose()?.map(|list| (master.clone(), list.data)));
        }
        let main = ImageTypeListLoadQuery::new().filter(ImageTypeField::CODE.eq("main"));
        store.image_type = client.send(&main).await?.data.first().map_or(0, |main| main.id);
        Ok(store)
    }
}
