//! The next write for a parcel, worked out from the order alone, so that any run can carry on from any other.

use std::cmp::Reverse;

use super::goods::{Goods, Name, Pool, claim, is_charge_of_any, units};
use crate::order::{OrderItem, OrderItemStatus};

/// The statuses of lines that a parcel may take, in the order of preference.
const FREE: [OrderItemStatus; 2] = [OrderItemStatus::Pending, OrderItemStatus::Backordered];

pub(super) enum Step {
    Split { line_id: i64, quantity: i64 },
    Ship { line_ids: Vec<i64> },
}

#[derive(Default)]
struct Choice<'a> {
    whole: Vec<&'a OrderItem>,
    parts: Vec<(&'a OrderItem, i64)>,
}

/// It fails if any step would, not only the next one.
pub(super) fn next_step(goods: &[Goods], lines: &[OrderItem]) -> Result<Step, String> {
    let free = Vec::from_iter(lines.iter().filter(|line| FREE.contains(&line.status)));
    let mut choice = Choice::default();
    for pool in claim(goods, &free, lines)? {
        choice.take_from_pool(&pool, goods);
    }
    if let Some((line, _)) = choice.parts.iter().find(|(line, _)| line.subscrp_id.is_some_and(|id| id != 0)) {
        return Err(format!("line {} is a subscription's, which can only ship whole", line.line_id));
    }
    // Parents go first, since the store splits their children with them.
    if let Some(&(line, quantity)) = choice.parts.iter().min_by_key(|(line, _)| line.parent_id) {
        return Ok(Step::Split { line_id: line.line_id, quantity });
    }
    let charges = free.iter().filter(|line| is_charge_of_any(line, &choice.whole));
    Ok(Step::Ship { line_ids: choice.whole.iter().chain(charges).map(|line| line.line_id).collect() })
}

impl<'a> Choice<'a> {
    fn take_from_pool(&mut self, pool: &Pool<'a>, goods: &[Goods]) {
        let is_named = |line: &&OrderItem| goods.iter().any(|goods| goods.name == Name::Line(line.line_id));
        let named = Vec::from_iter(pool.lines.iter().copied().filter(is_named));
        if units(&named) == pool.claimed {
            return self.whole.extend(named);
        }
        let mut missing = pool.claimed;
        for status in FREE {
            let lines = Vec::from_iter(pool.lines.iter().copied().filter(|line| line.status == status));
            let quantity = missing.min(units(&lines));
            self.take(lines, quantity);
            missing -= quantity;
        }
    }

    /// Takes each line that fits, newest first, and the rest from one that did not.
    ///
    /// That order is why nothing is split twice. The split makes the newest line, so the next look takes it first. The
    /// line that it came from has shrunk by as much as what is missing has, so the same others fit as before.
    fn take(&mut self, mut lines: Vec<&'a OrderItem>, mut missing: i64) {
        lines.sort_unstable_by_key(|line| Reverse(line.line_id));
        let mut too_large = None;
        for line in lines {
            if line.quantity <= missing {
                missing -= line.quantity;
                self.whole.push(line);
            } else {
                too_large = Some(line);
            }
        }
        self.parts.extend(too_large.filter(|_| missing > 0).map(|line| (line, missing)));
    }
}
