//! Reads the parameters from the command line, a file or standard input.

use std::fs::File;
use std::io::{self, Read};

use miva_codegen::__internal::decode_text;
use miva_codegen::__internal::model::Function;

use super::xml;
use crate::Result;
use crate::request::value::{Members, members};

const MAX_BYTES: u64 = 256 << 20;

pub fn read(argument: Option<&str>, function: &Function) -> Result<Members> {
    let (place, text) = match argument.map(str::trim) {
        None => return Ok(Members::new()),
        Some(text) if text.starts_with(['{', '[']) => ("the JSON argument", text.to_owned()),
        Some(text) if text.starts_with('<') => ("the argument", text.to_owned()),
        Some("-") => ("standard input", read_text("standard input", io::stdin())?),
        Some(path) => {
            // curl and gh mark a file with `@`, which PowerShell would take for its own.
            let path = path.strip_prefix('@').unwrap_or(path);
            // The argument is not quoted, as it may be mangled JSON that holds a secret.
            let file = File::open(path).map_err(|cause| {
                format!("the JSON argument is neither an object in braces nor a file that can be read: {cause}")
            })?;
            (path, read_text(path, file)?)
        }
    };
    if text.trim_start().starts_with('<') {
        let not_taken = || format!("{place} is XML, which only a function such as Provision_Store takes");
        let param = function.carries_tags.clone().ok_or_else(not_taken)?;
        let store = std::env::var("MIVA_STORE_CODE").unwrap_or_default();
        let section = if function.domain_scope { xml::Section::Domain } else { xml::Section::Store(store.trim()) };
        let tags = xml::tags(&text, section).map_err(|problem| format!("{place}, {problem}"))?;
        return Ok(vec![(param, tags.as_str().into())]);
    }
    let json = text.parse().map_err(|cause| format!("{place} is not JSON: {cause}"))?;
    Ok(members(&json).map_err(|problem| format!("{place} {problem}"))?)
}

fn read_text(place: &str, source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| format!("cannot read {place}: {cause}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(format!("{place} is larger than 256 MiB").into());
    }
    let text = decode_text(&bytes).or_else(|problem| xml::decode_as_declared(&bytes).ok_or(problem));
    Ok(text.map_err(|problem| format!("{place}: {problem}; save it as UTF-8"))?)
}
