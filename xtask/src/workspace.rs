//! Where things are, and running other programs.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use miva_codegen::__internal::model::Spec;
use miva_codegen::__internal::{load_extension, load_strictly, read_dir};

use crate::Result;

/// The checkout. Cargo says which one at run time, as several may share one target folder.
pub fn root() -> PathBuf {
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    xtask.parent().map(Path::to_owned).unwrap_or_default()
}

/// A path in the checkout, relative if that is where the user stands, so that messages are short.
pub fn path(relative: &str) -> PathBuf {
    if std::env::current_dir().is_ok_and(|here| here == root()) { relative.into() } else { root().join(relative) }
}

/// The built-in spec, or a user's folder that may refer to it.
pub fn spec(user_dir: Option<&Path>) -> Result<Spec> {
    let builtin = read_dir(&path("spec"))?;
    let Some(dir) = user_dir else { return Ok(load_strictly(&builtin)?) };
    let spec = load_extension(&read_dir(dir)?, &builtin)?;
    spec.warnings.iter().for_each(|warning| eprintln!("{warning}"));
    Ok(spec)
}

/// The Cargo that runs us, in the checkout.
pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs a program to its end, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().map_err(|cause| format!("cannot run {:?}: {cause}", command.get_program()))?;
    if status.success() {
        return Ok(());
    }
    let words: Vec<_> =
        std::iter::once(command.get_program()).chain(command.get_args()).map(|word| word.to_string_lossy()).collect();
    Err(format!("`{}` failed ({status})", words.join(" ")).into())
}

/// What a program prints, if it succeeds.
pub fn stdout(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_owned();
    let output = command.output().map_err(|cause| format!("cannot run {program:?}: {cause}"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program:?} failed ({})\n{errors}", output.status).trim_end().into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Prints to standard output. A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
