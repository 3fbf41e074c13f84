//! Hands a command to another program of the workspace, so that only its users wait for that program's build.

use std::ffi::{OsStr, OsString};
use std::process::Command;

use crate::{Result, cargo, workspace};

#[derive(clap::Args)]
pub struct Args {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

/// Runs a command of `miva` on the checkout's spec, in place of the one that it was built with.
pub fn to_miva(command: &str, args: &Args) -> Result {
    run("miva-cli", "miva", &["--builtin-spec".as_ref(), workspace::path("spec").as_ref(), command.as_ref()], args)
}

/// Builds a program of `package`, and runs it where the user stands, as their paths may be relative.
pub fn run(package: &str, name: &str, leading_words: &[&OsStr], args: &Args) -> Result {
    let mut build = workspace::cargo();
    // The program's source lies beside ours, even if the checkout that we work on is another.
    build.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--package", package]);
    let program = cargo::executable(&cargo::artifacts(&mut build)?, name)?;
    hand_over(Command::new(&program).args(leading_words).args(&args.words))
        .map_err(|cause| format!("cannot run {}: {cause}", program.display()).into())
}

/// The program takes our place, so that the shell waits for what it prints after Ctrl-C.
#[cfg(unix)]
fn hand_over(program: &mut Command) -> Result {
    Err(std::os::unix::process::CommandExt::exec(program).into())
}

#[cfg(not(unix))]
fn hand_over(program: &mut Command) -> Result {
    let status = program.status()?;
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    code.map(Into::into).ok_or_else(|| format!("it failed ({status})").into())
}
