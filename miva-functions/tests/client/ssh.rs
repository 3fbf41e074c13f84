//! SSH authentication from end to end, with keys from `ssh-keygen`.

use miva_functions::product::{ProductInsert, ProductListLoadQuery};
use miva_functions::provision::ProvisionStore;
use miva_functions::{Batch, Client, ClientBuilder, Denial, Digest};
use miva_sandbox::{Fault, Kind, Sandbox};

use crate::environment::{SUCCEEDED, run_child};
use crate::mock::{Envelope, Mock, success};
use crate::support::{TOKEN, assert_bad_setting, assert_no_secret, assert_says};
use crate::tools::Tools;

const USER: &str = "erp:zoë";
/// A value that `assert_no_secret` looks for.
const PASSPHRASE: &str = TOKEN;

/// A sandbox that knows the new key in the files `key` and `key.pub`.
async fn store_with_key(options: &str) -> (Sandbox, Tools) {
    let tools = Tools::new();
    tools.run(&format!("ssh-keygen -q -t rsa -b 2048 -a 1 -f key {options}"));
    (Sandbox::builder().ssh_user(USER, tools.read("key.pub")).start().await.unwrap(), tools)
}

fn builder(sandbox: &Sandbox, user: &str, key: String) -> ClientBuilder {
    Client::builder().url(sandbox.url()).store_code(sandbox.store_code()).ssh_key(user, key)
}

fn call_from_env(sandbox: &Sandbox, tools: &Tools, key: &str, more: &[(&'static str, &str)]) -> String {
    let key = tools.path(key);
    let settings = [
        ("MIVA_URL", sandbox.url()),
        ("MIVA_STORE_CODE", sandbox.store_code()),
        ("MIVA_SSH_USER", USER),
        ("MIVA_SSH_KEY", key.to_str().unwrap()),
    ];
    let output = run_child(settings.iter().chain(more).copied());
    assert_no_secret(&output);
    assert!(!output.contains(tools.read("key").lines().nth(5).unwrap()), "{output}");
    output
}

#[tokio::test]
async fn an_encrypted_key_signs_with_both_digests() {
    for format in ["", " -m pem"] {
        let (sandbox, tools) = store_with_key(&format!("-N {PASSPHRASE}{format}")).await;
        // SSH always needs a timestamp, and a corrected one needs a new signature.
        sandbox.inject_always(Fault::ClockSkew(600));
        for (digest, code) in [(Digest::Sha256, "A"), (Digest::Sha512, "B")] {
            let builder = builder(&sandbox, USER, tools.read("key")).ssh_passphrase(format!("{PASSPHRASE}\n"));
            let client = builder.digest(digest).timestamps(false).build().unwrap();
            client.send(&ProductInsert::new(code, "Signed")).await.unwrap();
            assert!(sandbox.store().find(Kind::Product, code).is_some());
        }
        let more = [("MIVA_SSH_PASSPHRASE", PASSPHRASE), ("MIVA_API_TOKEN", "unused")];
        assert_says(call_from_env(&sandbox, &tools, "key", &more), SUCCEEDED);
    }
}

#[tokio::test]
async fn the_header_names_the_digest_and_the_user_in_base64() {
    let (sandbox, tools) = store_with_key("-N ''").await;
    let mock = Mock::script([success()]);
    for (digest, scheme) in [(Digest::Sha256, "SSH-RSA-SHA2-256"), (Digest::Sha512, "SSH-RSA-SHA2-512")] {
        let client = builder(&sandbox, " Aladdin\n", tools.read("key")).url(&mock.url).digest(digest).build().unwrap();
        client.send(&crate::support::read()).await.unwrap();
        assert!(mock.last().authorization().starts_with(&format!("{scheme} QWxhZGRpbg==:")));
    }
}

#[tokio::test]
async fn each_mistake_has_its_message() {
    let (sandbox, tools) = store_with_key(&format!("-N {PASSPHRASE}")).await;
    tools.run("ssh-keygen -q -t ed25519 -N '' -f ed25519");
    tools.run("ssh-keygen -q -t rsa -b 2048 -N '' -f other");
    let with = |file| builder(&sandbox, USER, tools.read(file));
    assert_bad_setting(with("ed25519"), "MIVA_SSH_KEY", "RSA keys only");
    assert_bad_setting(with("ed25519.pub"), "MIVA_SSH_KEY", "RSA keys only");
    assert_bad_setting(with("key"), "MIVA_SSH_KEY", "no passphrase was given");
    assert_bad_setting(with("key").ssh_passphrase(format!("{PASSPHRASE}!")), "MIVA_SSH_KEY", "wrong passphrase");
    assert_bad_setting(with("other").digest(Digest::Sha1), "MIVA_SIGNING_DIGEST", "sha256 or sha512");
    assert_bad_setting(builder(&sandbox, " ", tools.read("other")), "MIVA_SSH_USER", "is not set");
    assert_says(call_from_env(&sandbox, &tools, "key.pub", &[]), "SSH_AUTH_SOCK is not set");

    for (user, denial) in [(USER, Denial::InvalidSignature), ("stranger", Denial::Credentials)] {
        let client = builder(&sandbox, user, tools.read("other")).build().unwrap();
        let error = client.send(&ProductListLoadQuery::new()).await.unwrap_err();
        assert_eq!(error.api().unwrap().denial(), Some(denial));
        assert_says(&error, "SSH");
    }
}

#[tokio::test]
async fn provisioning_says_that_it_needs_a_token() {
    let (sandbox, tools) = store_with_key("-N ''").await;
    let client = builder(&sandbox, USER, tools.read("key")).build().unwrap();
    let request = ProvisionStore::new("<Tag/>");
    let mut batch = Batch::new();
    let ticket = batch.add(request.clone());
    for result in [client.send(&request).await, client.run(batch).await.take(ticket)] {
        let error = result.unwrap_err();
        assert_eq!(error.api().unwrap().denial(), Some(Denial::TokenRequired));
        assert_says(&error, "provisioning needs an API token");
    }
}

#[cfg(unix)]
#[tokio::test]
async fn a_public_key_signs_through_the_agent() {
    let (sandbox, tools) = store_with_key("-N ''").await;
    let mut agent = tools.serve("ssh-agent -D -s -a agent");
    agent.read_until("Agent pid");
    let socket = tools.path("agent");
    let call = |digest, mode| {
        let socket = ("SSH_AUTH_SOCK", socket.to_str().unwrap());
        let more = [socket, ("MIVA_SIGNING_DIGEST", digest), (crate::environment::CHILD_MARK, mode)];
        call_from_env(&sandbox, &tools, "key.pub", &more)
    };
    assert_says(call("sha256", "async"), "ssh-agent refused to sign");
    tools.run("ssh-add key");
    assert_says(call("sha256", "async"), SUCCEEDED);
    assert_says(call("sha512", "blocking"), SUCCEEDED);
    drop(agent);
    let output = call("sha256", "async");
    assert_says(&output, "cannot reach ssh-agent");
    assert_says(&output, "NotSent");
    assert_eq!(sandbox.calls().len(), 2);
}
