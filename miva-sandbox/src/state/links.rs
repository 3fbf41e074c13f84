//! Which records are assigned to which.

use std::collections::{BTreeMap, HashMap};

use super::shape::Shape;

/// A kind of assignment, named for its holder and then for the member that is assigned to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Link {
    CategoryProduct,
    RelatedProduct,
    CouponCustomer,
    CouponBusinessAccount,
    CouponPriceGroup,
    PriceGroupCustomer,
    PriceGroupBusinessAccount,
    PriceGroupProduct,
    PriceGroupExcludedProduct,
    PriceGroupQualifyingProduct,
    PriceGroupCategory,
    PriceGroupExcludedCategory,
}

impl Link {
    pub(crate) fn holder(self) -> Shape {
        match self {
            Self::CategoryProduct => Shape::Category,
            Self::RelatedProduct => Shape::Product,
            Self::CouponCustomer | Self::CouponBusinessAccount | Self::CouponPriceGroup => Shape::Coupon,
            Self::PriceGroupCustomer
            | Self::PriceGroupBusinessAccount
            | Self::PriceGroupProduct
            | Self::PriceGroupExcludedProduct
            | Self::PriceGroupQualifyingProduct
            | Self::PriceGroupCategory
            | Self::PriceGroupExcludedCategory => Shape::PriceGroup,
        }
    }

    pub(crate) fn member(self) -> Shape {
        match self {
            Self::CategoryProduct
            | Self::RelatedProduct
            | Self::PriceGroupProduct
            | Self::PriceGroupExcludedProduct
            | Self::PriceGroupQualifyingProduct => Shape::Product,
            Self::PriceGroupCategory | Self::PriceGroupExcludedCategory => Shape::Category,
            Self::CouponCustomer | Self::PriceGroupCustomer => Shape::Customer,
            Self::CouponBusinessAccount | Self::PriceGroupBusinessAccount => Shape::BusinessAccount,
            Self::CouponPriceGroup => Shape::PriceGroup,
        }
    }

    /// Whether the holder shows its members in an order of its own. The server also dates a change of these members
    /// as a change of the holder, and that of no others.
    pub(crate) fn is_part_of_holder(self) -> bool {
        matches!(self, Self::CategoryProduct | Self::RelatedProduct)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Links {
    /// The display order of each assignment, by holder and then member.
    by_holder: BTreeMap<(Link, i64, i64), i64>,
    /// The same, by member and then holder.
    by_member: BTreeMap<(Link, i64, i64), i64>,
    last_display_orders: HashMap<Link, i64>,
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
        entries.map(|(&(_, _, holder), _)| holder)
    }

    /// Puts a member last in display order, unless it is assigned already.
    pub(crate) fn add(&mut self, link: Link, holder: i64, member: i64) {
        if !self.has(link, holder, member) {
            let last = self.last_display_orders.entry(link).or_default();
            *last += 1;
            self.by_holder.insert((link, holder, member), *last);
            self.by_member.insert((link, member, holder), *last);
        }
    }

    pub(crate) fn remove(&mut self, link: Link, holder: i64, member: i64) {
        self.by_holder.remove(&(link, holder, member));
        self.by_member.remove(&(link, member, holder));
    }

    /// Removes every assignment of a record, and to it.
    pub(super) fn forget(&mut self, shape: Shape, id: i64) {
        let links_in_use: Vec<Link> = self.last_display_orders.keys().copied().collect();
        for link in links_in_use {
            let mut pairs = Vec::new();
            if link.holder() == shape {
                pairs.extend(self.members(link, id).map(|member| (id, member)));
            }
            if link.member() == shape {
                pairs.extend(self.holders(link, id).map(|holder| (holder, id)));
            }
            for (holder, member) in pairs {
                self.remove(link, holder, member);
            }
        }
    }
}
