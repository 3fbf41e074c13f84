//! A row that a stream could not decode, and went past.

use std::fmt;

use miva_model::types::Json;

/// A row that is not what the spec describes, from [`Error::odd_row`](crate::Error::odd_row).
///
/// `Display` and `Debug` show its id, and none of its other values.
#[derive(Clone)]
#[non_exhaustive]
pub struct OddRow {
    /// Its `id`. A row of a stream that pages by id always has one.
    pub id: Option<i64>,
    /// Where in the row the fault is, such as `items[2].price`. Empty for the row as a whole.
    pub path: String,
    /// What was expected there.
    pub problem: String,
    /// The whole row. It may hold customers' data.
    pub json: Json,
}

impl fmt::Display for OddRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.id {
            Some(id) => write!(f, "cannot decode the row with id {id}")?,
            None => f.write_str("cannot decode a row")?,
        }
        if !self.path.is_empty() {
            write!(f, " at `{}`", self.path)?;
        }
        write!(f, ": {}", self.problem)
    }
}

impl fmt::Debug for OddRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("OddRow");
        out.field("id", &self.id).field("path", &self.path).field("problem", &self.problem);
        out.finish_non_exhaustive()
    }
}
