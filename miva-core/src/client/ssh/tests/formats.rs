//! Every form of a private key signs so that `openssl` agrees.

use super::super::{SshDigest, SshSigner};
use super::tools::*;

async fn assert_signs(key: impl AsRef<[u8]>, passphrase: Option<&str>) {
    let header = open(key, passphrase).unwrap().authorization(BODY).await.unwrap();
    assert_verifies(&header, SshDigest::Sha256, BODY, &RSA);
}

async fn assert_signs_only_with_passphrase(key: &str, marker: &str) {
    assert!(key.contains(marker), "the tool wrote no `{marker}`");
    assert_signs(key, Some(PASSPHRASE)).await;
    assert_fails(open(key, None), "no passphrase was given");
}

#[tokio::test]
async fn plain_keys_sign_with_both_digests() {
    let keys = [
        (rewrite("-N ''"), "BEGIN OPENSSH PRIVATE KEY"),
        (rewrite("-N '' -m pem"), "BEGIN RSA PRIVATE KEY"),
        (rewrite("-N '' -m pkcs8"), "BEGIN PRIVATE KEY"),
    ];
    for (key, marker) in keys {
        assert!(key.contains(marker), "the tool wrote no `{marker}`");
        for (digest, body) in [(SshDigest::Sha256, BODY), (SshDigest::Sha512, BODY), (SshDigest::Sha512, b"")] {
            let signer = SshSigner::new(USER, key.as_bytes(), None, digest, None).unwrap();
            assert_verifies(&signer.authorization(body).await.unwrap(), digest, body, &RSA);
        }
    }
}

#[tokio::test]
async fn a_new_key_whose_size_is_no_whole_number_of_bytes_signs() {
    let dir = Workdir::new();
    dir.run("ssh-keygen -t rsa -b 2050 -N '' -C zoë@shop -f key");
    let header = open(dir.read("key"), None).unwrap().authorization(BODY).await.unwrap();
    dir.run("ssh-keygen -p -N '' -m pem -f key");
    assert_verifies(&header, SshDigest::Sha256, BODY, &dir.read("key"));
}

#[tokio::test]
async fn encrypted_openssh_keys_sign() {
    for cipher in ["aes256-ctr", "aes128-cbc", "aes256-gcm@openssh.com", "chacha20-poly1305@openssh.com", "3des-cbc"] {
        let key = rewrite(&format!("-N PASS -a 1 -Z {cipher}"));
        assert_signs_only_with_passphrase(&key, "BEGIN OPENSSH PRIVATE KEY").await;
    }
}

#[tokio::test]
async fn dek_info_keys_sign() {
    assert_signs_only_with_passphrase(&rewrite("-N PASS -m pem"), "DEK-Info: AES-128-CBC").await;
    for (option, cipher) in [("aes192", "AES-192-CBC"), ("aes256", "AES-256-CBC"), ("des3", "DES-EDE3-CBC")] {
        let key = convert(&format!("openssl rsa -in key -traditional -{option} -passout pass:PASS"));
        assert_signs_only_with_passphrase(&key, cipher).await;
    }
}

#[tokio::test]
async fn encrypted_pkcs8_keys_sign() {
    assert_signs_only_with_passphrase(&rewrite("-N PASS -m pkcs8"), "BEGIN ENCRYPTED PRIVATE KEY").await;
    for options in ["-v2 des3", "-v2 aes192 -v2prf hmacWithSHA1", "-v2prf hmacWithSHA512", "-scrypt -scrypt_N 16"] {
        let key = convert(&format!("openssl pkcs8 -topk8 -in key -passout pass:PASS {options}"));
        assert_signs_only_with_passphrase(&key, "BEGIN ENCRYPTED PRIVATE KEY").await;
    }
}

#[tokio::test]
async fn unusual_and_unneeded_passphrases_work() {
    assert_signs(rewrite("-N pässwörd -m pem"), Some("pässwörd")).await;
    assert_signs(convert("openssl pkcs8 -topk8 -in key -passout pass:"), Some("")).await;
    assert_signs(&*RSA, Some(PASSPHRASE)).await;
}

/// The same text as different editors, shells and secret stores save it.
pub(super) fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        windows.clone().into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\n\n\t{}", text.replace('\n', " \n\n    ")).into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " ").into(),
        text.trim_end().into(),
        [b"# cl\xE9 de la boutique\n", text.as_bytes()].concat(),
    ]
}

#[tokio::test]
async fn files_are_read_as_people_save_them() {
    let expected = open(&*RSA, None).unwrap().authorization(BODY).await.unwrap();
    assert_verifies(&expected, SshDigest::Sha256, BODY, &RSA);
    for key in [rewrite("-N ''"), rewrite("-N PASS -m pem"), RSA.clone()] {
        for file in as_saved(&key) {
            assert_eq!(open(file, Some(PASSPHRASE)).unwrap().authorization(BODY).await.unwrap(), expected);
        }
    }
}

#[tokio::test]
async fn a_private_key_is_found_among_other_things() {
    let public_pem = convert("openssl pkey -in key -pubout");
    assert_signs(format!("{}{public_pem}{}", *RSA_PUBLIC, convert("openssl pkey -in key -text")), None).await;
}

#[test]
fn the_signer_crosses_threads_and_shows_no_secret() {
    fn assert_send_and_sync(_: &(impl Send + Sync)) {}
    fn assert_send(_: impl Send) {}
    let signer = open(rewrite("-N PASS -m pem"), Some(PASSPHRASE)).unwrap();
    assert_send_and_sync(&signer);
    assert_send(signer.authorization(BODY));
    assert_eq!(signer.max_body_len(), None);
    assert_eq!(format!("{signer:?}"), r#"SshSigner { user: "erp:zoë", digest: Sha256, uses_agent: false, .. }"#);
}
