#![doc = include_str!("../README.md")]
#![allow(dead_code)]

mod builder;
mod call;
mod error;
mod fault;
mod functions;
mod gateway;
mod generated;
mod json;
mod kind;
mod protocol;
mod query;
mod sandbox;
mod script;
mod spec;
mod state;
mod store;
mod wire;

pub use builder::Builder;
pub use call::Call;
pub use error::Error;
pub use fault::Fault;
pub use gateway::Gateway;
pub use kind::{Dequeue, Kind};
pub use sandbox::Sandbox;
pub use script::Reply;
pub use store::Store;

/// Locks `mutex` even if a test's own hook panicked while holding it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
