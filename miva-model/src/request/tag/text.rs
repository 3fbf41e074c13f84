//! Gets a value through XML and the server's readers unchanged, or refuses it.
//!
//! Two things stand in the way. XML has no way to write most control characters, and the server trims every value.
//! `PRV_Tag_Text` decodes an element marked as base64 after trimming it, which gets past both. Attributes, and text that
//! a handler reads by itself, have no such way.

use base64::Engine;

use super::element::{Content, Element};
use crate::request::{Invalid, Param, Value};
use crate::types::BASE64;

/// Sets the text of an element that the server reads with one of its `PRV_Tag_` functions.
pub(super) fn set_decodable(element: &mut Element, param: &Param, value: &Value) -> Result<(), Invalid> {
    let mut text = match value {
        Value::Weight(weight) => {
            element.set_attribute("unit", Content::plain(weight.unit.unwrap_or_default()))?;
            weight.value.normalize().to_string()
        }
        _ => spelling(value)?,
    };
    if param.code && has_edge_space(&text) {
        return Err(Invalid::here("is a code that starts or ends with white space, so no later call could find it"));
    }
    // Only where it is needed, as base64 also skips the conversion to a store's character set, if that is not UTF-8.
    if has_edge_space(&text) || text.contains(|c| is_break_or_tab(c) || is_banned_from_xml(c)) {
        element.set_attribute("encoding", Content::plain("base64"))?;
        text = BASE64.encode(text);
    }
    element.set_text(Content { text, is_secret: param.secret })
}

/// A value for a place where the server decodes no base64, or for a name that it is later given in such a place.
pub(super) fn verbatim(param: &Param, value: &Value) -> Result<Content, Invalid> {
    let text = spelling(value)?;
    if has_edge_space(&text) {
        return Err(Invalid::here("starts or ends with white space, which the store would drop here; trim it first"));
    }
    if text.contains(is_banned_from_xml) {
        return Err(Invalid::here("holds a control character or a noncharacter, which XML cannot carry here"));
    }
    Ok(Content { text, is_secret: param.secret })
}

fn spelling(value: &Value) -> Result<String, Invalid> {
    match value {
        Value::Bool(true) => Ok("Yes".to_owned()),
        Value::Bool(false) => Ok("No".to_owned()),
        Value::Bytes(bytes) => Ok(BASE64.encode(bytes)),
        _ => value.wire_text().ok_or_else(|| Invalid::here("has no form in XML")),
    }
}

fn has_edge_space(text: &str) -> bool {
    text.trim_ascii().len() != text.len()
}

pub(super) fn is_break_or_tab(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r')
}

/// XML 1.0 allows these neither as they stand nor as references.
fn is_banned_from_xml(c: char) -> bool {
    (c < ' ' && !is_break_or_tab(c)) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}
