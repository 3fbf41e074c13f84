//! Runs `verify` and `call` as a user does, against the sandbox.

#[path = "../../../xtask/tests/review/support.rs"]
mod support;
mod verify_live;
mod verify_saved;

const PROGRAM: &str = env!("CARGO_BIN_EXE_xtask-store");
