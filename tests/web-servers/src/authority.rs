//! A private certificate authority, and the certificate that it issues to 127.0.0.1.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::Result;

const NEW_CERTIFICATE: &str = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";

pub struct Authority(TempDir);

impl Authority {
    pub fn create() -> Result<Self> {
        let authority = Self(TempDir::new()?);
        authority.issue("-keyout root.key -out root.pem -subj /CN=authority")?;
        authority.issue(
            "-CA root.pem -CAkey root.key -keyout server.key -out server.pem -subj /CN=store \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE",
        )?;
        Ok(authority)
    }

    pub fn root(&self) -> PathBuf {
        self.0.path().join("root.pem")
    }

    pub fn server_certificate(&self) -> PathBuf {
        self.0.path().join("server.pem")
    }

    pub fn server_key(&self) -> PathBuf {
        self.0.path().join("server.key")
    }

    fn issue(&self, options: &str) -> Result {
        let mut command = Command::new("openssl");
        command.args(NEW_CERTIFICATE.split(' ')).args(options.split(' ')).current_dir(self.0.path());
        let output = command.output().map_err(|cause| format!("cannot run openssl: {cause}"))?;
        if !output.status.success() {
            return Err(format!("openssl failed: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(())
    }
}
