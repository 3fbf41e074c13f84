//! The form in which requests, inputs, identifiers and filters are kept. Every later release reads version 1.
//!
//! ```json
//! {"miva": {"version": 1, "function": "Product_Update",
//!           "params": [{"product": {"code": "TEE"}}, {"Product_Price": "19.99"}]}}
//! ```
//!
//! It is made to pass unharmed through whatever lies between writer and reader. Decimals are text, as serde's buffers
//! would round a number. What has an order is a list, as `serde_json::Value` and databases sort keys. And all of it
//! stands under one key, which leaves the others to the user's `tag` and `flatten`.
//!
//! A binary format holds it there as JSON text. A sort or a column alone is just its wire name.
//!
//! | Of | Keys beside `version` |
//! |---|---|
//! | A request | `function`, `params`, and maybe `query` |
//! | A provisioning tag | `tag`, `params` |
//! | An input | `input`, `params` |
//! | An identifier | `identifier`, `by` |
//! | A filter | `filter` |
//! | A `RawCall` | `raw_call`, `read`, `domain_level`, `params` |
//!
//! `params` is a list of objects with one key each, in the order of sending. The keys are those of the spec.
//!
//! | A value of type | Is stored as |
//! |---|---|
//! | Whole number, text, true or false, enum, list | Itself; an enum as its wire value |
//! | Decimal, time, bytes | Text: digits, RFC 3339, base64 |
//! | Weight with a unit | `{"value": "250", "unit": "g"}` |
//! | Identifier | `{"code": "TEE"}` |
//! | Input, map, custom fields | A list like `params` |
//! | Free-form JSON | `{"json": "…"}` around its text; `{"unchecked": "…"}` if no spec has the parameter |
//!
//! `query` may have `filter`, `named_filters` (like `params`), `columns`, `sort` with `descending`, `offset` and
//! `count`. A sort or column that the spec lacks is `{"unchecked": "name"}`.
//!
//! `filter` is a flat list of steps, so that its depth meets no format's limit. A step is a condition such as
//! `{"field": "price", "operator": "LT", "value": "10"}`, or it is `{"or": 2}` or `{"and": 2}`, which joins that many
//! results before it. All the results that are left must hold: `[a, b, {"or": 2}, c]` is `(a OR b) AND c`. A condition
//! on a custom or unchecked field also says its type, as `"unchecked": "text"`, `"number"` or `"flag"`.
//!
//! | Reading refuses | Reading accepts |
//! |---|---|
//! | Another function's request, or a later `version` | A function or parameter under a name in its `renamed_from` |
//! | An unknown, repeated or ill-typed parameter, or a missing required one | A value beyond a limit, such as a negative price. As with a setter, sending refuses it. |
//! | An unknown search field, sort, column or named filter, or an operator that its field lacks | Names that were given as `Unchecked`, custom fields, and unlisted enum values |
//!
//! Writing fails rather than store what could not be read, such as a filter that nests too deep.

mod members;
mod params;
mod query;
mod tree;

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

pub(crate) use self::members::Members;
pub(crate) use self::tree::Tree;
use super::invalid::as_name;
use super::query::{Filter, Query};
use super::{Identifier, IdentifierShape, Invalid, Params, Shape, Value};
use crate::types::without_value;

const VERSION: i64 = 1;

/// Leaves half of serde_json's 128 levels to what the user wraps around a request.
const MAX_DEPTH: usize = 64;

#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredRequest", expecting = "an object with the key `miva`")]
struct Stored {
    #[serde(serialize_with = "tree::serialize_portably", deserialize_with = "tree::deserialize_portably")]
    miva: Tree,
}

