//! How a store words the refusals that callers ask about.

/// One way in which the store words a refusal. Every part that is given must match.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wording {
    pub code: Option<String>,
    /// The parameter that a validation error names.
    pub field: Option<String>,
    /// A part of the message.
    pub message: Option<String>,
    /// For `not_found`, the kind of record that is missing.
    pub record: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wordings {
    pub not_found: Vec<Wording>,
    pub already_exists: Vec<Wording>,
}

/// The refusals that precede every write, to which `refusal_leaves` does not apply.
#[derive(Clone, Debug, Default)]
pub struct Harmless {
    pub wordings: Vec<Wording>,
    /// Every `not_found` is one too.
    pub looks_up_first: bool,
}

impl Wordings {
    /// Adds those of `other` that are new.
    pub fn merge(&mut self, other: &Self) {
        add_new(&mut self.not_found, &other.not_found);
        add_new(&mut self.already_exists, &other.already_exists);
    }
}

fn add_new(list: &mut Vec<Wording>, more: &[Wording]) {
    for wording in more {
        if !list.contains(wording) {
            list.push(wording.clone());
        }
    }
}
