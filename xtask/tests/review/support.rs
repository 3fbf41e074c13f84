//! Scratch projects, and running the command in them. The tests of miva-cli use it too.

#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// The command for this checkout, with no store in its environment.
pub fn xtask() -> Command {
    let mut command = Command::new(crate::PROGRAM);
    command.env("CARGO_MANIFEST_DIR", env!("CARGO_MANIFEST_DIR")).env("NO_PROXY", "*");
    isolate(&mut command);
    command
}

fn isolate(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with("MIVA_") || name.starts_with("GIT_")) {
            command.env_remove(name);
        }
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn never_says(&self, text: &str) -> &Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert!(!all.contains(text), "{text:?} in:\n{all}");
        self
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Writes one file of a spec, with the keys that every file starts with.
    pub fn area(&self, path: &str, body: &str) {
        self.write(path, format!("format = 1\ndoc = \"An area.\"\n{body}"));
    }

    /// Runs the command here, with this checkout's spec as the built-in one.
    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(xtask().current_dir(self.root()).args(arguments))
    }

    /// The command, taking this folder for the checkout.
    pub fn as_checkout(&self) -> Command {
        let mut command = xtask();
        command.current_dir(self.root()).env("CARGO_MANIFEST_DIR", self.root().join("xtask"));
        command
    }

    pub fn commit(&self) {
        let identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
        for arguments in [&["init"][..], &["add", "."], &["commit", "--allow-empty", "--no-verify", "-m", "Step"]] {
            let mut git = Command::new("git");
            isolate(&mut git);
            Run::of(git.current_dir(self.root()).args(identity).args(arguments)).exits(0);
        }
    }
}
