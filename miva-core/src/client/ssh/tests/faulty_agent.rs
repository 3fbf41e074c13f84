//! Replies that the real agent cannot be made to give.

use futures_util::FutureExt;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::UnixListener;

use super::super::{SshDigest, SshError, SshSigner};
use super::tools::*;

fn listen() -> (Workdir, UnixListener, SshSigner) {
    let dir = Workdir::new();
    let listener = UnixListener::bind(dir.path("agent")).unwrap();
    let signer = SshSigner::new(USER, RSA_PUBLIC.as_bytes(), None, SshDigest::Sha256, Some(dir.path("agent")));
    (dir, listener, signer.unwrap())
}

/// Asks for a SHA-256 signature from an agent that sends `reply` and hangs up.
async fn answered_with(reply: &[u8]) -> Result<String, SshError> {
    let (_dir, listener, signer) = listen();
    let serve = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        let mut request = vec![0; stream.read_u32().await.unwrap() as usize];
        stream.read_exact(&mut request).await.unwrap();
        stream.write_all(reply).await.unwrap();
    };
    tokio::join!(signer.authorization(BODY), serve).0
}

fn string(content: &[u8]) -> Vec<u8> {
    [&u32::try_from(content.len()).unwrap().to_be_bytes(), content].concat()
}

fn sign_response(algorithm: &str, signature: &[u8]) -> Vec<u8> {
    let blob = [string(algorithm.as_bytes()), string(signature)].concat();
    string(&[vec![14], string(&blob)].concat())
}

#[tokio::test]
async fn another_algorithm_is_refused() {
    for algorithm in ["ssh-rsa", "rsa-sha2-512"] {
        assert_fails(answered_with(&sign_response(algorithm, &[1; 256])).await, "another algorithm than rsa-sha2-256");
    }
}

#[tokio::test]
async fn dropped_leading_zeros_are_put_back() {
    let header = answered_with(&sign_response("rsa-sha2-256", &[1; 255])).await.unwrap();
    assert_eq!(signature_in(&header, SshDigest::Sha256), [&[0][..], &[1; 255]].concat());
}

#[tokio::test]
async fn malformed_and_oversized_replies_are_refused() {
    let replies = [
        string(b""),
        string(&[6]),
        string(&[14, 0xFF, 0xFF, 0xFF, 0xFF]),
        sign_response("rsa-sha2-256", &[]),
        sign_response("rsa-sha2-256", &[1; 257]),
        u32::MAX.to_be_bytes().into(),
    ];
    for reply in replies {
        assert_fails(answered_with(&reply).await, "is not a signature");
    }
}

#[tokio::test]
async fn a_reply_cut_anywhere_is_an_error() {
    let reply = sign_response("rsa-sha2-256", &[1; 256]);
    for len in 0..reply.len() {
        assert_fails(answered_with(&reply[..len]).await, "hung up");
    }
    for end in 4..reply.len() {
        assert_fails(answered_with(&string(&reply[4..end])).await, "is not a signature");
    }
}

#[tokio::test]
async fn a_request_that_is_not_polled_does_not_keep_the_agent_busy() {
    let (_dir, listener, signer) = listen();
    let mut parked = Box::pin(signer.authorization(BODY));
    assert!((&mut parked).now_or_never().is_none());
    let (mut stream, _) = listener.accept().await.unwrap();
    stream.write_all(&sign_response("rsa-sha2-256", &[1; 256])).await.unwrap();
    let mut request = Vec::new();
    let until_hang_up = tokio::time::timeout(std::time::Duration::from_secs(60), stream.read_to_end(&mut request));
    until_hang_up.await.expect("the connection stays open").unwrap();
    parked.await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_silent_agent_is_given_up_on() {
    let (_dir, _listener, signer) = listen();
    assert_fails(signer.authorization(BODY).await, "did not answer within 30s");
}
