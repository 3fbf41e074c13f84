//! PKCS#1 under OpenSSL's `DEK-Info` encryption, which `ssh-keygen -m pem` writes when given a passphrase.

use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use md5::{Digest, Md5};
use secrecy::zeroize::Zeroizing;

use super::private_key::PrivateKey;
use super::{SshError, pkcs};

const BAD_HEADER: SshError = SshError::Damaged("its DEK-Info line is not valid");

/// `dek_info` is the header's value: a cipher, a comma and the IV in hexadecimal.
pub(super) fn private_key(
    dek_info: &str,
    mut bytes: Zeroizing<Vec<u8>>,
    passphrase: Option<&str>,
) -> Result<PrivateKey, SshError> {
    let (cipher, iv) = dek_info.split_once(',').ok_or(BAD_HEADER)?;
    let iv = decode_hex(iv).ok_or(BAD_HEADER)?;
    let plain = match cipher.to_ascii_uppercase().as_str() {
        "AES-128-CBC" => decrypt::<aes::Aes128>(&mut bytes, &iv, passphrase),
        "AES-192-CBC" => decrypt::<aes::Aes192>(&mut bytes, &iv, passphrase),
        "AES-256-CBC" => decrypt::<aes::Aes256>(&mut bytes, &iv, passphrase),
        "DES-EDE3-CBC" => decrypt::<des::TdesEde3>(&mut bytes, &iv, passphrase),
        _ => Err(SshError::UnsupportedEncryption),
    }?;
    pkcs::pkcs1_private_key(plain).map_err(pkcs::blame_passphrase)
}

fn decrypt<'a, C: BlockCipherDecrypt + KeyInit>(
    bytes: &'a mut [u8],
    iv: &[u8],
    passphrase: Option<&str>,
) -> Result<&'a [u8], SshError> {
    if !bytes.len().is_multiple_of(C::block_size()) {
        return Err(SshError::Damaged("part of its encrypted text is missing"));
    }
    let salt = iv.first_chunk().ok_or(BAD_HEADER)?;
    let key = derive_key(passphrase.ok_or(SshError::MissingPassphrase)?, salt, C::key_size());
    let decryptor = cbc::Decryptor::<C>::new_from_slices(&key, iv).map_err(|_| BAD_HEADER)?;
    decryptor.decrypt_padded::<Pkcs7>(bytes).map_err(|_| SshError::WrongPassphrase)
}

/// OpenSSL's `EVP_BytesToKey` with MD5 and one iteration.
fn derive_key(passphrase: &str, salt: &[u8; 8], len: usize) -> Zeroizing<Vec<u8>> {
    let mut key = Zeroizing::new(Vec::with_capacity(len.next_multiple_of(Md5::output_size())));
    while key.len() < len {
        let previous = &key[key.len().saturating_sub(Md5::output_size())..];
        let block = Md5::new().chain_update(previous).chain_update(passphrase).chain_update(salt).finalize();
        key.extend_from_slice(&block);
    }
    key.truncate(len);
    key
}

fn decode_hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    let digit = |byte| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| u8::try_from(digit(high)? * 16 + digit(low)?).ok()).collect()
}
