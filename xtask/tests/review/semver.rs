//! `semver`, with a script in place of cargo-semver-checks.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::{env, fs};

use crate::support::{Run, Scratch};

const PING: &str = "[functions.Ping]\ndoc = \"Pings.\"\neffect = \"read\"\n";

fn project(crates: &[&str]) -> Scratch {
    let project = Scratch::new();
    project.area("spec/net.toml", PING);
    for folder in crates {
        project.write(&format!("{folder}/Cargo.toml"), "");
    }
    project.commit();
    project
}

/// The stand-in prints its arguments and exits with `checker`; with `None` there is none.
fn semver(project: &Scratch, checker: Option<u8>) -> Run {
    semver_since("HEAD", project, checker)
}

fn semver_since(revision: &str, project: &Scratch, checker: Option<u8>) -> Run {
    let tools = Scratch::new();
    if let Some(code) = checker {
        let script = format!("#!/bin/sh\n[ \"$2\" = --version ] && exit 0\necho \"$@\"\nexit {code}\n");
        fs::set_permissions(tools.write("cargo-semver-checks", script), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let path = env::var_os("PATH").unwrap();
    let git = env::split_paths(&path).map(|dir| dir.join("git")).find(|git| git.is_file()).unwrap();
    std::os::unix::fs::symlink(git, tools.root().join("git")).unwrap();
    let mut command = project.as_checkout();
    command.env("CARGO", env!("CARGO")).env("CARGO_HOME", tools.root()).env("PATH", tools.root());
    Run::of(command.args(["semver", revision]))
}

#[test]
fn checks_every_library_and_the_spec() {
    (semver(&project(&["miva-model", "miva-core", "miva-functions", "codegen", "miva-sandbox"]), Some(0)).exits(0))
        .prints("semver-checks --baseline-rev ")
        .prints("--package miva-model --package miva-core ")
        .prints("--package miva-core --package miva-functions --package miva-codegen --package miva-sandbox\n")
        .prints("No changes.")
        .never_says("NOT checked");
}

#[test]
fn across_the_split_of_the_core_it_starts_at_the_split_and_says_so() {
    let project = project(&["miva-core", "miva-functions"]);
    let head = || {
        let mut git = Command::new("git");
        Run::of(git.env_remove("GIT_DIR").current_dir(project.root()).args(["rev-parse", "HEAD"]))
            .stdout
            .trim()
            .to_owned()
    };
    let release = head();
    project.write("miva-model/Cargo.toml", "");
    project.commit();
    let split = head();
    project.write("miva-model/Cargo.toml", "# Changed.");
    project.commit();
    let both_checks = format!(
        "semver-checks --baseline-rev {release} --release-type minor --package miva-functions\n\
         semver-checks --baseline-rev {split} --release-type minor --package miva-model --package miva-core\n"
    );
    semver_since(&release, &project, Some(0)).exits(0).prints(&both_checks).complains("miva-core was NOT checked");
    semver_since(&release, &project, Some(1)).exits(1).prints(&both_checks).complains("error: Rust API");
}

#[test]
fn either_check_fails_the_run_and_both_always_run() {
    let project = project(&["miva-core"]);
    (semver(&project, Some(1)).exits(1))
        .prints("--package miva-core\n")
        .complains("miva-sandbox is new")
        .complains("error: Rust API")
        .prints("No changes.");
    project.area("spec/net.toml", "");
    semver(&project, Some(0)).exits(1).prints("(`removed`)").complains("error: spec");
}

#[test]
fn says_how_to_install_the_checker() {
    semver(&project(&["miva-core"]), None)
        .exits(1)
        .complains("cargo install cargo-semver-checks")
        .prints("No changes.");
}

#[test]
fn refuses_an_unknown_revision() {
    Run::of(project(&[]).as_checkout().args(["semver", "v9"])).exits(1).complains("`v9` is not a git revision");
}
