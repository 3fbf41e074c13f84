use miva_functions::{category::CategoryRef, product::ProductDelete};

fn main() {
    let _ = ProductDelete::new(CategoryRef::id(1));
}
