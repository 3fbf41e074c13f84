//! The file of order ids that are acknowledged, or about to be, and have not been loaded again since.
//!
//! It is one line: `miva-queue-journal/1`, the ids, and `end`, with spaces between them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// With the format's version.
const HEAD: &str = "miva-queue-journal/1";

/// Shows that the file was not cut short.
const TAIL: &str = "end";

/// A file that does not exist holds no id.
pub(super) fn read(file: &Path) -> io::Result<BTreeSet<i64>> {
    let text = match fs::read_to_string(file) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(BTreeSet::new()),
        result => result?,
    };
    let damaged = || {
        let problem = format!("is damaged or of another format: expected `{HEAD}`, order ids and `{TAIL}`");
        io::Error::new(ErrorKind::InvalidData, problem)
    };
    let words: Vec<&str> = text.trim_start_matches('\u{FEFF}').split_whitespace().collect();
    let [HEAD, ids @ .., TAIL] = &words[..] else { return Err(damaged()) };
    ids.iter().map(|id| id.parse().map_err(|_| damaged())).collect()
}

/// A crash leaves either the old file or the new one.
pub(super) fn write(file: &Path, ids: &BTreeSet<i64>) -> io::Result<()> {
    let mut words = vec![HEAD.to_owned()];
    words.extend(ids.iter().map(i64::to_string));
    words.push(format!("{TAIL}\n"));

    let mut draft_path = file.as_os_str().to_owned();
    draft_path.push(".new");
    let mut draft = File::create(&draft_path)?;
    draft.write_all(words.join(" ").as_bytes())?;
    draft.sync_all()?;
    fs::rename(draft_path, file)?;
    // The rename outlasts a power cut only once its folder is synced, which not every system allows.
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
