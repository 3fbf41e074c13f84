//! Order queues. An order is in one while its checkbox is set, which is a custom field of this module.

use super::Workflows;
use crate::kind::Dequeue;
use crate::state::{CustomField, FieldType, Record, Shape, State};

pub(crate) const MODULE: &str = "orderworkflow";
/// The module's one custom field that is no queue.
pub(crate) const AUDIT_LOG: &str = "auditlog";
/// The sandbox's own queue, which new orders join with no workflow.
const NEW_ORDERS: &str = "new_orders";
/// No custom field has this id, so no reply shows the checkbox.
const UNSEEN_FIELD: usize = 0;

/// The queues that a store installs. Their ids leave the low ones to `new_orders` and a test's own queues.
const STOCK_QUEUES: [(i64, &str, &str); 2] = [
    (1001, "new_and_updated", "New & Updated Orders"),
    (1002, "successfully_retrieved_orders", "Successfully Retrieved Orders"),
];

#[derive(Clone)]
pub(crate) struct Queue {
    id: i64,
    code: String,
    field_id: usize,
    origin: Origin,
    /// Stands for a workflow that takes orders out.
    dequeue: Dequeue,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// `new_orders` in an empty store. A real one has no such queue, so it gives way to `Queue_Add`.
    Placeholder,
    /// Defined by a test or a seed.
    Defined,
    /// Installed or provisioned, so that only workflows fill it.
    Store,
}

impl Queue {
    pub(crate) fn holds(&self, order: &Record) -> bool {
        order.custom(self.field_id).is_some_and(|checkbox| checkbox.text() == "1")
    }

    pub(super) fn add(&self, order: &mut Record) {
        order.set_custom(self.field_id, "1".into());
    }

    pub(super) fn remove(&self, order: &mut Record) {
        order.take_custom(self.field_id);
    }

    fn has_code(&self, code: &str) -> bool {
        self.code.eq_ignore_ascii_case(code)
    }
}

impl Workflows {
    pub(crate) fn queue(&self, code: &str) -> Option<&Queue> {
        self.queues.iter().find(|queue| queue.has_code(code))
    }

    pub(crate) fn queue_by_id(&self, id: i64) -> Option<&Queue> {
        self.queues.iter().find(|queue| queue.id == id)
    }

    /// Whether provisioning finds a queue with this code.
    pub(crate) fn has_queue(&self, code: &str) -> bool {
        self.queue(code).is_some_and(|queue| queue.origin != Origin::Placeholder)
    }

    fn add_queue(&mut self, code: &str, field_id: usize, origin: Origin, dequeue: Dequeue) {
        self.last_queue_id += 1;
        self.queues.push(Queue { id: self.last_queue_id, code: code.to_owned(), field_id, origin, dequeue });
    }

    pub(in crate::state) fn queue_new_order(&self, order: &mut Record) {
        if let Some(queue) = self.queue(NEW_ORDERS).filter(|queue| queue.origin != Origin::Store) {
            queue.add(order);
        }
    }

    pub(super) fn leave_all_queues(&self, order: &mut Record) {
        self.queues.iter().for_each(|queue| queue.remove(order));
    }

    /// Takes an order out of every queue that `event` empties, and says whether it was in any.
    pub(super) fn dequeue(&self, event: Dequeue, order: &mut Record) -> bool {
        let mut was_queued = false;
        for queue in self.queues.iter().filter(|queue| queue.dequeue == event) {
            was_queued |= queue.holds(order);
            queue.remove(order);
        }
        was_queued
    }
}

impl State {
    pub(in crate::state) fn install_workflow_module(&mut self) {
        self.define_module_field(AUDIT_LOG, "Audit Log", FieldType::TextArea);
        self.workflows.add_stock_workflows();
        self.workflows.add_queue(NEW_ORDERS, UNSEEN_FIELD, Origin::Placeholder, Dequeue::OnAcknowledgement);
        for (id, code, name) in STOCK_QUEUES {
            let field_id = self.define_module_field(code, name, FieldType::Queue);
            let queue = Queue { id, code: code.to_owned(), field_id, origin: Origin::Store, dequeue: Dequeue::Never };
            self.workflows.queues.push(queue);
        }
    }

    /// A seeded order may have defined the field already, with no type.
    fn define_module_field(&mut self, code: &str, name: &str, r#type: FieldType) -> usize {
        let field = CustomField { name: name.to_owned(), ..CustomField::new(Shape::Order, MODULE, code, r#type) };
        let id = self.add_field(field.clone());
        self.custom_fields.insert(id, field);
        id
    }

    pub(crate) fn define_queue(&mut self, code: &str, dequeue: Dequeue) {
        if !self.workflows.has_queue(code) {
            let field_id = self.define_module_field(code, code, FieldType::Queue);
            match self.workflows.queue(code) {
                Some(_) => self.show_placeholder(field_id),
                None => self.workflows.add_queue(code, field_id, Origin::Defined, dequeue),
            }
        }
        for queue in self.workflows.queues.iter_mut().filter(|queue| queue.has_code(code)) {
            queue.dequeue = dequeue;
        }
    }

    fn show_placeholder(&mut self, field_id: usize) {
        for queue in self.workflows.queues.iter_mut().filter(|queue| queue.origin == Origin::Placeholder) {
            queue.field_id = field_id;
            queue.origin = Origin::Defined;
        }
        for order in self[Shape::Order].rows_mut() {
            if let Some(checkbox) = order.take_custom(UNSEEN_FIELD) {
                order.set_custom(field_id, checkbox);
            }
        }
    }

    pub(crate) fn provision_queue(&mut self, code: &str, name: &str) {
        self.delete_queue(code);
        let field_id = self.define_module_field(code, name, FieldType::Queue);
        self.workflows.add_queue(code, field_id, Origin::Store, Dequeue::Never);
    }

    /// The workflows that name it stay, and fail at that action.
    pub(crate) fn delete_queue(&mut self, code: &str) {
        self.workflows.queues.retain(|queue| !queue.has_code(code));
        self.undefine_field(Shape::Order, MODULE, code);
    }

    /// The ids of a queue's orders, in ascending order.
    pub(crate) fn queued_ids(&self, code: &str) -> Option<Vec<i64>> {
        let queue = self.workflows.queue(code)?;
        Some(self[Shape::Order].rows().iter().filter(|order| queue.holds(order)).map(|order| order.id).collect())
    }

    pub(crate) fn enqueue(&mut self, code: &str, order_id: i64) -> Result<(), String> {
        let queue = self.workflows.queue(code).ok_or_else(|| format!("Queue '{code}' not found"))?.clone();
        queue.add(self[Shape::Order].get_mut(order_id).ok_or_else(|| format!("Order #{order_id} not found"))?);
        Ok(())
    }
}
