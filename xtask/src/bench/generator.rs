//! The size of the generated code, and the time that it takes to generate.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use super::{Table, copy_files, larger_spec};
use crate::workspace::stdout;
use crate::{Result, workspace};

const GENERATED: &str = "miva-functions/src/generated";

/// What counts as "about ten times".
const TENFOLD_LIMIT: f64 = 12.0;

pub fn lines(table: &mut Table) -> Result<()> {
    let folder = workspace::root().join(GENERATED);
    let files = line_counts(&folder)?;
    let total = sum(&files);
    let functions = workspace::spec(None)?.functions.len();
    let figures = format!("{total} lines, {functions} functions");
    table.count("Generated lines a function", &figures, total.div_ceil(functions.max(1)), 200);
    let (lines, largest) = files.iter().max().ok_or("nothing is generated")?;
    let name = format!("`{}`", largest.strip_prefix(&folder)?.display());
    table.count("Lines in the largest generated file", &name, *lines, 2000);
    Ok(())
}

/// Runs this very program on copies of the checkout, each time with no output there yet.
pub fn time(rounds: u16, home: &Path, table: &mut Table) -> Result<()> {
    let scratch = tempfile::tempdir_in(home)?;
    let real = scratch.path().join("real");
    let tenfold = scratch.path().join("tenfold");
    for checkout in [&real, &tenfold] {
        copy_files(&workspace::root().join("spec"), &checkout.join("spec"))?;
        copy_files(&workspace::root().join("miva-functions"), &checkout.join("miva-functions"))?;
    }
    larger_spec::multiply_by_ten(&tenfold.join("spec"))?;

    let mut once = Vec::new();
    let mut formatting = Vec::new();
    let mut ten_times = Vec::new();
    for round in 1..=rounds {
        eprintln!("Code generation, round {round}");
        once.push(codegen(&real)?);
        // One process that follows the `mod` lines, as `cargo fmt` would start.
        let mut rustfmt = Command::new("rustfmt");
        rustfmt.args(["--edition", "2024", "--config-path"]).arg(workspace::root().join("rustfmt.toml"));
        formatting.push(seconds(rustfmt.arg(real.join(GENERATED).join("mod.rs")))?);
        ten_times.push(codegen(&tenfold)?);
    }
    let once = median(once);
    table.ratio("`cargo xtask codegen`, to rustfmt on its output", once, median(formatting), 5.0);
    let growth = sum(&line_counts(&tenfold.join(GENERATED))?) as f64 / sum(&line_counts(&real.join(GENERATED))?) as f64;
    let label = format!("Codegen of ten times the spec ({growth:.1}× the lines), to the real one");
    table.ratio(&label, median(ten_times), once, TENFOLD_LIMIT);
    Ok(())
}

fn codegen(checkout: &Path) -> Result<f64> {
    for output in [GENERATED, "miva-sandbox/src/generated"].map(|folder| checkout.join(folder)) {
        if output.exists() {
            fs::remove_dir_all(output)?;
        }
    }
    // That variable is how `workspace::root` finds the checkout.
    let mut xtask = Command::new(std::env::current_exe()?);
    seconds(xtask.arg("codegen").current_dir(checkout).env("CARGO_MANIFEST_DIR", checkout.join("xtask")))
}

fn seconds(command: &mut Command) -> Result<f64> {
    let started = Instant::now();
    stdout(command)?;
    Ok(started.elapsed().as_secs_f64())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let at = |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
    f64::midpoint(at(values.len().saturating_sub(1) / 2), at(values.len() / 2))
}

fn sum(files: &[(usize, PathBuf)]) -> usize {
    files.iter().map(|(lines, _)| lines).sum()
}

fn line_counts(folder: &Path) -> Result<Vec<(usize, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|cause| format!("cannot read {}: {cause}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(line_counts(&path)?);
        } else {
            files.push((fs::read_to_string(&path)?.lines().count(), path));
        }
    }
    Ok(files)
}
