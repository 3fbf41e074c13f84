//! Runs the commands with which a change to the spec is reviewed: `diff` and `semver`.

mod diff;
mod diff_rules;
mod diff_tags;
#[cfg(unix)]
mod semver;
mod support;
mod user_spec;

const PROGRAM: &str = env!("CARGO_BIN_EXE_xtask");
