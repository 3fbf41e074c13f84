//! `cargo xtask diff`

mod changes;
mod code_span;
mod from_record;
mod items;
mod markdown;
mod members;
mod new_request;
mod query;
mod reach;
mod refusals;
mod revision;
mod rule;
mod tags;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use miva_codegen::__internal::model::Spec;
use miva_codegen::__internal::{load, read_dir};

pub use self::revision::Revision;
use crate::{Result, workspace};

const NEEDS_OLD_FOLDER: &str = "`--new` is a user's spec, so `--old` must be a folder with its earlier version";

#[derive(clap::Args)]
pub struct Args {
    /// A spec folder, or else a git revision of this project
    #[arg(long, value_name = "REV|DIR", default_value = "HEAD")]
    old: PathBuf,
    /// A spec folder [default: spec/ in the working tree]
    #[arg(long, value_name = "DIR")]
    new: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result {
    let new = args.new.as_deref().map_or_else(|| workspace::spec(None), folder)?;
    let old = if args.old.is_dir() {
        folder(&args.old)?
    } else if new.builtin.is_some() {
        return Err(NEEDS_OLD_FOLDER.into());
    } else {
        let name = args.old.to_string_lossy();
        let old =
            Revision::find(&name)?.ok_or_else(|| format!("`{name}` is neither a folder nor a git revision"))?.spec()?;
        // A user's spec that names no built-in type stands alone too.
        if args.new.is_some() && !old.functions.is_empty() && !is_version_of(&new, &old) {
            return Err(NEEDS_OLD_FOLDER.into());
        }
        old
    };
    Ok(if report(&old, &new)? { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Prints the summary, and says whether anything breaks.
pub fn report(old: &Spec, new: &Spec) -> Result<bool> {
    let changes = items::compare(old, new);
    workspace::print(&markdown::summary(&changes, &reach::users([old, new])))?;
    Ok(changes.break_something())
}

/// Reads a spec that stands alone or, failing that, one that refers to the built-in types.
fn folder(dir: &Path) -> Result<Spec> {
    let faults = match load(&read_dir(dir)?) {
        Ok(spec) => return Ok(spec),
        Err(faults) => faults,
    };
    let spec = workspace::spec(Some(dir))?;
    // In a faulty copy of the built-in spec, the original must not stand in for what is missing.
    let is_copy = spec.builtin.as_ref().is_some_and(|builtin| is_version_of(&spec, builtin));
    if is_copy { Err(faults.into()) } else { Ok(spec) }
}

/// Whether `spec` has most of the functions of `original`.
fn is_version_of(spec: &Spec, original: &Spec) -> bool {
    original.functions.keys().filter(|key| spec.functions.contains_key(*key)).count() * 2 > original.functions.len()
}
