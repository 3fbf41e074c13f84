//! Turns a reply's bytes into text. Stores label every reply UTF-8, whatever they send.

use std::borrow::Cow;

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
    let mut escaped = false;
    let is_delimiter = |byte: &u8| {
        let was_escaped = escaped;
        escaped = !was_escaped && *byte == b'\\';
        !was_escaped && *byte == b'"'
    };
    let ends = body.iter().map(is_delimiter).zip(1..).filter_map(|(is_quote, end)| is_quote.then_some(end));
    let mut start = 0;
    for end in ends.chain([body.len()]) {
        let (utf8, legacy) = split_at_legacy(&body[start..end]);
        text.push_str(utf8);
        text.extend(legacy.iter().map(|byte| match byte {
            0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(*byte),
        }));
        start = end;
    }
    Cow::Owned(text)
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
