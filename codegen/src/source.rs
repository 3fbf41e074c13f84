//! Reads spec files, whatever an editor saved them as.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;

const MAX_FILE_BYTES: u64 = 4 << 20;

/// One spec file as text with `\n` line ends.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as messages show it.
    pub(crate) path: String,
    pub(crate) text: String,
    /// Why the file cannot be read, and the offset in `text` to point at.
    pub(crate) fault: Option<(usize, String)>,
}

impl SourceFile {
    /// Decodes the content of the file at `path`, whose stem names the area.
    pub fn new(path: impl Into<String>, bytes: &[u8]) -> Self {
        let path = path.into();
        if bytes.len() as u64 > MAX_FILE_BYTES {
            let fault = Some((0, "this file is larger than 4 MiB; split it into several areas".to_owned()));
            return Self { path, text: String::new(), fault };
        }
        let (text, problem) = decode(bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let fault = problem.map(|problem| {
            (text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0), format!("{problem}; save the file as UTF-8"))
        });
        Self { path, text, fault }
    }

    pub(crate) fn stem(&self) -> &str {
        Path::new(&self.path).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }
}

/// The copy of the built-in spec that the build script embedded.
#[cfg(feature = "builtin-spec")]
pub fn builtin_files() -> Vec<SourceFile> {
    const BUILTIN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/builtin_spec.rs"));
    BUILTIN.iter().map(|(name, bytes)| SourceFile::new(*name, bytes)).collect()
}

/// Reads every `.toml` file of a folder, in name order. One in a subfolder is an error, as it would go unread.
pub fn read_dir(dir: &Path) -> Result<Vec<SourceFile>, Error> {
    let mut paths = toml_files(dir)?;
    paths.sort();
    if let Some(stray) = paths.iter().find(|path| path.parent() != Some(dir)) {
        let stray = stray.display();
        let dir = dir.display();
        return Err(Error::new(format!("error: {stray} is in a subfolder; move it into {dir}, or out of the spec")));
    }
    if paths.is_empty() {
        return Err(Error::new(format!("error: the spec folder {} holds no .toml file", dir.display())));
    }
    paths.iter().map(|path| read_file(path).map_err(|cause| Error::io("read", path, &cause))).collect()
}

/// At any depth, but not in hidden folders or through links to folders.
fn toml_files(dir: &Path) -> Result<Vec<PathBuf>, Error> {
    let failure = |cause| Error::io("read the spec folder", dir, &cause);
    let mut paths = Vec::new();
    for entry in fs::read_dir(dir).map_err(failure)? {
        let entry = entry.map_err(failure)?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            paths.push(path);
        } else if entry.file_type().map_err(failure)?.is_dir() {
            paths.extend(toml_files(&path)?);
        }
    }
    Ok(paths)
}

fn read_file(path: &Path) -> std::io::Result<SourceFile> {
    use std::io::Read;
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(SourceFile::new(path.display().to_string(), &bytes))
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. The error says what the bytes are instead.
pub fn decode_text(bytes: &[u8]) -> Result<String, &'static str> {
    match decode(bytes) {
        (text, None) => Ok(text),
        (_, Some(problem)) => Err(problem),
    }
}

fn decode(bytes: &[u8]) -> (String, Option<&'static str>) {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => (String::new(), Some("this file is UTF-32")),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [_, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0, _, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            let problem = "this is not UTF-8 or UTF-16, but perhaps a legacy code page such as Windows-1252";
            (String::from_utf8_lossy(bytes).into_owned(), str::from_utf8(bytes).is_err().then_some(problem))
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<&'static str>) {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let damaged = !odd_byte.is_empty() || String::from_utf16(&units).is_err();
    (String::from_utf16_lossy(&units), damaged.then_some("this is damaged UTF-16"))
}
