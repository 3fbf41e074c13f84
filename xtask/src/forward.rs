//! Hands a command to another program of the workspace, so that only its users wait for that program's build.

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use crate::{Result, cargo, workspace};

#[derive(clap::Args)]
pub struct Args {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

/// Builds a program of `package`, and runs it where the user stands, as their paths may be relative.
pub fn run(package: &str, name: &str, leading_words: &[&str], args: &Args) -> Result {
    let mut build = workspace::cargo();
    // The program's source lies beside ours, even if the checkout that we work on is another.
    build.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--package", package]);
    let program = cargo::executable(&cargo::artifacts(&mut build)?, name)?;
    let status = Command::new(&program).args(leading_words).args(&args.words).status();
    let status = status.map_err(|cause| format!("cannot run {}: {cause}", program.display()))?;
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    code.map(ExitCode::from).ok_or_else(|| format!("{name} failed ({status})").into())
}
