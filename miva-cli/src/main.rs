//! The commands that call a store. `cargo xtask` hands them over, which keeps the client out of its own build.

mod call;
mod lookup;
mod verify;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Compares the spec with a store's replies, or with a saved one
    Verify(verify::Args),
    /// Calls any function of the spec on a store, and prints the reply
    Call(call::Args),
}

fn main() -> ExitCode {
    xtask::exit(match Command::parse() {
        Command::Verify(args) => verify::run(&args),
        Command::Call(args) => call::run(args),
    })
}
