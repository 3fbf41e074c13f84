//! A state's own file: a heading that counts the lines, and the lines.
//!
//! A line is on the disk before it is counted. So a file with too few lines is damaged, and only an uncounted one can
//! have been cut short by a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use miva_core::RowDigests;

use super::line::Line;
use super::state::Record;
use super::{MirrorError, State};
use crate::held_file::{HeldFile, beside, damaged, read_text};

const HEADING: &str = "miva-mirror-file/1 lines=";
const MOST_MEBIBYTES: u64 = 1024;

pub(super) struct StateFile {
    file: HeldFile,
    /// As the user gave it, for errors.
    name: PathBuf,
    /// `None` unless the file is just as we would have written it.
    lines: Option<usize>,
    /// A second file of the older form, to remove once it is replaced.
    old_digests: Option<PathBuf>,
}

pub(super) fn open(name: &Path) -> Result<(State, StateFile), MirrorError> {
    let failed = |error| MirrorError::File { file: name.to_owned(), error };
    let file = HeldFile::lock(name).map_err(failed)?;
    let mut file = StateFile { file, name: name.to_owned(), lines: None, old_digests: None };
    let state = file.read().map_err(|error| match error.kind() {
        io::ErrorKind::InvalidData => {
            failed(io::Error::new(error.kind(), format!("{error}. Restore it, or delete it to get every row again")))
        }
        _ => failed(error),
    })?;
    Ok((state, file))
}

impl StateFile {
    pub fn can_be_added_to(&self) -> bool {
        self.lines.is_some()
    }

    pub fn save(&mut self, record: &Record) -> Result<(), MirrorError> {
        let saved = match self.lines.take() {
            Some(lines) if !record.is_whole => self.add(&record.line, lines + 1).map(|()| lines + 1),
            _ => self.file.replace(&[&heading(1), &record.line, "\n"]).map(|()| 1),
        };
        self.lines = Some(saved.map_err(|error| MirrorError::File { file: self.name.clone(), error })?);
        if let Some(old) = self.old_digests.take() {
            let _ = fs::remove_file(old);
        }
        Ok(())
    }

    fn add(&self, line: &str, lines: usize) -> io::Result<()> {
        let mut end = File::options().append(true).open(self.file.path())?;
        end.write_all(format!("{line}\n").as_bytes())?;
        end.sync_data()?;
        File::options().write(true).open(self.file.path())?.write_all(heading(lines).as_bytes())
    }

    fn read(&mut self) -> io::Result<State> {
        let Some(text) = read_text(self.file.path(), MOST_MEBIBYTES)? else { return Ok(State::default()) };
        let mut lines = text
            .split(['\r', '\n'])
            .map(|line| line.trim_start_matches('\u{FEFF}').trim())
            .filter(|line| !line.is_empty());
        let first = lines.next().unwrap_or_default();
        if first.starts_with("miva-checkpoint/") {
            return self.read_older_form(first, lines.next().unwrap_or_default());
        }
        let counted = first.strip_prefix(HEADING).and_then(|count| count.parse().ok()).filter(|count| *count > 0);
        let counted: usize =
            counted.ok_or_else(|| damaged(&format!("or something else: it does not start with `{HEADING}`")))?;
        let mut lines: Vec<&str> = lines.collect();
        if lines.len() < counted {
            return Err(damaged("as its end is missing"));
        }
        if lines.len() > counted && lines.last().is_some_and(|last| Line::parse(last).is_err()) {
            lines.pop();
        } else if text.ends_with('\n') && text.starts_with(&heading(counted)) {
            self.lines = Some(lines.len());
        }
        State::from_lines(lines).map_err(invalid)
    }

    /// What `sync` wrote before there were mirrors: a checkpoint, and a line that names the digests' file by its
    /// version. That stands twice, so that damage to it is not taken for a missing file.
    fn read_older_form(&mut self, checkpoint: &str, names_digests: &str) -> io::Result<State> {
        let checkpoint = checkpoint.parse().map_err(invalid)?;
        let versions = names_digests.strip_prefix("digests-").and_then(|rest| rest.split_once(' '));
        let version =
            versions.filter(|(first, again)| first == again).and_then(|(version, _)| version.parse::<u128>().ok());
        let version = version.ok_or_else(|| damaged("in its second line, which names the digests"))?;
        let path = beside(&self.name, &format!(".digests-{version}"));
        let in_digests = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        let Some(digests) = read_text(&path, MOST_MEBIBYTES).map_err(in_digests)? else {
            tracing::warn!(
                target: "miva_functions::mirror",
                "{} is missing, so some rows will come again, and the deletion of a row that last came before now \
                 cannot be reported",
                path.display()
            );
            return Ok(State::from_feed(&checkpoint, &RowDigests::default()));
        };
        let digests = digests.parse().map_err(|error| in_digests(invalid(error)))?;
        self.old_digests = Some(path);
        Ok(State::from_feed(&checkpoint, &digests))
    }
}

/// Always of one length, as it is written over in place.
fn heading(lines: usize) -> String {
    format!("{HEADING}{lines:010}\n")
}

fn invalid(error: impl std::error::Error) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, error.to_string())
}
