use miva_functions::order::OrderField;

fn main() {
    let _ = OrderField::PRODUCT_CODE.ne("TEE-01");
}
