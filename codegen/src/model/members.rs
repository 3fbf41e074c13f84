//! Parameters and fields.

use super::{Meta, Naming, Place, Type, Way};
use crate::diagnostics::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    pub not_blank: bool,
    pub max_len: Option<u32>,
    /// The store cuts longer text to this length.
    pub stored_len: Option<u32>,
    pub positive: bool,
    pub digits: Option<(u32, u32)>,
    pub min: Option<i64>,
    pub max: Option<i64>,
}

/// The store sums `param` over the entries of a list that agree in `by`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddsUp {
    pub param: String,
    pub by: String,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub key: String,
    /// The `name` written in the spec; see [`Params::rust_name`].
    pub name: Option<String>,
    pub ty: Type,
    pub required: bool,
    pub limits: Limits,
    pub secret: bool,
    pub flatten: bool,
    /// An element that a list has twice is sent once.
    pub distinct: bool,
    pub adds_up: Option<AddsUp>,
    pub excludes: Option<Excluded>,
    pub needs: Vec<String>,
    /// Another parameter, and the wire values of it that make this one required.
    pub required_if: Option<(String, Vec<String>)>,
    /// For an identifier, its ways with the keys that this parameter uses.
    pub ways: Vec<Way>,
    /// Those keys are not the identifier's own.
    pub overrides_keys: bool,
    /// Each parameter of a tag has one, and so does each of an input that has a `form`.
    pub place: Option<Place>,
    pub meta: Meta,
}

impl Param {
    pub fn xml_path(&self) -> Option<&str> {
        Some(self.place.as_ref()?.xml.as_deref().unwrap_or(&self.key))
    }

    pub fn is_valueless(&self) -> bool {
        self.place.as_ref().is_some_and(|place| place.is_valueless)
    }

    /// Every key that the server reads for this parameter.
    pub fn wire_keys(&self) -> Vec<&str> {
        if self.flatten {
            Vec::new()
        } else if self.ways.is_empty() {
            vec![&self.key]
        } else {
            self.ways.iter().flat_map(Way::wire_keys).collect()
        }
    }
}

/// The parameters of a function or an input.
#[derive(Clone, Debug, Default)]
pub struct Params {
    pub list: Vec<Param>,
    pub prefix: String,
    pub prefix_span: Span,
    /// The spec has a `params` table here, even an empty one.
    pub has_own_table: bool,
    pub one_required: Vec<Vec<String>>,
}

impl Params {
    pub fn rust_name(&self, param: &Param) -> String {
        match &param.name {
            Some(name) => crate::names::snake(name),
            None => self.rust_name_of_key(&param.key),
        }
    }

    pub fn rust_name_of_key(&self, key: &str) -> String {
        let stripped = key.strip_prefix(&self.prefix).filter(|rest| !rest.is_empty());
        crate::names::member(stripped.unwrap_or(key))
    }

    /// The setters that `renamed_from` keeps alive.
    pub fn former_names(&self, param: &Param) -> Vec<String> {
        let names = param.meta.renamed_from.iter().map(|key| self.rust_name_of_key(key));
        names.filter(|name| *name != self.rust_name(param)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub key: String,
    /// The `name` written in the spec; see [`Field::rust_name`].
    pub name: Option<String>,
    pub ty: Type,
    pub required: bool,
    pub secret: bool,
    pub html: bool,
    pub column: Option<String>,
    pub unfinished: Vec<String>,
    pub names: Option<Naming>,
    pub meta: Meta,
}

impl Field {
    /// An optional field with no special keys.
    pub fn new(key: &str, ty: Type) -> Self {
        Self {
            key: key.to_owned(),
            name: None,
            ty,
            required: false,
            secret: false,
            html: false,
            column: None,
            unfinished: Vec::new(),
            names: None,
            meta: Meta::default(),
        }
    }

    pub fn rust_name(&self) -> String {
        match &self.name {
            Some(name) => crate::names::snake(name),
            None => crate::names::member(&self.key),
        }
    }

    /// The copies of this field that `renamed_from` keeps alive.
    pub fn former_names(&self) -> Vec<String> {
        let names = self.meta.renamed_from.iter().map(|key| crate::names::member(key));
        names.filter(|name| *name != self.rust_name()).collect()
    }

    /// The other keys that it is read under.
    pub fn former_keys(&self) -> Vec<&String> {
        self.meta.renamed_from.iter().filter(|key| **key != self.key).collect()
    }

    /// Whether `key` is its own, a former one, or among those that it collects.
    pub fn reads(&self, key: &str) -> bool {
        self.key == key
            || self.meta.renamed_from.iter().any(|former| former == key)
            || self.key_prefix().is_some_and(|prefix| key.starts_with(prefix))
    }

    /// The start that the keys share, if this field collects computed keys.
    pub fn key_prefix(&self) -> Option<&str> {
        self.key.strip_suffix('*')
    }
}

/// The part of a query that the server refuses beside a named filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excluded {
    Search,
    Paging,
}

impl Excluded {
    pub const ALL: [Self; 2] = [Self::Search, Self::Paging];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::Paging => "paging",
        }
    }
}
