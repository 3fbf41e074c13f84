//! Order queues.

use std::collections::BTreeSet;

use super::seed::refuse_unknown;
use super::{Shape, State};
use crate::Dequeue;
use crate::wire::{Input, Refusal};

/// The queue that every store has, and that new orders join.
pub(crate) const NEW_ORDERS: &str = "new_orders";

#[derive(Clone)]
pub(crate) struct Queue {
    code: String,
    dequeue: Dequeue,
    pub(crate) orders: BTreeSet<i64>,
}

impl State {
    pub(super) fn import_queue(&mut self, queue: &Input<'_>) -> Result<(), Refusal> {
        const NAMES: [&str; 3] = ["on_retrieval", "on_acknowledgement", "never"];
        const EVENTS: [Dequeue; 3] = [Dequeue::OnRetrieval, Dequeue::OnAcknowledgement, Dequeue::Never];
        refuse_unknown(queue, |key| matches!(key, "code" | "dequeue" | "orders"))?;
        let code = queue.required("code")?.json.text();
        let dequeue = match queue.value("dequeue") {
            Some(name) => EVENTS[name.choice(&NAMES)?],
            None => Dequeue::OnAcknowledgement,
        };
        self.define_queue(&code, dequeue);
        for order in queue.elements("orders") {
            self.enqueue(&code, order.int()?).map_err(|message| order.refuse(message))?;
        }
        Ok(())
    }

    pub(crate) fn queue_index(&self, code: &str) -> Option<usize> {
        let mut queues = self.queues.iter();
        queues.position(|queue| queue.code.eq_ignore_ascii_case(code))
    }

    pub(crate) fn define_queue(&mut self, code: &str, dequeue: Dequeue) {
        match self.queue_index(code) {
            Some(at) => self.queues[at].dequeue = dequeue,
            None => self.queues.push(Queue { code: code.to_owned(), dequeue, orders: BTreeSet::new() }),
        }
    }

    pub(crate) fn enqueue(&mut self, code: &str, order_id: i64) -> Result<(), String> {
        let at = self.queue_index(code);
        let at = at.ok_or_else(|| format!("Queue '{code}' not found"))?;
        if self[Shape::Order].get(order_id).is_none() {
            return Err(format!("Order #{order_id} not found"));
        }
        self.queues[at].orders.insert(order_id);
        Ok(())
    }

    /// Runs the workflows for `event`. They are the store's, so they reach every queue.
    pub(crate) fn run_workflows(&mut self, event: Dequeue, order_id: i64) {
        for queue in self.queues.iter_mut().filter(|queue| queue.dequeue == event) {
            queue.orders.remove(&order_id);
        }
    }
}
