//! The events in the life of an order that a workflow can answer.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trigger {
    OrderRetrieved,
    OrderAcknowledged,
    OrderCreated,
    OrderStatusChange,
    OrderTotalChange,
    ShipmentCreated,
    ShipmentDeleted,
    ShipmentStatusChange,
    ItemCreated,
    ItemUpdated,
    ItemStatusChange,
    ItemDeleted,
    ReturnCreated,
    ReturnDeleted,
    ReturnStatusChange,
}

impl Trigger {
    pub(crate) const NAMED: [(&str, Self); 15] = [
        ("order_retrieved", Self::OrderRetrieved),
        ("order_acknowledged", Self::OrderAcknowledged),
        ("order_created", Self::OrderCreated),
        ("order_status_change", Self::OrderStatusChange),
        ("order_total_change", Self::OrderTotalChange),
        ("ordershipment_created", Self::ShipmentCreated),
        ("ordershipment_deleted", Self::ShipmentDeleted),
        ("ordershipment_status_change", Self::ShipmentStatusChange),
        ("orderitem_created", Self::ItemCreated),
        ("orderitem_updated", Self::ItemUpdated),
        ("orderitem_status_change", Self::ItemStatusChange),
        ("orderitem_deleted", Self::ItemDeleted),
        ("orderreturn_created", Self::ReturnCreated),
        ("orderreturn_deleted", Self::ReturnDeleted),
        ("orderreturn_status_change", Self::ReturnStatusChange),
    ];
}
