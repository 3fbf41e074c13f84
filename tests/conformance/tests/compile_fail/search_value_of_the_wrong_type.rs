use miva_functions::order::OrderField;

fn main() {
    let _ = OrderField::STATUS.eq(true);
}
