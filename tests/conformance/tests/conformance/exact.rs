//! JSON that compares without regard to key order, and number by number in its digits.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

#[derive(Debug, PartialEq, Eq)]
pub enum Exact {
    Object(BTreeMap<String, Exact>),
    List(Vec<Exact>),
    Scalar(String),
}

impl Exact {
    pub fn parse(text: &str) -> Self {
        if text.starts_with('{') {
            let members: BTreeMap<String, &RawValue> = serde_json::from_str(text).unwrap();
            Self::Object(members.into_iter().map(|(key, value)| (key, Self::parse(value.get()))).collect())
        } else if text.starts_with('[') {
            let items: Vec<&RawValue> = serde_json::from_str(text).unwrap();
            Self::List(items.into_iter().map(|item| Self::parse(item.get())).collect())
        } else {
            Self::Scalar(text.to_owned())
        }
    }
}
