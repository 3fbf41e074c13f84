//! Runs `ssh-keygen` and `openssl`.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use tempfile::TempDir;

use super::super::{SshDigest, SshError, SshSigner};

pub(super) const USER: &str = "erp:zoë";
/// `printf 'erp:zoë' | base64`
const USER_BASE64: &str = "ZXJwOnpvw6s=";
pub(super) const PASSPHRASE: &str = "correct-horse-9";
pub(super) const BODY: &[u8] = br#"{"Function":"ProductList_Load_Query","Miva_Request_Timestamp":1700000000}"#;

/// The one RSA key that the tests share, as plain PKCS#8.
pub(super) static RSA: LazyLock<String> =
    LazyLock::new(|| Workdir::new().run("openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:2048"));
/// Its `ssh-rsa AAAA…` line.
pub(super) static RSA_PUBLIC: LazyLock<String> = LazyLock::new(|| convert("ssh-keygen -y -f key"));

pub(super) struct Workdir(TempDir);

impl Workdir {
    pub(super) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A directory with the file `key`.
    pub(super) fn with_key(key: &str) -> Self {
        let dir = Self::new();
        dir.write("key", key.as_bytes());
        dir
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, content: &[u8]) {
        fs::write(self.path(name), content).unwrap();
        // OpenSSH refuses a key that others can read.
        #[cfg(unix)]
        fs::set_permissions(self.path(name), std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    }

    pub(super) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Splits `line` at spaces. `PASS` stands for the passphrase and `''` for an empty argument.
    ///
    /// The only agent that the command can see is the one whose socket is `agent` in this directory.
    pub(super) fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ').map(|word| word.replace("PASS", PASSPHRASE).replace("''", ""));
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.0.path()).env("SSH_AUTH_SOCK", self.path("agent")).stdin(Stdio::null());
        command
    }

    pub(super) fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
        assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

/// What a command prints for the shared key, which it finds in the file `key`.
pub(super) fn convert(line: &str) -> String {
    Workdir::with_key(&RSA).run(line)
}

/// The shared key as `ssh-keygen -p` rewrites it with these options.
pub(super) fn rewrite(options: &str) -> String {
    let dir = Workdir::with_key(&RSA);
    dir.run(&format!("ssh-keygen -p -f key {options}"));
    dir.read("key")
}

/// The label and the bytes of a PEM file without headers.
pub(super) fn unarmor(pem: &str) -> (String, Vec<u8>) {
    let label = pem.lines().next().unwrap().trim_matches('-').strip_prefix("BEGIN ").unwrap();
    let encoded: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    (label.to_owned(), BASE64.decode(encoded).unwrap())
}

pub(super) fn armor(label: &str, bytes: &[u8]) -> String {
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", BASE64.encode(bytes))
}

pub(super) fn open(key: impl AsRef<[u8]>, passphrase: Option<&str>) -> Result<SshSigner, SshError> {
    SshSigner::new(USER, key.as_ref(), passphrase, SshDigest::Sha256, None)
}

#[track_caller]
pub(super) fn assert_fails<T: std::fmt::Debug>(result: Result<T, SshError>, expected: &str) {
    let error = result.expect_err(expected);
    assert!(error.to_string().contains(expected), "expected `{expected}` in: {error}");
    assert!(!format!("{error} {error:?}").contains(PASSPHRASE));
}

/// The signature in a header value, once its scheme and user are checked.
pub(super) fn signature_in(header: &str, digest: SshDigest) -> Vec<u8> {
    let prefix = format!("SSH-RSA-SHA2-{} {USER_BASE64}:", bits(digest));
    BASE64.decode(header.strip_prefix(&prefix).unwrap_or_else(|| panic!("{header}"))).unwrap()
}

pub(super) fn assert_verifies(header: &str, digest: SshDigest, body: &[u8], private_key: &str) {
    let dir = Workdir::with_key(private_key);
    dir.write("body", body);
    dir.write("signature", &signature_in(header, digest));
    let verdict = dir.run(&format!("openssl dgst -sha{} -prverify key -signature signature body", bits(digest)));
    assert_eq!(verdict.trim(), "Verified OK");
}

fn bits(digest: SshDigest) -> u16 {
    match digest {
        SshDigest::Sha256 => 256,
        SshDigest::Sha512 => 512,
    }
}
