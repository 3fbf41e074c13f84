use std::{fmt, io};

use crate::wire::Refusal;

/// Why a sandbox could not start, or its store could not be changed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The port is taken, or the system has no socket or thread to spare.
    #[non_exhaustive]
    Serve {
        /// The port asked for.
        port: u16,
        /// What the system said.
        cause: io::Error,
    },
    /// A seed or a record is malformed, or names something that does not exist.
    Data(String),
    /// An SSH user's public key cannot be used.
    #[non_exhaustive]
    SshKey {
        /// The user's name.
        user: String,
        /// What is wrong with the key.
        reason: &'static str,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serve { port, cause } => write!(f, "cannot serve on 127.0.0.1:{port}: {cause}"),
            Self::Data(problem) => write!(f, "bad store data: {problem}"),
            Self::SshKey { user, reason } => write!(f, "bad public key for SSH user `{user}`: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn data(refusal: Refusal) -> Self {
        Self::Data(match refusal {
            Refusal::Error { message, .. } => message,
            Refusal::Input { field, message }
            | Refusal::Field { field, message }
            | Refusal::Setting { field, message } => {
                format!("{field}: {message}")
            }
        })
    }
}