/// The members that stand beside `version`.
pub(crate) type Content = Vec<(&'static str, Tree)>;

/// Writes `content`, once `read` has shown that it will open again. `what` names it in an error.
pub(crate) fn serialize<S: Serializer>(
    what: &str,
    content: Result<Content, Invalid>,
    read: &dyn Fn(&mut Members<'_>) -> Result<(), Invalid>,
    out: S,
) -> Result<S::Ok, S::Error> {
    match content.and_then(|content| seal(content, read)) {
        Ok(miva) => Stored { miva }.serialize(out),
        Err(invalid) => Err(ser::Error::custom(format_args!("cannot store this {what}: {invalid}"))),
    }
}

fn seal(mut content: Content, read: &dyn Fn(&mut Members<'_>) -> Result<(), Invalid>) -> Result<Tree, Invalid> {
    content.insert(0, ("version", Tree::Int(VERSION)));
    let tree = Tree::object(content);
    if tree.depth() > MAX_DEPTH {
        return Err(Invalid::new("params", format!("nests more than {MAX_DEPTH} levels deep")));
    }
    open(&tree, read)?;
    Ok(tree)
}

pub(crate) fn deserialize<'de, T, D: Deserializer<'de>>(
    what: &str,
    read: &dyn Fn(&mut Members<'_>) -> Result<T, Invalid>,
    stored: D,
) -> Result<T, D::Error> {
    let Stored { miva } = Stored::deserialize(stored).map_err(without_value)?;
    open(&miva, read).map_err(|invalid| de::Error::custom(format_args!("cannot read a stored {what}: {invalid}")))
}

fn open<T>(tree: &Tree, read: &dyn Fn(&mut Members<'_>) -> Result<T, Invalid>) -> Result<T, Invalid> {
    let mut members = Members::of(tree).map_err(|invalid| invalid.within("miva"))?;
    let version = members.require("version", Tree::as_int)?;
    if version != VERSION {
        return Err(Invalid::new("version", format!("is {version}, and this release reads version {VERSION}")));
    }
    let value = read(&mut members)?;
    members.finish()?;
    Ok(value)
}

fn check_name(members: &mut Members<'_>, kind: &'static str, name: &str, former: &[&str]) -> Result<(), Invalid> {
    let stored = members.require(kind, Tree::as_text)?;
    if stored == name || former.contains(&stored) {
        return Ok(());
    }
    Err(Invalid::new(kind, format!("is `{}`", as_name(stored).escape_debug())))
}

pub fn serialize_params<S: Serializer>(params: &Params, shape: &Shape, out: S) -> Result<S::Ok, S::Error> {
    serialize(shape.name, write_request(params, shape), &|members| read_request(shape, members).map(drop), out)
}

pub fn deserialize_params<'de, D: Deserializer<'de>>(shape: &Shape, stored: D) -> Result<Params, D::Error> {
    deserialize(shape.name, &|members| read_request(shape, members), stored)
}

fn write_request(params: &Params, shape: &Shape) -> Result<Content, Invalid> {
    let mut content = vec![(shape.kind, Tree::text(shape.name)), ("params", params::write(params))];
    if let Some((list_query, names)) = params.query.as_deref().zip(shape.query) {
        content.push(("query", query::write(list_query, names)?));
    }
    Ok(content)
}

fn read_request(shape: &Shape, members: &mut Members<'_>) -> Result<Params, Invalid> {
    check_name(members, shape.kind, shape.name, shape.former_names)?;
    let entries = members.require("params", Tree::as_entries)?;
    let mut params = params::read(&entries, shape.params)?;
    if let Some(names) = shape.query
        && let Some(stored) = members.take("query", Members::of)?
    {
        params.query = Some(Box::new(query::read(stored, shape, names)?));
    }
    Ok(params)
}

/// The parameters of a call that no spec describes.
pub(crate) fn write_raw_params(params: &Params) -> Tree {
    params::write(params)
}

pub(crate) fn read_raw_params(members: &mut Members<'_>) -> Result<Params, Invalid> {
    let mut params = Params::new();
    for (key, stored) in members.require("params", Tree::as_entries)? {
        let (param, value) = params::read_unchecked(key, stored)?;
        params = params::add_once(params, param.secret(), value)?;
    }
    Ok(params)
}

pub fn serialize_identifier<T: Identifier, S: Serializer>(identifier: &T, out: S) -> Result<S::Ok, S::Error> {
    let by = params::write_lookup(T::SHAPE, &identifier.clone().into_value());
    let content = vec![("identifier", Tree::text(T::SHAPE.name)), ("by", by)];
    serialize(T::SHAPE.name, Ok(content), &|members| read_way(T::SHAPE, members).map(drop), out)
}

pub fn deserialize_identifier<'de, T: Identifier, D: Deserializer<'de>>(stored: D) -> Result<T, D::Error> {
    let read = |members: &mut Members<'_>| {
        let (way, value) = read_way(T::SHAPE, members)?;
        T::by(way, value).ok_or_else(|| Invalid::new(format!("by.{way}"), params::WRONG_TYPE_FOR_WAY))
    };
    deserialize(T::SHAPE.name, &read, stored)
}

fn read_way(shape: &IdentifierShape, members: &mut Members<'_>) -> Result<(&'static str, Value), Invalid> {
    check_name(members, "identifier", shape.name, shape.former_names)?;
    members.require("by", |by| params::read_way(shape, by))
}

/// Reads a variant of a `…Sort` or `…Column` enum, which is stored as its wire name alone.
pub fn deserialize_choice<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(name: D) -> Result<T, D::Error> {
    String::deserialize(name).map_err(without_value)?.parse().map_err(de::Error::custom)
}

impl<Q: Query> Serialize for Filter<Q> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let content = query::write_filter(&self.expr).map(|steps| vec![("filter", steps)]);
        serialize("filter", content, &|members| read_filter::<Q>(members).map(drop), out)
    }
}

impl<'de, Q: Query> Deserialize<'de> for Filter<Q> {
    fn deserialize<D: Deserializer<'de>>(stored: D) -> Result<Self, D::Error> {
        deserialize("filter", &read_filter, stored)
    }
}

fn read_filter<Q: Query>(members: &mut Members<'_>) -> Result<Filter<Q>, Invalid> {
    let steps = members.require("filter", Tree::as_list)?;
    query::read_filter(steps, Q::NAMES).map(Filter::new)
}
