//! The run-time half of `cargo xtask bench`.
//!
//! The server, each client and the runner are programs of their own, so that none is charged for another's memory
//! or CPU. A client takes a [`Job`] as its arguments and the `MIVA_*` variables, and prints the [`Totals`] it read.

mod job;
pub mod process;
pub mod report;
pub mod server;
mod totals;

pub use job::{Job, Work};
pub use totals::{Tally, Totals};

/// Any failure ends the program with its message.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The token that the server accepts.
pub const API_TOKEN: &str = "benchmark";

/// The key that the server checks signatures with.
pub const SIGNING_KEY: &str = "YSBrZXkgZm9yIHRoZSBiZW5jaG1hcmsgYWxvbmUuLi4=";

/// Turns a program's result into its exit code.
pub fn exit(result: Result) -> std::process::ExitCode {
    match result {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            std::process::ExitCode::FAILURE
        }
    }
}
