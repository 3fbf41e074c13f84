//! The order workflow module.

use super::lookup::Ways;
use super::{Context, Functions};
use crate::Dequeue;
use crate::json::{Json, object};
use crate::state::Shape;
use crate::wire::{Outcome, success};

pub(super) const FUNCTIONS: Functions = &[
    ("Module:orderworkflow:QueueOrderList_Load_Query", list),
    ("Module:orderworkflow:OrderList_Acknowledge", acknowledge),
];

const QUEUE: Ways = Ways {
    noun: "Queue",
    id: ("Queue_ID", "MER-UTIL-ORWF-00029"),
    codes: &[("Edit_Queue", "MER-UTIL-ORWF-00106"), ("Queue_Code", "MER-UTIL-ORWF-00030")],
    unnamed: ("MER-UTIL-ORWF-00031", "One of Queue_ID, Edit_Queue, or Queue_Code"),
};

fn list(call: &mut Context<'_>) -> Outcome {
    let state = &*call.state;
    let by_id = |id: i64| state.queues.get(usize::try_from(id).ok()?.checked_sub(1)?);
    let by_code = |code: &str| state.queues.get(state.queue_index(code)?);
    let queue = QUEUE.try_find(call.input, by_id, by_code);
    let queue = queue.ok_or_else(|| QUEUE.refuse_unnamed())??;

    let rows = call.select(&state[Shape::Order], "id", |order| queue.orders.contains(&order.id));
    let reply = call.page(&rows, |_, _| {});
    let retrieved: Vec<i64> = call.query.window(&rows).iter().map(|order| order.id).collect();
    for id in retrieved {
        call.state.run_workflows(Dequeue::OnRetrieval, id);
    }
    reply
}

fn acknowledge(call: &mut Context<'_>) -> Outcome {
    let mut ids = call.input.ints("Order_IDs")?;
    ids.truncate(call.process_limit);
    let mut warnings = Vec::new();
    for &id in &ids {
        match call.state[Shape::Order].get(id) {
            Some(_) => call.state.run_workflows(Dequeue::OnAcknowledgement, id),
            None => warnings.push(object! {
                "identifier": id.to_string(),
                "code": "MER-UTIL-ORWF-00180",
                "message": "Order not found",
            }),
        }
    }
    let mut reply = success();
    if !warnings.is_empty() {
        reply.push("warnings", Json::List(warnings));
    }
    reply.push("processed", ids.len());
    Ok(reply)
}
