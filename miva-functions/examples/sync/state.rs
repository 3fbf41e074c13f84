//! The state file, which holds the checkpoint and names a second file beside it, with a digest of each record.
//!
//! The digests grow with the table, and the state file does not. Each version of them gets a new name, so renaming the
//! state file into place replaces both at once.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use miva_functions::{Checkpoint, RowDigests};

use crate::Result;

/// Starts the file's second line, and in the digests' file name, comes between the state file's and the version.
const DIGESTS: &str = "digests-";

pub struct StateFile {
    folder: PathBuf,
    name: String,
    /// What the files hold, so that a run that changes nothing leaves them alone.
    saved: (Checkpoint, RowDigests),
}

impl StateFile {
    pub fn at(path: PathBuf) -> Result<Self> {
        let path = std::path::absolute(path).map_err(|error| format!("--state: {error}"))?;
        let name = path.file_name().and_then(|name| name.to_str());
        let (folder, name) = path.parent().zip(name).ok_or("--state needs the name of a file")?;
        Ok(Self { folder: folder.to_owned(), name: name.to_owned(), saved: Default::default() })
    }

    pub fn load(&mut self) -> Result<(Checkpoint, RowDigests)> {
        self.saved = self.read_both()?;
        Ok(self.saved.clone())
    }

    /// Only a state file that does not exist means a first run.
    fn read_both(&self) -> Result<(Checkpoint, RowDigests)> {
        let path = self.folder.join(&self.name);
        let Some(text) = read(&path)? else { return Ok(Default::default()) };
        let text = text.trim_start_matches('\u{FEFF}').trim();
        let (first_line, second_line) = text.split_once(['\r', '\n']).unwrap_or((text, ""));
        let checkpoint = first_line.parse().map_err(|error| unusable(&path, error))?;
        let version = parse_version(second_line.trim());
        let version = version.ok_or_else(|| unusable(&path, "its second line, which names the digests, is damaged"))?;

        let path = self.digests_path(version);
        let Some(text) = read(&path)? else {
            eprintln!(
                "warning: {} is missing, so some records will be printed again, and `--full` cannot report the \
                 deletion of a record that was last printed before now",
                path.display()
            );
            return Ok((checkpoint, RowDigests::default()));
        };
        Ok((checkpoint, text.parse().map_err(|error| unusable(&path, error))?))
    }

    pub fn save(&mut self, checkpoint: &Checkpoint, digests: &RowDigests) -> Result {
        if self.saved.0 == *checkpoint && self.saved.1 == *digests {
            return Ok(());
        }
        let path = self.folder.join(&self.name);
        self.replace(&path, checkpoint, digests).map_err(|error| format!("cannot save {}: {error}", path.display()))?;
        self.saved = (checkpoint.clone(), digests.clone());
        Ok(())
    }

    fn replace(&self, path: &Path, checkpoint: &Checkpoint, digests: &RowDigests) -> io::Result<()> {
        let version = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
        let digests_path = self.digests_path(version);
        let draft = self.folder.join(format!("{}.new", self.name));
        write(&digests_path, &format!("{digests}\n"))?;
        // The version stands twice, so that damage to it is not taken for a missing file.
        write(&draft, &format!("{checkpoint}\n{DIGESTS}{version} {version}\n"))?;
        fs::rename(draft, path)?;
        // The rename outlasts a power cut only once its folder is synced, which not every system allows.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        self.remove_digests_except(&digests_path)
    }

    fn digests_path(&self, version: u128) -> PathBuf {
        self.folder.join(format!("{}.{DIGESTS}{version}", self.name))
    }

    fn remove_digests_except(&self, current: &Path) -> io::Result<()> {
        let prefix = format!("{}.{DIGESTS}", self.name);
        for entry in fs::read_dir(&self.folder)? {
            let entry = entry?;
            let name = entry.file_name();
            let version = name.to_str().and_then(|name| name.strip_prefix(&prefix));
            if version.is_some_and(|version| version.parse::<u128>().is_ok()) && entry.path() != current {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

fn parse_version(line: &str) -> Option<u128> {
    let (version, again) = line.strip_prefix(DIGESTS)?.split_once(' ')?;
    version.parse().ok().filter(|_| version == again)
}

/// `None` if there is no such file.
fn read(path: &Path) -> Result<Option<String>> {
    match fs::read_to_string(path) {
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) if error.kind() == ErrorKind::InvalidData => {
            Err(unusable(path, "it is damaged, or was saved in another encoding than UTF-8").into())
        }
        Err(error) => Err(format!("cannot read {}: {error}", path.display()).into()),
    }
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}

fn unusable(path: &Path, problem: impl Display) -> String {
    format!("{}: {problem}. Restore it, or delete the state file to print every record again.", path.display())
}
