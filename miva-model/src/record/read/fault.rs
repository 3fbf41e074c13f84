//! Why reading failed, and where.

use std::fmt;

use crate::types::MAX_DEPTH;

/// It never quotes a value, which may be a customer's or a secret.
#[derive(Debug)]
pub struct Fault {
    pub path: String,
    pub problem: String,
}

/// The fault is boxed, so that the results on the hot path stay small.
pub(super) type Read<T = ()> = Result<T, Box<Fault>>;

impl Fault {
    #[cold]
    pub(super) fn here(problem: impl fmt::Display) -> Box<Self> {
        Box::new(Self { path: String::new(), problem: problem.to_string() })
    }

    #[cold]
    pub(super) fn too_deep() -> Box<Self> {
        Self::here(format_args!("nested more than {MAX_DEPTH} deep"))
    }

    pub(super) fn at_root(self) -> Self {
        Self { path: self.path.trim_start_matches('.').to_owned(), problem: self.problem }
    }

    /// The path is built from the inside out while a fault unwinds, so that success costs nothing.
    #[cold]
    pub(super) fn under_key(mut self: Box<Self>, key: &str) -> Box<Self> {
        self.path.insert_str(0, &format!(".{key}"));
        self
    }

    #[cold]
    pub(super) fn under_index(mut self: Box<Self>, index: usize) -> Box<Self> {
        self.path.insert_str(0, &format!("[{index}]"));
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.is_empty() {
            f.write_str(&self.problem)
        } else {
            write!(f, "at `{}`: {}", self.path, self.problem)
        }
    }
}
