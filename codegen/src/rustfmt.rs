//! Runs rustfmt over generated files, for output that is checked in.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Error;
use crate::output::Files;
use crate::parallel::in_shares;

/// Fixed, so that the output does not depend on any `rustfmt.toml` nearby.
const CONFIG: &str = "max_width = 120\nuse_small_heuristics = \"Max\"\nnewline_style = \"Unix\"\n";

const ROOT: &str = "mod.rs";

/// Keeps a command line within what Windows allows.
const FILES_PER_RUN: usize = 200;

/// Formats the Rust files in a temporary folder, on every core.
pub fn rustfmt(mut files: Files) -> Result<Files, Error> {
    let dir = tempfile::tempdir().map_err(|cause| Error::io("make a folder in", &std::env::temp_dir(), &cause))?;
    let write = |name: &str, text: &str| {
        let path = dir.path().join(name);
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, text));
        written.map_err(|cause| Error::io("write", &path, &cause))
    };
    write("rustfmt.toml", CONFIG)?;
    files.iter().try_for_each(|(name, text)| write(name, text))?;
    // rustfmt follows `mod` lines, so each area's index stands for the area.
    let names: Vec<&String> = files.keys().filter(|name| name.ends_with("/mod.rs")).collect();
    in_shares(&names, |share| share.chunks(FILES_PER_RUN).try_for_each(|names| in_place(dir.path(), names)))?;
    for (name, text) in &mut files {
        let path = dir.path().join(name);
        *text = fs::read_to_string(&path).map_err(|cause| Error::io("read", &path, &cause))?;
    }
    if let Some(root) = files.get_mut(ROOT) {
        *root = root_alone(dir.path())?;
    }
    Ok(files)
}

fn in_place(dir: &Path, names: &[&String]) -> Result<(), Error> {
    run(command(dir).args(names.iter().map(|name| dir.join(name))).stdin(Stdio::null())).map(drop)
}

/// From standard input, where rustfmt does not follow its `mod` lines and format every area again.
fn root_alone(dir: &Path) -> Result<String, Error> {
    let path = dir.join(ROOT);
    let root = fs::File::open(&path).map_err(|cause| Error::io("read", &path, &cause))?;
    run(command(dir).stdin(root))
}

fn command(dir: &Path) -> Command {
    let mut command = Command::new("rustfmt");
    command.args(["--edition", "2024", "--config-path"]).arg(dir);
    command
}

/// Gives what it prints.
fn run(command: &mut Command) -> Result<String, Error> {
    let output = command.output().map_err(|cause| {
        Error::new(format!("error: cannot run rustfmt ({cause}); try `rustup component add rustfmt`"))
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::new(format!("error: rustfmt failed:\n{}", String::from_utf8_lossy(&output.stderr))))
}
