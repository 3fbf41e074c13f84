//! Settings from the environment.

use std::env::{self, VarError};
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

use super::builder::ClientBuilder;
use crate::protocol::error::Error;
use crate::protocol::signing::Digest;

/// Far more than any key or bundle of certificates, so that a path such as `/dev/zero` is no trap.
const MAX_FILE_BYTES: u64 = 1 << 20;

impl ClientBuilder {
    /// Takes the settings that the environment holds; further setters add to them. A blank variable is unset.
    ///
    /// | Variable | Setter |
    /// |---|---|
    /// | `MIVA_URL`, `MIVA_STORE_CODE` | [`url`](Self::url), [`store_code`](Self::store_code) |
    /// | `MIVA_API_TOKEN`, `MIVA_SIGNING_KEY` | [`api_token`](Self::api_token), [`signing_key`](Self::signing_key) |
    /// | `MIVA_SIGNING_DIGEST` (`sha256`, `sha1`, `sha512`) | [`digest`](Self::digest) |
    /// | `MIVA_SSH_USER`, `MIVA_SSH_KEY` (a path), `MIVA_SSH_PASSPHRASE` | `ssh_key`, `ssh_passphrase`; they win over a token |
    /// | `MIVA_HTTP_USER`, `MIVA_HTTP_PASSWORD` | [`http_basic`](Self::http_basic) |
    /// | `MIVA_ROOT_CERTIFICATE` (a path), `MIVA_PROXY` | [`root_certificate`](Self::root_certificate), [`proxy`](Self::proxy) |
    /// | `MIVA_TIMEOUT`, `MIVA_DEADLINE` (seconds) | [`timeout`](Self::timeout), [`deadline`](Self::deadline) |
    /// | `MIVA_OPERATION_TIMEOUT`, `MIVA_IDLE_TIMEOUT` (seconds) | [`operation_timeout`](Self::operation_timeout), [`idle_timeout`](Self::idle_timeout) |
    /// | `MIVA_RATE_LIMIT` (requests a second) | [`rate_limit`](Self::rate_limit) |
    pub fn from_env() -> Result<Self, Error> {
        let mut builder = Self::default()
            .url(variable("MIVA_URL")?.unwrap_or_default())
            .store_code(variable("MIVA_STORE_CODE")?.unwrap_or_default());
        builder.read_credentials()?;
        builder.read_route()?;
        builder.read_times()?;
        Ok(builder)
    }

    fn read_credentials(&mut self) -> Result<(), Error> {
        self.api_token = variable("MIVA_API_TOKEN")?.unwrap_or_default().into();
        self.signing_key = variable("MIVA_SIGNING_KEY")?.map(Into::into);
        if let Some(name) = variable("MIVA_SIGNING_DIGEST")? {
            self.digest = digest(&name)?;
        }
        if let Some((user, password)) = pair("MIVA_HTTP_USER", "MIVA_HTTP_PASSWORD")? {
            self.http_basic = Some((user, password.into()));
        }
        if let Some((user, path)) = pair("MIVA_SSH_USER", "MIVA_SSH_KEY")? {
            let key = read_file(&path).map_err(|cause| unreadable("MIVA_SSH_KEY", "key", &cause))?;
            self.ssh_key = Some((user, key.into()));
            self.ssh_passphrase = variable("MIVA_SSH_PASSPHRASE")?.map(Into::into);
        }
        Ok(())
    }

    fn read_route(&mut self) -> Result<(), Error> {
        self.proxy = variable("MIVA_PROXY")?.map(Into::into);
        if let Some(path) = variable("MIVA_ROOT_CERTIFICATE")? {
            let pem = read_file(&path).map_err(|cause| unreadable("MIVA_ROOT_CERTIFICATE", "certificate", &cause))?;
            self.root_certificates.push(pem);
        }
        Ok(())
    }

    fn read_times(&mut self) -> Result<(), Error> {
        if let Some(timeout) = seconds("MIVA_TIMEOUT")? {
            self.timeout = timeout;
        }
        self.deadline = seconds("MIVA_DEADLINE")?;
        self.operation_timeout = seconds("MIVA_OPERATION_TIMEOUT")?;
        self.idle_timeout = seconds("MIVA_IDLE_TIMEOUT")?;
        if let Some(rate) = variable("MIVA_RATE_LIMIT")? {
            self.rate_limit = Some((1, gap_between_requests(&rate)?));
        }
        Ok(())
    }
}

fn variable(name: &str) -> Result<Option<String>, Error> {
    match env::var(name) {
        Ok(value) => Ok(Some(value).filter(|value| !value.trim().is_empty())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => Err(Error::config(name, "is not valid Unicode")),
    }
}

fn pair(first: &str, second: &str) -> Result<Option<(String, String)>, Error> {
    match (variable(first)?, variable(second)?) {
        (Some(_), None) => Err(Error::config(second, format!("is not set, though {first} is"))),
        (None, Some(_)) => Err(Error::config(first, format!("is not set, though {second} is"))),
        (first, second) => Ok(first.zip(second)),
    }
}

fn seconds(name: &str) -> Result<Option<Duration>, Error> {
    let Some(text) = variable(name)? else { return Ok(None) };
    let malformed = || Error::config(name, "is not a number of seconds");
    let seconds = text.trim().parse().map_err(|_| malformed())?;
    Duration::try_from_secs_f64(seconds).map(Some).map_err(|_| malformed())
}

fn gap_between_requests(rate: &str) -> Result<Duration, Error> {
    let malformed = || Error::config("MIVA_RATE_LIMIT", "is not a number of requests a second, above zero");
    let per_second: f64 = rate.trim().parse().map_err(|_| malformed())?;
    Duration::try_from_secs_f64(per_second.recip()).map_err(|_| malformed())
}

fn digest(name: &str) -> Result<Digest, Error> {
    match name.trim().to_ascii_lowercase().replace('-', "").as_str() {
        "sha256" => Ok(Digest::Sha256),
        "sha1" => Ok(Digest::Sha1),
        "sha512" => Ok(Digest::Sha512),
        _ => Err(Error::config("MIVA_SIGNING_DIGEST", "must be sha256, sha1 or, for SSH, sha512")),
    }
}

/// No shell has expanded a `~` that comes from a service's settings.
fn read_file(path: &str) -> io::Result<Vec<u8>> {
    let path = path.trim();
    let path = match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(path),
    };
    let mut content = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut content)?;
    Ok(content)
}

/// The message leaves the path out: people paste a key itself into such a variable.
fn unreadable(name: &str, content: &str, cause: &io::Error) -> Error {
    Error::config(name, format!("is not the path of a readable {content} file: {cause}"))
}
