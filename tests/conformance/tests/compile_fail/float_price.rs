use miva_functions::product::{ProductRef, ProductUpdate};

fn main() {
    let _ = ProductUpdate::new(ProductRef::id(1)).price(19.99_f64);
}
