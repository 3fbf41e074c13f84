//! Builds the programs in `tests/benchmarks` and has their runner print the run-time tables.

use std::path::Path;
use std::process::Command;

use super::tools::{self, Packages};
use super::{Args, Row};
use crate::cargo::{artifacts, executable};
use crate::workspace::stdout;
use crate::{Result, workspace};

pub fn run(args: &Args, rows: &[Row], home: &Path) -> Result<()> {
    let node = tools::node(home, Packages::Sdk)?;
    let python = tools::python(home, Packages::Sdk)?;
    // One build, so that every Rust client gets the same features of reqwest and Tokio.
    let build = ["build", "--release", "-p", "miva-bench", "-p", "miva-functions", "--bins", "--example", "export"];
    let built = artifacts(workspace::cargo().args(build))?;

    let node_version = stdout(Command::new("node").arg("--version"))?;
    let python_version = stdout(Command::new(&python).arg("--version"))?;
    workspace::print(&format!("## Run time\n\nNode {node_version}, {python_version}.\n"))?;

    let mut runner = Command::new(executable(&built, "miva-bench")?);
    runner.args(["--rounds", &args.rounds.to_string()]).args(args.quick.then_some("--quick"));
    runner.arg("--export").arg(executable(&built, "export")?);
    runner.arg("--node-client").arg(node.join("client.js"));
    runner.arg("--python").arg(python);
    runner.arg("--python-client").arg(workspace::root().join("tests/benchmarks/python/client.py"));
    workspace::run(runner.args(rows.iter().map(|row| format!("{row:?}").to_lowercase())))
}
