use miva_functions::{CustomField, coupon::CouponListLoadQuery};

fn main() {
    let _ = CouponListLoadQuery::new().filter(CustomField::new("customfields", "color").text().eq("red"));
}
