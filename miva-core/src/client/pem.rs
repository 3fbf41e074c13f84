//! The text of a key or certificate file, read as leniently as editors, shells and secret stores make necessary.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT as BASE64;
use secrecy::zeroize::Zeroizing;

/// Says which part of the file is at fault.
#[cfg_attr(not(feature = "ssh"), expect(dead_code))]
pub(super) struct Damaged(pub &'static str);

/// Decodes UTF-8 or UTF-16, with or without a byte order mark.
///
/// PEM is ASCII, so any other character (the mark, a no-break space, part of a comment) becomes a space.
pub(super) fn decode(file: &[u8]) -> Zeroizing<String> {
    let ascii = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii_graphic() || byte == b'\n' => char::from(byte),
        Ok(b'\r') => '\n',
        _ => ' ',
    };
    let pairs = file.as_chunks::<2>().0.iter().copied();
    // Sized once, so that growing leaves no copy of the key behind.
    let mut text = Zeroizing::new(String::with_capacity(file.len()));
    match file {
        [0xFF, 0xFE, ..] | [_, 0, ..] => text.extend(pairs.map(u16::from_le_bytes).map(ascii)),
        [0xFE, 0xFF, ..] | [0, ..] => text.extend(pairs.map(u16::from_be_bytes).map(ascii)),
        _ => text.extend(file.iter().copied().map(u16::from).map(ascii)),
    }
    text
}

pub(super) fn decode_base64(encoded: &str) -> Result<Zeroizing<Vec<u8>>, Damaged> {
    let mut bytes = Zeroizing::new(Vec::new());
    BASE64.decode_vec(encoded, &mut bytes).map_err(|_| Damaged("its base64 text is not valid"))?;
    Ok(bytes)
}

/// One `-----BEGIN label-----` section.
pub(super) struct Block<'a> {
    pub(super) label: &'a str,
    rest: &'a str,
}

pub(super) struct Content<'a> {
    /// The cipher and IV, where the block has legacy encryption.
    #[cfg_attr(not(feature = "ssh"), expect(dead_code))]
    pub(super) dek_info: Option<&'a str>,
    pub(super) bytes: Zeroizing<Vec<u8>>,
}

pub(super) fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    let sections = text.split("-----BEGIN ").skip(1);
    sections.filter_map(|section| section.split_once("-----")).map(|(label, rest)| Block { label, rest })
}

impl<'a> Block<'a> {
    /// Reads by words and not by lines, so that wrapping, indentation and blank lines do not matter.
    pub(super) fn content(&self) -> Result<Content<'a>, Damaged> {
        let (body, _) = self.rest.split_once("-----END ").ok_or(Damaged("its END line is missing"))?;
        let mut dek_info = None;
        let mut encoded = Zeroizing::new(String::with_capacity(body.len()));
        let mut words = body.split_ascii_whitespace();
        while let Some(word) = words.next() {
            match word {
                "Proc-Type:" => _ = words.next(),
                "DEK-Info:" => dek_info = words.next(),
                _ => encoded.push_str(word),
            }
        }
        Ok(Content { dek_info, bytes: decode_base64(&encoded)? })
    }
}
