//! What the spec says of a parameter.

use std::borrow::Cow;

use super::{Type, Value, Ways};

/// One parameter's key, type and limits. Each method stands for the spec key of its name.
#[derive(Clone, Debug)]
pub struct Param {
    pub(super) key: Cow<'static, str>,
    pub(super) ty: Type,
    pub(super) former_keys: &'static [&'static str],
    pub(super) ways: Option<Ways>,
    pub(super) max_len: Option<u32>,
    pub(super) stored_len: Option<u32>,
    pub(super) digits: Option<(u32, u32)>,
    pub(super) min: Option<i64>,
    pub(super) max: Option<i64>,
    pub(super) positive: bool,
    pub(super) required: bool,
    pub(super) not_blank: bool,
    pub(super) code: bool,
    pub(super) secret: bool,
    pub(super) flatten: bool,
    pub(super) distinct: bool,
    /// The parameter of a list's entries that the store sums, and the one by which it groups them.
    pub(super) adds_up: Option<&'static (&'static str, &'static str)>,
    /// Where it stands, in a provisioning tag.
    pub(super) place: Option<&'static Place>,
}

impl Param {
    /// A parameter whose type is not known.
    pub const fn new(key: &'static str) -> Self {
        Self::named(Cow::Borrowed(key))
    }

    pub const fn of(key: &'static str, ty: Type) -> Self {
        let mut param = Self::new(key);
        param.ty = ty;
        param
    }

    pub(crate) const fn named(key: Cow<'static, str>) -> Self {
        Self {
            key,
            ty: Type::Unchecked,
            former_keys: &[],
            ways: None,
            max_len: None,
            stored_len: None,
            digits: None,
            min: None,
            max: None,
            positive: false,
            required: false,
            not_blank: false,
            code: false,
            secret: false,
            flatten: false,
            distinct: false,
            adds_up: None,
            place: None,
        }
    }

    pub(super) fn find(table: &[Self], key: &'static str) -> Self {
        table.iter().find(|param| param.key == key).cloned().unwrap_or_else(|| Self::new(key))
    }

    pub const fn renamed_from(mut self, keys: &'static [&'static str]) -> Self {
        self.former_keys = keys;
        self
    }

    /// Other wire keys for an identifier.
    pub const fn keys(mut self, ways: Ways) -> Self {
        self.ways = Some(ways);
        self
    }

    pub const fn max_len(mut self, bytes: u32) -> Self {
        self.max_len = Some(bytes);
        self
    }

    pub const fn stored_len(mut self, bytes: u32) -> Self {
        self.stored_len = Some(bytes);
        self
    }

    pub const fn digits(mut self, precision: u32, scale: u32) -> Self {
        self.digits = Some((precision, scale));
        self
    }

    pub const fn min(mut self, min: i64) -> Self {
        self.min = Some(min);
        self
    }

    pub const fn max(mut self, max: i64) -> Self {
        self.max = Some(max);
        self
    }

    pub const fn positive(mut self) -> Self {
        self.positive = true;
        self
    }

    pub const fn required(mut self) -> Self {
        self.required = true;
        self
    }

    pub const fn not_blank(mut self) -> Self {
        self.not_blank = true;
        self
    }

    pub const fn code(mut self) -> Self {
        self.code = true;
        self
    }

    pub const fn secret(mut self) -> Self {
        self.secret = true;
        self
    }

    pub const fn flatten(mut self) -> Self {
        self.flatten = true;
        self
    }

    pub const fn distinct(mut self) -> Self {
        self.distinct = true;
        self
    }

    pub const fn adds_up(mut self, param_and_by: &'static (&'static str, &'static str)) -> Self {
        self.adds_up = Some(param_and_by);
        self
    }

    pub fn is_secret(&self) -> bool {
        self.secret
    }

    pub const fn xml(mut self, place: &'static Place) -> Self {
        self.place = Some(place);
        self
    }

    /// What the store measures of `text`. It trims all text, except that which a tag shields from it.
    pub(super) fn as_read<'a>(&self, text: &'a str) -> &'a str {
        let trimmed = text.trim_ascii();
        if self.place.is_some() && !trimmed.is_empty() { text } else { trimmed }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// The key under which `value` is sent.
    pub(super) fn wire_key<'a>(&'a self, value: &Value) -> &'a str {
        let Value::Lookup { ways, way, .. } = value else { return &self.key };
        let keys = self.ways.unwrap_or(ways).get(*way);
        keys.and_then(|keys| keys.first()).copied().unwrap_or(&self.key)
    }
}

/// Where a parameter stands in its tag. Each method stands for the spec key of its name.
#[derive(Debug)]
pub struct Place {
    /// `None` if the parameter's key is its path.
    pub(super) path: Option<&'static str>,
    pub(super) with: &'static [(&'static str, &'static str)],
    pub(super) is_valueless: bool,
}

impl Place {
    pub const AT_KEY: Self = Self { path: None, with: &[], is_valueless: false };

    pub const fn at(path: &'static str) -> Self {
        Self { path: Some(path), ..Self::AT_KEY }
    }

    /// For an alternative of a choice that writes only the elements on its path.
    pub const fn empty(path: &'static str) -> Self {
        Self { is_valueless: true, ..Self::at(path) }
    }

    pub const fn with(self, with: &'static [(&'static str, &'static str)]) -> Self {
        Self { with, ..self }
    }
}

/// A rule about several parameters, which it names by their keys in the spec.
#[derive(Debug)]
pub enum Rule {
    OneRequired(&'static [&'static str]),
    /// The parameters are the alternatives of a choice.
    OnlyOne,
    /// The first needs the second.
    Needs(&'static str, &'static str),
    /// The first is required when the second has one of the values.
    RequiredIf(&'static str, &'static str, &'static [&'static str]),
}
