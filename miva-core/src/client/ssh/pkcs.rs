//! The DER formats that OpenSSL writes: PKCS#1, PKCS#8 and SubjectPublicKeyInfo.

use aws_lc_rs::rsa::{KeyPairComponents, PublicKeyComponents};
use pkcs8::der::Decode as _;
use pkcs8::der::asn1::{AnyRef, OctetStringRef, UintRef};
use pkcs8::pkcs5::pbes2::Kdf;
use pkcs8::{EncryptedPrivateKeyInfoRef, ObjectIdentifier, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use secrecy::zeroize::Zeroizing;
use ssh_key::Mpint;
use ssh_key::public::RsaPublicKey;

use super::SshError;
use super::private_key::PrivateKey;
use super::work_limits::WorkLimits;

const NOT_PKCS1: SshError = SshError::Damaged("it is not a whole PKCS#1 key");
const NOT_PKCS8: SshError = SshError::Damaged("it is not a whole PKCS#8 key");
const NOT_PUBLIC_KEY: SshError = SshError::Damaged("it is not a whole public key");

pub(super) fn pkcs1_private_key(der: &[u8]) -> Result<PrivateKey, SshError> {
    let key = pkcs1::RsaPrivateKeyRef::from_der(der).map_err(|_| NOT_PKCS1)?;
    if key.other_prime_infos.is_some() {
        return Err(SshError::MultiPrime);
    }
    PrivateKey::new(&KeyPairComponents {
        public_key: PublicKeyComponents { n: key.modulus.as_bytes(), e: key.public_exponent.as_bytes() },
        d: key.private_exponent.as_bytes(),
        p: key.prime1.as_bytes(),
        q: key.prime2.as_bytes(),
        dP: key.exponent1.as_bytes(),
        dQ: key.exponent2.as_bytes(),
        qInv: key.coefficient.as_bytes(),
    })
}

pub(super) fn pkcs8_private_key(der: &[u8]) -> Result<PrivateKey, SshError> {
    let info = PrivateKeyInfoRef::from_der(der).map_err(|_| NOT_PKCS8)?;
    require_rsa(info.algorithm.oid)?;
    pkcs1_private_key(info.private_key.as_bytes())
}

pub(super) fn encrypted_pkcs8_private_key(
    der: &[u8],
    passphrase: Option<&str>,
    limits: &WorkLimits,
) -> Result<PrivateKey, SshError> {
    let info = EncryptedPrivateKeyInfoRef::from_der(der)
        .map_err(|_| if has_encrypted_pkcs8_shape(der) { SshError::UnsupportedEncryption } else { NOT_PKCS8 })?;
    let scheme = info.encryption_algorithm.pbes2().ok_or(SshError::UnsupportedEncryption)?;
    match &scheme.kdf {
        Kdf::Pbkdf2(kdf) => limits.check_pbkdf2(kdf.iteration_count)?,
        Kdf::Scrypt(kdf) => limits.check_scrypt(kdf.cost_parameter, kdf.block_size, kdf.parallelization)?,
        _ => return Err(SshError::UnsupportedEncryption),
    }

    let passphrase = passphrase.ok_or(SshError::MissingPassphrase)?;
    let mut buffer = Zeroizing::new(info.encrypted_data.as_bytes().to_vec());
    let plain = scheme.decrypt_in_place(passphrase, &mut buffer).map_err(|error| match error {
        pkcs8::pkcs5::Error::DecryptFailed => SshError::WrongPassphrase,
        _ => SshError::UnsupportedEncryption,
    })?;
    pkcs8_private_key(plain).map_err(blame_passphrase)
}

/// CBC has no checksum: about one wrong passphrase in 256 passes the padding check and yields noise.
pub(super) fn blame_passphrase(error: SshError) -> SshError {
    match error {
        SshError::Damaged(_) => SshError::WrongPassphrase,
        other => other,
    }
}

/// Whether this is a scheme followed by ciphertext, whatever the scheme.
fn has_encrypted_pkcs8_shape(der: &[u8]) -> bool {
    let parse = |outer: AnyRef<'_>| {
        outer.sequence(|fields| {
            pkcs8::AlgorithmIdentifierRef::decode(fields)?;
            <&OctetStringRef>::decode(fields).map(drop)
        })
    };
    AnyRef::from_der(der).and_then(parse).is_ok()
}

pub(super) fn pkcs1_public_key(der: &[u8]) -> Result<RsaPublicKey, SshError> {
    let key = pkcs1::RsaPublicKeyRef::from_der(der).map_err(|_| NOT_PUBLIC_KEY)?;
    let mpint = |number: UintRef<'_>| Mpint::from_bytes(number.as_bytes()).map_err(|_| NOT_PUBLIC_KEY);
    RsaPublicKey::new(mpint(key.public_exponent)?, mpint(key.modulus)?).map_err(|_| NOT_PUBLIC_KEY)
}

pub(super) fn spki_public_key(der: &[u8]) -> Result<RsaPublicKey, SshError> {
    let info = SubjectPublicKeyInfoRef::from_der(der).map_err(|_| NOT_PUBLIC_KEY)?;
    require_rsa(info.algorithm.oid)?;
    pkcs1_public_key(info.subject_public_key.as_bytes().ok_or(NOT_PUBLIC_KEY)?)
}

fn require_rsa(algorithm: ObjectIdentifier) -> Result<(), SshError> {
    const OTHER_TYPES: [(ObjectIdentifier, &str); 5] = [
        (ObjectIdentifier::new_unwrap("1.3.101.112"), "an ed25519"),
        (ObjectIdentifier::new_unwrap("1.3.101.113"), "an ed448"),
        (ObjectIdentifier::new_unwrap("1.2.840.10045.2.1"), "an ECDSA"),
        (ObjectIdentifier::new_unwrap("1.2.840.10040.4.1"), "a DSA"),
        (ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10"), "a PSS-only"),
    ];
    if algorithm == pkcs1::ALGORITHM_OID {
        return Ok(());
    }
    let known = OTHER_TYPES.iter().find(|(oid, _)| *oid == algorithm);
    Err(SshError::NotRsa(known.map_or("an unknown type of", |(_, name)| name)))
}
