//! The project's commands: `cargo xtask --help`.

mod bench;
mod cargo;
mod codegen;
mod diff;
mod features;
mod forward;
mod install;
mod interop;
mod list;
mod package;
mod python;
mod semver;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

/// Any failure ends a command with its message.
type Result<T = ExitCode> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "The project's commands")]
enum Command {
    /// Writes the bindings from the spec
    Codegen(codegen::Args),
    /// Shows the functions of the spec
    List(list::Args),
    /// Checks that each Cargo feature of miva-functions builds alone
    Features,
    /// Prints a Markdown summary of how the spec changed, and exits 1 if anything breaks
    Diff(diff::Args),
    /// Compares the spec with a store's replies, or with a saved one
    #[command(disable_help_flag = true)]
    Verify(forward::Args),
    /// Calls any function of the spec on a store, and prints the reply
    #[command(disable_help_flag = true)]
    Call(forward::Args),
    /// Proves the client behind a real nginx and Apache, over HTTP/1.1 and HTTP/2
    #[command(disable_help_flag = true)]
    Fronts(forward::Args),
    /// Runs the official Python SDK against the sandbox, and compares its requests with ours
    Interop(interop::Args),
    /// Measures speed, memory and build time against other clients
    Bench(bench::Args),
    /// Packages the crates, then runs the quick start and installs `miva` from the packages and from git
    Package(package::Args),
    /// Checks the public API and the spec for breaks since a revision
    Semver(semver::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Codegen(args) => codegen::run(&args),
        Command::List(args) => list::run(&args),
        Command::Features => features::run(),
        Command::Diff(args) => diff::run(&args),
        Command::Verify(args) => forward::to_miva("verify", &args),
        Command::Call(args) => forward::to_miva("call", &args),
        Command::Fronts(args) => forward::run("miva-web-servers", "miva-web-servers", &[], &args),
        Command::Interop(args) => interop::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Package(args) => package::run(&args),
        Command::Semver(args) => semver::run(&args),
    };
    result.unwrap_or_else(|error| {
        // The generator's messages bring their own heading.
        let heading = if error.is::<miva_codegen::Error>() { "" } else { "error: " };
        eprintln!("{heading}{error}");
        ExitCode::FAILURE
    })
}
