//! What a parcel holds, and which of an order's lines have it.

use std::collections::BTreeMap;
use std::fmt;

use miva_core::Decimal;

use crate::order::OrderItem;

#[derive(Clone, Debug)]
pub(super) struct Goods {
    pub name: Name,
    pub quantity: i64,
}

/// From the most exact to the least, which is the order in which they claim lines.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Line(i64),
    Sku(String),
    Product(String),
}

impl Name {
    fn folded(&self) -> Self {
        match self {
            Self::Line(id) => Self::Line(*id),
            Self::Sku(sku) => Self::Sku(fold(sku)),
            Self::Product(code) => Self::Product(fold(code)),
        }
    }

    /// A blank would match every line that has no SKU.
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Sku(text) | Self::Product(text) if text.trim().is_empty())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(id) => write!(f, "line {id}"),
            Self::Sku(sku) => write!(f, "SKU `{}`", sku.escape_debug()),
            Self::Product(code) => write!(f, "product `{}`", code.escape_debug()),
        }
    }
}

/// A code as the store compares it.
pub(super) fn fold(code: &str) -> String {
    code.trim().to_lowercase()
}

/// What alike lines share. It leaves out their parents and children, which a split does not copy evenly.
#[derive(PartialEq)]
struct Likeness<'a> {
    code: String,
    sku: String,
    name: &'a str,
    price: Decimal,
    options: Vec<(&'a str, &'a str, Decimal)>,
    subscription: Option<i64>,
}

impl<'a> Likeness<'a> {
    fn of(line: &'a OrderItem) -> Self {
        let options = line.options.iter().flatten();
        let mut options = Vec::from_iter(options.map(|option| (&*option.attribute, &*option.value, option.price)));
        options.sort_unstable();
        let (code, sku) = (fold(&line.code), fold(&line.sku));
        Self { code, sku, name: &line.name, price: line.price, options, subscription: line.subscrp_id }
    }
}

/// Lines that are alike, and how many of their units the parcel holds.
pub(super) struct Pool<'a> {
    likeness: Likeness<'a>,
    pub lines: Vec<&'a OrderItem>,
    pub claimed: i64,
}

impl Pool<'_> {
    pub fn unclaimed(&self) -> i64 {
        units(&self.lines).saturating_sub(self.claimed)
    }
}

pub(super) fn units(lines: &[&OrderItem]) -> i64 {
    lines.iter().map(|line| line.quantity).fold(0, i64::saturating_add)
}

/// The store adds a product's charges as child lines, each with the type of its charge.
pub(super) fn is_charge_of_any(line: &OrderItem, parents: &[&OrderItem]) -> bool {
    line.r#type.as_deref().is_some_and(|kind| kind != "product")
        && parents.iter().any(|parent| line.parent_id == Some(parent.line_id))
}

/// Finds the goods among `candidates`, which are some of the order's `lines`, or says why it cannot.
pub(super) fn claim<'a>(
    goods: &[Goods],
    candidates: &[&'a OrderItem],
    lines: &[OrderItem],
) -> Result<Vec<Pool<'a>>, String> {
    let mut totals = BTreeMap::new();
    for Goods { name, quantity } in goods {
        let (_, total) = totals.entry(name.folded()).or_insert((name, 0));
        *total = quantity.saturating_add(*total);
    }
    let mut pools = pools_of(candidates);
    for (folded, (name, quantity)) in totals {
        let named_line = lines.iter().find(|line| folded == Name::Line(line.line_id)).map(Likeness::of);
        let has_it = |pool: &&mut Pool<'_>| match &folded {
            Name::Line(_) => named_line.as_ref() == Some(&pool.likeness),
            Name::Sku(sku) => pool.likeness.sku == *sku,
            Name::Product(code) => pool.likeness.code == *code,
        };
        let sources = pools.iter_mut().filter(has_it).filter(|pool| pool.unclaimed() > 0).collect();
        claim_from(sources, name, quantity)?;
    }
    Ok(pools)
}

fn claim_from(sources: Vec<&mut Pool<'_>>, name: &Name, quantity: i64) -> Result<(), String> {
    let available = sources.iter().map(|pool| pool.unclaimed()).fold(0, i64::saturating_add);
    if available == 0 {
        return Err(format!("the order has none of {name} left to ship"));
    }
    if available < quantity {
        return Err(format!("the order has fewer than {quantity} of {name} left to ship"));
    }
    // To take all that there is leaves nothing to choose.
    if available > quantity && sources.len() > 1 {
        let ids = Vec::from_iter(sources.iter().flat_map(|pool| &pool.lines).map(|line| line.line_id));
        return Err(format!("{name} is on the lines {ids:?}, which differ in options, price or the like; name a line"));
    }
    for pool in sources {
        pool.claimed += pool.unclaimed().min(quantity);
    }
    Ok(())
}

fn pools_of<'a>(candidates: &[&'a OrderItem]) -> Vec<Pool<'a>> {
    let mut pools: Vec<Pool<'a>> = Vec::new();
    for &line in candidates.iter().filter(|line| line.quantity > 0 && !is_charge_of_any(line, candidates)) {
        let likeness = Likeness::of(line);
        match pools.iter_mut().find(|pool| pool.likeness == likeness) {
            Some(pool) => pool.lines.push(line),
            None => pools.push(Pool { likeness, lines: vec![line], claimed: 0 }),
        }
    }
    pools
}
