//! Writes replies as text. `serde_json::Value` would round a price and reorder the keys, so it is not used.

use miva_core::{Json, RawResponse};

const INDENT: &str = "  ";

pub fn whole_reply(reply: &RawResponse) -> String {
    let data = reply.data.iter().map(|data| ("data", data));
    let members = data.chain(reply.extra.iter()).map(|(key, value)| format!(",{}:{value}", Json::from(key)));
    format!("{{\"success\":1{}}}", members.collect::<String>())
}

pub fn indented(json: &Json) -> String {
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
