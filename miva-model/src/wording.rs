//! How a store words the refusals that callers ask about.

/// One way in which the store words a refusal. Every part that is given must match.
#[derive(Clone, Copy, Debug)]
pub struct Wording {
    code: Option<&'static str>,
    field: Option<&'static str>,
    message: Option<&'static str>,
}

impl Wording {
    pub const fn code(code: &'static str) -> Self {
        Self { code: Some(code), field: None, message: None }
    }

    /// A refusal whose message holds `part`.
    pub const fn message(part: &'static str) -> Self {
        Self { code: None, field: None, message: Some(part) }
    }

    pub const fn with_code(self, code: &'static str) -> Self {
        Self { code: Some(code), ..self }
    }

    /// The parameter that a validation error names.
    pub const fn with_field(self, field: &'static str) -> Self {
        Self { field: Some(field), ..self }
    }

    pub fn matches(&self, code: &str, field: Option<&str>, message: &str) -> bool {
        self.code.is_none_or(|wanted| wanted == code)
            && self.field.is_none_or(|wanted| field.is_some_and(|path| ends_in_key(path, wanted)))
            && self.message.is_none_or(|part| message.to_lowercase().contains(&part.to_lowercase()))
    }
}

/// The store names a nested parameter by its path, as in `Products[1]:code`, and ignores case in keys.
fn ends_in_key(path: &str, key: &str) -> bool {
    path.eq_ignore_ascii_case(key) || path.rsplit([':', '.']).next().is_some_and(|last| last.eq_ignore_ascii_case(key))
}

/// The wordings of a function or an identifier, by what they mean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wordings {
    pub not_found: &'static [Wording],
    pub already_exists: &'static [Wording],
}

impl Wordings {
    pub const NONE: Self = Self { not_found: &[], already_exists: &[] };
}
