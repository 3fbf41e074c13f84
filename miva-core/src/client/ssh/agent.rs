//! Signing through `ssh-agent`: one request and one reply, on a connection of their own.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ssh_key::public::{KeyData, RsaPublicKey};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::task::JoinSet;

use super::openssh::magnitude;
use super::wire::{put_string, take_string};
use super::{SshDigest, SshError};

const SIGN_REQUEST: u8 = 13;
const SIGN_RESPONSE: u8 = 14;
/// `SSH_AGENT_FAILURE`, and the two older numbers that OpenSSH reads the same way.
const FAILURES: [u8; 3] = [5, 30, 102];

/// OpenSSH's agent hangs up on a longer message.
const MAX_REQUEST_LEN: usize = 256 << 10;
/// A signature by the largest key that OpenSSH takes is 2 KiB.
const MAX_REPLY_LEN: u32 = 16 << 10;
/// Leaves time to confirm a prompt. The store refuses a request older than this anyway.
const WAIT: Duration = Duration::from_secs(30);

pub(super) struct Agent {
    socket: PathBuf,
    key_blob: Vec<u8>,
    signature_len: usize,
}

impl Agent {
    pub(super) fn new(socket: PathBuf, key: &RsaPublicKey) -> Result<Self, SshError> {
        let key_blob = ssh_key::PublicKey::from(KeyData::Rsa(key.clone())).to_bytes();
        let key_blob = key_blob.map_err(|_| SshError::Damaged("it is not a whole public key"))?;
        Ok(Self { socket, key_blob, signature_len: magnitude(key.n()).len() })
    }

    pub(super) fn max_body_len(&self) -> usize {
        // The message type, two string lengths and the flags.
        MAX_REQUEST_LEN.saturating_sub(1 + 4 + 4 + 4 + self.key_blob.len())
    }

    pub(super) async fn sign(&self, digest: SshDigest, body: &[u8]) -> Result<Vec<u8>, SshError> {
        let (algorithm, flags) = match digest {
            SshDigest::Sha256 => ("rsa-sha2-256", 2_u32),
            SshDigest::Sha512 => ("rsa-sha2-512", 4_u32),
        };
        let mut request = vec![SIGN_REQUEST];
        put_string(&mut request, &self.key_blob);
        put_string(&mut request, body);
        request.extend(flags.to_be_bytes());

        // Some agents serve one connection at a time, so ours must not stay open while the caller does not poll.
        // The set stops its task when dropped.
        let mut task = JoinSet::new();
        task.spawn(tokio::time::timeout(WAIT, exchange(self.socket.clone(), request)));
        let reply = match task.join_next().await {
            Some(Ok(in_time)) => in_time.unwrap_or(Err(SshError::AgentSilent(WAIT)))?,
            _ => return Err(SshError::SigningFailed),
        };
        self.signature_in(&reply, algorithm)
    }

    fn signature_in(&self, reply: &[u8], asked: &'static str) -> Result<Vec<u8>, SshError> {
        let (algorithm, signature) = match reply {
            [SIGN_RESPONSE, fields @ ..] => algorithm_and_signature(fields).ok_or(SshError::AgentReplyInvalid)?,
            [kind, ..] if FAILURES.contains(kind) => return Err(SshError::AgentRefused),
            _ => return Err(SshError::AgentReplyInvalid),
        };
        // Old agents ignore the flags and sign with SHA-1, which the store would report as a bad signature.
        if algorithm != asked.as_bytes() {
            return Err(SshError::AgentWrongAlgorithm { asked });
        }
        if signature.is_empty() || signature.len() > self.signature_len {
            return Err(SshError::AgentReplyInvalid);
        }
        // Some agents drop leading zeros, but a PKCS#1 signature is exactly as long as the modulus.
        let mut padded = vec![0; self.signature_len - signature.len()];
        padded.extend(signature);
        Ok(padded)
    }
}

async fn exchange(socket: PathBuf, request: Vec<u8>) -> Result<Vec<u8>, SshError> {
    let unreachable = |cause| SshError::AgentUnreachable { socket: socket.clone(), cause };
    let mut stream = connect(&socket).await.map_err(unreachable)?;
    let mut frame = Vec::new();
    put_string(&mut frame, &request);
    stream.write_all(&frame).await.map_err(SshError::AgentHungUp)?;

    let len = stream.read_u32().await.map_err(SshError::AgentHungUp)?;
    if len > MAX_REPLY_LEN {
        return Err(SshError::AgentReplyInvalid);
    }
    let mut reply = vec![0; len as usize];
    stream.read_exact(&mut reply).await.map_err(SshError::AgentHungUp)?;
    Ok(reply)
}

fn algorithm_and_signature(mut fields: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut blob = take_string(&mut fields)?;
    let parts = (take_string(&mut blob)?, take_string(&mut blob)?);
    (fields.is_empty() && blob.is_empty()).then_some(parts)
}

/// Waits for its turn while the agent is busy with other connections; the caller bounds the wait.
async fn connect(socket: &Path) -> io::Result<impl AsyncRead + AsyncWrite + Unpin> {
    const WINDOWS_PIPE_BUSY: i32 = 231;
    let is_busy = |error: &io::Error| {
        error.kind() == io::ErrorKind::WouldBlock || (cfg!(windows) && error.raw_os_error() == Some(WINDOWS_PIPE_BUSY))
    };
    loop {
        #[cfg(unix)]
        let attempt = tokio::net::UnixStream::connect(socket).await;
        #[cfg(windows)]
        let attempt = tokio::net::windows::named_pipe::ClientOptions::new().open(socket);
        match attempt {
            Err(error) if is_busy(&error) => {}
            result => return result,
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
