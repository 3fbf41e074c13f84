//! Which records are assigned to which.

use std::collections::{BTreeMap, BTreeSet};

use super::shape::Shape;

/// A kind of assignment, named for its holder and then for the member that is assigned to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    CategoryProduct,
    RelatedProduct,
    CouponCustomer,
    CouponBusinessAccount,
    CouponPriceGroup,
    PriceGroupCustomer,
    PriceGroupBusinessAccount,
    PriceGroupProduct,
    PriceGroupCategory,
}

/// Each kind of assignment with its holder and its member.
const ENDS: [(Link, Shape, Shape); 9] = [
    (Link::CategoryProduct, Shape::Category, Shape::Product),
    (Link::RelatedProduct, Shape::Product, Shape::Product),
    (Link::CouponCustomer, Shape::Coupon, Shape::Customer),
    (Link::CouponBusinessAccount, Shape::Coupon, Shape::BusinessAccount),
    (Link::CouponPriceGroup, Shape::Coupon, Shape::PriceGroup),
    (Link::PriceGroupCustomer, Shape::PriceGroup, Shape::Customer),
    (Link::PriceGroupBusinessAccount, Shape::PriceGroup, Shape::BusinessAccount),
    (Link::PriceGroupProduct, Shape::PriceGroup, Shape::Product),
    (Link::PriceGroupCategory, Shape::PriceGroup, Shape::Category),
];

#[derive(Clone, Default)]
pub(crate) struct Links {
    /// The display order of each assignment, by holder and then member.
    by_holder: BTreeMap<(Link, i64, i64), i64>,
    /// By member and then holder.
    by_member: BTreeSet<(Link, i64, i64)>,
    last_display_orders: BTreeMap<Link, i64>,
}

impl Links {
    pub(crate) fn has(&self, link: Link, holder: i64, member: i64) -> bool {
        self.display_order(link, holder, member).is_some()
    }

    pub(crate) fn display_order(&self, link: Link, holder: i64, member: i64) -> Option<i64> {
        self.by_holder.get(&(link, holder, member)).copied()
    }

    /// In order of id.
    pub(crate) fn members(&self, link: Link, holder: i64) -> impl Iterator<Item = i64> {
        let entries = self.by_holder.range((link, holder, i64::MIN)..=(link, holder, i64::MAX));
        entries.map(|(&(_, _, member), _)| member)
    }

    /// In order of id.
    pub(crate) fn holders(&self, link: Link, member: i64) -> impl Iterator<Item = i64> {
        let entries = self.by_member.range((link, member, i64::MIN)..=(link, member, i64::MAX));
        entries.map(|&(_, _, holder)| holder)
    }

    /// Puts a member last in display order, unless it is assigned already.
    pub(crate) fn add(&mut self, link: Link, holder: i64, member: i64) {
        if self.by_member.insert((link, member, holder)) {
            let last = self.last_display_orders.entry(link).or_default();
            *last += 1;
            self.by_holder.insert((link, holder, member), *last);
        }
    }

    pub(crate) fn remove(&mut self, link: Link, holder: i64, member: i64) {
        self.by_holder.remove(&(link, holder, member));
        self.by_member.remove(&(link, member, holder));
    }

    /// Removes every assignment of a record, and to it.
    pub(super) fn forget(&mut self, shape: Shape, id: i64) {
        for (link, holder_shape, member_shape) in ENDS {
            let mut pairs = Vec::new();
            if holder_shape == shape {
                pairs.extend(self.members(link, id).map(|member| (id, member)));
            }
            if member_shape == shape {
                pairs.extend(self.holders(link, id).map(|holder| (holder, id)));
            }
            for (holder, member) in pairs {
                self.remove(link, holder, member);
            }
        }
    }
}
