//! A key that cannot be used gets a message that says why.

use super::super::private_key::check_sizes;
use super::super::{SshDigest, SshSigner};
use super::tools::*;

#[test]
fn other_key_types_from_ssh_keygen_are_named_without_their_passphrase() {
    let cases = [
        ("-t ed25519 -N ''", "an ed25519"),
        ("-t ed25519 -N PASS -a 1", "an ed25519"),
        ("-t ecdsa -N ''", "an ECDSA"),
        ("-t ecdsa -N PASS -a 1", "an ECDSA"),
        ("-t ecdsa -N PASS -m pem", "an ECDSA"),
        ("-t ecdsa -N '' -m pkcs8", "an ECDSA"),
    ];
    for (options, kind) in cases {
        let dir = Workdir::new();
        dir.run(&format!("ssh-keygen -f key {options}"));
        for file in ["key", "key.pub"] {
            assert_fails(open(dir.read(file), None), &format!("is {kind} key, but Miva takes RSA keys only"));
        }
    }
}

#[test]
fn other_key_types_from_openssl_are_named() {
    let dir = Workdir::new();
    dir.run("openssl genpkey -algorithm ed25519 -out ed25519");
    dir.run("openssl ecparam -name prime256v1 -genkey -out ecdsa");
    dir.run("openssl dsaparam -genkey -out dsa 1024");
    for (file, kind) in [("ed25519", "an ed25519 key"), ("ecdsa", "an ECDSA key"), ("dsa", "a DSA key")] {
        assert_fails(open(dir.read(file), None), kind);
        assert_fails(open(dir.run(&format!("openssl pkey -in {file} -pubout")), None), kind);
        let encrypted = dir.run(&format!("openssl pkcs8 -topk8 -in {file} -passout pass:PASS"));
        assert_fails(open(encrypted, Some(PASSPHRASE)), kind);
    }
    assert_fails(open(dir.run("openssl pkey -in dsa -traditional -aes128 -passout pass:PASS"), None), "a DSA key");
}

#[test]
fn a_wrong_or_empty_passphrase_is_named() {
    for options in ["-a 1", "-m pem", "-m pkcs8"] {
        let key = rewrite(&format!("-N PASS {options}"));
        assert_fails(open(&key, Some(&format!("{PASSPHRASE}!"))), "wrong passphrase");
        assert_fails(open(&key, Some("")), "no passphrase was given");
    }
}

#[test]
fn a_passphrase_that_yields_well_padded_noise_is_still_wrong() {
    // Encrypting noise under the right passphrase gives what one wrong passphrase in 256 gives.
    let dir = Workdir::new();
    dir.write("noise", &[0xA7; 1200]);
    let derived = dir.run("openssl enc -aes-128-cbc -md md5 -S 0011223344556677 -pass pass:PASS -P");
    let key = derived.lines().find_map(|line| line.strip_prefix("key=")).unwrap();
    let iv = "00112233445566778899AABBCCDDEEFF";
    let text = dir.run(&format!("openssl enc -aes-128-cbc -a -K {key} -iv {iv} -in noise"));
    let label = "RSA PRIVATE KEY-----";
    let file =
        format!("-----BEGIN {label}\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,{iv}\n\n{text}-----END {label}");
    assert_fails(open(file, Some(PASSPHRASE)), "wrong passphrase");
}

#[test]
fn rsa_keys_that_cannot_sign_are_named() {
    let dir = Workdir::new();
    dir.run("ssh-keygen -t rsa -b 1024 -N '' -f key");
    assert_fails(open(dir.read("key"), None), "too small at 1024 bits");
    dir.run("ssh-keygen -p -N PASS -m pem -f key");
    assert_fails(open(dir.read("key"), Some(PASSPHRASE)), "too small at 1024 bits");
    assert_fails(open(dir.run("openssl genrsa -primes 3 1024"), None), "more than two primes");
}

#[test]
fn the_size_limits_are_exact() {
    assert_fails(check_sizes(&[0x7F; 256], &[]), "too small at 2047 bits");
    check_sizes(&[0x80; 256], &[]).unwrap();
    check_sizes(&[0xFF; 1024], &[]).unwrap();
    assert_fails(check_sizes(&[0x01; 1025], &[]), "too large at 8193 bits");
    assert_fails(check_sizes(&[0x80; 256], &[&[1; 257]]), "do not form an RSA key");
}

