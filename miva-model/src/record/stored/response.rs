//! The stored JSON of a response.
//!
//! A response is stored **flat**: as its `data`, with the reply's other keys beside those of `data`. Where that would
//! lose or confuse something, it is stored **whole**, which `success` marks.
//!
//! | The reply | Stored |
//! |---|---|
//! | `{"success":1,"data":[1,2]}` | `[1,2]` |
//! | `{"success":1,"data":{"id":7},"completed":true}` | `{"id":7,"completed":true}` |
//! | `{"success":1,"data":{"id":7},"id":8}` | Whole, as it came |

use std::collections::BTreeSet;
use std::convert::Infallible;

use serde::{Serialize, Serializer};

use crate::record::write::for_each_entry;
use crate::record::{Fault, Layout, Reader, Record, Sink, View};
use crate::types::formats::Tree;
use crate::types::node::{RawMembers, members};
use crate::types::{BinaryEncoding, Json};

const SUCCESS: &str = "success";
const DATA: &str = "data";

type Entry<'a> = (String, View<'a>);

pub(super) enum StoredResponse<'a> {
    Value(View<'a>),
    Object(Vec<Entry<'a>>),
}

impl<'a> StoredResponse<'a> {
    pub fn of_inline(response: &'a dyn Record) -> Self {
        let data = View::Record(response);
        if entries(response).iter().any(|(key, _)| key == SUCCESS) {
            return Self::whole(Some(data), Vec::new());
        }
        Self::Value(data)
    }

    pub fn of_nested(response: &'a dyn Record) -> Self {
        let mut beside = entries(response);
        let position = beside.iter().position(|(key, value)| key == DATA && !matches!(value, View::Blank(_)));
        let data = position.map(|index| beside.remove(index).1);
        Self::flat(response, data, &beside).unwrap_or_else(|| Self::whole(data, beside))
    }

    /// `None` if reading it back could not tell the keys of `data` from those `beside` it.
    fn flat(response: &dyn Record, data: Option<View<'a>>, beside: &[Entry<'a>]) -> Option<Self> {
        let inside = match data {
            None if beside.iter().all(|(key, _)| is_reply_key(response, key)) => Vec::new(),
            None => return None,
            Some(View::Record(data)) => {
                let inside = entries(data);
                // An optional record with no key of its own would be read back as absent.
                let is_lost = inside.is_empty() && !beside.is_empty();
                let passes_for_data = |key: &str| !is_reply_key(response, key) && (key == DATA || has_field(data, key));
                if is_lost || beside.iter().any(|(key, _)| passes_for_data(key)) {
                    return None;
                }
                inside
            }
            // Any key could belong to a map or to free-form JSON, and none can stand beside a list or a scalar.
            Some(_) if !beside.is_empty() => return None,
            Some(data) => return can_stand_alone(data, response).then_some(Self::Value(data)),
        };
        if inside.iter().any(|(key, _)| is_reply_key(response, key)) {
            return None;
        }
        let flat = [&inside, beside].concat();
        let mut keys = BTreeSet::from([SUCCESS]);
        let has_distinct_keys = flat.iter().all(|(key, _)| keys.insert(key));
        has_distinct_keys.then_some(Self::Object(flat))
    }

    fn whole(data: Option<View<'a>>, beside: Vec<Entry<'a>>) -> Self {
        let mut reply = vec![(SUCCESS.to_owned(), View::Int(1))];
        reply.extend(data.map(|data| (DATA.to_owned(), data)));
        reply.extend(beside);
        Self::Object(reply)
    }
}

impl Tree for StoredResponse<'_> {
    fn is_object(&self) -> bool {
        match self {
            Self::Value(value) => value.is_object(),
            Self::Object(_) => true,
        }
    }
}

impl Serialize for StoredResponse<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(out),
            Self::Object(entries) => out.collect_map(entries.iter().map(|(key, value)| (key, value))),
        }
    }
}

