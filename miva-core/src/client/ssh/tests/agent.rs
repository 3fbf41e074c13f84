//! Signing through a real `ssh-agent`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use futures_util::future::join_all;

use super::super::{SshDigest, SshSigner};
use super::formats::as_saved;
use super::tools::*;

/// An agent on a socket of its own, killed when dropped.
struct RealAgent {
    process: Child,
    dir: Workdir,
}

impl RealAgent {
    fn start() -> Self {
        let dir = Workdir::with_key(&RSA);
        let process = dir.command("ssh-agent -D -s -a").arg(dir.path("agent")).stdout(Stdio::piped()).spawn().unwrap();
        let mut agent = Self { process, dir };
        // It prints the socket's name once it listens.
        let mut line = String::new();
        BufReader::new(agent.process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("SSH_AUTH_SOCK="), "{line}");
        agent
    }

    fn with_key() -> Self {
        let agent = Self::start();
        agent.dir.run("ssh-add key");
        agent
    }

    fn signer(&self, public_key: impl AsRef<[u8]>, digest: SshDigest) -> SshSigner {
        SshSigner::new(USER, public_key.as_ref(), None, digest, Some(self.dir.path("agent"))).unwrap()
    }

    fn stop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Drop for RealAgent {
    fn drop(&mut self) {
        self.stop();
    }
}

#[tokio::test]
async fn the_agent_signs_with_both_digests() {
    let agent = RealAgent::with_key();
    for digest in [SshDigest::Sha256, SshDigest::Sha512] {
        let header = agent.signer(&*RSA_PUBLIC, digest).authorization(BODY).await.unwrap();
        assert_verifies(&header, digest, BODY, &RSA);
    }
}

#[tokio::test]
async fn every_form_of_the_public_key_finds_it() {
    let agent = RealAgent::with_key();
    let line = RSA_PUBLIC.trim_end();
    let mut files = as_saved(&format!("{line} zoë's laptop\n"));
    files.push(format!("# {line}\nrestrict {line}").into());
    files.push(convert("ssh-keygen -e -m pem -f key").into());
    files.push(convert("ssh-keygen -e -m pkcs8 -f key").into());
    let expected = open(&*RSA, None).unwrap().authorization(BODY).await.unwrap();
    for file in files {
        assert_eq!(agent.signer(file, SshDigest::Sha256).authorization(BODY).await.unwrap(), expected);
    }
}

#[tokio::test]
async fn concurrent_calls_each_get_their_own_signature() {
    let agent = RealAgent::with_key();
    let signer = agent.signer(&*RSA_PUBLIC, SshDigest::Sha256);
    let local = open(&*RSA, None).unwrap();
    let bodies: Vec<_> = (0..32).map(|n| format!(r#"{{"Offset":{n}}}"#)).collect();
    let headers = join_all(bodies.iter().map(|body| signer.authorization(body.as_bytes()))).await;
    for (body, header) in bodies.iter().zip(headers) {
        assert_eq!(header.unwrap(), local.authorization(body.as_bytes()).await.unwrap());
    }
}

#[tokio::test]
async fn the_longest_body_is_signed_and_a_longer_one_is_refused() {
    let agent = RealAgent::with_key();
    let signer = agent.signer(&*RSA_PUBLIC, SshDigest::Sha256);
    let mut body = vec![b' '; signer.max_body_len().unwrap()];
    assert!(body.len() > 255 << 10);
    assert_verifies(&signer.authorization(&body).await.unwrap(), SshDigest::Sha256, &body, &RSA);
    body.push(b' ');
    assert_fails(signer.authorization(&body).await, "ssh-agent signs at most");
}

#[tokio::test]
async fn one_signer_follows_the_agent_through_its_life() {
    let mut agent = RealAgent::start();
    let signer = agent.signer(&*RSA_PUBLIC, SshDigest::Sha256);
    assert_fails(signer.authorization(BODY).await, "the key is not loaded");
    agent.dir.run("ssh-add key");
    assert_verifies(&signer.authorization(BODY).await.unwrap(), SshDigest::Sha256, BODY, &RSA);
    agent.stop();
    let expected = format!("cannot reach ssh-agent at {}", agent.dir.path("agent").display());
    assert_fails(signer.authorization(BODY).await, &expected);
}
