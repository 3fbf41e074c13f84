//! Builds an item's rustdoc from the spec's descriptions and the generator's own sentences.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::links::Link;
use super::markdown::{Piece, escape, pieces, visible};
use crate::model::Meta;

const WIDTH: usize = 104;
/// Escaped text never starts with this, so a paragraph that does is an item of a list.
const BULLET: &str = "- ";

/// Gives the link for a name in backticks, if it has one. It also gets the paragraph in which the name stands.
pub(super) type Resolver<'r> = dyn Fn(&str, &str) -> Option<Link> + 'r;

#[derive(Default)]
pub(super) struct Doc {
    /// In Markdown.
    paragraphs: Vec<String>,
    /// The lines of a closing section, which are not wrapped.
    example: Vec<String>,
    /// The links whose destination depends on a Cargo feature.
    conditional_links: BTreeSet<Link>,
}

impl Doc {
    /// Plain text, in which no name becomes a link. For text from the spec, there is `Scope::doc`.
    pub fn text(text: &str) -> Self {
        Self::linked(text, &|_, _| None)
    }

    pub fn linked(text: &str, resolve: &Resolver<'_>) -> Self {
        let mut doc = Self::default();
        for lines in paragraphs(text) {
            let markdown = doc.markdown(&lines.join(" "), resolve);
            doc.paragraphs.push(markdown);
        }
        doc
    }

    /// Like [`Self::linked`], but a line that starts with `- ` starts an item of a list.
    pub fn with_bullets(text: &str, resolve: &Resolver<'_>) -> Self {
        let mut doc = Self::default();
        for paragraph in paragraphs(text) {
            for lines in paragraph.chunk_by(|_, next| !next.starts_with(BULLET)) {
                let text = lines.join(" ");
                let markdown = match text.strip_prefix(BULLET) {
                    Some(item) => format!("{BULLET}{}", doc.markdown(item, resolve)),
                    None => doc.markdown(&text, resolve),
                };
                doc.paragraphs.push(markdown);
            }
        }
        doc
    }

    fn markdown(&mut self, paragraph: &str, resolve: &Resolver<'_>) -> String {
        let markdown = |piece| match piece {
            Piece::Words(words) => words,
            Piece::Code(name) => resolve(&name, paragraph).map_or_else(|| format!("`{name}`"), |link| self.link(link)),
        };
        pieces(paragraph).into_iter().map(markdown).collect()
    }

    /// The Markdown for a link, to be used in this doc.
    pub fn link(&mut self, link: Link) -> String {
        if link.feature.is_none() {
            return link.inline();
        }
        let markdown = format!("[`{}`][]", link.text);
        self.conditional_links.insert(link);
        markdown
    }

    pub fn is_empty(&self) -> bool {
        self.paragraphs.is_empty()
    }

    pub fn paragraph(mut self, markdown: impl Into<String>) -> Self {
        self.paragraphs.push(markdown.into());
        self
    }

    /// Adds to the last paragraph.
    pub fn sentence(mut self, markdown: impl AsRef<str>) -> Self {
        match self.paragraphs.last_mut() {
            Some(last) => last.extend([" ", markdown.as_ref()]),
            None => self.paragraphs.push(markdown.as_ref().to_owned()),
        }
        self
    }

    pub fn sentence_if(self, markdown: Option<impl AsRef<str>>) -> Self {
        match markdown {
            Some(markdown) => self.sentence(markdown),
            None => self,
        }
    }

    /// Continues the last paragraph with the first of `other`.
    pub fn append(self, other: Self) -> Self {
        let mut paragraphs = other.paragraphs.into_iter();
        let mut doc = self.sentence_if(paragraphs.next());
        doc.paragraphs.extend(paragraphs);
        doc.conditional_links.extend(other.conditional_links);
        doc
    }

    /// Ends with Rust `code`, in a block with this rustdoc `attribute`.
    pub fn example(mut self, attribute: &str, code: &str) -> Self {
        // Longer than any run of backticks inside, so that none can close it.
        let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or_default();
        let fence = "`".repeat(longest_run.max(2) + 1);
        let section = format!("\n# Example\n\n{fence}{attribute}\n{}\n{fence}", code.trim());
        self.example = section.lines().map(|line| line.chars().map(visible).collect()).collect();
        self
    }

    /// Ends with the first version, and adds the `deprecated` attribute.
    pub fn finish(self, meta: &Meta) -> TokenStream {
        let doc = self.sentence_if(meta.since.as_ref().map(|since| format!("Since Miva {}.", escape(since))));
        // Rustdoc reads the note as Markdown too.
        let deprecated = meta.deprecated.iter().map(|note| escape(note));
        quote!(#doc #(#[deprecated(note = #deprecated)])*)
    }
}

impl ToTokens for Doc {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let mut lines: Vec<String> = Vec::new();
        for paragraph in &self.paragraphs {
            if !lines.is_empty() {
                lines.push(String::new());
            }
            lines.extend(wrap(paragraph));
        }
        lines.extend(self.example.iter().map(|line| format!(" {line}").trim_end().to_owned()));
        if !self.conditional_links.is_empty() {
            lines.push(String::new());
        }
        tokens.extend(quote!(#(#[doc = #lines])*));
        for Link { text, destination, feature } in &self.conditional_links {
            // Markdown takes a label's first definition. Without the feature, that is the page that lists the features.
            let definition = format!(" [`{text}`]: {destination}");
            let fallback = format!(" [`{text}`]: crate");
            tokens.extend(quote!(#[cfg_attr(feature = #feature, doc = #definition)] #[doc = #fallback]));
        }
    }
}

/// The trimmed lines of each paragraph.
fn paragraphs(text: &str) -> Vec<Vec<&str>> {
    let lines: Vec<_> = text.lines().map(|line| line.trim_matches(|c| visible(c) == ' ')).collect();
    lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()).map(<[_]>::to_vec).collect()
}

fn wrap(paragraph: &str) -> Vec<String> {
    let indent = if paragraph.starts_with(BULLET) { "   " } else { " " };
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        // A line that starts with anything but a word, code or a link could start a list, a heading or a fence.
        let can_lead = word.starts_with(|c: char| c.is_alphabetic() || c == '`') || word.starts_with("[`");
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH || !can_lead => line.extend([" ", word]),
            // A bullet's mark must not stand alone, however long its first word is.
            Some(line) if line.trim() == BULLET.trim() => line.extend([" ", word]),
            Some(_) => lines.push(format!("{indent}{word}")),
            None => lines.push(format!(" {word}")),
        }
    }
    lines
}

/// A wire name as a code span.
pub(super) fn code(name: &str) -> String {
    let is_plain = !name.is_empty() && name.chars().all(|c| c != '`' && (c.is_ascii_graphic() || c == ' '));
    if is_plain { format!("`{name}`") } else { escape(&format!("{name:?}").replace('`', "'")) }
}

/// `#[doc(alias)]`, so that rustdoc's search finds an item by its wire name.
pub(super) fn alias(wire: &str, rust: &str) -> TokenStream {
    let is_allowed = !wire.is_empty() && wire.chars().all(|c| c.is_ascii_alphanumeric() || "_-:".contains(c));
    if is_allowed && wire != rust.trim_start_matches("r#") { quote!(#[doc(alias = #wire)]) } else { TokenStream::new() }
}
