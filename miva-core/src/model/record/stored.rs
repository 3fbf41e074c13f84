//! The form in which users store records: what `Serialize` writes and `Deserialize` reads.
//!
//! A response is stored as its `data`, with the reply's other keys beside those of `data`. Where that would lose
//! or confuse something, it is stored as the whole reply, which `success` marks. Stored files must open for good.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::fmt;

use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::write::for_each_entry;
use super::{Fault, Layout, Reader, Record, Sink, Slot, View};
use crate::model::types::BinaryEncoding;

pub fn serialize_record<S: Serializer>(record: &dyn Record, out: S) -> Result<S::Ok, S::Error> {
    match record.layout() {
        Layout::Model => View::Record(record).serialize(out),
        Layout::Inline if entries(record).iter().any(|(key, _)| key == "success") => {
            out.collect_map([("success", View::Int(1)), ("data", View::Record(record))])
        }
        Layout::Inline => View::Record(record).serialize(out),
        Layout::Nested => serialize_nested(record, out),
    }
}

fn serialize_nested<S: Serializer>(record: &dyn Record, out: S) -> Result<S::Ok, S::Error> {
    let mut beside = entries(record);
    let data = beside.iter().position(|(key, value)| key == "data" && !matches!(value, View::Blank(_)));
    let data = data.map(|at| beside.remove(at));
    let flat = match data {
        Some((_, View::Record(data))) => {
            let inside = entries(data);
            // An optional record with no key of its own would be read back as absent.
            let is_lost = inside.is_empty() && !beside.is_empty();
            let is_confused = inside.iter().any(|(key, _)| is_beside_data(record, key))
                || beside
                    .iter()
                    .any(|(key, _)| !is_beside_data(record, key) && (key == "data" || has_field(data, key)));
            (!is_lost && !is_confused).then(|| [inside, beside.clone()].concat())
        }
        Some((_, bare)) if beside.is_empty() && !is_object(bare) => return bare.serialize(out),
        Some((_, View::Map(map))) if beside.is_empty() && !map.entries().is_empty() => {
            let flat = map.entries().into_iter().map(|(key, value)| (key.to_owned(), value.view()));
            Some(flat.collect::<Vec<_>>()).filter(|flat| !flat.iter().any(|(key, _)| is_beside_data(record, key)))
        }
        Some((_, View::Json(json))) if beside.is_empty() && is_flat_object(json.as_json(), record) => {
            return json.serialize(out);
        }
        Some(_) => None,
        None => Some(beside.clone()).filter(|flat| flat.iter().all(|(key, _)| is_beside_data(record, key))),
    };
    let is_unambiguous = |flat: &Vec<(String, View<'_>)>| {
        let mut keys = BTreeSet::from(["success"]);
        flat.iter().all(|(key, _)| keys.insert(key))
    };
    match flat.filter(is_unambiguous) {
        Some(flat) => out.collect_map(flat),
        None => out.collect_map([("success".to_owned(), View::Int(1))].into_iter().chain(data).chain(beside)),
    }
}

fn is_object(view: View<'_>) -> bool {
    matches!(view, View::Map(_)) || matches!(view, View::Json(json) if json.as_json().starts_with('{'))
}

fn is_flat_object(text: &str, response: &dyn Record) -> bool {
    let is_taken = |key: &str| key == "success" || is_beside_data(response, key);
    members(text).is_some_and(|members| !members.is_empty() && !members.iter().any(|(key, _)| is_taken(key)))
}

fn entries(record: &dyn Record) -> Vec<(String, View<'_>)> {
    let mut entries = Vec::new();
    let Ok(()) = for_each_entry(record, |key, value| {
        entries.push((key.to_owned(), value));
        Ok::<_, Infallible>(())
    });
    entries
}

fn is_beside_data(response: &dyn Record, key: &str) -> bool {
    key != "data" && has_field(response, key)
}

fn has_field(record: &dyn Record, name: &str) -> bool {
    let mut fields = Vec::new();
    record.fields(&mut fields);
    let mut keys = fields.iter().map(|field| field.key);
    keys.any(|key| key.name == name || key.former.contains(&name) || (key.computed && name.starts_with(key.name)))
}

pub fn deserialize_record<'de, T: Record, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let raw = Box::<RawValue>::deserialize(deserializer)?;
    let mut record = T::blank();
    read_stored(raw.get(), &mut record).map_err(D::Error::custom)?;
    Ok(record)
}

fn read_stored(text: &str, record: &mut dyn Record) -> Result<(), Fault> {
    if record.layout() == Layout::Model {
        return Reader::new(BinaryEncoding::Text).read(text, record);
    }
    let reply = match members(text) {
        Some(members) if members.iter().any(|(key, _)| key == "success") => text.to_owned(),
        _ if record.layout() == Layout::Inline => return Reader::new(BinaryEncoding::Text).read(text, record),
        None => format!("{{\"data\":{text}}}"),
        // Stored while the spec knew no `data` for the function, and so kept it under that key.
        Some(_) if !data_may_be_object(record) => text.to_owned(),
        Some(members) => {
            let (beside, data): (Vec<_>, Vec<_>) = members.iter().partition(|(key, _)| is_beside_data(record, key));
            let mut reply: Vec<_> = beside.into_iter().map(member_text).collect();
            if !data.is_empty() || data_is_required(record) {
                let data: Vec<_> = data.into_iter().map(member_text).collect();
                reply.push(format!("\"data\":{{{}}}", data.join(",")));
            }
            format!("{{{}}}", reply.join(","))
        }
    };
    let mut reader = Reader::new(BinaryEncoding::Text);
    let read = reader.read_envelope(&reply, record);
    match reader.success {
        Some(false) => {
            Err(Fault { path: "success".to_owned(), problem: "this is an error, not a response".to_owned() })
        }
        _ => read,
    }
}

fn data_may_be_object(response: &mut dyn Record) -> bool {
    let mut fields = Vec::new();
    response.fields_mut(&mut fields);
    let holds_object = |sink: Sink<'_>| matches!(sink, Sink::Record(_) | Sink::Map(_) | Sink::Json(_));
    fields.iter_mut().filter(|field| field.key.name == "data").any(|field| match field.slot.sink() {
        Sink::Optional(option) => {
            let is_object = holds_object(option.fill().sink());
            option.clear();
            is_object
        }
        required => holds_object(required),
    })
}

fn data_is_required(response: &mut dyn Record) -> bool {
    let mut fields = Vec::new();
    response.fields_mut(&mut fields);
    fields.iter_mut().any(|field| field.key.name == "data" && !matches!(Slot::sink(field.slot), Sink::Optional(_)))
}

fn member_text((key, value): &(String, &RawValue)) -> String {
    format!("{}:{value}", crate::model::types::Json::from(key.as_str()))
}

/// The keys and values of `text` in their order, if it is an object.
fn members(text: &str) -> Option<Vec<(String, &RawValue)>> {
    struct Members;

    impl<'de> Visitor<'de> for Members {
        type Value = Vec<(String, &'de RawValue)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| entries.next_entry().transpose()).collect()
        }
    }

    serde_json::Deserializer::from_str(text).deserialize_map(Members).ok()
}
