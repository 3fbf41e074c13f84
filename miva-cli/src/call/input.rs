//! Reads the JSON argument from the command line, a file or standard input.

use std::io::Read;
use std::{fs, io};

use miva_codegen::__internal::decode_text;
use xtask::Result;

use super::value::{Members, members};

pub fn read(argument: Option<&str>) -> Result<Members> {
    let (place, text) = match argument.map(str::trim) {
        None => return Ok(Members::new()),
        Some(json) if json.starts_with(['{', '[']) => ("the JSON argument", json.to_owned()),
        Some("-") => {
            let mut bytes = Vec::new();
            io::stdin().read_to_end(&mut bytes).map_err(|cause| format!("cannot read standard input: {cause}"))?;
            ("standard input", decode("standard input", &bytes)?)
        }
        Some(path) => {
            // curl and gh mark a file with `@`, which PowerShell would take for its own.
            let path = path.strip_prefix('@').unwrap_or(path);
            // The argument is not quoted, as it may be mangled JSON that holds a secret.
            let bytes = fs::read(path).map_err(|cause| {
                format!("the JSON argument is neither an object in braces nor a file that can be read: {cause}")
            })?;
            (path, decode(path, &bytes)?)
        }
    };
    let json = text.parse().map_err(|cause| format!("{place} is not JSON: {cause}"))?;
    Ok(members(&json).map_err(|problem| format!("{place} {problem}"))?)
}

fn decode(place: &str, bytes: &[u8]) -> Result<String> {
    Ok(decode_text(bytes).map_err(|problem| format!("{place}: {problem}; save it as UTF-8"))?)
}
