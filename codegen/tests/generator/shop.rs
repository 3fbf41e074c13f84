//! Builds `tests/shop`, a user's crate, and runs its tests. Its `miva-functions` also serves to compile other specs.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::{env, fs};

use serde_json::Value;

const MANIFEST: &str = r#"
[package]
name = "shop"
edition = "2024"

[workspace]

[dependencies]
miva-functions = { path = 'ROOT/miva-functions', default-features = false, features = ["order", "product", "provision"] }
http-mock = { path = 'ROOT/tests/http-mock' }
serde = { version = "1", features = ["derive"] }
serde_json = { version = "1", features = ["arbitrary_precision", "preserve_order"] }
tokio = { version = "1", features = ["macros", "rt"] }

[build-dependencies]
miva-codegen = { path = 'ROOT/codegen' }

[lints.rust]
warnings = "deny"

[profile.dev]
debug = false
"#;

struct Built {
    tests: PathBuf,
    miva_functions: PathBuf,
}

static BUILT: LazyLock<Built> = LazyLock::new(|| {
    let (here, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")));
    let (root, dir) = (here.parent().unwrap(), scratch.join("shop"));
    drop(fs::remove_dir_all(&dir));
    copy(&here.join("tests/shop"), &dir);
    fs::write(dir.join("Cargo.toml"), MANIFEST.replace("ROOT", root.to_str().unwrap())).unwrap();
    fs::copy(root.join("Cargo.lock"), dir.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["test", "--lib", "--no-run", "--message-format=json-render-diagnostics", "--target-dir"]);
    cargo.arg(scratch.join("nested"));
    if has_every_dependency(&dir) {
        cargo.arg("--offline");
    }
    let stdout = succeed(cargo.current_dir(dir));
    let messages: Vec<Value> = stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let library = messages.iter().find(|message| message["target"]["name"] == "miva_functions").unwrap();
    Built {
        tests: messages.iter().find_map(|message| message["executable"].as_str()).unwrap().into(),
        miva_functions: library["filenames"][0].as_str().unwrap().into(),
    }
});

/// serde_json's `preserve_order` needs crates that the workspace does not, so a fresh machine has to fetch them once.
fn has_every_dependency(package: &Path) -> bool {
    Command::new(env!("CARGO")).args(["tree", "--offline"]).current_dir(package).output().unwrap().status.success()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

/// `rustc` or `rustdoc`, set to read the library in `dir` with warnings denied.
pub fn tool(name: &str, dir: &Path) -> Command {
    let mut command = Command::new(env::var_os(name.to_uppercase()).unwrap_or_else(|| name.into()));
    command.args(["--edition=2024", "--crate-type=lib", "-Dwarnings", "-Dmissing_docs"]).arg(dir.join("lib.rs"));
    command.arg(format!("--extern=miva_functions={}", BUILT.miva_functions.display()));
    command.arg(format!("-Ldependency={}", BUILT.miva_functions.parent().unwrap().display()));
    command
}

pub fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let (stdout, stderr) = (String::from_utf8_lossy(&stdout), String::from_utf8_lossy(&stderr));
    assert!(status.success(), "{command:?}\n{stdout:.3000}\n{stderr:.9000}");
    stdout.into_owned()
}

#[test]
fn a_users_crate_builds_and_passes_its_tests() {
    let report = succeed(&mut Command::new(&BUILT.tests));
    for module in ["calls", "exact_numbers", "old_names", "own_fields", "tags", "records"] {
        assert!(report.contains(&format!("test {module}::")), "{report}");
    }
}
