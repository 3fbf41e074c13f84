//! How a store words the refusals that callers ask about.

/// One way in which the store words a refusal. Every part that is given must match.
#[derive(Clone, Copy, Debug)]
pub struct Wording {
    code: Option<&'static str>,
    field: Option<&'static str>,
    message: Option<&'static str>,
    /// For "not found", the kind of record that is missing.
    record: Option<&'static str>,
}

impl Wording {
    pub const fn code(code: &'static str) -> Self {
        Self { code: Some(code), field: None, message: None, record: None }
    }

    /// A refusal whose message holds `part`.
    pub const fn message(part: &'static str) -> Self {
        Self { code: None, field: None, message: Some(part), record: None }
    }

    pub const fn with_code(self, code: &'static str) -> Self {
        Self { code: Some(code), ..self }
    }

    /// The parameter that a validation error names, or with `*` at its end, the start of one.
    pub const fn with_field(self, field: &'static str) -> Self {
        Self { field: Some(field), ..self }
    }

    pub const fn of_record(self, record: &'static str) -> Self {
        Self { record: Some(record), ..self }
    }

    pub fn matches(&self, code: &str, field: Option<&str>, message: &str) -> bool {
        self.code.is_none_or(|wanted| wanted == code)
            && self.field.is_none_or(|wanted| field.is_some_and(|path| names_key(path, wanted)))
            && self.message.is_none_or(|part| message.to_lowercase().contains(&part.to_lowercase()))
    }

    /// Whether a tag's log starts with a fatal error that has its code. Such an error ends the tag, so it is then the
    /// only entry.
    pub fn matches_fatal(&self, log: &str) -> bool {
        self.code.is_some_and(|code| log.starts_with(&format!("Fatal Error: {code}:")) && self.matches(code, None, log))
    }

    /// Its record, if it fits. `message` still has the values that a tag's wording leaves out of its quotes.
    pub(crate) fn record_in(&self, code: &str, field: Option<&str>, message: &str) -> Option<&'static str> {
        let mut pieces = self.message.unwrap_or_default().split("''");
        let fits = pieces.all(|piece| Self { message: Some(piece), ..*self }.matches(code, field, message));
        self.record.filter(|_| fits)
    }
}

/// The store names a nested parameter by its path, as in `Products[1]:code`, and ignores case in keys.
fn names_key(path: &str, key: &str) -> bool {
    if let Some(start) = key.strip_suffix('*') {
        return path.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    }
    path.eq_ignore_ascii_case(key) || path.rsplit([':', '.']).next().is_some_and(|last| last.eq_ignore_ascii_case(key))
}

/// The wordings of a function or an identifier, by what they mean.
#[derive(Clone, Copy, Debug)]
pub struct Wordings {
    pub not_found: &'static [Wording],
    pub already_exists: &'static [Wording],
}

impl Wordings {
    pub(crate) const NONE: Self = Self { not_found: &[], already_exists: &[] };
}
