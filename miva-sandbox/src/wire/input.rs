//! Finds a call's parameters as the server does.

mod value;

pub(crate) use self::value::{AMOUNT, Digits, LONGEST_CODE, PRICE, Value};
use super::envelope::Refusal;
use crate::json::Json;

/// What a handler asks of a parameter. The letters are those of the server's `JSON_Input_` readers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// `R`: it must be there, and not blank.
    Required,
    /// `O`: if it is there, it may not be blank.
    NotBlank,
    /// `o`
    Optional,
}

/// The parameters of a call, or the members of an object among them.
#[derive(Clone)]
pub(crate) struct Input<'a> {
    iteration: Option<&'a Json>,
    own: &'a Json,
    /// The top level of a multicall, which all its operations see.
    shared: Option<&'a Json>,
    path: String,
}

impl<'a> Input<'a> {
    pub(crate) fn of(object: &'a Json) -> Self {
        Self::layered(None, object, None)
    }

    /// An object whose errors give `path` as its place.
    pub(crate) fn at(path: String, object: &'a Json) -> Self {
        Self { path, ..Self::of(object) }
    }

    pub(super) fn layered(iteration: Option<&'a Json>, own: &'a Json, shared: Option<&'a Json>) -> Self {
        Self { iteration, own, shared, path: String::new() }
    }

    fn layers(&self) -> impl Iterator<Item = &'a Json> + use<'a> {
        let layers = [self.iteration, Some(self.own), self.shared];
        layers.into_iter().flatten()
    }

    /// Every member in order of precedence, shadowed ones included.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&'a str, &'a Json)> + use<'a> {
        self.layers().flat_map(Json::members)
    }

    /// The keys that can only be meant for this call's function.
    pub(crate) fn own_keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let layers = self.iteration.into_iter().chain([self.own]);
        layers.flat_map(Json::members).map(|(key, _)| key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&'a Json> {
        #[cfg(test)]
        crate::spec::drift::note_read(self.path(key));
        self.layers().find_map(|layer| layer.get(key))
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub(crate) fn expect_only(&self, known: &[&str]) -> Result<(), Refusal> {
        match self.own_keys().find(|key| !known.iter().any(|name| name.eq_ignore_ascii_case(key))) {
            Some(key) => Err(Refusal::input(self.path(key), "Unknown parameter")),
            None => Ok(()),
        }
    }

    pub(crate) fn is_nested(&self) -> bool {
        !self.path.is_empty()
    }

    /// The name of a member in an error. An empty key names the object itself.
    pub(crate) fn path(&self, key: &str) -> String {
        let joint = if self.is_nested() && !key.is_empty() { ":" } else { "" };
        format!("{}{joint}{key}", self.path)
    }

    pub(crate) fn value(&self, key: &str) -> Option<Value<'a>> {
        self.get(key).map(|json| Value { json, path: self.path(key), need: Need::Optional })
    }

    pub(crate) fn required(&self, key: &str) -> Result<Value<'a>, Refusal> {
        let missing = || Refusal::input(self.path(key), "Missing required parameter");
        let value = self.value(key).ok_or_else(missing)?;
        Ok(Value { need: Need::Required, ..value })
    }

    /// A parameter, refused if `need` says that it must be there and it is not.
    pub(crate) fn needed(&self, key: &str, need: Need) -> Result<Option<Value<'a>>, Refusal> {
        let value = if need == Need::Required { Some(self.required(key)?) } else { self.value(key) };
        Ok(value.map(|value| Value { need, ..value }))
    }

    /// Text as `JSON_Input_Text` reads it.
    pub(crate) fn checked_text(&self, key: &str, need: Need) -> Result<Option<String>, Refusal> {
        self.needed(key, need)?.map(|value| value.text()).transpose()
    }

    /// A code as `JSON_Input_Code` reads it.
    pub(crate) fn code(&self, key: &str, need: Need) -> Result<Option<String>, Refusal> {
        self.needed(key, need)?.map(|value| value.code()).transpose()
    }

    pub(crate) fn text(&self, key: &str) -> Option<String> {
        self.get(key).map(|json| json.text().into_owned())
    }

    pub(crate) fn int(&self, key: &str) -> Result<Option<i64>, Refusal> {
        self.value(key).map(|value| value.int()).transpose()
    }

    pub(crate) fn flag(&self, key: &str) -> Result<Option<bool>, Refusal> {
        self.value(key).map(|value| value.flag()).transpose()
    }

    /// The elements of a list, of which there are none if it is absent.
    pub(crate) fn elements(&self, key: &str) -> Vec<Value<'a>> {
        self.value(key).map(|list| list.elements()).unwrap_or_default()
    }

    pub(crate) fn objects(&self, key: &str) -> Vec<Self> {
        self.elements(key).iter().map(Value::object).collect()
    }

    pub(crate) fn ints(&self, key: &str) -> Result<Vec<i64>, Refusal> {
        self.elements(key).iter().map(Value::int).collect()
    }
}
