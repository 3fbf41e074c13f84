//! Reads a reply from a file, whatever a shell or an editor saved it as.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use miva_codegen::__internal::decode_text;
use miva_core::{ApiError, ErrorKind, RawCall, RawResponse};

use super::refusal;
use crate::Result;

const MAX_BYTES: u64 = 256 << 20;

pub enum Saved {
    Success(RawResponse),
    Refusal(Box<ApiError>),
}

pub fn read(path: &Path) -> Result<Saved> {
    let mut bytes = Vec::new();
    (File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)))
        .map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(decode(bytes).map_err(|problem| format!("{}: {problem}", path.display()))?)
}

fn decode(bytes: Vec<u8>) -> std::result::Result<Saved, String> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err("it is larger than 256 MiB; save a reply with fewer rows".to_owned());
    }
    // JSON holds no zero byte in UTF-8 or Windows-1252, both of which the client's decoder reads itself.
    let body = if bytes.contains(&0) { decode_text(&bytes)?.into_bytes() } else { bytes };
    let error = match miva_core::decode::<RawCall>(&body) {
        Ok(reply) => return Ok(Saved::Success(reply)),
        Err(error) => error,
    };
    let start = body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&body).trim_ascii_start();
    Err(match error.kind() {
        ErrorKind::Api(api) => return Ok(Saved::Refusal(api.clone())),
        ErrorKind::EmptyBody => "it is empty".to_owned(),
        ErrorKind::Html => "it is an HTML page, not JSON".to_owned(),
        _ if start.starts_with(b"[") => "it is a list, as a multicall's reply is; save one entry of it".to_owned(),
        _ if start.starts_with(b"HTTP/") => "it starts with HTTP headers; save the body alone".to_owned(),
        _ => refusal::failure(&error),
    })
}
