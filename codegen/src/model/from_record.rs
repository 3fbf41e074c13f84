//! What a record supplies to a request: an identifier, or some of its parameters.

use super::Path;
use crate::diagnostics::Span;
use crate::names;

/// A field's `names`: the field's value names its record in this way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Naming {
    pub identifier: Path,
    pub way: String,
}

/// A constructor that takes some parameters from a record.
#[derive(Clone, Debug)]
pub struct FromRecord {
    pub model: Path,
    /// The `name` written in the spec; see [`FromRecord::rust_name`].
    pub name: Option<String>,
    pub params: Vec<TakenParam>,
    pub span: Span,
}

impl FromRecord {
    pub fn rust_name(&self) -> String {
        match &self.name {
            Some(name) => names::snake(name),
            None => names::snake(&format!("from_{}", self.model.name)),
        }
    }
}

/// One parameter, and the record's field that supplies it. Both are keys in the spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TakenParam {
    pub param: String,
    pub field: String,
    /// If the parameter is an identifier, the way that the field supplies.
    pub way: Option<String>,
}
