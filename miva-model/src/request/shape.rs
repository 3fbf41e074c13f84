//! The tables in which generated code describes a request, an input or an identifier.

use super::query::{Query, QueryNames};
use super::{IntoValue, Param, Rule, Value};
use crate::wording::{Wording, Wordings};

/// The type of a parameter or a search field.
#[derive(Clone, Copy, Debug)]
pub enum Type {
    Int,
    Decimal,
    Weight,
    Text,
    Bool,
    Time,
    Bytes,
    CustomFields,
    Json,
    TextEnum,
    NumberedEnum,
    List(&'static Type),
    Map(&'static Type),
    /// Behind a function, as an input may hold itself and a constant may not.
    Input(fn() -> &'static Shape),
    Identifier(&'static IdentifierShape),
    /// No spec describes the parameter.
    Unchecked,
}

impl Type {
    pub const fn input<T: Input>() -> Self {
        Self::Input(|| T::SHAPE)
    }

    pub const fn identifier<T: Identifier>() -> Self {
        Self::Identifier(T::SHAPE)
    }

    /// The type inside all lists and maps.
    fn element(self) -> Self {
        match self {
            Self::List(inner) | Self::Map(inner) => inner.element(),
            other => other,
        }
    }
}

/// Everything that the setters of a request or an input can set.
#[derive(Debug)]
pub struct Shape {
    /// `function`, `tag` or `input`, which is the key that holds `name` in the stored form.
    pub(super) kind: &'static str,
    pub(super) name: &'static str,
    pub(super) former_names: &'static [&'static str],
    pub(super) params: &'static [Param],
    pub(crate) rules: &'static [Rule],
    pub(super) query: Option<&'static QueryNames>,
    pub(super) named_filters: &'static [Param],
    pub(super) is_paged: bool,
}

impl Shape {
    pub const fn function(name: &'static str) -> Self {
        Self {
            kind: "function",
            name,
            former_names: &[],
            params: &[],
            rules: &[],
            query: None,
            named_filters: &[],
            is_paged: false,
        }
    }

    pub const fn input(name: &'static str) -> Self {
        Self { kind: "input", ..Self::function(name) }
    }

    pub const fn tag(name: &'static str) -> Self {
        Self { kind: "tag", ..Self::function(name) }
    }

    pub const fn renamed_from(self, former_names: &'static [&'static str]) -> Self {
        Self { former_names, ..self }
    }

    pub const fn params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    pub const fn rules(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub const fn query<Q: Query>(self) -> Self {
        Self { query: Some(Q::NAMES), ..self }
    }

    pub const fn named_filters(self, named_filters: &'static [Param]) -> Self {
        Self { named_filters, ..self }
    }

    pub const fn paged(self) -> Self {
        Self { is_paged: true, ..self }
    }

    /// The wordings of every identifier that it takes, inside its inputs too.
    pub(crate) fn identifier_wordings(&self) -> Vec<Wordings> {
        let mut wordings = Vec::new();
        let mut seen_inputs = Vec::new();
        let mut waiting = vec![self.params];
        while let Some(params) = waiting.pop() {
            for param in params {
                match param.ty.element() {
                    Type::Identifier(identifier) => wordings.push(identifier.wordings),
                    Type::Input(input) if !seen_inputs.contains(&input().name) => {
                        seen_inputs.push(input().name);
                        waiting.push(input().params);
                    }
                    _ => {}
                }
            }
        }
        wordings
    }
}

/// A nested parameter object.
pub trait Input {
    const SHAPE: &'static Shape;
}

/// An enum of the ways to name a record.
pub trait Identifier: IntoValue + Clone {
    const SHAPE: &'static IdentifierShape;

    /// `None` if it has no such way, or if that way takes another type.
    fn by(way: &str, value: Value) -> Option<Self>;
}

#[derive(Debug)]
pub struct IdentifierShape {
    pub(super) name: &'static str,
    pub(super) former_names: &'static [&'static str],
    /// The names of its ways in the spec, in the order of its [`Ways`](super::Ways).
    pub(super) ways: &'static [&'static str],
    /// [`Identifier::by`], giving a [`Value::Lookup`].
    pub(super) lookup: fn(&str, Value) -> Option<Value>,
    wordings: Wordings,
}

impl IdentifierShape {
    pub const fn new(name: &'static str) -> Self {
        Self { name, former_names: &[], ways: &[], lookup: |_, _| None, wordings: Wordings::NONE }
    }

    pub const fn renamed_from(self, former_names: &'static [&'static str]) -> Self {
        Self { former_names, ..self }
    }

    pub const fn ways<T: Identifier>(self, ways: &'static [&'static str]) -> Self {
        Self { ways, lookup: |way, value| T::by(way, value).map(T::into_value), ..self }
    }

    pub const fn not_found(mut self, wordings: &'static [Wording]) -> Self {
        self.wordings.not_found = wordings;
        self
    }

    pub const fn already_exists(mut self, wordings: &'static [Wording]) -> Self {
        self.wordings.already_exists = wordings;
        self
    }
}
