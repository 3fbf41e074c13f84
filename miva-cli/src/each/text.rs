//! Copies a file to a temporary one that no other program can change, as UTF-8 with `\n` after every line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Result, terminal};

const MAX_FILE_BYTES: u64 = 1 << 30;
pub const MAX_ROW_BYTES: usize = 16 << 20;
const CHUNK_BYTES: usize = 1 << 16;
const NAME_IT: &str = "save the file as UTF-8, or name its encoding with --encoding";

pub struct Lines {
    reader: BufReader<File>,
    /// That of the line last read, from 1.
    pub number: u64,
    pub in_all: u64,
}

impl Lines {
    /// Appends the next line, with its `\n`, if there is one.
    pub fn read(&mut self, text: &mut String) -> io::Result<bool> {
        let is_line = self.reader.read_line(text)? > 0;
        self.number += u64::from(is_line);
        Ok(is_line)
    }

    /// The next line that is not blank. Files that were joined have a byte-order mark where each began.
    pub fn next_filled(&mut self) -> io::Result<Option<String>> {
        let mut text = String::new();
        while self.read(&mut text)? {
            let content = text.trim_start_matches('\u{FEFF}');
            if !content.trim().is_empty() {
                return Ok(Some(content.to_owned()));
            }
            text.clear();
        }
        Ok(None)
    }

    /// Goes back to just after this line, or with 0 to the start.
    pub fn rewind_to(&mut self, line: u64) -> io::Result<()> {
        self.reader.rewind()?;
        self.number = line;
        (0..line).try_for_each(|_| self.reader.skip_until(b'\n').map(drop))
    }
}

/// A byte-order mark outranks `named`.
pub fn snapshot(path: &Path, named: Option<&'static Encoding>) -> Result<Lines> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut raw = tempfile::tempfile().map_err(|cause| format!("cannot make a temporary copy: {cause}"))?;
    if io::copy(&mut source.take(MAX_FILE_BYTES + 1), &mut raw)? > MAX_FILE_BYTES {
        return Err("it is larger than 1 GiB; split it".into());
    }
    let mut start = Vec::new();
    raw.rewind()?;
    (&raw).take(4).read_to_end(&mut start)?;
    let known = match start[..] {
        [b'P', b'K', 3, 4] | [0xD0, 0xCF, 0x11, 0xE0] => return Err("it is a workbook; save the sheet as CSV".into()),
        [0xFF, 0xFE, 0, 0] | [0, 0, ..] | [_, 0, 0, 0] => {
            return Err("it is UTF-32 or no text; save it as UTF-8".into());
        }
        [_, 0, ..] => Some(UTF_16LE),
        [0, _, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(named),
    };
    let encoding = known.unwrap_or(UTF_8);
    let not_in = |encoding: &'static Encoding, line| format!("line {line} is not {}; {NAME_IT}", encoding.name());
    match transcode(&raw, encoding)? {
        Ok(lines) => Ok(lines),
        Err(line) if known.is_some() => Err(not_in(encoding, line).into()),
        Err(first) => {
            let mut lines = transcode(&raw, WINDOWS_1252)?.map_err(|line| not_in(WINDOWS_1252, line))?;
            let mut line = String::new();
            while lines.read(&mut line)? {
                if !is_western(&std::mem::take(&mut line)) {
                    let odd = lines.number;
                    return Err(format!(
                        "line {first} is not UTF-8, and line {odd} may not be Windows-1252; {NAME_IT}"
                    )
                    .into());
                }
            }
            terminal::say(format_args!("note: line {first} is not UTF-8, so the file is read as Windows-1252"));
            lines.rewind_to(0)?;
            Ok(lines)
        }
    }
}

/// The inner error is the first line that is not in that encoding.
fn transcode(mut raw: &File, encoding: &'static Encoding) -> Result<std::result::Result<Lines, u64>> {
    raw.rewind()?;
    let mut raw = BufReader::with_capacity(CHUNK_BYTES, raw);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut out =
        LineWriter { file: BufWriter::new(tempfile::tempfile()?), lines: 0, bytes_in_line: 0, after_cr: false };
    let mut text = String::with_capacity(CHUNK_BYTES);
    loop {
        let bytes = raw.fill_buf()?;
        let is_last = bytes.is_empty();
        text.clear();
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
        raw.consume(read);
        out.write(&text)?;
        match result {
            DecoderResult::Malformed(..) => return Ok(Err(out.lines + 1)),
            DecoderResult::InputEmpty if is_last => break,
            _ => {}
        }
    }
    if out.bytes_in_line > 0 {
        out.write("\n")?;
    }
    let mut file = out.file.into_inner()?;
    file.rewind()?;
    Ok(Ok(Lines { reader: BufReader::new(file), number: 0, in_all: out.lines }))
}

/// Ends each line with `\n`, whether it had CR, LF or both.
struct LineWriter {
    file: BufWriter<File>,
    lines: u64,
    bytes_in_line: usize,
    after_cr: bool,
}

impl LineWriter {
    fn write(&mut self, text: &str) -> Result<()> {
        for piece in text.split_inclusive(['\r', '\n']) {
            if std::mem::replace(&mut self.after_cr, piece.ends_with('\r')) && piece == "\n" {
                continue;
            }
            let content = piece.trim_end_matches(['\r', '\n']);
            self.bytes_in_line += content.len();
            if content.contains('\0') {
                return Err(format!("line {} holds a NUL, so this is not text", self.lines + 1).into());
            }
            if self.bytes_in_line > MAX_ROW_BYTES {
                return Err(format!("line {} is longer than 16 MiB", self.lines + 1).into());
            }
            self.file.write_all(content.as_bytes())?;
            if content.len() < piece.len() {
                self.file.write_all(b"\n")?;
                (self.lines, self.bytes_in_line) = (self.lines + 1, 0);
            }
        }
        Ok(())
    }
}

/// Any bytes decode as Windows-1252. Those of UTF-8 or of another code page give text that no one writes: whole words
/// of accents, or signs and capitals inside a word. A page that differs only in its letters cannot be told.
fn is_western(line: &str) -> bool {
    const LONGEST_RUN: usize = 4;
    const SIGNS_INSIDE_WORDS: &str = "’‘´–—…·•×°©®™\u{A0}\u{AD}";
    const SIGNS_NEVER_AFTER_LETTERS: &str = "‚„ƒˆ‰¡¿¤¦¨¯¸¹";
    if line.is_ascii() {
        return true;
    }
    let holds_utf8 = WINDOWS_1252.encode(line).0.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let has_long_run = line.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > LONGEST_RUN);
    let characters: Vec<_> = std::iter::once(' ').chain(line.chars()).collect();
    let is_odd = |three: &[char]| match *three {
        [_, middle, _] if middle.is_ascii() => false,
        [before, letter, _] if letter.is_uppercase() => before.is_lowercase(),
        [_, letter, _] if letter.is_lowercase() && letter != 'ƒ' => false,
        [before, sign, after] => {
            let is_inside_word = before.is_alphabetic() && after.is_alphabetic() && !SIGNS_INSIDE_WORDS.contains(sign);
            sign.is_control() || is_inside_word || (before.is_alphabetic() && SIGNS_NEVER_AFTER_LETTERS.contains(sign))
        }
        _ => false,
    };
    !holds_utf8 && !has_long_run && !characters.windows(3).any(is_odd)
}
