//! Replies in the spec's shapes, each with the form in which its response must be stored.
//!
//! They are built as text, since `serde_json::Value` would round their decimals.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{Field, Function, Path, Returns, Scalar, Spec, Type};
use serde_json::{Value, json};

use crate::sample::{number_for, number_for_field};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fill {
    /// Only what is required, and no `data` where that is allowed.
    Minimal,
    /// Rows and `data`, with each optional key set to `null`.
    Nulls,
    Full,
}

/// Whether a record is the first of its model in a reply. Models recur, so only that one gets its optional keys.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    First,
    Later,
}

pub fn samples(spec: &Spec, function: &Function) -> Vec<Value> {
    let sample = |fill| {
        let (body, stored) = Writer { spec, fill, expanded: BTreeSet::new() }.reply(function);
        json!({"kind": format!("{fill:?}"), "body": body, "stored": stored})
    };
    [Fill::Minimal, Fill::Nulls, Fill::Full].map(sample).into()
}

struct Writer<'a> {
    spec: &'a Spec,
    fill: Fill,
    /// The models that have occurred.
    expanded: BTreeSet<&'a Path>,
}

fn object(members: &[&[String]]) -> String {
    format!("{{{}}}", members.concat().join(","))
}

impl<'a> Writer<'a> {
    fn reply(&mut self, function: &'a Function) -> (String, String) {
        let beside = self.members(function.reply.iter(), Occurrence::First);
        let whole = |data: &[String]| object(&[&["\"success\":1".to_owned()], data, &beside]);
        let with_data = |data: &str| whole(&[format!("\"data\":{data}")]);
        let is_absent = function.data_optional && self.fill == Fill::Minimal;
        let inside = match &function.returns {
            Returns::Page(..) if is_absent => return (whole(&[]), object(&[&["\"data\":[]".to_owned()], &beside])),
            Returns::Nothing => return (whole(&[]), object(&[&beside])),
            Returns::Data(_) if is_absent => return (whole(&[]), object(&[&beside])),
            Returns::Page(row, _) => {
                let rows = format!("\"data\":[{}]", object(&[&self.model(row)]));
                vec!["\"total_count\":41".to_owned(), "\"start_offset\":40".to_owned(), rows]
            }
            Returns::Data(Type::Model(path)) => self.model(path),
            Returns::Data(other) => {
                let data = self.value(other, "data", number_for("data"));
                return (with_data(&data), if beside.is_empty() { data } else { with_data(&data) });
            }
        };
        (with_data(&object(&[&inside])), object(&[&inside, &beside]))
    }

    fn model(&mut self, path: &'a Path) -> Vec<String> {
        let occurrence = if self.expanded.insert(path) { Occurrence::First } else { Occurrence::Later };
        self.members(self.spec.lineage(path).into_iter().flat_map(|model| &model.fields), occurrence)
    }

    fn members(&mut self, fields: impl Iterator<Item = &'a Field>, occurrence: Occurrence) -> Vec<String> {
        let with_optional = occurrence == Occurrence::First;
        let mut members = Vec::new();
        for field in fields {
            let value = match self.fill {
                _ if field.required && !with_optional && matches!(field.ty, Type::List(_)) => "[]".to_owned(),
                _ if field.required => self.value(&field.ty, &field.key, number_for_field(field)),
                Fill::Full if with_optional => self.value(&field.ty, &field.key, number_for_field(field)),
                Fill::Nulls if field.key_prefix().is_none() => "null".to_owned(),
                _ => continue,
            };
            members.push(format!("{}:{value}", json!(field.key.replace('*', "rest"))));
        }
        members
    }

    fn value(&mut self, ty: &'a Type, key: &str, number: i64) -> String {
        let text = json!(format!("{number} \"{key}\" é"));
        match ty {
            Type::List(item) => format!("[{}]", self.value(item, key, number)),
            Type::Map(value) => format!("{{\"entry\":{}}}", self.value(value, key, number)),
            Type::Model(path) => object(&[&self.model(path)]),
            Type::Enum(path) => {
                let choices = &self.spec.enums[&path.key];
                let wire = &choices.values[number as usize % choices.values.len()].wire;
                if choices.numeric { wire.clone() } else { json!(wire).to_string() }
            }
            Type::Scalar(Scalar::Int | Scalar::Timestamp) => number.to_string(),
            Type::Scalar(Scalar::Bool) => (number % 2 == 0).to_string(),
            Type::Scalar(Scalar::String | Scalar::Code | Scalar::Binary) => text.to_string(),
            Type::Scalar(Scalar::Json) => format!("{{\"any\":[{number}.10,null]}}"),
            Type::Scalar(Scalar::CustomFields) => format!("{{\"module\":{{\"text\":{text},\"number\":1.10}}}}"),
            Type::Scalar(Scalar::Warning) => format!("{{\"identifier\":\"7\",\"code\":\"EOF\",\"message\":{text}}}"),
            Type::Scalar(Scalar::Decimal | Scalar::Price | Scalar::Amount | Scalar::Weight) => {
                format!("99999{number:03}.99999998")
            }
            Type::Input(_) | Type::Identifier(_) => panic!("`{key}`: a reply cannot hold a {ty}"),
        }
    }
}
