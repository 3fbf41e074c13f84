//! What can go wrong with a key or an agent. No variant holds text from the key file or the passphrase.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use super::private_key::{MAX_BITS, MIN_BITS};
use crate::client::pem::Damaged;

const MAKE_A_KEY: &str = "make one with `ssh-keygen -t rsa -b 4096` and add its public key to the Miva user";

/// Why a key cannot be used, or a body was not signed.
#[derive(Debug)]
pub(crate) enum SshError {
    BlankUser,
    NotAKey,
    PuttyKey,
    Ssh2Key,
    Certificate,
    SeveralKeys,
    /// Says which part of the file is at fault.
    Damaged(&'static str),
    /// Names the key's type, with its article.
    NotRsa(&'static str),
    MultiPrime,
    KeySize {
        bits: usize,
    },
    MissingPassphrase,
    WrongPassphrase,
    UnsupportedEncryption,
    TooMuchWork {
        unit: &'static str,
        asked: u64,
        limit: u64,
    },
    SigningFailed,
    NoAgentSocket,
    BodyTooLargeForAgent {
        size: usize,
        limit: usize,
    },
    AgentUnreachable {
        socket: PathBuf,
        cause: io::Error,
    },
    AgentHungUp(io::Error),
    AgentSilent(Duration),
    AgentRefused,
    AgentWrongAlgorithm {
        asked: &'static str,
    },
    AgentReplyInvalid,
}

impl From<Damaged> for SshError {
    fn from(Damaged(part): Damaged) -> Self {
        Self::Damaged(part)
    }
}

impl fmt::Display for SshError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlankUser => f.write_str("the SSH user name is blank; give the name of a Miva administration user"),
            Self::NotAKey => f.write_str(
                "the SSH key file is not a key; give a private key (`-----BEGIN … PRIVATE KEY-----`), \
                 or a public key (`ssh-rsa AAAA…`) to sign through ssh-agent",
            ),
            Self::PuttyKey => f.write_str(
                "the SSH key is a PuTTY (.ppk) file; convert it with `puttygen KEY.ppk -O private-openssh -o KEY`, \
                 or in PuTTYgen with Conversions > Export OpenSSH key",
            ),
            Self::Ssh2Key => f.write_str("the SSH key is in the SSH2 format; convert it with `ssh-keygen -i -f KEY`"),
            Self::Certificate => {
                f.write_str("the SSH key file is a certificate; give the private or public key that it was made for")
            }
            Self::SeveralKeys => {
                f.write_str("the SSH key file holds several keys; give a file with only the one to use")
            }
            Self::Damaged(fault) => write!(f, "the SSH key file is damaged: {fault}; copy it again from the original"),
            Self::NotRsa(kind) => write!(f, "the SSH key is {kind} key, but Miva takes RSA keys only; {MAKE_A_KEY}"),
            Self::MultiPrime => {
                write!(f, "the RSA key has more than two primes; signing needs a usual key: {MAKE_A_KEY}")
            }
            Self::KeySize { bits } => {
                let fault = if *bits < MIN_BITS { "small" } else { "large" };
                write!(
                    f,
                    "the RSA key is too {fault} at {bits} bits; signing needs a key of {MIN_BITS} to {MAX_BITS} bits: \
                     {MAKE_A_KEY}"
                )
            }
            Self::MissingPassphrase => f.write_str(
                "the SSH key is encrypted and no passphrase was given; give it (MIVA_SSH_PASSPHRASE), \
                 or load the key into ssh-agent and name its public key instead",
            ),
            Self::WrongPassphrase => f.write_str(
                "wrong passphrase for the SSH key (or the file is damaged); try it with `ssh-keygen -y -f KEY`",
            ),
            Self::UnsupportedEncryption => f.write_str(
                "the SSH key is encrypted in a way that is not supported; encrypt it again with `ssh-keygen -p -f KEY`",
            ),
            Self::TooMuchWork { unit, asked, limit } => write!(
                f,
                "opening the SSH key would take {asked} {unit}, and the limit is {limit}; encrypt it again with \
                 `ssh-keygen -p -a 100 -f KEY`, or load it into ssh-agent and name its public key instead"
            ),
            Self::SigningFailed => f.write_str("the RSA key failed to sign; check it with `ssh-keygen -y -f KEY`"),
            Self::NoAgentSocket => {
                f.write_str(
                    "the SSH key is a public key, which signs through ssh-agent, but SSH_AUTH_SOCK is not set; ",
                )?;
                f.write_str(if cfg!(windows) {
                    r"set it to the agent's pipe (\\.\pipe\openssh-ssh-agent), or name the private key instead"
                } else {
                    "start ssh-agent and run `ssh-add`, or name the private key instead"
                })
            }
            Self::BodyTooLargeForAgent { size, limit } => write!(
                f,
                "the request is {size} bytes, but ssh-agent signs at most {limit}; send less at a time, \
                 or name the private key instead of the public key"
            ),
            Self::AgentUnreachable { socket, cause } => write!(
                f,
                "cannot reach ssh-agent at {}: {cause}; check that it is running and that SSH_AUTH_SOCK names it",
                socket.display()
            ),
            Self::AgentHungUp(cause) => {
                write!(f, "ssh-agent hung up before it had answered: {cause}; check it with `ssh-add -l`")
            }
            Self::AgentSilent(wait) => {
                write!(
                    f,
                    "ssh-agent did not answer within {wait:?}; it may be waiting for you to confirm the key's use"
                )
            }
            Self::AgentRefused => f.write_str(
                "ssh-agent refused to sign: the key is not loaded, or the agent is locked or was told to deny it; \
                 load the private key with `ssh-add KEY` and check with `ssh-add -l`",
            ),
            Self::AgentWrongAlgorithm { asked } => write!(
                f,
                "ssh-agent signed with another algorithm than {asked}; upgrade the agent, \
                 or name the private key instead of the public key"
            ),
            Self::AgentReplyInvalid => {
                f.write_str("the reply from ssh-agent is not a signature; check that SSH_AUTH_SOCK names an agent")
            }
        }
    }
}

// The messages already hold the I/O causes, so `source` would repeat them.
impl std::error::Error for SshError {}
