#![doc = include_str!("../README.md")]
#![doc = include_str!("reference.md")]

mod builder;
mod call;
mod error;
mod fault;
mod functions;
mod gateway;
mod generated;
mod json;
mod kind;
mod lock;
mod protocol;
mod query;
mod sample;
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
