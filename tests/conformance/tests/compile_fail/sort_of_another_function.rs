use miva_functions::{order::OrderSort, product::ProductListLoadQuery};

fn main() {
    let _ = ProductListLoadQuery::new().sort(OrderSort::Id);
}
