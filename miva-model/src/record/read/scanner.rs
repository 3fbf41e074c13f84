//! Finds where JSON tokens start and end.
//!
//! serde_json gives a number's digits only by scanning each value twice, which put bulk reads a third behind
//! hand-written code. It still does everything subtle: escapes, and values that the spec does not describe.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::types::plain_len;

/// What opens and closes a list or an object.
#[derive(Clone, Copy)]
pub(super) struct Brackets {
    pub open: u8,
    pub close: u8,
}

impl Brackets {
    pub const LIST: Self = Self { open: b'[', close: b']' };
    pub const OBJECT: Self = Self { open: b'{', close: b'}' };
}

pub(super) struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

/// Each method gives `None` for malformed JSON.
impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn go_back_to(&mut self, offset: usize) {
        self.at = offset;
    }

    /// What has been stepped over since `offset`.
    #[inline]
    pub fn since(&self, offset: usize) -> &'t str {
        self.text.get(offset..self.at).unwrap_or_default()
    }

    /// The first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                b' ' | b'\t' | b'\r' | b'\n' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    /// Steps over `byte` if it is next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// After an item of a list or an object, whether another follows or the closing bracket ends it.
    #[inline]
    pub fn has_more(&mut self, brackets: Brackets) -> Option<bool> {
        if self.eat(b',') { Some(true) } else { self.eat(brackets.close).then_some(false) }
    }

    pub fn is_at_null_or_empty_text(&mut self) -> bool {
        self.peek();
        self.text.get(self.at..).is_some_and(|rest| rest.starts_with("null") || rest.starts_with("\"\""))
    }

    /// Steps over the key `name` and its colon, if they are next. `name` holds nothing that JSON escapes.
    #[inline]
    pub fn eat_key(&mut self, name: &str) -> bool {
        self.peek();
        let Some([b'"', rest @ ..]) = self.text.as_bytes().get(self.at..) else { return false };
        // The two bytes after the name are tested first, as that refuses most other keys without a call to memcmp.
        let found = matches!(rest.get(name.len()..), Some([b'"', b':', ..])) && rest.starts_with(name.as_bytes());
        if found {
            self.at += name.len() + r#""":"#.len();
        }
        found
    }

    /// An object's key, and the colon after it.
    #[inline]
    pub fn key(&mut self) -> Option<Cow<'t, str>> {
        let key = self.text()?;
        self.eat(b':').then_some(key)
    }

    /// The content of the next value, if that is a sound string. Otherwise it stays unread.
    #[inline]
    pub fn text(&mut self) -> Option<Cow<'t, str>> {
        self.plain_text().map(Cow::Borrowed).or_else(|| self.escaped_text().map(Cow::Owned))
    }

    fn escaped_text(&mut self) -> Option<String> {
        let rest = self.text.get(self.at..).filter(|rest| rest.starts_with('"'))?;
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter();
        let text = strings.next()?.ok()?;
        self.at += strings.byte_offset();
        Some(text)
    }

    #[inline]
    fn plain_text(&mut self) -> Option<&'t str> {
        if self.peek()? != b'"' {
            return None;
        }
        let start = self.at + 1;
        let end = start + plain_len(self.text.as_bytes().get(start..)?);
        if *self.text.as_bytes().get(end)? != b'"' {
            return None;
        }
        self.at = end + 1;
        self.text.get(start..end)
    }

    /// The JSON text of the next value.
    #[inline]
    pub fn raw(&mut self) -> Option<&'t str> {
        let first = self.peek()?;
        let start = self.at;
        let rest = self.text.as_bytes().get(start..)?;
        self.at += match first {
            b'-' | b'0'..=b'9' => number_len(rest)?,
            b't' if rest.starts_with(b"true") => 4,
            b'f' if rest.starts_with(b"false") => 5,
            b'n' if rest.starts_with(b"null") => 4,
            // `plain_text` steps over the string itself.
            b'"' if self.plain_text().is_some() => 0,
            _ => return self.any().map(RawValue::get),
        };
        self.text.get(start..self.at)
    }

    /// The next value, as serde_json checks it.
    pub fn any(&mut self) -> Option<&'t RawValue> {
        self.peek()?;
        let raw = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(self.text.get(self.at..)?)).ok()?;
        self.at += raw.get().len();
        Some(raw)
    }
}

/// How many bytes the JSON number at the start of `bytes` has.
#[inline]
fn number_len(bytes: &[u8]) -> Option<usize> {
    let after_digits = |start: usize| {
        let digits = bytes.get(start..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0).then_some(start + digits)
    };
    let start = usize::from(bytes.first() == Some(&b'-'));
    let mut end = if bytes.get(start) == Some(&b'0') { start + 1 } else { after_digits(start)? };
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1)?;
    }
    if let Some(b'e' | b'E') = bytes.get(end) {
        let sign_len = usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        end = after_digits(end + 1 + sign_len)?;
    }
    Some(end)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use crate::record::Reader;
    use crate::types::{BinaryEncoding, Json};

    const PIECES: [&str; 26] = [
        "\"",
        "\"",
        "\"a\"",
        "\"long enough for two words\"",
        "é",
        "\\",
        "\\n",
        "\\u00e9",
        "\u{1}",
        "\u{7f}",
        " ",
        "\n",
        ",",
        ":",
        "[",
        "]",
        "{",
        "}",
        "0",
        "12",
        "-",
        "+",
        ".",
        "e",
        "true",
        "nul",
    ];

    #[test]
    fn accepts_and_reads_what_serde_json_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        let mut refused = 0;
        for _ in 0..50_000 {
            let mut pieces =
                vec!["{", "\"k\"", ":", "[", "\"", "text", "\"", ",", "-", "1", ".", "5", "e", "3", "]", "}"];
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..pieces.len());
                pieces.splice(at..at + rng.usize(..2), rng.choice(PIECES).filter(|_| rng.u8(..4) > 0));
            }
            let text = pieces.concat();
            // Our reader also takes a bare number as its digits, and nothing else, for text.
            let as_text = |json: Json| {
                let is_number = json.as_json().starts_with(|c: char| c == '-' || c.is_ascii_digit());
                if is_number { Some(json.as_json().to_owned()) } else { json.decode().ok() }
            };
            let expected: Option<BTreeMap<String, Vec<String>>> =
                serde_json::from_str::<BTreeMap<String, Vec<Json>>>(&text).ok().and_then(|map| {
                    let texts = |items: Vec<Json>| items.into_iter().map(as_text).collect::<Option<_>>();
                    map.into_iter().map(|(key, items)| Some((key, texts(items)?))).collect()
                });
            let mut actual = BTreeMap::<String, Vec<String>>::new();
            let read = Reader::new(BinaryEncoding::Text).read(&text, &mut actual);
            assert_eq!(read.ok().map(|()| actual), expected, "{text:?}");
            *if expected.is_some() { &mut accepted } else { &mut refused } += 1;
        }
        assert!(accepted > 2000 && refused > 2000, "{accepted} accepted, {refused} refused");
    }
}