#[test]
fn other_files_are_named() {
    for file in [&b""[..], b"\n", b"/home/shop/.ssh/id_rsa", b"ssh-rsa", b"\x89PNG\r\n\x1a\n\0\0", &vec![b'A'; 1 << 20]]
    {
        assert_fails(open(file, None), "is not a key");
    }
    assert_fails(open("PuTTY-User-Key-File-3: ssh-rsa\r\nEncryption: none\r\n", None), "PuTTY");
    assert_fails(open(convert("ssh-keygen -e -f key"), None), "`ssh-keygen -i");
    assert_fails(open(convert("openssl req -x509 -key key -subj /CN=shop"), None), "is a certificate");
    assert_fails(open(RSA.repeat(2), None), "several keys");
    assert_fails(open(RSA_PUBLIC.repeat(2), None), "several keys");

    let dir = Workdir::with_key(&RSA);
    dir.write("user.pub", RSA_PUBLIC.as_bytes());
    dir.run("ssh-keygen -s key -I shop user.pub");
    assert_fails(open(dir.read("user-cert.pub"), None), "is a certificate");
}

#[test]
fn damage_is_named() {
    assert_fails(open(&RSA[..RSA.len() / 2], None), "END line is missing");
    assert_fails(open(RSA.replacen("MII", "M?I", 1), None), "base64");
    assert_fails(open(&RSA_PUBLIC[..108], None), "not a whole OpenSSH key");
    let (label, mut der) = unarmor(&RSA);
    *der.last_mut().unwrap() ^= 1;
    assert_fails(open(armor(&label, &der), None), "do not form an RSA key");
}

#[test]
fn unsupported_encryption_is_not_blamed_on_the_passphrase() {
    for line in ["rsa -traditional -camellia128", "pkcs8 -topk8 -v2 camellia128", "pkcs8 -topk8 -v1 PBE-SHA1-3DES"] {
        let key = convert(&format!("openssl {line} -in key -passout pass:PASS"));
        assert_fails(open(key, Some(PASSPHRASE)), "not supported");
    }
}

/// Replaces the first occurrence of `old` in the key's bytes.
fn patch(pem: &str, old: &[u8], new: &[u8]) -> String {
    let (label, mut bytes) = unarmor(pem);
    let start = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes.splice(start..start + old.len(), new.iter().copied());
    armor(&label, &bytes)
}

#[test]
fn the_work_that_a_key_demands_is_bounded() {
    // The rounds come just before the count of keys.
    let bcrypt = patch(&rewrite("-N PASS -a 3"), &[0, 0, 0, 3, 0, 0, 0, 1], &[0, 1, 0, 0, 0, 0, 0, 1]);
    assert_fails(open(bcrypt, Some(PASSPHRASE)), "65536 bcrypt rounds, and the limit is 2048");

    let pbkdf2 = convert("openssl pkcs8 -topk8 -in key -passout pass:PASS -iter 65536");
    let pbkdf2 = patch(&pbkdf2, &[2, 3, 1, 0, 0], &[2, 3, 0x7F, 0, 0]);
    assert_fails(open(pbkdf2, Some(PASSPHRASE)), "8323072 PBKDF2 iterations");

    let scrypt = convert("openssl pkcs8 -topk8 -in key -passout pass:PASS -scrypt -scrypt_N 256");
    let scrypt = patch(&scrypt, &[2, 2, 1, 0, 2, 1, 8, 2, 1, 1], &[2, 2, 0x40, 0, 2, 1, 64, 2, 1, 64]);
    assert_fails(open(scrypt, Some(PASSPHRASE)), "8589934592 bytes of scrypt memory");
}

#[test]
fn a_scrypt_cost_of_zero_is_damage() {
    let key = convert("openssl pkcs8 -topk8 -in key -passout pass:PASS -scrypt -scrypt_N 16");
    let key = patch(&key, &[2, 1, 16, 2, 1, 8], &[2, 1, 0, 2, 1, 8]);
    assert_fails(open(key, Some(PASSPHRASE)), "encryption settings are not valid");
}

#[test]
fn missing_settings_are_named() {
    assert_fails(SshSigner::new(" ", RSA.as_bytes(), None, SshDigest::Sha256, None), "user name is blank");
    for socket in [None, Some("".into())] {
        let signer = SshSigner::new(USER, RSA_PUBLIC.as_bytes(), None, SshDigest::Sha256, socket);
        assert_fails(signer, "SSH_AUTH_SOCK is not set");
    }
}
