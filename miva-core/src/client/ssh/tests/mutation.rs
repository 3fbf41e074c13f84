//! Truncated and mutated keys never panic or hang, and a private key that still opens is still the same key.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::super::SshDigest;
use super::super::key_file::{self, Key};
use super::super::work_limits::WorkLimits;
use super::tools::*;

/// The standard limits allow seconds of work, which a mutated count would often ask for.
const LIMITS: WorkLimits = WorkLimits { bcrypt_rounds: 1, pbkdf2_iterations: 200, scrypt_bytes: 1 << 14 };

#[derive(Clone, Debug)]
enum Edit {
    Truncate,
    Remove,
    Insert(u8),
    Replace(u8),
}

/// Each edit has a place, and a span from the start in which that place lies: the structure is near the start.
fn edits() -> impl Strategy<Value = Vec<(Edit, Index, usize)>> {
    let byte = || prop_oneof![any::<u8>(), Just(0), Just(0x7F), Just(0xFF)];
    let edit = prop_oneof![
        1 => Just(Edit::Truncate),
        1 => Just(Edit::Remove),
        1 => byte().prop_map(Edit::Insert),
        6 => byte().prop_map(Edit::Replace),
    ];
    prop::collection::vec((edit, any::<Index>(), prop_oneof![Just(110), Just(usize::MAX)]), 1..4)
}

fn mutate(original: &[u8], edits: &[(Edit, Index, usize)]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for (edit, place, span) in edits {
        if bytes.is_empty() {
            break;
        }
        let at = place.index(bytes.len().min(*span));
        match *edit {
            Edit::Truncate => bytes.truncate(at),
            Edit::Remove => _ = bytes.remove(at),
            Edit::Insert(byte) => bytes.insert(at, byte),
            Edit::Replace(byte) => bytes[at] = byte,
        }
    }
    bytes
}

/// Mutates `original`, and reads the file that `wrap` makes of it.
fn check(cases: u32, original: &[u8], wrap: impl Fn(&[u8]) -> Vec<u8>) {
    let dir = Workdir::with_key(&RSA);
    dir.write("body", BODY);
    dir.run("openssl dgst -sha256 -sign key -out signature body");
    let expected = std::fs::read(dir.path("signature")).unwrap();
    let read = |bytes: &[u8]| key_file::read(&wrap(bytes), Some(PASSPHRASE), &LIMITS);
    assert!(read(original).is_ok());

    let config = Config { cases, rng_seed: RngSeed::Fixed(0x55_48), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&edits(), |edits| {
        match read(&mutate(original, &edits)) {
            Ok(Key::Private(key)) => prop_assert_eq!(&key.sign(SshDigest::Sha256, BODY).unwrap(), &expected),
            Ok(Key::Public(_)) => {}
            Err(error) => prop_assert!(!error.to_string().contains(PASSPHRASE)),
        }
        Ok(())
    });
    result.unwrap();
}

fn check_inside_armor(cases: u32, pem: &str) {
    let (label, bytes) = unarmor(pem);
    check(cases, &bytes, |bytes| armor(&label, bytes).into());
}

#[test]
fn mutated_text() {
    for key in [rewrite("-N ''"), rewrite("-N PASS -m pem"), RSA.clone(), RSA_PUBLIC.clone()] {
        check(200, key.as_bytes(), <[u8]>::to_vec);
    }
}

#[test]
fn mutated_openssh_keys() {
    check_inside_armor(400, &rewrite("-N ''"));
    check_inside_armor(24, &rewrite("-N PASS -a 1"));
    let blob = BASE64.decode(RSA_PUBLIC.split_whitespace().nth(1).unwrap()).unwrap();
    check(200, &blob, |blob| format!("ssh-rsa {}", BASE64.encode(blob)).into());
}

#[test]
fn mutated_der_keys() {
    let lines = [
        "openssl rsa -in key -traditional",
        "openssl pkey -in key",
        "openssl pkey -in key -pubout",
        "openssl pkcs8 -topk8 -in key -passout pass:PASS -iter 2",
        "openssl pkcs8 -topk8 -in key -passout pass:PASS -scrypt -scrypt_N 2 -scrypt_r 1",
    ];
    for line in lines {
        check_inside_armor(200, &convert(line));
    }
}
