//! Writes parameters as JSON. These bytes are the ones that get signed.

use std::io::Write;

use base64::Engine;

use super::{Param, Params, Value};
use crate::types::plain_len;

pub struct Writer {
    pub bytes: Vec<u8>,
    /// Some value was written as base64, so the request needs the header that says so.
    pub used_base64: bool,
    hides_secrets: bool,
}

impl Default for Writer {
    /// Room for a typical call, which then needs one allocation.
    fn default() -> Self {
        Self { bytes: Vec::with_capacity(128), used_base64: false, hides_secrets: false }
    }
}

impl Writer {
    /// A writer whose output is for people, and is never sent.
    pub fn hiding_secrets() -> Self {
        Self { hides_secrets: true, ..Self::default() }
    }

    pub fn hides_secrets(&self) -> bool {
        self.hides_secrets
    }

    pub fn raw(&mut self, json: &str) {
        self.bytes.extend_from_slice(json.as_bytes());
    }

    pub fn text(&mut self, text: &str) {
        // Every key and most values need no escape, and copying them whole takes half the time.
        if plain_len(text.as_bytes()) < text.len() {
            // Writing to a Vec cannot fail.
            let _ = serde_json::to_writer(&mut self.bytes, text);
            return;
        }
        self.bytes.push(b'"');
        self.raw(text);
        self.bytes.push(b'"');
    }

    /// Writes a comma, unless this is the first member or item.
    pub fn separate(&mut self) {
        if !matches!(self.bytes.last(), None | Some(b'{' | b'[')) {
            self.raw(",");
        }
    }

    pub fn key(&mut self, key: &str) {
        self.separate();
        self.text(key);
        self.raw(":");
    }

    pub fn member(&mut self, key: &str, value: &Value) {
        self.key(key);
        self.value(value);
    }

    pub fn members(&mut self, params: &Params) {
        for (param, value) in &params.entries {
            match value {
                Value::Map(entries) if param.flatten => {
                    for (key, value) in entries {
                        self.key(key);
                        self.value_of(param, value);
                    }
                }
                _ => {
                    self.key(param.wire_key(value));
                    self.value_of(param, value);
                }
            }
        }
    }

    pub fn value_of(&mut self, param: &Param, value: &Value) {
        self.value_unless_secret(value, param.secret);
    }

    pub(crate) fn value_unless_secret(&mut self, value: &Value, is_secret: bool) {
        if is_secret && self.hides_secrets { self.text("<hidden>") } else { self.value(value) }
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Int(int) => drop(write!(self.bytes, "{int}")),
            Value::Time(time) => drop(write!(self.bytes, "{}", time.as_second())),
            Value::Bool(flag) => self.raw(if *flag { "true" } else { "false" }),
            // In quotes, as the official SDKs send it: the server reads digits from text, with no float in between.
            Value::Decimal(number) => {
                self.raw("\"");
                self.bytes.extend_from_slice(number.normalize().array_string().as_ref().as_bytes());
                self.raw("\"");
            }
            Value::Text(text) => self.text(text),
            Value::Json(json) => self.raw(json.as_json()),
            Value::Bytes(bytes) => {
                self.used_base64 = true;
                self.text(&crate::types::BASE64.encode(bytes));
            }
            Value::Weight(weight) => {
                self.raw("{");
                self.member("value", &Value::Decimal(weight.value));
                self.member("unit", &Value::text(weight.unit.unwrap_or_default()));
                self.raw("}");
            }
            Value::List(items) => {
                self.raw("[");
                for item in items {
                    self.separate();
                    self.value(item);
                }
                self.raw("]");
            }
            Value::Map(entries) => {
                self.raw("{");
                entries.iter().for_each(|(key, value)| self.member(key, value));
                self.raw("}");
            }
            Value::Object(params, _) => {
                self.raw("{");
                self.members(params);
                self.raw("}");
            }
            Value::Lookup { value, .. } => self.value(value),
        }
    }
}
