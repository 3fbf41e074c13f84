//! The named rules, when each applies, and the grade that it gives.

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
    ($($grade:ident { $($(#[$when:meta])+ $rule:ident = $name:literal,)* })*) => {
        $($($(#[$when])+ pub const $rule: Rule = Rule { grade: Grade::$grade, name: $name };)*)*
    };
}

rules! {
    Rust {
        /// Anything is gone, or a query supports custom fields less.
        REMOVED = "removed",
        /// A Rust name stops compiling, after a new `name` or `prefix` or a dropped `renamed_from`; or a type loses a
        /// key that other specs may use.
        NAME_LOST = "name-lost",
        /// A function or type is in another area, and so in another module and feature.
        MOVED = "moved",
        /// The Rust type differs, as it does with other `operators`.
        TYPE_CHANGED = "type-changed",
        /// A new parameter is required.
        ARGUMENT_ADDED = "argument-added",
        /// Required parameters change places. Two of one type still compile, swapped.
        ARGUMENTS_REORDERED = "arguments-reordered",
        /// `required` or `data_optional` changes either way: an argument becomes a setter, or a value an `Option`.
        REQUIRED_CHANGED = "required-changed",
        /// A model gains, loses or changes its base.
        EXTENDS_CHANGED = "extends-changed",
        /// A function takes other `Field`, `Sort` and `Column` types, as when it adds keys to a shared query.
        QUERY_CHANGED = "query-changed",
        /// `paging = "none"` takes away `count` and `offset`.
        PAGING_REMOVED = "paging-removed",
        /// An area's feature no longer turns on another.
        FEATURE_NARROWED = "feature-narrowed",
    }
    Wire {
        /// A Rust name stands for another function, key or enum value. That holds for a function or parameter with
        /// `renamed_from` too, as a store may ignore the new key.
        WIRE_NAME_CHANGED = "wire-name-changed",
        /// `flatten`, `distinct`, `rfc3339`, `several_columns` or `null_as_blank` changes, or an enum goes between
        /// text and numbers.
        ENCODING_CHANGED = "encoding-changed",
        /// A limit or condition may refuse a request that used to be sent.
        CHECK_TIGHTENED = "check-tightened",
        /// A reply without the new field or `data` now fails to decode.
        REQUIRED_KEY_ADDED = "required-key-added",
        /// A call starts or stops being repeated after a lost reply.
        EFFECT_CHANGED = "effect-changed",
        /// `scope`, `standalone`, the columns that an entry needs, what a constructor takes from a record, or the time
        /// that `changes` or `changes_with` asks for changes.
        SENDING_CHANGED = "sending-changed",
        /// A stream asks for its pages in another way.
        PAGING_CHANGED = "paging-changed",
        /// `processed`, `resume`, `data_is_errors` or `unfinished` changes.
        COMPLETION_CHANGED = "completion-changed",
        /// An error answers differently: `refusal_leaves` or an entry of `not_found` or `already_exists` is gone, or a
        /// `record`, `refusal_leaves_unless` or `looks_up_first` changes.
        REFUSAL_CHANGED = "refusal-changed",
        /// A name that is never sent changes, and stored requests that hold it no longer open.
        STORED_NAME_LOST = "stored-name-lost",
    }
    Compatible {
        /// A new function, type, set, optional parameter or field, enum value, way, query entry, constructor or fact
        /// about a refusal.
        ADDED = "added",
        /// `renamed_from` keeps an old Rust name compiling, or a field's old key being read.
        RENAMED = "renamed",
        /// A deprecation comes, goes or changes.
        DEPRECATED = "deprecated",
        /// Fewer requests are refused.
        CHECK_LOOSENED = "check-loosened",
        /// Another spec type gives the same Rust type; its limits are graded apart.
        TYPE_RESPELLED = "type-respelled",
        /// `secret` changes.
        SECRECY_CHANGED = "secrecy-changed",
        /// `doc`, `example`, `blind_spots`, `since`, `source`, `html`, `column`, `sparse`, `computed`, `domain_grant`
        /// or an argument's name changes.
        DOCS_CHANGED = "docs-changed",
    }
}
