//! Tests of the generator as a library.

#![cfg(feature = "builtin-spec")]

mod compiles;
mod damaged;
mod faults;
mod growth;
mod links;
mod natural_mistakes;
mod random;
mod shop;
mod tags;

use miva_codegen::__internal::{Files, SourceFile, load, rust_files};

const HEAD: &str = "format = 1\ndoc = \"An area.\"\n";
const PAPER: &str = include_str!("../every_feature/paper.toml");
const WRAP: &str = include_str!("../every_feature/wrap.toml");

/// The code for `wrap.toml` with this content, or the messages.
fn generate(wrap: impl AsRef<[u8]>) -> Result<Files, String> {
    let files = [SourceFile::new("paper.toml", PAPER.as_bytes()), SourceFile::new("wrap.toml", wrap.as_ref())];
    // A spec that passes has to give code, so an error from here on is a failure of its own.
    load(&files).map(|spec| rust_files(&spec).unwrap()).map_err(|error| error.to_string())
}

/// Models `M0`, `M1` and so on, each holding the next as `member` says with `NEXT` for its name.
fn chain(length: usize, member: &str) -> String {
    let link = |at: usize| format!("M{at} = {{ doc = 'd', {} }}\n", member.replace("NEXT", &format!("M{}", at + 1)));
    format!("{HEAD}[models]\n{}M{} = {{ doc = 'd' }}\n", (0..length - 1).map(link).collect::<String>(), length - 1)
}
