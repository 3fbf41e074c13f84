//! Compiles the manual's Rust snippets as doctests.

macro_rules! pages {
    ($($module:ident: $file:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!($file)]
            mod $module {}
        )*

        #[test]
        fn every_page_is_listed() {
            for entry in std::fs::read_dir(env!("CARGO_MANIFEST_DIR")).unwrap() {
                let name = entry.unwrap().file_name().into_string().unwrap();
                assert!(!name.ends_with(".md") || [$($file),*].contains(&name.as_str()), "add {name} to docs/snippets.rs");
            }
        }
    };
}

pages! {
    architecture: "architecture.md",
    bindings: "bindings.md",
    bulk: "bulk.md",
    calls: "calls.md",
    connecting: "connecting.md",
    jobs: "jobs.md",
    performance: "performance.md",
    provisioning: "provisioning.md",
    queries: "queries.md",
    readme: "../README.md",
    recipes: "recipes.md",
    shell: "shell.md",
    spec: "spec.md",
    storefront: "storefront.md",
    storing: "storing.md",
    testing: "testing.md",
    upgrading: "upgrading.md",
}
