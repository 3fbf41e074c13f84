//! A spec that passes generates code that compiles, with no warning from rustc or rustdoc and no doctest.

use std::fs;
use std::path::Path;

use miva_codegen::__internal::{Ownership, apply, compare_dir, rust_files};

use crate::shop::{succeed, tool};
use crate::{HEAD, PAPER, WRAP, chain, random};

/// Set `RANDOM_SPECS` for a longer search.
const RANDOM_SPECS: u64 = 24;

/// Generates a user's spec as the module `name` of the library in `dir`, and returns its line for `lib.rs`.
fn add_module(dir: &Path, name: &str, files: &[(&str, &str)]) -> String {
    let spec = tempfile::tempdir().unwrap();
    for (area, text) in files {
        fs::write(spec.path().join(format!("{area}.toml")), text).unwrap();
    }
    miva_codegen::generate(spec.path(), dir.join(name)).unwrap();
    format!("/// A spec.\npub mod {name};\n")
}

#[test]
fn every_spec_that_passes_compiles_cleanly() {
    // Kept, to look at after a failure.
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random-specs");
    let deepest = [
        ("boxes", chain(16, "fields.next = 'NEXT'").replace('M', "A")),
        ("lists", chain(8, "fields.next = 'list<NEXT>'").replace('M', "B")),
        ("maps", chain(2, "fields.next = 'map<map<map<map<map<map<map<map<NEXT>>>>>>>>'").replace('M', "C")),
        ("bases", chain(16, "extends = 'NEXT'").replace('M', "D")),
    ];
    let mut library = "//! Many specs.\n".to_owned();
    library += &add_module(&dir, "every_feature", &[("paper", PAPER), ("wrap", WRAP), ("empty", HEAD)]);
    library += &add_module(&dir, "deepest", &deepest.each_ref().map(|(area, text)| (*area, text.as_str())));

    let count = std::env::var("RANDOM_SPECS").map_or(RANDOM_SPECS, |count| count.parse().unwrap());
    let mut items = [0; 6];
    for seed in 0..count {
        let spec = random::passing_spec(seed);
        let (functions, models, inputs) = (spec.functions.len(), spec.models.len(), spec.inputs.len());
        let found = [functions, models, inputs, spec.enums.len(), spec.identifiers.len(), spec.queries.len()];
        items.iter_mut().zip(found).for_each(|(sum, found)| *sum += found as u64);
        let files = rust_files(&spec).unwrap();
        apply(&compare_dir(&dir.join(format!("seed{seed}")), files, Ownership::WholeFolder).unwrap()).unwrap();
        library += &format!("/// A spec.\npub mod seed{seed};\n");
    }
    assert!(items.iter().all(|sum| *sum >= count), "too little survives to prove anything: {items:?}");

    fs::write(dir.join("lib.rs"), library).unwrap();
    succeed(tool("rustc", &dir).args(["--emit=metadata", "--out-dir"]).arg(&dir));
    let docs = tempfile::tempdir().unwrap();
    succeed(tool("rustdoc", &dir).arg("--out-dir").arg(docs.path()));
    let doctests = succeed(tool("rustdoc", &dir).args(["--test", "--test-args=--list"]));
    assert!(doctests.trim().starts_with("0 tests"), "{doctests}");
}

#[test]
fn specs_of_earlier_releases_still_generate_code_that_compiles() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../miva-functions/tests");
    let dir = tempfile::tempdir().unwrap();
    let mut library = "//! Frozen specs.\n".to_owned();
    for release in ["first_release", "second_release"] {
        for spec in ["every_feature", "shop"] {
            let name = format!("{release}_{spec}");
            miva_codegen::generate(tests.join(release).join("frozen/spec").join(spec), dir.path().join(&name)).unwrap();
            library += &format!("/// A spec.\npub mod {name};\n");
        }
    }
    fs::write(dir.path().join("lib.rs"), library).unwrap();
    succeed(tool("rustc", dir.path()).args(["--emit=metadata", "--out-dir"]).arg(dir.path()));
}

#[test]
fn the_first_error_names_a_feature_that_is_switched_off() {
    let dir = tempfile::tempdir().unwrap();
    let spec = format!("{HEAD}models.Label = {{ doc = 'A label.', fields.queue = 'PrintQueue' }}");
    let module = add_module(dir.path(), "bindings", &[("label", &spec)]);
    fs::write(dir.path().join("lib.rs"), format!("//! A crate.\n{module}")).unwrap();
    let output = tool("rustc", dir.path()).args(["--emit=metadata", "--out-dir"]).arg(dir.path()).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    let first = errors.split("\n\n").next().unwrap();
    assert!(first.contains("Turn on the `print_queue` feature of miva-functions."), "{errors}");
}
