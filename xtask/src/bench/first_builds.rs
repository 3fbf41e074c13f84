//! What the two commands that a newcomer runs first cost in a fresh checkout.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Stdio;

use wait4::Wait4;

use super::Table;
use super::cold_build::cold_cargo;
use crate::{Result, workspace};

pub fn measure(home: &Path, table: &mut Table) -> Result<()> {
    workspace::run(workspace::cargo().args(["fetch", "--quiet"]))?;
    let library = cold_cpu_seconds(home, &["build", "--package", "miva-functions"])?;
    let quick_start = cold_cpu_seconds(home, &["run", "--example", "quickstart"])?;
    table.ratio("CPU of a first quick start, to that of the library alone", quick_start, library, 1.3);

    let tree = ["tree", "--package", "xtask", "--edges", "normal,build", "--prefix", "none", "--no-dedupe"];
    let crates = workspace::stdout(workspace::cargo().args(tree))?;
    table.count("Crates that `cargo xtask codegen` compiles", "", BTreeSet::from_iter(crates.lines()).len(), 70);
    Ok(())
}

/// User and system time of Cargo and all that it starts, with an empty target folder.
fn cold_cpu_seconds(home: &Path, words: &[&str]) -> Result<f64> {
    eprintln!("A first `cargo {}`", words.join(" "));
    let target = tempfile::tempdir_in(home)?;
    let mut cargo = cold_cargo(target.path());
    cargo.args(words).args(["--quiet", "--offline"]).env_remove("MIVA_URL").stdout(Stdio::null());
    let ended = cargo.spawn()?.wait4()?;
    if !ended.status.success() {
        return Err(format!("`cargo {}` failed ({})", words.join(" "), ended.status).into());
    }
    Ok((ended.rusage.utime + ended.rusage.stime).as_secs_f64())
}
