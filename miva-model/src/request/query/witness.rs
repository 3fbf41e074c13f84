//! Proves that the store knows each custom field that a query searches or sorts by.
//!
//! The store passes over such a name if it lacks the field, and answers with every row. But it writes the column of
//! each field that it has, blank if need be, and of no other. So the query also asks for those columns, as witnesses,
//! and they are taken out of the reply again unless the caller wanted them.

use std::borrow::Cow;

use serde_json::value::RawValue;

use super::table::CUSTOM_FIELD_PREFIX;
use crate::request::{Params, Shape};
use crate::types::Json;
use crate::types::node::{member, members};

const VALUES: &str = "CustomField_Values";

/// The custom fields that one request relies on.
pub struct Witnesses {
    fields: Vec<Witness>,
    /// The columns that custom fields need. A list that has such writes the values inside one, as in a shipment's order.
    holders: &'static [&'static str],
}

struct Witness {
    module: String,
    code: String,
    /// The caller's own columns bring it.
    is_wanted: bool,
}

impl Witnesses {
    pub fn of(params: &Params, shape: Option<&Shape>) -> Option<Box<Self>> {
        let query = params.query.as_deref()?;
        let names = shape?.query?;
        let witness = |name: &str| {
            let (module, code) = name.strip_prefix(CUSTOM_FIELD_PREFIX)?.split_once(':')?;
            Some(Witness { module: module.to_owned(), code: code.to_owned(), is_wanted: query.brings(name) })
        };
        let fields: Vec<_> = names.custom_fields_relied_on(query).into_iter().filter_map(witness).collect();
        (!fields.is_empty()).then(|| Box::new(Self { fields, holders: names.custom_fields_need }))
    }

    /// The reply as it would be without them. Fails with the module and the code of a field that the store lacks.
    pub fn take_from<'t>(&self, reply: Cow<'t, str>) -> Result<Cow<'t, str>, (&str, &str)> {
        let Some(rows) = rows_of(&reply) else { return Ok(reply) };
        if let Some(values) = rows.iter().find_map(|row| self.values_in(row.get()))
            && let Some(missing) = self.fields.iter().find(|field| !field.is_in(values))
        {
            return Err((&missing.module, &missing.code));
        }
        if self.fields.iter().all(|field| field.is_wanted) {
            return Ok(reply);
        }
        let rows: Vec<_> = rows.iter().map(|row| self.without_unwanted(row.get(), self.holders)).collect();
        let list = format!("[{}]", rows.join(","));
        let page = |page: &str| edit(page, |key, value| Some(if key == "data" { &list } else { value }.to_owned()));
        Ok(edit(&reply, |key, value| Some(if key == "data" { page(value) } else { value.to_owned() })).into())
    }

    /// A row's custom values as JSON. `None` if it has no place for any.
    fn values_in<'t>(&self, row: &'t str) -> Option<&'t str> {
        let row = members(row)?;
        if let Some(values) = member(&row, VALUES) {
            return Some(values);
        }
        let holders: Vec<_> = self.holders.iter().filter_map(|key| members(member(&row, key)?)).collect();
        let has_a_place = self.holders.is_empty() || !holders.is_empty();
        holders.iter().find_map(|holder| member(holder, VALUES)).or(has_a_place.then_some("{}"))
    }

    /// The store writes no module without a field, and no values without a module.
    fn without_unwanted(&self, record: &str, holders: &[&str]) -> String {
        let unless_empty = |object: String| Some(object).filter(|object| object != "{}");
        let wanted_of = |module: &str, fields: &str| {
            let is_unwanted = |code: &str| self.fields.iter().any(|field| !field.is_wanted && field.is(module, code));
            unless_empty(edit(fields, |code, value| (!is_unwanted(code)).then(|| value.to_owned())))
        };
        edit(record, |key, value| match key {
            VALUES => unless_empty(edit(value, wanted_of)),
            _ if holders.contains(&key) => Some(self.without_unwanted(value, &[])),
            _ => Some(value.to_owned()),
        })
    }
}

impl Witness {
    /// The store takes both codes in any letter case, and writes them in its own.
    fn is(&self, module: &str, code: &str) -> bool {
        self.module.eq_ignore_ascii_case(module) && self.code.eq_ignore_ascii_case(code)
    }

    fn is_in(&self, values: &str) -> bool {
        let modules = members(values).unwrap_or_default();
        modules.iter().any(|(module, fields)| {
            members(fields.get()).unwrap_or_default().iter().any(|(code, _)| self.is(module, code))
        })
    }
}

fn rows_of(reply: &str) -> Option<Vec<&RawValue>> {
    let page = members(member(&members(reply)?, "data")?)?;
    serde_json::from_str(member(&page, "data")?).ok()
}

/// The object with each value as `change` gives it, and without those for which it gives none. Anything but an object
/// stays as it is.
fn edit(object: &str, change: impl Fn(&str, &str) -> Option<String>) -> String {
    let Some(members) = members(object) else { return object.to_owned() };
    let changed = |(key, value): &(Cow<'_, str>, &RawValue)| {
        Some(format!("{}:{}", Json::from(&**key), change(key, value.get())?))
    };
    format!("{{{}}}", Vec::from_iter(members.iter().filter_map(changed)).join(","))
}
