//! The functions of the order workflow module.

use super::items::required_ids;
use super::lookup::Ways;
use super::{Context, Functions};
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
    let workflows = &call.state.workflows;
    let found = QUEUE.try_find(call.input, |id| workflows.queue_by_id(id), |code| workflows.queue(code));
    let queue = found.unwrap_or_else(|| Err(QUEUE.refuse_unnamed()))?;

    let rows = call.select(&call.state[Shape::Order], "id", |order| queue.holds(order));
    let reply = call.page(&rows, |order, row| call.add_searched_module(order, row));
    let retrieved: Vec<i64> = call.query.window(&rows).iter().map(|order| order.id).collect();
    for id in retrieved {
        if let Some(mut edit) = call.state.edit_order(id, call.now) {
            edit.note_retrieval();
        }
    }
    reply
}

fn acknowledge(call: &mut Context<'_>) -> Outcome {
    let mut ids = required_ids(call.input, "Order_IDs")?;
    ids.truncate(call.process_limit);
    let mut warnings = Vec::new();
    for &id in &ids {
        match call.state.edit_order(id, call.now) {
            Some(mut edit) => edit.acknowledge(),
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
