//! Installs another language's packages only when their pins change.

use std::fs;
use std::path::Path;

use crate::Result;

/// Starts afresh unless an install of the same pins ran to its end here.
pub fn install_once(folder: &Path, pins: &str, install: impl FnOnce() -> Result<()>) -> Result<()> {
    let stamp = folder.join("installed.txt");
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == pins) {
        return Ok(());
    }
    eprintln!("Installing into {}", folder.display());
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    install()?;
    Ok(fs::write(stamp, pins)?)
}
