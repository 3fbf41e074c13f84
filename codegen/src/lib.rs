//! Generates typed Rust bindings for the Miva Merchant JSON API from a TOML spec. Unofficial.
//!
//! Use it for a store's third-party or in-house modules. The bindings work with `miva-functions` exactly as its own
//! do, and the spec may refer to its models and identifiers. In `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), miva_codegen::Error> {
//!     miva_codegen::build("spec")
//! }
//! ```
//!
//! And in the crate, to get one module for each file of the spec:
//!
//! ```text
//! include!(concat!(env!("OUT_DIR"), "/miva/mod.rs"));
//! ```

mod check;
#[doc(hidden)]
mod diagnostics;
mod emit;
mod error;
mod load;
#[doc(hidden)]
mod model;
#[doc(hidden)]
mod names;
mod output;
mod parallel;
mod parse;
mod rustfmt;
mod source;

pub use error::Error;

/// Generates the bindings for the folder `spec_dir` into `$OUT_DIR/miva`, and again whenever the folder changes.
///
/// Call it from a build script. What is probably a mistake in the spec, but still generates, becomes a Cargo warning.
#[cfg(feature = "builtin-spec")]
pub fn build(spec_dir: impl AsRef<std::path::Path>) -> Result<(), Error> {
    let out_dir = std::env::var_os("OUT_DIR")
        .ok_or_else(|| Error::new("error: OUT_DIR is not set; outside a build script, call `generate`".to_owned()))?;
    println!("cargo::rerun-if-changed={}", spec_dir.as_ref().display());
    let warnings = write_bindings(spec_dir.as_ref(), &std::path::Path::new(&out_dir).join("miva"))?;
    for line in warnings.iter().flat_map(|warning| warning.lines()) {
        println!("cargo::warning={}", line.strip_prefix("warning: ").unwrap_or(line));
    }
    Ok(())
}

/// Generates the bindings for the folder `spec_dir` as a module tree in `out_dir`, with `mod.rs` at its root.
///
/// It writes only what changed, and removes only files that it once wrote. If it fails, it changes nothing.
/// Warnings go to standard error.
#[cfg(feature = "builtin-spec")]
pub fn generate(spec_dir: impl AsRef<std::path::Path>, out_dir: impl AsRef<std::path::Path>) -> Result<(), Error> {
    for warning in write_bindings(spec_dir.as_ref(), out_dir.as_ref())? {
        eprintln!("{warning}");
    }
    Ok(())
}

/// Gives the spec's warnings.
#[cfg(feature = "builtin-spec")]
fn write_bindings(spec_dir: &std::path::Path, out_dir: &std::path::Path) -> Result<Vec<String>, Error> {
    let spec = load::load_extension(&source::read_dir(spec_dir)?, &source::builtin_files())?;
    let changes = output::compare_dir(out_dir, emit::rust_files(&spec)?, output::Ownership::MarkedFiles)?;
    output::apply(&changes)?;
    Ok(spec.warnings)
}

/// For this project's `xtask` and `miva-cli` only. Any release may change it.
#[doc(hidden)]
pub mod __internal {
    pub use crate::diagnostics::closest;
    pub use crate::emit::{area_dependencies, areas_turned_on, rust_files, sandbox_files};
    pub use crate::load::{load, load_extension, load_strictly};
    pub use crate::output::{Change, Files, Ownership, apply, compare_dir, compare_file};
    pub use crate::rustfmt::rustfmt;
    #[cfg(feature = "builtin-spec")]
    pub use crate::source::builtin_files;
    pub use crate::source::{SourceFile, decode_text, read_dir};

    pub mod model {
        pub use crate::model::*;
    }

    pub mod names {
        pub use crate::names::*;
    }
}
