//! What the commands of `xtask` and `miva-cli` share.

pub mod workspace;

use std::process::ExitCode;

/// Any failure ends a command with its message.
pub type Result<T = ExitCode> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Turns a command's result into its exit code.
pub fn exit(result: Result) -> ExitCode {
    result.unwrap_or_else(|error| {
        // The generator's messages bring their own heading.
        let heading = if error.is::<miva_codegen::Error>() { "" } else { "error: " };
        eprintln!("{heading}{error}");
        ExitCode::FAILURE
    })
}
