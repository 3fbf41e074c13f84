//! What is wrong with a request.

use std::fmt;

/// A list of more names than this would hide the message.
const MOST_NAMES_LISTED: usize = 24;

/// The parameter at fault and what is wrong with it. It never quotes the value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid {
    pub field: String,
    pub problem: String,
}

impl Invalid {
    pub fn new(field: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { field: field.into(), problem: problem.into() }
    }

    /// A fault of the value at hand, whose callers name it with [`within`](Self::within).
    pub(super) fn here(problem: impl Into<String>) -> Self {
        Self::new("", problem)
    }

    /// `name` is none of the `known` names of its `kind`, such as "sort field".
    pub(super) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        let advice = match closest(name, &known) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if (1..=MOST_NAMES_LISTED).contains(&known.len()) => {
                format!("; expected one of `{}`", known.join("`, `"))
            }
            None => String::new(),
        };
        Self::new(as_name(name), format!("is not a known {kind}{advice}"))
    }

    pub(super) fn within(mut self, outer: &str) -> Self {
        self.field.insert_str(0, outer);
        self
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` {}", self.field.escape_debug(), self.problem)
    }
}

/// Text that stands where a name belongs, unless it has the quotes of JSON, and so may be a request with its values.
pub(super) fn as_name(text: &str) -> &str {
    if text.contains('"') { "…" } else { text }
}

/// The known name that `name` is most likely a slip for, or a part of.
fn closest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    /// Edit distance is quadratic, and no real name is this long.
    const LONGEST_NAME: usize = 200;
    const SHORTEST_PART: usize = 3;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let name = name.to_lowercase();
    let distance = |known: &str| {
        let known = known.to_lowercase();
        let edits = strsim::osa_distance(&name, &known);
        let is_slip = edits <= name.len().div_ceil(3);
        let is_part =
            name.len().min(known.len()) >= SHORTEST_PART && (known.contains(&name) || name.starts_with(&known));
        (is_slip || is_part).then_some(edits)
    };
    let candidates = known.iter().filter_map(|known| Some((distance(known)?, *known)));
    candidates.min().map(|(_, known)| known)
}

/// A name or a value that no request could be sent with.
///
/// Parsing a search field, a sort field or a column gives it, with a suggestion in its text, and so does
/// [`Function::body_preview`](crate::Function::body_preview). It never quotes a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidRequestError(pub Invalid);

impl InvalidRequestError {
    /// The parameter, search field, sort field or column at fault.
    pub fn field(&self) -> &str {
        &self.0.field
    }
}

impl fmt::Display for InvalidRequestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for InvalidRequestError {}
