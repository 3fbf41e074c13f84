//! A job's file, which one run at a time may use.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use fs4::{FileExt, TryLockError};

/// The system holds the lock for the process, so a crash releases it.
#[derive(Debug)]
pub(crate) struct HeldFile {
    path: PathBuf,
    /// A file beside it, as the file itself is replaced. It is never removed: two runs could then each lock their own.
    lock: File,
}

impl HeldFile {
    /// Fails at once if another run has it.
    pub fn lock(path: &Path) -> io::Result<Self> {
        // Two names of one file must share a lock.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a plain file"));
        }
        let lock = File::options().append(true).create(true).open(beside(&path, ".lock"))?;
        match FileExt::try_lock(&lock) {
            Ok(()) => Ok(Self { path, lock }),
            Err(TryLockError::WouldBlock) => {
                let problem = "another run is using it, and holds its lock; two at once would lose changes";
                Err(io::Error::new(ErrorKind::WouldBlock, problem))
            }
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A crash leaves either the old file or the new one.
    pub fn replace(&self, pieces: &[&str]) -> io::Result<()> {
        let draft_path = beside(&self.path, ".new");
        let mut draft = File::create(&draft_path)?;
        pieces.iter().try_for_each(|piece| draft.write_all(piece.as_bytes()))?;
        draft.sync_all()?;
        fs::rename(draft_path, &self.path)?;
        // The rename outlasts a power cut only once its folder is synced, which not every system allows.
        let _ = self.path.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        Ok(())
    }
}

impl Drop for HeldFile {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is just starting has a copy of the handle.
        let _ = FileExt::unlock(&self.lock);
    }
}

/// The same name with `ending` after it.
pub(crate) fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// `None` if there is no such file.
pub(crate) fn read_text(path: &Path, most_mebibytes: u64) -> io::Result<Option<String>> {
    let file = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        result => result?,
    };
    let len = file.metadata()?.len();
    if len > most_mebibytes << 20 {
        return Err(io::Error::new(
            ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {most_mebibytes} MiB"),
        ));
    }
    let mut bytes = Vec::with_capacity(usize::try_from(len).unwrap_or(0));
    file.take(len).read_to_end(&mut bytes)?;
    let text = String::from_utf8(bytes).map_err(|_| damaged("or was saved in another encoding than UTF-8"))?;
    Ok(Some(text))
}

pub(crate) fn damaged(how: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("it is damaged, {how}"))
}
