//! Tells which kind of key a file holds, and hands it to the reader of that format.

use ssh_key::public::RsaPublicKey;

use super::private_key::PrivateKey;
use super::work_limits::WorkLimits;
use super::{SshError, legacy_pem, openssh, pkcs};
use crate::client::pem;

/// Room for the largest key in UTF-16, along with a chain of certificates.
const MAX_FILE_LEN: usize = 256 << 10;

pub(super) enum Key {
    Private(PrivateKey),
    Public(RsaPublicKey),
}

pub(super) fn read(file: &[u8], passphrase: Option<&str>, limits: &WorkLimits) -> Result<Key, SshError> {
    if file.len() > MAX_FILE_LEN {
        return Err(SshError::NotAKey);
    }
    let text = pem::decode(file);
    let blocks = |kind: &'static str| pem::blocks(&text).filter(move |block| block.label.ends_with(kind));

    if let Some(block) = at_most_one(blocks("PRIVATE KEY"))? {
        return match private_key(&block, passphrase, limits) {
            // An empty passphrase is tried, as PKCS#8 allows one, but it usually comes from an unset variable.
            Err(SshError::WrongPassphrase) if passphrase == Some("") => Err(SshError::MissingPassphrase),
            result => result.map(Key::Private),
        };
    }
    if let Some(block) = at_most_one(blocks("PUBLIC KEY"))? {
        return public_key(&block).map(Key::Public);
    }
    if text.trim_start().starts_with("PuTTY-User-Key-File-") {
        return Err(SshError::PuttyKey);
    }
    if text.contains("---- BEGIN SSH2 ") {
        return Err(SshError::Ssh2Key);
    }
    if let Some(encoded) = at_most_one(text.lines().filter_map(openssh::public_key_in_line))? {
        return openssh::public_key(&pem::decode_base64(encoded)?).map(Key::Public);
    }
    Err(if blocks("CERTIFICATE").next().is_some() { SshError::Certificate } else { SshError::NotAKey })
}

fn at_most_one<T>(mut keys: impl Iterator<Item = T>) -> Result<Option<T>, SshError> {
    let first = keys.next();
    if keys.next().is_some() { Err(SshError::SeveralKeys) } else { Ok(first) }
}

fn private_key(block: &pem::Block<'_>, passphrase: Option<&str>, limits: &WorkLimits) -> Result<PrivateKey, SshError> {
    let content = block.content()?;
    match (block.label, content.dek_info) {
        ("OPENSSH PRIVATE KEY", _) => openssh::private_key(&content.bytes, passphrase, limits),
        ("RSA PRIVATE KEY", None) => pkcs::pkcs1_private_key(&content.bytes),
        ("RSA PRIVATE KEY", Some(dek_info)) => legacy_pem::private_key(dek_info, content.bytes, passphrase),
        ("PRIVATE KEY", _) => pkcs::pkcs8_private_key(&content.bytes),
        ("ENCRYPTED PRIVATE KEY", _) => pkcs::encrypted_pkcs8_private_key(&content.bytes, passphrase, limits),
        ("EC PRIVATE KEY", _) => Err(SshError::NotRsa("an ECDSA")),
        ("DSA PRIVATE KEY", _) => Err(SshError::NotRsa("a DSA")),
        _ => Err(SshError::NotAKey),
    }
}

fn public_key(block: &pem::Block<'_>) -> Result<RsaPublicKey, SshError> {
    match block.label {
        "RSA PUBLIC KEY" => pkcs::pkcs1_public_key(&block.content()?.bytes),
        "PUBLIC KEY" => pkcs::spki_public_key(&block.content()?.bytes),
        _ => Err(SshError::NotAKey),
    }
}
