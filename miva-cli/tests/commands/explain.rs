//! `--version`, `list`, `help` and `completions`

use crate::support::{Run, xtask};

fn miva(words: &[&str]) -> Run {
    Run::of(xtask().args(words))
}

#[test]
fn it_lists_and_searches_functions_and_tags() {
    miva(&["--version"]).exits(0).prints(concat!("miva ", env!("CARGO_PKG_VERSION")));
    miva(&["list"])
        .exits(0)
        .prints("Product_Update ")
        .prints("Module:orderworkflow:Queue_Add ")
        .prints("tag:Image_Add ");
    miva(&["list", "adjust", "inventory"]).exits(0).prints("ProductList_Adjust_Inventory").never_says("Coupon_Insert");
    miva(&["list", "zebra"]).exits(1).complains("zebra");
}

#[test]
fn a_wrong_name_gets_a_suggestion() {
    for (name, meant) in [
        ("products", "ProductList_Load_Query"),
        ("categories", "CategoryList_Load_Query"),
        ("orders", "OrderList_Load_Query"),
        ("product_update", "Product_Update"),
        ("Queue_Ad", "Module:orderworkflow:Queue_Add"),
    ] {
        miva(&["call", name]).exits(1).complains(&format!("did you mean `{meant}`?"));
    }
}

#[test]
fn a_page_has_the_names_and_the_grant() {
    (miva(&["help", "ProductList_Load_Query"]).exits(0))
        .prints("Grant:\n  ProductList_Load_Query\n")
        .prints("price (")
        .prints("descrip")
        .prints("Product_Show");
    miva(&["call", "Product_Update", "--help"]).exits(0).prints("Edit_Product (string)").prints("Product_Price  price");
    miva(&["help", "OrderShipment_Add"]).exits(0).prints("Grant:\n  Provision_Store").prints("@line_id  int, required");
    miva(&["call", "--help"]).exits(0).prints("--each");
    miva(&["completions", "bash"]).exits(0).prints("--dry-run").prints("Product_Update");
}