/// Whether `data`, which is no record, would be read back as `data`. An empty object would be read as none.
fn can_stand_alone(data: View<'_>, response: &dyn Record) -> bool {
    let keys: Vec<String> = match data {
        View::Map(map) => map.entries().into_iter().map(|(key, _)| key.to_owned()).collect(),
        View::Json(json) if data.is_object() => {
            members(json.as_json()).unwrap_or_default().into_iter().map(|(key, _)| key.into_owned()).collect()
        }
        _ => return true,
    };
    !keys.is_empty() && !keys.iter().any(|key| key == SUCCESS || is_reply_key(response, key))
}

fn entries(record: &dyn Record) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    let Ok(()) = for_each_entry(record, |key, value| {
        entries.push((key.to_owned(), value));
        Ok::<_, Infallible>(())
    });
    entries
}

/// Whether the spec lists `key` as one that stands beside `data`.
fn is_reply_key(response: &dyn Record, key: &str) -> bool {
    key != DATA && has_field(response, key)
}

fn has_field(record: &dyn Record, name: &str) -> bool {
    let mut fields = Vec::new();
    record.fields(&mut fields);
    let mut keys = fields.iter().map(|field| field.key);
    keys.any(|key| key.name == name || key.former.contains(&name) || (key.computed && name.starts_with(key.name)))
}

/// Reads a stored response, by making a reply of it again.
pub(super) fn read(json: &str, response: &mut dyn Record) -> Result<(), Fault> {
    let mut reader = Reader::new(BinaryEncoding::Text);
    let reply = match members(json) {
        Some(members) if members.iter().any(|(key, _)| key == SUCCESS) => json.to_owned(),
        _ if response.layout() == Layout::Inline => return reader.read(json, response),
        None => format!("{{\"data\":{json}}}"),
        Some(members) => match object_in_data(response) {
            ObjectInData::Required => unflatten(members, response, Some("{}")),
            ObjectInData::Optional => unflatten(members, response, None),
            // Stored while the spec knew no `data` for the function, and so kept it under that key.
            ObjectInData::Impossible => json.to_owned(),
        },
    };
    let read = reader.read_envelope(&reply, response);
    if reader.success == Some(false) {
        return Err(Fault { path: SUCCESS.to_owned(), problem: "this is an error, not a response".to_owned() });
    }
    read
}

/// Moves the keys of `data` back under it. If there are none, `data` is `when_empty`.
fn unflatten(members: RawMembers<'_>, response: &dyn Record, when_empty: Option<&str>) -> String {
    let mut reply = Vec::new();
    let mut data = Vec::new();
    for (key, value) in members {
        let member = format!("{}:{value}", Json::from(&*key));
        if is_reply_key(response, &key) { reply.push(member) } else { data.push(member) }
    }
    let data = if data.is_empty() { when_empty.map(str::to_owned) } else { Some(format!("{{{}}}", data.join(","))) };
    reply.extend(data.map(|data| format!("\"data\":{data}")));
    format!("{{{}}}", reply.join(","))
}

/// Whether a response's `data` field can hold an object.
enum ObjectInData {
    Required,
    Optional,
    Impossible,
}

/// Only a sink tells a field's type, so this needs the response to be mutable. It must still be blank.
fn object_in_data(response: &mut dyn Record) -> ObjectInData {
    let takes_object = |sink: &Sink<'_>| matches!(sink, Sink::Record(_) | Sink::Map(_) | Sink::Json(_));
    let mut fields = Vec::new();
    response.fields_mut(&mut fields);
    let data = fields.into_iter().find(|field| field.key.name == DATA);
    match data.map(|field| field.slot.sink()) {
        Some(Sink::Optional(option)) => {
            let is_object = takes_object(&option.fill().sink());
            option.clear();
            if is_object { ObjectInData::Optional } else { ObjectInData::Impossible }
        }
        Some(sink) if takes_object(&sink) => ObjectInData::Required,
        _ => ObjectInData::Impossible,
    }
}
