//! Short ways to look at what a sandbox holds.

use miva_sandbox::{Kind, Sandbox};
use serde_json::Value;

use crate::client::{call, column, data};

pub fn stored(sandbox: &Sandbox, kind: Kind, id: i64) -> Value {
    serde_json::from_str(&sandbox.store().get(kind, id).unwrap()).unwrap()
}

/// One key of each row of a list.
pub async fn rows(sandbox: &Sandbox, function: &str, params: Value, key: &str) -> Value {
    column(&data(sandbox, function, params).await, key)
}

/// The `error_code` of a call, which is null if it succeeds.
pub async fn code_of(sandbox: &Sandbox, function: &str, params: Value) -> Value {
    call(sandbox, function, params).await["error_code"].take()
}
