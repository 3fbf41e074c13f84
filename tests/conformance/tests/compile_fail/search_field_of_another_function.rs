use miva_functions::{order::OrderField, product::ProductListLoadQuery};

fn main() {
    let _ = ProductListLoadQuery::new().filter(OrderField::ID.eq(1));
}
