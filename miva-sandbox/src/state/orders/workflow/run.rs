//! Runs workflows, as `OWFWorkflow_Apply` does.

use std::sync::Arc;

use super::settle::Transfer;
use super::{Action, Join, Notes, Trigger, Waiting, Webhook, Workflow};
use crate::json::{Json, object};
use crate::kind::Dequeue;
use crate::query::Columns;
use crate::state::State;
use crate::state::orders::edit::OrderEdit;

/// The columns of the order that conditions see and that a webhook posts: all but `parts`.
#[rustfmt::skip]
const COLUMNS: &[&str] = &[
    "ship_method", "cust_login", "cust_pw_email", "business_title", "payment_module", "customer", "items", "charges",
    "coupons", "discounts", "payments", "payment_data", "notes", "shipments", "returns", "CustomField_Values:*",
];

/// What the workflows of one event share.
struct Event {
    /// What happened, such as `original_status`.
    details: Json,
    order: Json,
}

impl Event {
    fn satisfies(&self, workflow: &Workflow) -> bool {
        let mut data = self.details.clone();
        data.push("order", self.order.clone());
        Join::And.holds(&workflow.conditions, &data)
    }
}

enum Effect {
    None,
    ChangedOrder,
    /// The workflow's other actions are left out, and nobody is told.
    Failed,
}

impl OrderEdit<'_> {
    /// Runs the workflows that have this trigger, in the midst of the change that caused it.
    pub(crate) fn raise(&mut self, trigger: Trigger, details: impl FnOnce(&Self) -> Json) {
        let triggered = self.state.workflows.rules.iter().filter(|workflow| workflow.triggers.contains(&trigger));
        let triggered: Vec<Arc<Workflow>> = triggered.cloned().collect();
        if triggered.is_empty() {
            return;
        }
        let order = self.snapshot();
        let mut event = Event { details: details(self), order };
        for workflow in triggered {
            if event.satisfies(&workflow) {
                self.run_actions(&workflow, &mut event);
            } else {
                self.start_waiting(workflow);
            }
        }
    }

    pub(crate) fn note_retrieval(&mut self) {
        self.dequeue(Dequeue::OnRetrieval);
        self.raise(Trigger::OrderRetrieved, |_| object! {});
    }

    pub(crate) fn acknowledge(&mut self) {
        self.dequeue(Dequeue::OnAcknowledgement);
        self.raise(Trigger::OrderAcknowledged, |_| object! {});
    }

    fn dequeue(&mut self, event: Dequeue) {
        if self.state.workflows.dequeue(event, &mut self.order) {
            self.stamp();
        }
    }

    fn snapshot(&mut self) -> Json {
        self.save();
        self.state.render(&self.order, &Columns::of(COLUMNS))
    }

    fn start_waiting(&mut self, workflow: Arc<Workflow>) {
        let order_id = self.order.id;
        let all = &mut self.state.workflows.waiting;
        let is_waiting = all.iter().any(|other| other.order_id == order_id && Arc::ptr_eq(&other.workflow, &workflow));
        if let Some(patience) = workflow.patience.filter(|_| !is_waiting) {
            let next_try = self.now.saturating_add(patience.interval);
            all.push(Waiting { workflow, order_id, since: self.now, next_try });
        }
    }

    fn run_actions(&mut self, workflow: &Workflow, event: &mut Event) {
        for action in &workflow.actions {
            if matches!(action, Action::Settle(..) | Action::Void(_)) {
                event.order = self.snapshot();
            }
            match self.run_action(action, event) {
                Effect::None => {}
                // The order is loaded again before it is stamped, so a webhook's `dt_updated` can be old.
                Effect::ChangedOrder => {
                    event.order = self.snapshot();
                    self.stamp();
                }
                Effect::Failed => return,
            }
        }
    }

    fn run_action(&mut self, action: &Action, event: &Event) -> Effect {
        let workflows = &self.state.workflows;
        match action {
            Action::AddToQueue(code) => match workflows.queue(code) {
                None => return Effect::Failed,
                Some(queue) if queue.holds(&self.order) => return Effect::None,
                Some(queue) => queue.add(&mut self.order),
            },
            Action::MoveToQueue(code) => {
                let Some(queue) = workflows.queue(code) else {
                    return Effect::Failed;
                };
                workflows.leave_all_queues(&mut self.order);
                queue.add(&mut self.order);
            }
            // This counts as a change even if the order was not in the queue.
            Action::RemoveFromQueue(code) => match workflows.queue(code) {
                None => return Effect::Failed,
                Some(queue) => queue.remove(&mut self.order),
            },
            Action::RemoveFromAllQueues => workflows.leave_all_queues(&mut self.order),
            Action::AddNote(text) => self.add_note(text),
            Action::SetCustomField { module, code, value } => self.set_custom_field(module, code, value),
            Action::Webhook(webhook) => return self.call_webhook(webhook, event),
            Action::Settle(settlement, notes) => return self.move_money(settlement.transfer(&self.order), *notes),
            Action::Void(notes) => return self.move_money(self.voidable(), *notes),
        }
        Effect::ChangedOrder
    }

    /// The module counts only its note as a change, so a payment without one leaves `dt_updated` alone.
    fn move_money(&mut self, transfer: Option<Transfer>, notes: Notes) -> Effect {
        if self.has_legacy_payment() {
            self.add_note("Order workflow: a legacy payment cannot be captured, refunded or voided");
            return Effect::Failed;
        }
        let Some(transfer) = transfer else {
            return Effect::None;
        };
        let outcome = self.carry_out(&transfer);
        if notes == Notes::Added {
            self.add_note(format!("Order workflow: {transfer}"));
        }
        match (outcome, notes) {
            (Err(_), _) => Effect::Failed,
            (Ok(()), Notes::Added) => Effect::ChangedOrder,
            (Ok(()), Notes::None) => Effect::None,
        }
    }

    fn call_webhook(&mut self, webhook: &Webhook, event: &Event) -> Effect {
        let workflows = &mut self.state.workflows;
        let credentials = webhook.credentials.and_then(|at| workflows.credentials.get(at)?.as_ref());
        match webhook.send(self.order.id, &event.order, credentials) {
            Ok(delivery) => {
                workflows.deliveries.push(delivery);
                Effect::None
            }
            Err(_) => Effect::Failed,
        }
    }
}

impl State {
    /// The module's scheduled task, which tries again the conditions that are due.
    pub(crate) fn run_waiting_workflows(&mut self, now: i64) {
        for mut waiting in std::mem::take(&mut self.workflows.waiting) {
            if waiting.next_try > now || self.still_waits(&mut waiting, now) {
                self.workflows.waiting.push(waiting);
            }
        }
    }

    fn still_waits(&mut self, waiting: &mut Waiting, now: i64) -> bool {
        let Some((mut edit, patience)) = self.edit_order(waiting.order_id, now).zip(waiting.workflow.patience) else {
            return false;
        };
        let mut event = Event { details: object! {}, order: edit.snapshot() };
        if event.satisfies(&waiting.workflow) {
            edit.run_actions(&waiting.workflow, &mut event);
            return false;
        }
        waiting.next_try = now.saturating_add(patience.interval);
        now.saturating_sub(waiting.since) < patience.limit
    }
}
