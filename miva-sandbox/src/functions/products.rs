use super::{Context, Functions};
use crate::Kind;
use crate::state::{Record, Shape};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("ProductList_Load_Query", list),
    ("Product_Insert", insert),
    ("Product_Update", update),
    ("Product_Delete", delete),
];

const PARAMS: [(&str, &str); 14] = [
    ("Product_Code", "code"),
    ("Product_Name", "name"),
    ("Product_SKU", "sku"),
    ("Product_Thumbnail", "thumbnail"),
    ("Product_Image", "image"),
    ("Product_Price", "price"),
    ("Product_Cost", "cost"),
    ("Product_Weight", "weight"),
    ("Product_Taxable", "taxable"),
    ("Product_Active", "active"),
    ("Product_ExcludeFromSearchResults", "exsearch"),
    ("Product_Page_Title", "page_title"),
    ("Product_Description", "descrip"),
    ("Product_Alternate_Display_Page", "page_code"),
];

fn list(call: &mut Context<'_>) -> Outcome {
    call.page(&call.select(&call.state[Shape::Product], "id", |_| true), |_, _| {})
}

fn read(call: &Context<'_>, product: &mut Record, unknown_module: &str) -> Result<(), Refusal> {
    product.read(call.input, &PARAMS)?;
    call.check_unique(Kind::Product, product, "Product_Code", "product with the code")?;
    if let Some(id) = call.category_id("Product_Canonical_Category_Code")? {
        product.set("cancat_id", id);
    }
    call.state.read_custom_values(product, call.input, unknown_module)
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut product = call.state.draft(Kind::Product, call.now);
    read(call, &mut product, "MER-JSN-PRD-00076")?;
    product.set_stock(call.input.int("Product_Inventory")?);
    let id = product.id;
    call.save(Kind::Product, product);
    call.saved(Kind::Product, id, &["descrip"])
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut product = call.product()?;
    read(call, &mut product, "MER-JSN-PRD-00080")?;
    // The server updates a count that exists, and does not start to track one.
    if let Some(stock) = call.input.int("Product_Inventory")? {
        product.set_stock(product.stock().map(|_| stock));
    }
    call.save(Kind::Product, product);
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let id = call.product()?.id;
    call.state.remove(Kind::Product, id);
    Ok(success())
}
