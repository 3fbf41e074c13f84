//! Provisioning tags: their XML, their results in a batch, and what they do in the sandbox.

#![cfg(feature = "all-areas")]

mod results;
mod sandbox_catalog;
mod sandbox_orders;
mod shapes;
mod support;
mod text;
mod traps;
mod values;
