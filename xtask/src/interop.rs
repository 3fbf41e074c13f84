//! `cargo xtask interop`

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use crate::python::{self, SYSTEM_PYTHON};
use crate::{Result, cargo, workspace};

#[derive(clap::Args)]
pub struct Args {
    /// The Python that creates the virtual environment, 3.11 or later
    #[arg(long, value_name = "PROGRAM", default_value = SYSTEM_PYTHON)]
    python: PathBuf,
}

pub fn run(args: &Args) -> Result {
    let environment = Environment::install(cargo::target_dir(&cargo::metadata()?)?.join("interop"), &args.python)?;
    for check in [&["ruff", "check"][..], &["ruff", "format", "--check"], &["mypy", "--strict"]] {
        workspace::run(&mut environment.module(check))?;
    }

    let programs = build(&["miva-sandbox", "miva-interop"])?;
    let mut tests = environment.module(&["unittest", "discover", "--verbose", "--start-directory", "proof", "-t", "."]);
    tests.envs(["INTEROP_SANDBOX", "INTEROP_CLIENT"].into_iter().zip(programs));
    // A proxy set for pip must not be handed the calls to loopback.
    tests.env("NO_PROXY", "127.0.0.1").env("no_proxy", "127.0.0.1");
    workspace::run(&mut tests)?;
    Ok(ExitCode::SUCCESS)
}

/// A virtual environment, and the caches of the tools in it.
struct Environment {
    folder: PathBuf,
    interpreter: PathBuf,
}

impl Environment {
    fn install(folder: PathBuf, system_python: &Path) -> Result<Self> {
        let requirements = [workspace::root().join("tests/sdk-interop/requirements.txt")];
        let interpreter = python::environment(&folder.join("venv"), system_python, &requirements)?;
        Ok(Self { folder, interpreter })
    }

    /// `python -m …` in `tests/sdk-interop`, writing nothing there.
    fn module(&self, words: &[&str]) -> Command {
        let mut python = Command::new(&self.interpreter);
        python.arg("-m").args(words).current_dir(workspace::root().join("tests/sdk-interop"));
        python.env_remove("PYTHONPATH").env("PYTHONDONTWRITEBYTECODE", "1");
        python.env("RUFF_CACHE_DIR", self.folder.join("ruff")).env("MYPY_CACHE_DIR", self.folder.join("mypy"));
        python
    }
}

/// Builds each package's program of the same name, and returns their paths in that order.
fn build(packages: &[&str]) -> Result<Vec<PathBuf>> {
    let selection = packages.iter().flat_map(|package| ["--package", package]);
    let built = cargo::artifacts(workspace::cargo().arg("build").args(selection))?;
    packages.iter().map(|name| cargo::executable(&built, name)).collect()
}
