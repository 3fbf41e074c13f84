//! From files to a checked spec.

use crate::diagnostics::Faults;
use crate::model::Spec;
use crate::parse::Origin;
use crate::source::SourceFile;
use crate::{Error, check, parse};

/// Reads a spec that stands alone, as the built-in one does.
pub fn load(files: &[SourceFile]) -> Result<Spec, Error> {
    read(files, Spec::default(), Origin::Own, Warnings::Allow)
}

/// Like [`load`], for generating the built-in spec, in which a warning is a fault.
pub fn load_strictly(files: &[SourceFile]) -> Result<Spec, Error> {
    read(files, Spec::default(), Origin::Own, Warnings::Deny)
}

/// Reads a user's spec, which may refer to the types of the `builtin` one.
pub fn load_extension(files: &[SourceFile], builtin: &[SourceFile]) -> Result<Spec, Error> {
    let builtin = read(builtin, Spec::default(), Origin::Builtin, Warnings::Allow)?;
    read(files, Spec { builtin: Some(Box::new(builtin)), ..Spec::default() }, Origin::Own, Warnings::Allow)
}

#[derive(PartialEq, Eq)]
enum Warnings {
    Allow,
    Deny,
}

fn read(files: &[SourceFile], start: Spec, origin: Origin, warnings: Warnings) -> Result<Spec, Error> {
    let faults = Faults::default();
    let spec = parse::parse(files, start, origin, &faults);
    check::check(&spec, &faults);
    if warnings == Warnings::Deny {
        faults.deny_warnings();
    }
    Ok(Spec { warnings: faults.into_result(files)?, ..spec })
}
