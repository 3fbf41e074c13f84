//! The statuses of items, which orders, shipments and returns share.

pub(crate) const PENDING: i64 = 0;
pub(crate) const PICKING: i64 = 100;
pub(crate) const SHIPPED: i64 = 200;
pub(crate) const PARTIALLY_SHIPPED: i64 = 201;
pub(crate) const CANCELLED: i64 = 300;
pub(crate) const BACKORDERED: i64 = 400;
pub(crate) const RETURN_ISSUED: i64 = 500;
pub(crate) const RETURNED: i64 = 600;
pub(super) const ADJUSTMENT: i64 = 999;
/// Those of gift certificates and downloads, which count as shipped.
const DELIVERED_ONLINE: [i64; 4] = [210, 211, 220, 221];

/// Those that a new item may be given.
pub(crate) const OF_NEW_ITEMS: [i64; 7] = [PENDING, PICKING, SHIPPED, CANCELLED, BACKORDERED, RETURN_ISSUED, RETURNED];

/// Whether an item has yet to leave the warehouse.
pub(crate) fn is_open(status: i64) -> bool {
    matches!(status, PENDING | PICKING | BACKORDERED)
}

pub(super) fn is_shipped(status: i64) -> bool {
    status == SHIPPED || DELIVERED_ONLINE.contains(&status)
}

/// An order's status, given those of its items.
pub(super) fn of_order(items: &[i64]) -> i64 {
    if !items.is_empty() && items.iter().all(|&item| item == CANCELLED) {
        return CANCELLED;
    }
    let counted = || items.iter().filter(|&&item| item != CANCELLED && item != ADJUSTMENT);
    let shipped = |item: &i64| is_shipped(*item);
    let mut uniform = [PENDING, BACKORDERED, RETURN_ISSUED, RETURNED].into_iter();
    if let Some(status) = uniform.find(|status| counted().all(|item| item == status)) {
        status
    } else if counted().all(shipped) || counted().all(|&item| matches!(item, SHIPPED | RETURN_ISSUED | RETURNED)) {
        SHIPPED
    } else if counted().any(shipped) {
        PARTIALLY_SHIPPED
    } else {
        PICKING
    }
}
