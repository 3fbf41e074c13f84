//! `cargo xtask package`: proves that a project outside the checkout can use the crates.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde_json::Value;

use crate::{Result, cargo, workspace};

const CRATES: [&str; 5] = ["miva-model", "miva-core", "miva-codegen", "miva-sandbox", "miva-functions"];

/// Refers to a built-in type, so it builds only if miva-codegen brought the built-in spec along.
const OWN_SPEC: &str = r#"format = 1
doc = "A store's own module."

[functions."Module:acme-wrap:Wrap_Add"]
doc = "Orders wrapping."
effect = "write"
returns = "Order"
params = { product = { type = "ProductRef", required = true } }
"#;

#[derive(clap::Args)]
pub struct Args {
    /// Package uncommitted changes too. The run from git still sees only what is committed.
    #[arg(long)]
    allow_dirty: bool,
}

pub fn run(args: &Args) -> Result {
    let (target, version) = target_and_version()?;
    // Building the new project verifies the packages, and does so with the features that users get.
    let mut package = workspace::cargo();
    package.args(["package", "--no-verify"]).args(args.allow_dirty.then_some("--allow-dirty"));
    workspace::run(package.args(CRATES.iter().flat_map(|name| ["--package", name])))?;

    let scratch = tempfile::tempdir()?;
    let mut patches = "[patch.crates-io]\n".to_owned();
    for name in CRATES {
        let archive = target.join(format!("package/{name}-{version}.crate"));
        workspace::run(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(scratch.path()))?;
        patches += &format!("{name} = {{ path = \"../{name}-{version}\" }}\n");
    }
    let consumer_target = target.join("consumer");
    quick_start(&scratch.path().join("from-packages"), &format!("\"{version}\""), &patches, &consumer_target)?;

    let url = Value::from(format!("file://{}", workspace::root().display()).replace('\\', "/"));
    quick_start(&scratch.path().join("from-git"), &format!("{{ git = {url} }}"), "", &consumer_target)?;
    eprintln!("the quick start ran from the packages and from git");
    Ok(ExitCode::SUCCESS)
}

fn target_and_version() -> Result<(PathBuf, String)> {
    let metadata = cargo::metadata()?;
    let functions =
        metadata["packages"].as_array().into_iter().flatten().find(|package| package["name"] == "miva-functions");
    let version =
        functions.and_then(|package| package["version"].as_str()).ok_or("`cargo metadata` names no miva-functions")?;
    Ok((cargo::target_dir(&metadata)?, version.to_owned()))
}

/// Makes a new project whose dependencies on our crates are `source`, and runs the quick start in it.
fn quick_start(dir: &Path, source: &str, patches: &str, target: &Path) -> Result<()> {
    let manifest = format!(
        r#"[package]
name = "shop-sync"
edition = "2024"

[dependencies]
miva-functions = {source}
miva-sandbox = {source}
tokio = {{ version = "1", features = ["macros", "rt-multi-thread"] }}

[build-dependencies]
miva-codegen = {source}

[profile.dev]
debug = false

[workspace]

{patches}"#
    );
    for folder in ["src", "spec"] {
        fs::create_dir_all(dir.join(folder))?;
    }
    fs::write(dir.join("Cargo.toml"), manifest)?;
    fs::write(dir.join("spec/wrap.toml"), OWN_SPEC)?;
    fs::write(
        dir.join("build.rs"),
        "fn main() -> Result<(), miva_codegen::Error> { miva_codegen::build(\"spec\") }\n",
    )?;
    fs::write(dir.join("src/lib.rs"), "include!(concat!(env!(\"OUT_DIR\"), \"/miva/mod.rs\"));\n")?;
    fs::copy(workspace::root().join("miva-functions/examples/quickstart.rs"), dir.join("src/main.rs"))?;
    // The same third-party versions as the workspace tests, so that a release elsewhere cannot fail this.
    fs::copy(workspace::root().join("Cargo.lock"), dir.join("Cargo.lock"))?;
    let mut run = workspace::cargo();
    workspace::run(run.args(["run", "--quiet"]).current_dir(dir).env("CARGO_TARGET_DIR", target).env_remove("MIVA_URL"))
}
