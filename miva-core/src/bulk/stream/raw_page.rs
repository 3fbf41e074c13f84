//! A page's rows as the store wrote them, whatever the spec expects of them.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use miva_model::types::{Json, json_of_any_depth};

/// The members of a JSON object, in the order of their keys.
pub(crate) type Members<'a> = BTreeMap<String, &'a RawValue>;

/// A reply, cut around its list of rows.
pub(crate) struct RawPage<'a> {
    before: &'a str,
    pub rows: Vec<RawRow<'a>>,
    after: &'a str,
}

impl<'a> RawPage<'a> {
    /// `None` if the reply is not JSON, or has no list at `data.data`.
    pub fn split(reply: &'a str) -> Option<Self> {
        let envelope = members(reply)?;
        let page = members(envelope.get("data")?.get())?;
        let list = page.get("data")?.get();
        let rows: Vec<&RawValue> = serde_json::from_str(list).ok()?;
        // `list` is a slice of `reply`, so their addresses give its place.
        let start = list.as_ptr().addr() - reply.as_ptr().addr();
        Some(Self {
            before: &reply[..start],
            rows: rows.into_iter().map(RawRow).collect(),
            after: &reply[start + list.len()..],
        })
    }

    /// The same reply, with only this between the brackets of its list.
    pub(super) fn with_only(&self, row: &str) -> String {
        format!("{}[{row}]{}", self.before, self.after)
    }
}

pub(crate) struct RawRow<'a>(&'a RawValue);

impl<'a> RawRow<'a> {
    pub fn text(&self) -> &'a str {
        self.0.get()
    }

    /// None, if the row is not an object.
    pub fn members(&self) -> Members<'a> {
        members(self.text()).unwrap_or_default()
    }

    pub(super) fn id(&self) -> Option<i64> {
        whole_number(self.members().get("id")?)
    }

    pub(super) fn to_json(&self) -> Json {
        json_of_any_depth(self.0)
    }
}

/// A number, in quotes or not.
pub(crate) fn whole_number(value: &RawValue) -> Option<i64> {
    value.get().trim_matches('"').parse().ok()
}

pub(crate) fn members(object: &str) -> Option<Members<'_>> {
    serde_json::from_str(object).ok()
}
