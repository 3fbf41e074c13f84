//! Writes replies as text. `serde_json::Value` would round a price and reorder the keys, so it is not used.

use std::io::{self, IsTerminal};

use miva_codegen::__internal::model::{Function, Returns};
use miva_core::{Json, RawResponse};

use crate::request::value;
use crate::{Result, terminal};

const INDENT: &str = "  ";

pub fn whole_reply(reply: &RawResponse) -> String {
    let data = reply.data.iter().map(|data| ("data", data));
    let members = data.chain(reply.extra.iter()).map(|(key, value)| format!(",{}:{value}", Json::from(key)));
    format!("{{\"success\":1{}}}", members.collect::<String>())
}

/// The rows of a page or of a plain list.
pub fn rows(function: &Function, reply: &RawResponse) -> Vec<Json> {
    let in_page = |page: &Json| Some(value::members(page).ok()?.into_iter().find(|(key, _)| key == "data")?.1);
    let list = match function.returns {
        Returns::Page(..) => reply.data.as_ref().and_then(in_page),
        _ => reply.data.clone(),
    };
    list.and_then(|list| list.decode().ok()).unwrap_or_default()
}

/// Indented for a person, and on one line for a program.
pub fn print_json(json: &str) -> Result<()> {
    let text = match json.parse::<Json>() {
        Ok(compact) if io::stdout().is_terminal() => indented(&compact),
        Ok(compact) => compact.to_string(),
        Err(_) => json.to_owned(),
    };
    terminal::print(&format!("{text}\n"))
}

fn indented(json: &Json) -> String {
    let mut text = String::new();
    let mut depth = 0_usize;
    let mut characters = json.as_json().chars().peekable();
    let new_line = |depth| format!("\n{}", INDENT.repeat(depth));
    while let Some(character) = characters.next() {
        match character {
            '"' => copy_string(&mut characters, &mut text),
            '{' | '[' => {
                text.push(character);
                match characters.next_if(|next| matches!(next, '}' | ']')) {
                    Some(end) => text.push(end),
                    None => {
                        depth += 1;
                        text += &new_line(depth);
                    }
                }
            }
            '}' | ']' => {
                depth = depth.saturating_sub(1);
                text += &new_line(depth);
                text.push(character);
            }
            ',' => text += &format!(",{}", new_line(depth)),
            ':' => text += ": ",
            _ => text.push(character),
        }
    }
    text
}

/// Copies a string whose opening quote has been read.
fn copy_string(characters: &mut impl Iterator<Item = char>, text: &mut String) {
    text.push('"');
    while let Some(character) = characters.next() {
        text.push(character);
        match character {
            '\\' => text.extend(characters.next()),
            '"' => return,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn indenting_keeps_digits_order_and_text() {
        let json = r#"{"z":99999999.99999998,"a":["x,\":{",{}],"b":[]}"#.parse().unwrap();
        let expected = "{\n  \"z\": 99999999.99999998,\n  \"a\": [\n    \"x,\\\":{\",\n    {}\n  ],\n  \"b\": []\n}";
        assert_eq!(super::indented(&json), expected);
    }
}
