//! The order workflow module: queues, and the rules that answer triggers.

mod condition;
mod queues;
mod run;
mod settle;
mod webhook;

use std::sync::Arc;

pub(crate) use self::condition::{Condition, Join, Operator, Pick};
use self::queues::Queue;
pub(crate) use self::queues::{AUDIT_LOG, MODULE};
pub(crate) use self::settle::{CaptureScope, ChargeKind, Notes, Settlement};
pub(crate) use self::webhook::{Credentials, Delivery, Method, Target, Webhook};
pub(crate) use super::trigger::Trigger;

/// Queues are named by their codes.
pub(crate) enum Action {
    AddToQueue(String),
    MoveToQueue(String),
    RemoveFromQueue(String),
    RemoveFromAllQueues,
    AddNote(String),
    SetCustomField { module: String, code: String, value: String },
    Webhook(Webhook),
    Settle(Settlement, Notes),
    Void(Notes),
}

/// How often, and for how long, a condition that does not hold is tried again. Both are in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub(crate) interval: i64,
    pub(crate) limit: i64,
}

pub(crate) struct Workflow {
    pub(crate) name: String,
    /// None, if the workflow is disabled.
    pub(crate) triggers: Vec<Trigger>,
    /// All must hold.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) patience: Option<Patience>,
    pub(crate) actions: Vec<Action>,
}

/// An order for which a workflow waits until its conditions hold.
#[derive(Clone)]
struct Waiting {
    workflow: Arc<Workflow>,
    order_id: i64,
    since: i64,
    next_try: i64,
}

/// A store installs these disabled, and provisioning cannot enable them, so only their names matter.
const STOCK_WORKFLOWS: [&str; 4] = [
    "Process New & Updated Orders",
    "Process Retrieved Orders",
    "Process Retrieved Orders with Order Acknowledgement",
    "Process Order Acknowledgement",
];

#[derive(Clone, Default)]
pub(crate) struct Workflows {
    queues: Vec<Queue>,
    last_queue_id: i64,
    /// In the order in which they run.
    pub(crate) rules: Vec<Arc<Workflow>>,
    /// A webhook names these by position, so a deleted one leaves a gap.
    pub(crate) credentials: Vec<Option<Credentials>>,
    waiting: Vec<Waiting>,
    /// The webhooks that the request in hand has sent, and must hear from before it answers.
    pub(crate) deliveries: Vec<Delivery>,
}

impl Workflows {
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.rules.iter().position(|workflow| workflow.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn delete(&mut self, at: usize) {
        let deleted = self.rules.remove(at);
        self.waiting.retain(|waiting| !Arc::ptr_eq(&waiting.workflow, &deleted));
    }

    pub(super) fn forget_order(&mut self, id: i64) {
        self.waiting.retain(|waiting| waiting.order_id != id);
    }

    fn add_stock_workflows(&mut self) {
        for name in STOCK_WORKFLOWS {
            self.rules.push(Arc::new(Workflow {
                name: name.to_owned(),
                triggers: Vec::new(),
                conditions: Vec::new(),
                patience: None,
                actions: Vec::new(),
            }));
        }
    }
}
