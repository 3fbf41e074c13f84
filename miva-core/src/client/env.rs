//! Settings from the environment.

use std::env::{self, VarError};
use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use super::{ClientBuilder, Digest};
use crate::protocol::error::Error;

const MAX_KEY_FILE_BYTES: u64 = 1 << 20;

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
    /// | `MIVA_TIMEOUT` (seconds) | [`timeout`](Self::timeout) |
    pub fn from_env() -> Result<Self, Error> {
        let mut builder = Self::default()
            .url(variable("MIVA_URL")?.unwrap_or_default())
            .store_code(variable("MIVA_STORE_CODE")?.unwrap_or_default())
            .api_token(variable("MIVA_API_TOKEN")?.unwrap_or_default());
        if let Some(key) = variable("MIVA_SIGNING_KEY")? {
            builder = builder.signing_key(key);
        }
        if let Some(name) = variable("MIVA_SIGNING_DIGEST")? {
            builder = builder.digest(digest(&name)?);
        }
        if let Some(seconds) = variable("MIVA_TIMEOUT")? {
            let timeout = seconds.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            builder =
                builder.timeout(timeout.ok_or_else(|| Error::config("MIVA_TIMEOUT", "is not a number of seconds"))?);
        }
        if let Some((user, password)) = pair("MIVA_HTTP_USER", "MIVA_HTTP_PASSWORD")? {
            builder = builder.http_basic(user, password);
        }
        if let Some((user, path)) = pair("MIVA_SSH_USER", "MIVA_SSH_KEY")? {
            builder.ssh_key = Some((user, read_key_file(path.trim())?.into()));
            builder.ssh_passphrase = variable("MIVA_SSH_PASSPHRASE")?.map(Into::into);
        }
        Ok(builder)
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

fn digest(name: &str) -> Result<Digest, Error> {
    match name.trim().to_ascii_lowercase().replace('-', "").as_str() {
        "sha256" => Ok(Digest::Sha256),
        "sha1" => Ok(Digest::Sha1),
        "sha512" => Ok(Digest::Sha512),
        _ => Err(Error::config("MIVA_SIGNING_DIGEST", "must be sha256, sha1 or, for SSH, sha512")),
    }
}

/// The message leaves the path out: people paste the key itself into this variable.
fn read_key_file(path: &str) -> Result<Vec<u8>, Error> {
    let in_home = path.strip_prefix("~/").zip(env::home_dir()).map(|(rest, home)| home.join(rest));
    let mut key = Vec::new();
    std::fs::File::open(in_home.unwrap_or_else(|| PathBuf::from(path)))
        .and_then(|file| file.take(MAX_KEY_FILE_BYTES).read_to_end(&mut key))
        .map_err(|cause| Error::config("MIVA_SSH_KEY", format!("is not the path of a readable key file: {cause}")))?;
    Ok(key)
}
