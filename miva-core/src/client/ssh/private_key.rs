//! An RSA private key that has been checked, and signing with it.

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeyPairComponents};
use aws_lc_rs::signature::{RSA_PKCS1_SHA256, RSA_PKCS1_SHA512};

use super::{SshDigest, SshError};

/// The sizes that aws-lc-rs signs with.
pub(super) const MIN_BITS: usize = 2048;
pub(super) const MAX_BITS: usize = 8192;

pub(super) const INCONSISTENT: SshError = SshError::Damaged("its numbers do not form an RSA key");

pub(super) struct PrivateKey(KeyPair);

impl PrivateKey {
    /// Takes big-endian numbers without leading zeros.
    pub(super) fn new(numbers: &KeyPairComponents<&[u8]>) -> Result<Self, SshError> {
        let KeyPairComponents { public_key, d, p, q, .. } = numbers;
        check_sizes(public_key.n, &[public_key.e, d, p, q, numbers.dP, numbers.dQ, numbers.qInv])?;
        KeyPair::from_components(numbers).map(Self).map_err(|_| INCONSISTENT)
    }

    /// An RSASSA-PKCS1-v1_5 signature, as long as the modulus.
    pub(super) fn sign(&self, digest: SshDigest, body: &[u8]) -> Result<Vec<u8>, SshError> {
        let encoding = match digest {
            SshDigest::Sha256 => &RSA_PKCS1_SHA256,
            SshDigest::Sha512 => &RSA_PKCS1_SHA512,
        };
        let mut signature = vec![0; self.0.public_modulus_len()];
        self.0.sign(encoding, &SystemRandom::new(), body, &mut signature).map_err(|_| SshError::SigningFailed)?;
        Ok(signature)
    }
}

/// Comes before any arithmetic, whose cost it bounds.
pub(super) fn check_sizes(modulus: &[u8], others: &[&[u8]]) -> Result<(), SshError> {
    let bits = modulus.first().map_or(0, |top| modulus.len() * 8 - top.leading_zeros() as usize);
    if !(MIN_BITS..=MAX_BITS).contains(&bits) {
        return Err(SshError::KeySize { bits });
    }
    if others.iter().any(|number| number.is_empty() || number.len() > modulus.len()) {
        return Err(INCONSISTENT);
    }
    Ok(())
}
