use miva_functions::{order::OrderColumn, product::ProductListLoadQuery};

fn main() {
    let _ = ProductListLoadQuery::new().include(OrderColumn::Items);
}
