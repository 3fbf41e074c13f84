//! Virtual environments with pinned packages, for `interop` and `bench`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::install::install_once;
use crate::{Result, workspace};

pub const SYSTEM_PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };
const INTERPRETER: &str = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };

/// The interpreter of an environment in `folder` that `system_python` made, and that holds the requirements.
pub fn environment(folder: &Path, system_python: &Path, requirements: &[PathBuf]) -> Result<PathBuf> {
    let needs_python = |cause| format!("{cause}\nThis needs Python 3.11 or later with `venv`.");
    // An environment stops working when the Python that made it is replaced, so that version is a pin too.
    let mut pins = workspace::stdout(Command::new(system_python).arg("--version")).map_err(needs_python)?;
    for file in requirements {
        pins += &fs::read_to_string(file).map_err(|cause| format!("cannot read {}: {cause}", file.display()))?;
    }
    let interpreter = folder.join(INTERPRETER);
    install_once(folder, &pins, || {
        workspace::run(Command::new(system_python).args(["-m", "venv"]).arg(folder)).map_err(needs_python)?;
        let mut pip = Command::new(&interpreter);
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
        for file in requirements {
            pip.arg("--requirement").arg(file);
        }
        workspace::run(&mut pip)
    })?;
    Ok(interpreter)
}
