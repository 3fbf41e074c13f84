//! Reads a seed's order queues.

use super::refuse_unknown;
use crate::json::Json;
use crate::kind::Dequeue;
use crate::state::State;
use crate::state::workflow::{AUDIT_LOG, MODULE};
use crate::wire::{Input, Refusal};

impl State {
    /// Defines the queues whose checkboxes a seeded order has.
    pub(super) fn define_queues_of(&mut self, order: &Input<'_>) {
        let fields = order.get("CustomField_Values").and_then(|modules| modules.get(MODULE));
        for (code, _) in fields.into_iter().flat_map(Json::members) {
            if code != AUDIT_LOG && !self.workflows.has_queue(code) {
                self.define_queue(code, Dequeue::OnAcknowledgement);
            }
        }
    }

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
}
