//! OpenSSH's own formats: `OPENSSH PRIVATE KEY` files and `ssh-rsa AAAA…` lines.

use aws_lc_rs::rsa::{KeyPairComponents, PublicKeyComponents};
use crypto_bigint::{BoxedUint, NonZero};
use secrecy::zeroize::Zeroizing;
use ssh_key::private::RsaKeypair;
use ssh_key::public::RsaPublicKey;
use ssh_key::{Cipher, Kdf, Mpint};

use super::SshError;
use super::private_key::{INCONSISTENT, PrivateKey, check_sizes};
use super::wire::take_string;
use super::work_limits::WorkLimits;

const MALFORMED: SshError = SshError::Damaged("it is not a whole OpenSSH key");

/// The base64 word of a line such as `[options] ssh-rsa AAAA… [comment]`.
pub(super) fn public_key_in_line(line: &str) -> Option<&str> {
    if line.trim_start().starts_with('#') {
        return None;
    }
    let words = line.split_ascii_whitespace();
    let is_key_type = |word: &str| ["ssh-", "ecdsa-", "sk-"].iter().any(|prefix| word.starts_with(prefix));
    let mut pairs = words.clone().zip(words.skip(1));
    pairs.find(|(kind, encoded)| is_key_type(kind) && encoded.starts_with("AAAA")).map(|(_, encoded)| encoded)
}

pub(super) fn public_key(blob: &[u8]) -> Result<RsaPublicKey, SshError> {
    require_rsa(blob)?;
    let key = ssh_key::PublicKey::from_bytes(blob).map_err(|_| MALFORMED)?;
    key.key_data().rsa().cloned().ok_or(MALFORMED)
}

pub(super) fn private_key(bytes: &[u8], passphrase: Option<&str>, limits: &WorkLimits) -> Result<PrivateKey, SshError> {
    // The public half is never encrypted, so a key of the wrong type is named without its passphrase.
    let (cipher, public_blob) = cipher_and_public_blob(bytes).ok_or(MALFORMED)?;
    public_key(public_blob)?;
    if !str::from_utf8(cipher).is_ok_and(|name| name.parse::<Cipher>().is_ok()) {
        return Err(SshError::UnsupportedEncryption);
    }

    let mut key = ssh_key::PrivateKey::from_bytes(bytes).map_err(|_| MALFORMED)?;
    if key.is_encrypted() {
        let Kdf::Bcrypt { rounds, .. } = key.kdf() else { return Err(MALFORMED) };
        limits.check_bcrypt(*rounds)?;
        key = key.decrypt(passphrase.ok_or(SshError::MissingPassphrase)?).map_err(|_| SshError::WrongPassphrase)?;
    }
    from_keypair(key.key_data().rsa().ok_or(MALFORMED)?)
}

fn cipher_and_public_blob(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut rest = bytes.strip_prefix(b"openssh-key-v1\0")?;
    let cipher = take_string(&mut rest)?;
    let _kdf_name = take_string(&mut rest)?;
    let _kdf_options = take_string(&mut rest)?;
    let (_key_count, mut rest) = rest.split_first_chunk::<4>()?;
    Some((cipher, take_string(&mut rest)?))
}

/// Reads the type's name itself, because `ssh-key` is built without the other types and cannot name them all.
fn require_rsa(mut blob: &[u8]) -> Result<(), SshError> {
    let name = take_string(&mut blob).and_then(|name| str::from_utf8(name).ok()).ok_or(MALFORMED)?;
    Err(match name {
        "ssh-rsa" => return Ok(()),
        _ if name.starts_with("ssh-rsa-cert-") => SshError::Certificate,
        _ if name.contains("ed25519") => SshError::NotRsa("an ed25519"),
        _ if name.contains("ecdsa") => SshError::NotRsa("an ECDSA"),
        _ if name.starts_with("ssh-dss") => SshError::NotRsa("a DSA"),
        _ => SshError::NotRsa("an unknown type of"),
    })
}

fn from_keypair(pair: &RsaKeypair) -> Result<PrivateKey, SshError> {
    let public = pair.public();
    let private = pair.private();
    let [n, e, d, p, q, q_inverse] =
        [public.n(), public.e(), private.d(), private.p(), private.q(), private.iqmp()].map(magnitude);
    check_sizes(n, &[d, p, q])?;
    // OpenSSH leaves out two numbers that aws-lc-rs needs.
    let d_p = crt_exponent(d, p).ok_or(INCONSISTENT)?;
    let d_q = crt_exponent(d, q).ok_or(INCONSISTENT)?;
    let public_key = PublicKeyComponents { n, e };
    PrivateKey::new(&KeyPairComponents { public_key, d, p, q, dP: trim(&d_p), dQ: trim(&d_q), qInv: q_inverse })
}

/// `d mod (prime - 1)`.
fn crt_exponent(d: &[u8], prime: &[u8]) -> Option<Zeroizing<Box<[u8]>>> {
    let bits = u32::try_from(d.len().max(prime.len()) * 8).ok()?;
    let number = |bytes| BoxedUint::from_be_slice(bytes, bits).ok().map(Zeroizing::new);
    let divisor = Zeroizing::new(NonZero::new(number(prime)?.wrapping_sub(BoxedUint::one())).into_option()?);
    let remainder = Zeroizing::new(number(d)?.rem(&*divisor));
    Some(Zeroizing::new(remainder.to_be_bytes()))
}

/// The number's big-endian bytes without leading zeros.
pub(super) fn magnitude(number: &Mpint) -> &[u8] {
    trim(number.as_bytes())
}

fn trim(mut number: &[u8]) -> &[u8] {
    while let [0, rest @ ..] = number {
        number = rest;
    }
    number
}
