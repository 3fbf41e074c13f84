//! With the crate's root and every area imported by globs, each generated name still means one type.

#[allow(deprecated, unused_imports)]
mod names {
    include!(concat!(env!("OUT_DIR"), "/glob_imports.rs"));
}

/// The proof is that it compiles, as rustc refuses a name that two globs give.
#[test]
fn each_name_means_its_own_generated_type() {
    let names = names::all();
    assert!(names.iter().any(|(name, _)| *name == "QueueAdd"));
    for (name, path) in names {
        assert!(path.starts_with("miva_functions::generated::") && path.ends_with(&format!("::{name}")), "{path}");
    }
}
