//! Coupons, and who may use them.

use super::common::Form;
use super::price_groups::check_dates;
use super::{Context, Functions};
use crate::state::{Link, Record, Shape};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Outcome, Refusal};

pub(super) const FUNCTIONS: Functions = &[
    ("CouponList_Load_Query", |call| call.list(Shape::Coupon)),
    ("Coupon_Insert", insert),
    ("Coupon_Update", |call| call.update(&FORM, check)),
    ("CouponList_Delete", |call| call.delete_listed(Shape::Coupon, "Coupon_IDs")),
    ("CouponCustomerList_Load_Query", |call| call.list_members(Link::CouponCustomer)),
    ("CouponCustomer_Update_Assigned", |call| call.assign(Link::CouponCustomer)),
    ("CouponBusinessAccountList_Load_Query", |call| call.list_members(Link::CouponBusinessAccount)),
    ("CouponBusinessAccount_Update_Assigned", |call| call.assign(Link::CouponBusinessAccount)),
    ("CouponPriceGroupList_Load_Query", list_price_groups),
    ("CouponPriceGroup_Update_Assigned", |call| call.assign(Link::CouponPriceGroup)),
];

const FORM: Form = Form {
    shape: Shape::Coupon,
    params: &[
        ("Code", "code", Required),
        ("Description", "descrip", Optional),
        ("CustomerScope", "custscope", NotBlank),
        ("DateTime_Start", "dt_start", NotBlank),
        ("DateTime_End", "dt_end", NotBlank),
        ("Max_Use", "max_use", NotBlank),
        ("Max_Per", "max_per", NotBlank),
        ("Active", "active", Optional),
    ],
    unique: ("Code", "A coupon with the code"),
};
const ALL_SHOPPERS: &str = "A";

fn check(_: &Context<'_>, coupon: &mut Record) -> Result<(), Refusal> {
    check_dates(coupon)?;
    for (param, key) in [("Max_Use", "max_use"), ("Max_Per", "max_per")] {
        if coupon.int(key) < 0 {
            return Err(Refusal::field(param, "Please enter a non-negative number"));
        }
    }
    Ok(())
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut coupon = call.checked_new(&FORM, check)?;
    if coupon.text("custscope").is_empty() {
        coupon.set("custscope", ALL_SHOPPERS);
    }
    if let Some(group_id) = call.input.int("PriceGroup_ID")?.filter(|&id| id > 0) {
        if call.state[Shape::PriceGroup].get(group_id).is_none() {
            return Err(Refusal::error("MER-PGR-JSN-00019", "Price group not found"));
        }
        call.state.links.add(Link::CouponPriceGroup, coupon.id, group_id);
    }
    let id = call.state.save(coupon);
    call.inserted(Shape::Coupon, id, FORM.params)
}

/// A group without a module can be assigned, but this list never shows it.
fn list_price_groups(call: &mut Context<'_>) -> Outcome {
    let coupon_id = call.named(Shape::Coupon)?.id;
    let is_assigned = |group: &Record| {
        (group.int("module_id") != 0).then(|| call.state.links.has(Link::CouponPriceGroup, coupon_id, group.id))
    };
    call.assignment_page(Shape::PriceGroup, is_assigned, |_, _| {})
}
