//! A tag's own values, which the store's messages repeat in quotes: `Queue with code 'erp' already exists`.

use std::cmp::Reverse;

use super::element::HIDDEN;
use super::text::is_break_or_tab;
use crate::request::{Param, Params, Value};

#[derive(Default)]
pub struct Echoes(Vec<Echo>);

struct Echo {
    /// In lower case, as the store may answer with its own spelling of a code.
    text: String,
    is_secret: bool,
}

impl Echoes {
    pub(super) fn of(params: &Params) -> Self {
        let mut echoes = Self::default();
        echoes.add_all(params);
        // One value may hold another.
        echoes.0.sort_by_key(|echo| Reverse(echo.text.len()));
        echoes
    }

    fn add_all(&mut self, params: &Params) {
        for (param, value) in params.entries() {
            self.add(param, value);
        }
    }

    fn add(&mut self, param: &Param, value: &Value) {
        match value {
            Value::List(items) => items.iter().for_each(|item| self.add(param, item)),
            Value::Object(params, _) => self.add_all(params),
            _ => {
                let Some(text) = value.wire_text().filter(|text| !text.is_empty()) else { return };
                self.0.push(Echo { text: text.to_ascii_lowercase(), is_secret: param.secret });
            }
        }
    }

    pub fn hide_secrets(&self, message: &str) -> String {
        let secrets = self.0.iter().filter(|echo| echo.is_secret);
        secrets.fold(message.to_owned(), |message, echo| echo.hide(&message))
    }

    /// The store's own words. A queue that is named "already exists" must not change what a message means.
    pub fn without_values(&self, message: &str) -> String {
        self.0.iter().fold(message.to_owned(), |message, echo| replace(&message, &echo.quoted(), "''"))
    }

    /// The most line breaks that one message can repeat.
    pub fn line_breaks(&self) -> usize {
        self.0.iter().map(|echo| echo.text.matches(['\n', '\r']).count()).sum()
    }
}

impl Echo {
    fn quoted(&self) -> String {
        format!("'{}'", self.text)
    }

    /// The log passes through a file of lines with tabs between their columns. So a value that holds either comes back
    /// cut or in pieces, with no quotes around them.
    fn hide(&self, message: &str) -> String {
        let message = replace(message, &self.quoted(), &format!("'{HIDDEN}'"));
        if !self.text.contains(is_break_or_tab) {
            return message;
        }
        let mut pieces: Vec<_> = self.text.split(is_break_or_tab).map(str::trim_ascii).collect();
        pieces.retain(|piece| !piece.is_empty());
        pieces.sort_by_key(|piece| Reverse(piece.len()));
        pieces.into_iter().fold(message, |message, piece| replace(&message, piece, HIDDEN))
    }
}

/// `wanted` is in lower case, and is found in any.
fn replace(message: &str, wanted: &str, replacement: &str) -> String {
    let mut replaced = String::new();
    let mut done = 0;
    // Lowering ASCII letters moves no byte, so places in the copy hold for the message.
    for (at, found) in message.to_ascii_lowercase().match_indices(wanted) {
        replaced.extend([&message[done..at], replacement]);
        done = at + found.len();
    }
    replaced + &message[done..]
}
