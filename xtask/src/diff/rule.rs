//! The named rules, and the grade that each gives.

/// The worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// Some program stops compiling.
    Rust,
    /// Programs compile, but send something else or judge a reply differently.
    Wire,
    Compatible,
}

impl Grade {
    pub const ALL: [Self; 3] = [Self::Rust, Self::Wire, Self::Compatible];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Rust => "breaking for Rust callers",
            Self::Wire => "changed on the wire",
            Self::Compatible => "compatible",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    pub grade: Grade,
    pub name: &'static str,
}

macro_rules! rules {
    ($($grade:ident { $($rule:ident = $name:literal,)* })*) => {
        $($(pub const $rule: Rule = Rule { grade: Grade::$grade, name: $name };)*)*

        #[cfg(test)]
        const ALL: &[Rule] = &[$($($rule,)*)*];
    };
}

rules! {
    Rust {
        REMOVED = "removed",
        NAME_LOST = "name-lost",
        MOVED = "moved",
        TYPE_CHANGED = "type-changed",
        ARGUMENT_ADDED = "argument-added",
        ARGUMENTS_REORDERED = "arguments-reordered",
        REQUIRED_CHANGED = "required-changed",
        EXTENDS_CHANGED = "extends-changed",
        QUERY_CHANGED = "query-changed",
        PAGING_REMOVED = "paging-removed",
        FEATURE_NARROWED = "feature-narrowed",
    }
    Wire {
        WIRE_NAME_CHANGED = "wire-name-changed",
        ENCODING_CHANGED = "encoding-changed",
        CHECK_TIGHTENED = "check-tightened",
        REQUIRED_KEY_ADDED = "required-key-added",
        EFFECT_CHANGED = "effect-changed",
        SENDING_CHANGED = "sending-changed",
        PAGING_CHANGED = "paging-changed",
        COMPLETION_CHANGED = "completion-changed",
        REFUSAL_CHANGED = "refusal-changed",
        STORED_NAME_LOST = "stored-name-lost",
    }
    Compatible {
        ADDED = "added",
        RENAMED = "renamed",
        DEPRECATED = "deprecated",
        CHECK_LOOSENED = "check-loosened",
        TYPE_RESPELLED = "type-respelled",
        SECRECY_CHANGED = "secrecy-changed",
        DOCS_CHANGED = "docs-changed",
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_each_rule_with_its_grade() {
        let manual = include_str!("../../../docs/bindings.md");
        for rule in super::ALL {
            let row = format!("| `{}` | {} |", rule.name, rule.grade.as_str());
            assert!(manual.contains(&row), "docs/bindings.md lacks {row}");
        }
    }
}
