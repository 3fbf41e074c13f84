//! Products, their related products and their shipping rules.

use rust_decimal::Decimal;

use super::common::Form;
use super::lookup::Ways;
use super::{Context, Functions, uris};
use crate::json::{Json, object};
use crate::state::{Link, Param, Record, Shape, modules};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("ProductList_Load_Query", |call| call.list(Shape::Product)),
    ("Product_Insert", insert),
    ("Product_Update", update),
    ("Product_Delete", |call| call.delete(Shape::Product)),
    ("RelatedProductList_Load_Query", |call| call.list_members(Link::RelatedProduct)),
    ("RelatedProduct_Update_Assigned", assign_related),
    ("ProductShippingRules_Update", update_shipping_rules),
];

const FORM: Form = Form {
    shape: Shape::Product,
    params: &[
        ("Product_Code", "code", Required),
        ("Product_Name", "name", Required),
        ("Product_SKU", "sku", Optional),
        ("Product_Thumbnail", "thumbnail", Optional),
        ("Product_Image", "image", Optional),
        ("Product_Price", "price", NotBlank),
        ("Product_Cost", "cost", NotBlank),
        ("Product_Weight", "weight", NotBlank),
        ("Product_Taxable", "taxable", NotBlank),
        ("Product_Active", "active", NotBlank),
        ("Product_ExcludeFromSearchResults", "exsearch", NotBlank),
        ("Product_Page_Title", "page_title", Optional),
        ("Product_Description", "descrip", Optional),
        ("Product_Alternate_Display_Page", "page_code", Optional),
    ],
    unique: ("Product_Code", "A product with the code"),
};
const STOCK: &str = "Product_Inventory";
const CANONICAL_CATEGORY: &str = "Product_Canonical_Category_Code";

const SHIPPING_RULES: &[Param] = &[
    ("ShipsInOwnPackaging", "ownpackage", NotBlank),
    ("Width", "width", NotBlank),
    ("Length", "length", NotBlank),
    ("Height", "height", NotBlank),
    ("CountryOfOrigin", "origcntry", Optional),
    ("HSCode", "hscode", Optional),
    ("NMFCClass", "nmfcclass", Optional),
    ("NMFCCode", "nmfccode", Optional),
    ("LimitShippingMethods", "limitmeths", NotBlank),
];

const RELATED_PRODUCT: Ways = Ways {
    noun: "Related product",
    id: ("RelatedProduct_ID", "MER-RPD-JSN-00008"),
    codes: &[("Edit_RelatedProduct", "MER-RPD-JSN-00009"), ("RelatedProduct_Code", "MER-RPD-JSN-00010")],
    unnamed: ("MER-RPD-JSN-00011", "One of RelatedProduct_ID, Edit_RelatedProduct, or RelatedProduct_Code"),
};

fn read_canonical_category(call: &Context<'_>, product: &mut Record) -> Result<(), Refusal> {
    if let Some(id) = call.category_id(CANONICAL_CATEGORY)? {
        product.set("cancat_id", id);
    }
    Ok(())
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut product = call.read_new(Shape::Product, FORM.params)?;
    let stock = call.input.int(STOCK)?;
    call.input.code(CANONICAL_CATEGORY, NotBlank)?;
    call.check_unique(&FORM, &product)?;
    read_canonical_category(call, &mut product)?;
    call.state.read_custom_values(&mut product, call.input, "MER-JSN-PRD-00076")?;
    // A store that tracks no stock drops the count without a word.
    product.set_stock(stock.filter(|_| call.state.tracks_stock));
    uris::generate(call.state, &product);
    let id = call.state.save(product);
    call.inserted(Shape::Product, id, FORM.params)
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut product = call.product()?;
    product.set("margin", call.state.field(&product, "margin"));
    call.read_changes(&mut product, FORM.params)?;
    let stock = call.input.int(STOCK)?;
    call.check_unique(&FORM, &product)?;
    read_canonical_category(call, &mut product)?;
    // `JSON_Product_Insert` lets these be negative, and such a product then cannot be updated until they are not.
    for (param, key) in [("Product_Price", "price"), ("Product_Cost", "cost"), ("Product_Weight", "weight")] {
        if product.decimal(key) < Decimal::ZERO {
            return Err(Refusal::field(param, "Please enter a non-negative number"));
        }
    }
    call.state.read_custom_values(&mut product, call.input, "MER-JSN-PRD-00080")?;
    // The server updates a count that exists, and does not start to track one.
    if stock.is_some() && product.stock().is_some() {
        product.set_stock(stock);
    }
    product.set("dt_updated", call.now);
    call.state.save(product);
    Ok(success())
}

fn assign_related(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    let related = RELATED_PRODUCT.load(call.input, &call.state[Shape::Product])?;
    call.input.required("Assigned")?.flag()?;
    if product.id == related.id {
        return Err(Refusal::error("MER-RPD-JSN-00007", "A product may not be related to itself"));
    }
    call.set_assigned(Link::RelatedProduct, product.id, related.id)
}

/// The carriers' modules are not in the published source, so any code that names a carrier is taken.
fn is_shipping_module(code: &str) -> bool {
    const CARRIERS: [&str; 5] = ["ups", "usps", "fedex", "canadapost", "dhl"];
    modules::shipping_id(code).is_some() || CARRIERS.iter().any(|carrier| code.contains(carrier))
}

fn update_shipping_rules(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    let mut rules = call.state.product_settings(Shape::ShippingRules, product.id);
    rules.read_params(call.input, SHIPPING_RULES)?;
    if call.input.has("ShippingMethods") {
        let mut methods = Vec::new();
        for entry in call.input.objects("ShippingMethods") {
            let module = entry.required("module_code")?.text()?;
            let method = object! { "mod_code": module.as_str(), "meth_code": entry.required("method_code")?.text()? };
            if !is_shipping_module(&module.to_lowercase()) {
                return Err(Refusal::input(entry.path("module_code"), "Module not found"));
            }
            if !methods.contains(&method) {
                methods.push(method);
            }
        }
        rules.set("methods", Json::List(methods));
    }
    call.state.save(rules);
    Ok(success())
}
