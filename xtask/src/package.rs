//! `cargo xtask package`: proves that a project outside the checkout can use the crates, and that `miva` installs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde_json::Value;

use crate::{Result, cargo, workspace};

const CRATES: [&str; 6] = ["miva-model", "miva-core", "miva-codegen", "miva-sandbox", "miva-functions", "miva-cli"];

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
    for name in CRATES {
        let archive = target.join(format!("package/{name}-{version}.crate"));
        workspace::run(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(scratch.path()))?;
    }
    let libraries = CRATES.iter().filter(|name| **name != "miva-cli");
    let patches: String = libraries.map(|name| format!("{name} = {{ path = \"../{name}-{version}\" }}\n")).collect();
    // Cargo reads this for whatever runs in that folder, so the packages stand in for the registry's.
    let packaged = scratch.path().join("from-packages");
    fs::create_dir_all(packaged.join(".cargo"))?;
    fs::write(packaged.join(".cargo/config.toml"), format!("[patch.crates-io]\n{patches}"))?;
    let target = target.join("consumer");
    quick_start(&packaged, &format!("\"{version}\""), &target)?;
    fs::rename(scratch.path().join(format!("miva-cli-{version}")), packaged.join("miva-cli"))?;
    // Its own lock file names our crates as the registry would have them, so it cannot be `--locked`.
    install(&packaged, &["--path", "miva-cli", "--offline"], &target)?;

    let from_git = scratch.path().join("from-git");
    let url = format!("file://{}", workspace::root().display()).replace('\\', "/");
    quick_start(&from_git, &format!("{{ git = {} }}", Value::from(url.as_str())), &target)?;
    install(&from_git, &["--git", &url, "--locked", "miva-cli"], &target)?;
    eprintln!("the quick start ran and `miva` installed, from the packages and from git");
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
fn quick_start(dir: &Path, source: &str, target: &Path) -> Result<()> {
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
exclude = ["miva-cli"]
"#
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

/// Installs `miva` into `dir` from `source`, and has it check a call, for which it needs the spec inside it.
fn install(dir: &Path, source: &[&str], target: &Path) -> Result<()> {
    let mut install = workspace::cargo();
    install.args(["install", "--quiet", "--debug", "--root", "."]).args(source).current_dir(dir);
    // With the quick start's profile, the two share what they can of a build.
    workspace::run(install.env("CARGO_TARGET_DIR", target).env("CARGO_PROFILE_DEV_DEBUG", "false"))?;
    let mut call = Command::new(dir.join("bin/miva"));
    call.args(["call", "Product_Update", r#"{"Product_ID": 1, "Product_Price": 19.99}"#, "--dry-run"]);
    match workspace::stdout(call.current_dir(dir))? {
        body if body.contains(r#""Product_Price":"19.99""#) => Ok(()),
        body => Err(format!("the installed `miva` printed {body}").into()),
    }
}
