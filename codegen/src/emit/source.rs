//! Prints tokens as a file, with the blank lines that a person would leave.

use proc_macro2::{Ident, Literal, Span, TokenStream};

use crate::Error;
use crate::output::HEADER;

/// Groups of items, printed with a blank line between them.
#[derive(Default)]
pub(super) struct Source(Vec<TokenStream>);

impl Source {
    pub fn group(mut self, items: TokenStream) -> Self {
        if !items.is_empty() {
            self.0.push(items);
        }
        self
    }

    pub fn append(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn render(self) -> Result<String, Error> {
        let mut text = HEADER.to_owned();
        for group in self.0 {
            let file = syn::parse2(group).map_err(|cause| {
                Error::new(format!("error: the generator wrote invalid Rust, which is a bug: {cause}"))
            })?;
            text.push('\n');
            let mut after_method = false;
            for line in prettyplease::unparse(&file).lines() {
                if std::mem::replace(&mut after_method, line == "    }") && line != "}" {
                    text.push('\n');
                }
                text.push_str(line);
                text.push('\n');
            }
        }
        Ok(text)
    }
}

/// `name` comes from [`crate::names`], and so is valid.
pub(super) fn ident(name: &str) -> Ident {
    match name.strip_prefix("r#") {
        Some(keyword) => Ident::new_raw(keyword, Span::call_site()),
        None => Ident::new(name, Span::call_site()),
    }
}

pub(super) fn number(value: impl Into<i64>) -> Literal {
    Literal::i64_unsuffixed(value.into())
}
