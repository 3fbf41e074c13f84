//! Times a first debug build of a project that depends on `miva-functions`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use super::{Args, Table};
use crate::cargo::artifacts;
use crate::{Result, workspace};

pub fn measure(args: &Args, home: &Path, table: &mut Table) -> Result<()> {
    let project = tempfile::tempdir_in(home)?;
    let project = project.path();
    fs::create_dir(project.join("src"))?;
    fs::write(project.join("src/lib.rs"), "")?;
    fs::copy(workspace::root().join("Cargo.lock"), project.join("Cargo.lock"))?;
    let tls = if args.quick { None } else { Some("rustls") };

    write_manifest(project, "all-areas", tls)?;
    workspace::run(cargo(project).args(["fetch", "--quiet"]))?;
    eprintln!("Cold build of the dependencies");
    // Between them, these bring every dependency.
    let (dependencies, _) = build(project, &["miva-core", "fs4"])?;
    for (areas, label, limit) in [("all-areas", "every area", 0.25), ("product", "the `product` area", 0.1)] {
        eprintln!("Cold build with {label}");
        write_manifest(project, areas, tls)?;
        let (seconds, compiled) = build(project, &["miva-functions"])?;
        if compiled != ["miva_functions"] {
            return Err(format!("Cargo compiled {compiled:?}, not miva-functions alone; did a file change?").into());
        }
        let without = if args.quick { " without TLS" } else { "" };
        table.ratio(&format!("Cold build with {label}, to its dependencies{without}"), seconds, dependencies, limit);
    }
    Ok(())
}

fn write_manifest(project: &Path, areas: &str, tls: Option<&str>) -> Result<()> {
    let path = toml::Value::from(workspace::root().join("miva-functions").to_string_lossy().as_ref());
    let features: Vec<_> = tls.into_iter().chain([areas]).collect();
    let manifest = format!(
        "[workspace]\n[package]\nname = \"consumer\"\nedition = \"2024\"\n[dependencies]\n\
         miva-functions = {{ path = {path}, default-features = false, features = {features:?} }}\n"
    );
    Ok(fs::write(project.join("Cargo.toml"), manifest)?)
}

fn cargo(project: &Path) -> Command {
    let mut cargo = cold_cargo(&project.join("target"));
    // Cargo never builds a crate from a registry incrementally.
    cargo.current_dir(project).env("CARGO_INCREMENTAL", "0");
    cargo
}

/// Cargo with nothing but what `target` holds, and with the profiles that the manifest gives.
pub fn cold_cargo(target: &Path) -> Command {
    let mut cargo = workspace::cargo();
    cargo.env("CARGO_TARGET_DIR", target).env("CARGO_BUILD_BUILD_DIR", target);
    // A compiler cache would make the build warm.
    cargo.env("RUSTC_WRAPPER", "");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"CARGO_PROFILE_")) {
        cargo.env_remove(name);
    }
    cargo
}

/// The seconds that it took, and the crates that were compiled.
fn build(project: &Path, packages: &[&str]) -> Result<(f64, Vec<String>)> {
    let started = Instant::now();
    let packages = packages.iter().flat_map(|package| ["--package", package]);
    let built = artifacts(cargo(project).args(["build", "--quiet", "--offline"]).args(packages))?;
    let seconds = started.elapsed().as_secs_f64();
    let compiled = built.iter().filter(|artifact| artifact["fresh"] == false);
    Ok((seconds, compiled.filter_map(|artifact| Some(artifact["target"]["name"].as_str()?.to_owned())).collect()))
}
