//! The public names for what a store keeps.

/// A kind of record that a [`Store`](crate::Store) keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Needs a `code`. May hold `product_inventory`, `cancat_code`, `categories` and `relatedproducts` (their
    /// codes), `attributes` with their `options`, and every other on-demand column.
    Product,
    /// Needs a `code`. May name its parent by `parent_category` or `parent_id`.
    Category,
    /// Needs a `login`. A `business_title` also makes that account.
    Customer,
    /// May hold `items` and `charges`, from which its totals and status follow, and all else that lists show of it.
    Order,
}

/// When the store's workflows take an order out of a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dequeue {
    /// As soon as `QueueOrderList_Load_Query` returns it.
    OnRetrieval,
    /// When `OrderList_Acknowledge` names it.
    OnAcknowledgement,
    /// Never, as in a store without such a workflow.
    Never,
}
