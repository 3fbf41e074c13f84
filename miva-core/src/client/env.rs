//! Settings from the environment.

use std::collections::HashMap;
use std::env::{self, VarError};
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

use super::Client;
use super::builder::ClientBuilder;
use crate::protocol::error::Error;
use crate::protocol::signing::Digest;

/// Far more than any key or bundle of certificates, so that a path such as `/dev/zero` is no trap.
const MAX_FILE_BYTES: u64 = 1 << 20;

impl ClientBuilder {
    /// Takes the settings that the environment holds; further setters add to them. A blank variable is unset.
    ///
    /// Most stores need `MIVA_URL`, `MIVA_STORE_CODE`, `MIVA_API_TOKEN` and `MIVA_SIGNING_KEY`. The manual's
    /// `docs/connecting.md` lists the others, for SSH, HTTP Basic, certificates, proxies and limits, with their setters.
    pub fn from_env() -> Result<Self, Error> {
        Self::read(&Variables::OfProcess)
    }

    /// As [`from_env`](Self::from_env), from pairs of a name and a value, such as a sandbox's or those of a `.env`
    /// file. The environment is not read, and other names are passed over.
    pub fn from_variables(
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Result<Self, Error> {
        let given = variables.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self::read(&Variables::Given(given.collect()))
    }

    fn read(variables: &Variables) -> Result<Self, Error> {
        let mut builder = Self::default()
            .url(variables.get("MIVA_URL")?.unwrap_or_default())
            .store_code(variables.get("MIVA_STORE_CODE")?.unwrap_or_default());
        builder.read_credentials(variables)?;
        builder.read_route(variables)?;
        builder.read_times(variables)?;
        Ok(builder)
    }

    fn read_credentials(&mut self, variables: &Variables) -> Result<(), Error> {
        self.api_token = variables.get("MIVA_API_TOKEN")?.unwrap_or_default().into();
        self.session_id = variables.get("MIVA_SESSION_ID")?.unwrap_or_default().into();
        self.signing_key = variables.get("MIVA_SIGNING_KEY")?.map(Into::into);
        if let Some(name) = variables.get("MIVA_SIGNING_DIGEST")? {
            self.digest = digest(&name)?;
        }
        if let Some((user, password)) = variables.pair("MIVA_HTTP_USER", "MIVA_HTTP_PASSWORD")? {
            self.http_basic = Some((user, password.into()));
        }
        if let Some((user, path)) = variables.pair("MIVA_SSH_USER", "MIVA_SSH_KEY")? {
            let key = read_file(&path).map_err(|cause| unreadable("MIVA_SSH_KEY", "key", &cause))?;
            self.ssh_key = Some((user, key.into()));
            self.ssh_passphrase = variables.get("MIVA_SSH_PASSPHRASE")?.map(Into::into);
        }
        Ok(())
    }

    fn read_route(&mut self, variables: &Variables) -> Result<(), Error> {
        self.proxy = variables.get("MIVA_PROXY")?.map(Into::into);
        if let Some(path) = variables.get("MIVA_ROOT_CERTIFICATE")? {
            let pem = read_file(&path).map_err(|cause| unreadable("MIVA_ROOT_CERTIFICATE", "certificate", &cause))?;
            self.root_certificates.push(pem);
        }
        Ok(())
    }

    fn read_times(&mut self, variables: &Variables) -> Result<(), Error> {
        if let Some(timeout) = variables.seconds("MIVA_TIMEOUT")? {
            self.timeout = timeout;
        }
        self.deadline = variables.seconds("MIVA_DEADLINE")?;
        self.operation_timeout = variables.seconds("MIVA_OPERATION_TIMEOUT")?;
        self.idle_timeout = variables.seconds("MIVA_IDLE_TIMEOUT")?;
        self.refusal_window = variables.seconds("MIVA_REFUSAL_WINDOW")?;
        if let Some(rate) = variables.get("MIVA_RATE_LIMIT")? {
            self.rate_limit = Some((1, gap_between_requests(&rate)?));
        }
        Ok(())
    }
}

impl Client {
    /// Makes a client from pairs of a name and a value, as [`ClientBuilder::from_variables`] reads them.
    pub fn from_variables(
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Result<Self, Error> {
        ClientBuilder::from_variables(variables)?.build()
    }
}

/// Where settings are read from.
enum Variables {
    OfProcess,
    Given(HashMap<String, String>),
}

impl Variables {
    fn get(&self, name: &str) -> Result<Option<String>, Error> {
        let value = match self {
            Self::Given(values) => values.get(name).cloned(),
            Self::OfProcess => match env::var(name) {
                Ok(value) => Some(value),
                Err(VarError::NotPresent) => None,
                Err(VarError::NotUnicode(_)) => return Err(Error::config(name, "is not valid Unicode")),
            },
        };
        Ok(value.filter(|value| !value.trim().is_empty()))
    }

    fn pair(&self, first: &str, second: &str) -> Result<Option<(String, String)>, Error> {
        match (self.get(first)?, self.get(second)?) {
            (Some(_), None) => Err(Error::config(second, format!("is not set, though {first} is"))),
            (None, Some(_)) => Err(Error::config(first, format!("is not set, though {second} is"))),
            (first, second) => Ok(first.zip(second)),
        }
    }

    fn seconds(&self, name: &str) -> Result<Option<Duration>, Error> {
        let Some(text) = self.get(name)? else { return Ok(None) };
        let malformed = || Error::config(name, "is not a number of seconds");
        let seconds = text.trim().parse().map_err(|_| malformed())?;
        Duration::try_from_secs_f64(seconds).map(Some).map_err(|_| malformed())
    }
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
    File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut content)?;
    if content.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("it is larger than 1 MiB"));
    }
    Ok(content)
}

/// The message leaves the path out: people paste a key itself into such a variable.
fn unreadable(name: &str, content: &str, cause: &io::Error) -> Error {
    Error::config(name, format!("is not the path of a readable {content} file: {cause}"))
}
