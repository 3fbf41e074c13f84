//! Where the spec comes from.

use std::fs;
use std::path::{Path, PathBuf};

use miva_codegen::__internal::model::{self, Spec};
use miva_codegen::__internal::names::snake;
use miva_codegen::__internal::{builtin_files, load_extension, load_strictly, read_dir};

use crate::{Result, terminal};

pub struct Source {
    /// A user's folder, which may refer to the built-in spec.
    pub own: Option<PathBuf>,
    /// `None` for the copy inside the program.
    pub builtin: Option<PathBuf>,
}

impl Source {
    /// It stays for the rest of the run, as the core's tables borrow their names for ever.
    pub fn load(&self) -> Result<&'static Spec> {
        let builtin = self.builtin.as_deref().map_or_else(|| Ok(builtin_files()), read_dir)?;
        let spec = match &self.own {
            Some(dir) => load_extension(&read_dir(dir)?, &builtin)?,
            None => load_strictly(&builtin)?,
        };
        spec.warnings.iter().for_each(terminal::say);
        Ok(Box::leak(Box::new(spec)))
    }

    /// The file that defines an item. Its name may be spelled otherwise than the area, as in `acme-wrap.toml`.
    pub fn file_of(&self, item: &model::Path) -> String {
        let Some(dir) = self.own.as_deref().filter(|_| !item.builtin).or(self.builtin.as_deref()) else {
            return format!("spec/{}.toml", item.area);
        };
        let is_its_file = |file: &Path| {
            file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
                && file.file_stem().is_some_and(|stem| snake(&stem.to_string_lossy()) == item.area)
        };
        let mut files = fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path());
        files.find(|file| is_its_file(file)).as_deref().unwrap_or(dir).display().to_string()
    }
}
