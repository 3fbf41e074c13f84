//! `cargo xtask semver`

use std::process::{Command, ExitCode};

use crate::diff::{self, Revision};
use crate::{Result, workspace};

/// The published crates, with their folders.
const LIBRARIES: [(&str, &str); 5] = [
    ("miva-model", "miva-model"),
    ("miva-core", "miva-core"),
    ("miva-functions", "miva-functions"),
    ("miva-codegen", "codegen"),
    ("miva-sandbox", "miva-sandbox"),
];

/// These were one crate. cargo-semver-checks takes what a crate re-exports from another for missing, so it cannot compare
/// them with a revision from that time.
const SPLIT: [&str; 2] = ["miva-model", "miva-core"];

#[derive(clap::Args)]
pub struct Args {
    /// The git revision to stay compatible with, such as the last release's tag
    #[arg(value_name = "REV")]
    revision: String,
}

pub fn run(args: &Args) -> Result {
    let name = &args.revision;
    let baseline = Revision::find(name)?.ok_or_else(|| format!("`{name}` is not a git revision"))?;
    let results = [("Rust API", check_api(&baseline, name)), ("spec", check_spec(&baseline, name))];
    for (what, result) in &results {
        match result {
            Ok(verdict) => eprintln!("{what}: {verdict}"),
            Err(error) => eprintln!("error: {what}: {error}"),
        }
    }
    Ok(if results.iter().all(|(_, result)| result.is_ok()) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Gives what it has shown.
fn check_api(baseline: &Revision, name: &str) -> Result<String> {
    let version = workspace::cargo().args(["semver-checks", "--version"]).output();
    if !version.map_err(|cause| format!("cannot run cargo: {cause}"))?.status.success() {
        return Err(
            "cargo-semver-checks is missing; install it with `cargo install cargo-semver-checks --locked`".into()
        );
    }
    let split = split_since(baseline)?;
    let mut packages = Vec::new();
    for (package, folder) in LIBRARIES {
        if split.is_some() && SPLIT.contains(&package) {
            continue;
        }
        if baseline.list(&format!("{folder}/Cargo.toml"))?.is_empty() {
            eprintln!("{package} is new, so it has no API to keep");
        } else {
            packages.push(package);
        }
    }
    let result = run_checker(&baseline.commit, &packages);
    let Some(split) = split else { return result.map(|()| format!("nothing breaks since {name}")) };
    result.and(run_checker(&split, &SPLIT))?;
    Ok(format!(
        "nothing breaks in miva-core and miva-model since they were split in {split}, nor elsewhere since {name}. \
         Up to the split, miva-core was NOT checked: only the tests of the frozen releases cover that."
    ))
}

/// The commit after `baseline` that took miva-model out of miva-core, if there is one.
fn split_since(baseline: &Revision) -> Result<Option<String>> {
    let mut log = Command::new("git");
    log.current_dir(workspace::root()).args(["log", "--diff-filter=A", "--format=%H"]);
    log.arg(format!("{}..HEAD", baseline.commit)).args(["--", "miva-model/Cargo.toml"]);
    Ok(workspace::stdout(&mut log)?.lines().last().map(str::to_owned))
}

fn run_checker(commit: &str, packages: &[&str]) -> Result<()> {
    if packages.is_empty() {
        return Ok(());
    }
    // Judged as a minor release whatever the version numbers say, since names are kept for good.
    let arguments = ["semver-checks", "--baseline-rev", commit, "--release-type", "minor"];
    workspace::run(workspace::cargo().args(arguments).args(packages.iter().flat_map(|name| ["--package", name])))
}

fn check_spec(baseline: &Revision, name: &str) -> Result<String> {
    if diff::report(&baseline.spec()?, &workspace::spec(None)?)? {
        return Err("some changes break Rust callers or the wire; see the summary above".into());
    }
    Ok(format!("nothing breaks since {name}"))
}
