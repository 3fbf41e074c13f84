//! Installs the Node and Python packages under the target folder, and lints the clients that use them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::copy_files;
use crate::install::install_once;
use crate::python::{self, SYSTEM_PYTHON};
use crate::{Result, workspace};

/// A pinned set of packages, in a folder of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Packages {
    Sdk,
    SdkAndLinters,
}

impl Packages {
    fn folder(self, home: &Path, language: &str) -> PathBuf {
        home.join(if self == Self::Sdk { language.to_owned() } else { format!("{language}-lint") })
    }
}

/// The folder that holds the packages and a copy of `tests/benchmarks/node`, as Node looks for packages beside a script.
pub fn node(home: &Path, packages: Packages) -> Result<PathBuf> {
    let source = workspace::root().join("tests/benchmarks/node");
    let folder = packages.folder(home, "node");
    install_once(&folder, &fs::read_to_string(source.join("package.json"))?, || {
        copy_files(&source, &folder)?;
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.current_dir(&folder).args(["install", "--no-audit", "--no-fund", "--no-package-lock", "--ignore-scripts"]);
        npm.arg(if packages == Packages::Sdk { "--omit=dev" } else { "--include=dev" });
        workspace::run(npm.stdout(std::io::stderr()))
    })?;
    copy_files(&source, &folder)?;
    Ok(folder)
}

/// The interpreter of a virtual environment that holds the packages.
pub fn python(home: &Path, packages: Packages) -> Result<PathBuf> {
    let source = workspace::root().join("tests/benchmarks/python");
    let mut requirements = vec![source.join("requirements.txt")];
    if packages == Packages::SdkAndLinters {
        requirements.push(source.join("requirements-lint.txt"));
    }
    python::environment(&packages.folder(home, "python"), SYSTEM_PYTHON.as_ref(), &requirements)
}

pub fn lint(home: &Path) -> Result<()> {
    let python = python(home, Packages::SdkAndLinters)?;
    for check in [
        &["ruff", "check", "--no-cache"][..],
        &["ruff", "format", "--no-cache", "--diff"],
        &["mypy", "--strict", "client.py"],
    ] {
        eprintln!("{}", check.join(" "));
        let mut command = Command::new(&python);
        command
            .current_dir(workspace::root().join("tests/benchmarks/python"))
            .env("MYPY_CACHE_DIR", home.join("mypy-cache"));
        workspace::run(command.arg("-m").args(check))?;
    }
    let folder = node(home, Packages::SdkAndLinters)?;
    for (tool, args) in
        [("eslint/bin/eslint.js", &["--max-warnings=0"][..]), ("typescript/bin/tsc", &["--checkJs", "--strict"])]
    {
        eprintln!("{tool} {}", args.join(" "));
        workspace::run(Command::new("node").current_dir(&folder).arg(format!("node_modules/{tool}")).args(args))?;
    }
    Ok(())
}
