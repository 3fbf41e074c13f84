//! Runs `openssl` and the OpenSSH tools in a folder of their own.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use temp_dir::TempDir;

use crate::support::KEY_HEX;

pub struct Tools(TempDir);

impl Tools {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Splits `line` at spaces, with `''` for an empty argument. The only agent in sight is this folder's own.
    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ').map(|word| word.replace("''", ""));
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.0.path()).env("SSH_AUTH_SOCK", self.path("agent"));
        command
    }

    pub fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
        assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn serve(&self, line: &str) -> Server {
        let mut command = self.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
        Server { output: BufReader::new(child.stdout.take().unwrap()), child }
    }
}

/// A tool that runs until it is dropped.
pub struct Server {
    pub child: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    /// What it prints up to and including the first line that holds `marker`.
    pub fn read_until(&mut self, marker: &str) -> String {
        let mut text = String::new();
        while !text.contains(marker) {
            assert!(self.output.read_line(&mut text).unwrap() > 0, "no `{marker}` in: {text}");
        }
        text
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The signature of `body` under the tests' signing key.
pub fn openssl_hmac(digest: &str, body: &[u8]) -> String {
    let tools = Tools::new();
    fs::write(tools.path("body"), body).unwrap();
    tools.run(&format!("openssl dgst -{digest} -mac HMAC -macopt hexkey:{KEY_HEX} -binary -out mac body"));
    tools.run("openssl base64 -A -in mac").trim().to_owned()
}
