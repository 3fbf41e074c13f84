//! A tag's own values, which the store's messages repeat in quotes: `Queue with code 'erp' already exists`.

use std::cmp::Reverse;

use super::element::HIDDEN;
use crate::request::{Param, Params, Value};

#[derive(Default)]
pub struct Echoes(Vec<Echo>);

struct Echo {
    /// In quotes and in lower case, as the store may answer with its own spelling of a code.
    quoted: String,
    is_secret: bool,
}

impl Echoes {
    pub(super) fn of(params: &Params) -> Self {
        let mut echoes = Self::default();
        echoes.add_all(params);
        // One value may hold another.
        echoes.0.sort_by_key(|echo| Reverse(echo.quoted.len()));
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
                self.0.push(Echo { quoted: format!("'{}'", text.to_ascii_lowercase()), is_secret: param.secret });
            }
        }
    }

    pub fn hide_secrets(&self, message: &str) -> String {
        let secrets = self.0.iter().filter(|echo| echo.is_secret);
        secrets.fold(message.to_owned(), |message, echo| echo.replace(&message, HIDDEN))
    }

    /// The store's own words. A queue that is named "already exists" must not change what a message means.
    pub fn without_values(&self, message: &str) -> String {
        self.0.iter().fold(message.to_owned(), |message, echo| echo.replace(&message, ""))
    }

    /// The most line breaks that one message can repeat.
    pub fn line_breaks(&self) -> usize {
        self.0.iter().map(|echo| echo.quoted.matches(['\n', '\r']).count()).sum()
    }
}

impl Echo {
    fn replace(&self, message: &str, replacement: &str) -> String {
        let mut replaced = String::new();
        let mut done = 0;
        // Lowering ASCII letters moves no byte, so places in the copy hold for the message.
        for (at, found) in message.to_ascii_lowercase().match_indices(&self.quoted) {
            replaced.extend([&message[done..at], "'", replacement, "'"]);
            done = at + found.len();
        }
        replaced + &message[done..]
    }
}
