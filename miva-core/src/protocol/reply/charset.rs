//! Turns a reply's bytes into text. Stores label every reply UTF-8, whatever they send.

use std::borrow::Cow;

use bytes::Bytes;

/// Windows-1252 differs from Latin-1 only from 0x80 to 0x9F. Its five gaps keep their Latin-1 meaning.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// Drops a byte-order mark and the space around the JSON.
pub(crate) fn trim(body: &[u8]) -> &[u8] {
    let body = body.trim_ascii();
    body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(body).trim_ascii()
}

/// Decides string by string, since one table often holds both encodings, and so that a value reads the same
/// whichever page it comes on.
pub(crate) fn to_text(body: &[u8]) -> Cow<'_, str> {
    let body = trim(body);
    if let Ok(text) = str::from_utf8(body) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(body.len());
    let mut rest = body;
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(length_through_quote(rest));
        let (utf8, legacy) = split_at_legacy(piece);
        text.push_str(utf8);
        text.extend(legacy.iter().copied().map(from_windows_1252));
        rest = after;
    }
    Cow::Owned(text)
}

/// A piece of what [`to_text`] made of `body`. It needs no copy if that is the body itself.
pub(crate) fn share(body: &Bytes, piece: &str) -> Bytes {
    let piece = piece.as_bytes();
    if body.as_ptr_range().contains(&piece.as_ptr()) { body.slice_ref(piece) } else { Bytes::copy_from_slice(piece) }
}

/// The length up to and including the next quote that opens or closes a string, or all of it.
fn length_through_quote(json: &[u8]) -> usize {
    let mut is_escaped = false;
    for (at, &byte) in json.iter().enumerate() {
        if byte == b'"' && !is_escaped {
            return at + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    json.len()
}

fn from_windows_1252(byte: u8) -> char {
    match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    }
}

/// A string is UTF-8 or Windows-1252 as a whole, unless a column's width cut it inside its last character.
fn split_at_legacy(piece: &[u8]) -> (&str, &[u8]) {
    let content = piece.strip_suffix(b"\"").unwrap_or(piece);
    let utf8_len = match str::from_utf8(content) {
        Ok(_) => piece.len(),
        Err(error) if error.error_len().is_none() => error.valid_up_to(),
        Err(_) => 0,
    };
    let (utf8, legacy) = piece.split_at(utf8_len);
    (str::from_utf8(utf8).unwrap_or_default(), legacy)
}
