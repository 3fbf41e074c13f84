//! The coupons and price groups of an order. They are listed and counted, and take nothing off its price.

use super::{Context, Functions};
use crate::state::{Link, OrderEdit, Record, Shape};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("OrderCouponList_Load_Query", list_coupons),
    ("OrderCoupon_Update_Assigned", assign_coupon),
    ("OrderPriceGroupList_Load_Query", list_price_groups),
    ("OrderPriceGroup_Update_Assigned", assign_price_group),
];

fn has_coupon(order: &Record, coupon: &Record) -> bool {
    order.parts_of(Shape::OrderCoupon).any(|part| part.int("coupon_id") == coupon.id)
}

fn has_price_group(order: &Record, group: &Record) -> bool {
    order.parts_of(Shape::OrderDiscount).any(|part| part.int("pgrp_id") == group.id)
}

fn list_coupons(call: &mut Context<'_>) -> Outcome {
    let order = call.named(Shape::Order)?;
    call.assignment_page(Shape::Coupon, |coupon| Some(has_coupon(&order, coupon)), |_, _| {})
}

/// Legacy price groups, which have no module, are left out.
fn list_price_groups(call: &mut Context<'_>) -> Outcome {
    let order = call.named(Shape::Order)?;
    let is_assigned = |group: &Record| (group.int("module_id") != 0).then(|| has_price_group(&order, group));
    call.assignment_page(Shape::PriceGroup, is_assigned, |_, _| {})
}

/// `Order_Assign_Coupon` looks neither at a coupon's dates and limits, nor at whether it is active.
fn assign_coupon(call: &mut Context<'_>) -> Outcome {
    let order = call.named(Shape::Order)?;
    let mut coupon = call.named(Shape::Coupon)?;
    let assigned = call.input.required("Assigned")?.flag()?;
    let mut edit = call.state.edit(order, call.now);
    if assigned != has_coupon(&edit.order, &coupon) {
        if assigned {
            add_coupon(&mut edit, &coupon);
            coupon.set("use_count", coupon.int("use_count") + 1);
        } else {
            // The price groups that came with the coupon have its id too.
            let is_discount = |part: &Record| matches!(part.shape, Shape::OrderCoupon | Shape::OrderDiscount);
            edit.order.parts.retain(|part| !is_discount(part) || part.int("coupon_id") != coupon.id);
            coupon.set("use_count", (coupon.int("use_count") - 1).max(0));
        }
        edit.state.save(coupon);
        edit.reprice();
    }
    edit.stamp();
    Ok(success())
}

fn add_coupon(edit: &mut OrderEdit<'_>, coupon: &Record) {
    let mut part = Record::new(Shape::OrderCoupon, 0);
    part.set("coupon_id", coupon.id);
    part.set("code", coupon.get("code"));
    part.set("descrip", coupon.get("descrip"));
    insert_sorted(&mut edit.order, part, |part| part.int("coupon_id"));
    let group_ids = edit.state.links.members(Link::CouponPriceGroup, coupon.id);
    for group in group_ids.filter_map(|id| edit.state[Shape::PriceGroup].get(id)) {
        add_price_group(&mut edit.order, group, coupon.id);
    }
}

fn assign_price_group(call: &mut Context<'_>) -> Outcome {
    let order = call.named(Shape::Order)?;
    let group = call.named(Shape::PriceGroup)?;
    let assigned = call.input.required("Assigned")?.flag()?;
    let mut edit = call.state.edit(order, call.now);
    if group.int("module_id") == 0 {
        let message = format!("Price Group '{}' cannot be applied to orders", group.text("name"));
        return Err(Refusal::error("MER-PGR-JSN-00048", message));
    }
    if assigned {
        add_price_group(&mut edit.order, &group, 0);
    } else {
        edit.order.parts.retain(|part| part.shape != Shape::OrderDiscount || part.int("pgrp_id") != group.id);
    }
    edit.reprice();
    edit.stamp();
    Ok(success())
}

fn add_price_group(order: &mut Record, group: &Record, coupon_id: i64) {
    if has_price_group(order, group) {
        return;
    }
    let mut part = Record::new(Shape::OrderDiscount, 0);
    part.set("pgrp_id", group.id);
    part.set("coupon_id", coupon_id);
    for key in ["name", "descrip", "priority"] {
        part.set(key, group.get(key));
    }
    insert_sorted(order, part, |part| (-part.int("priority"), part.int("pgrp_id")));
}

fn insert_sorted<K: Ord>(order: &mut Record, part: Record, key: impl Fn(&Record) -> K) {
    let later = order.parts.iter().position(|other| other.shape == part.shape && key(other) > key(&part));
    order.parts.insert(later.unwrap_or(order.parts.len()), part);
}
