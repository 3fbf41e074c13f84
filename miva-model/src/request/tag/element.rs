//! A tree of XML elements, and its text on one line.

use std::borrow::Cow;
use std::io;

use quick_xml::Writer;
use quick_xml::escape::escape;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, BytesText, Event};
use quick_xml::name::QName;

use crate::request::Invalid;

pub(super) const HIDDEN: &str = "<hidden>";

pub(super) struct Element {
    /// Names come from the spec alone, never from a caller.
    pub name: &'static str,
    attributes: Vec<(&'static str, Content)>,
    text: Option<Content>,
    pub children: Vec<Element>,
}

/// The value of an attribute, or the text of an element, not yet escaped.
pub(super) struct Content {
    pub text: String,
    pub is_secret: bool,
}

impl Content {
    pub fn plain(text: &str) -> Self {
        Self { text: text.to_owned(), is_secret: false }
    }

    /// Line breaks and tabs become references. That keeps the tag on one line, and a parser from making them spaces.
    fn escaped(&self) -> String {
        escape(&self.text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
    }
}

impl Element {
    pub fn new(name: &'static str) -> Self {
        Self { name, attributes: Vec::new(), text: None, children: Vec::new() }
    }

    /// The last child of this name, which is added if there is none.
    pub fn child(&mut self, name: &'static str) -> &mut Self {
        match self.children.iter().rposition(|child| child.name == name) {
            Some(at) => &mut self.children[at],
            None => self.new_child(name),
        }
    }

    pub fn new_child(&mut self, name: &'static str) -> &mut Self {
        let at = self.children.len();
        self.children.push(Self::new(name));
        &mut self.children[at]
    }

    pub fn set_attribute(&mut self, name: &'static str, value: Content) -> Result<(), Invalid> {
        if self.attributes.iter().any(|(known, _)| known.eq_ignore_ascii_case(name)) {
            return Err(Invalid::here(format!("gives `{}` a second `{name}` attribute", self.name)));
        }
        self.attributes.push((name, value));
        Ok(())
    }

    pub fn set_text(&mut self, text: Content) -> Result<(), Invalid> {
        if self.text.is_some() {
            return Err(Invalid::here(format!("gives `{}` a second text", self.name)));
        }
        self.text = Some(text);
        Ok(())
    }

    pub fn hide_secrets(&mut self) {
        let contents = self.attributes.iter_mut().map(|(_, value)| value).chain(&mut self.text);
        for secret in contents.filter(|content| content.is_secret) {
            secret.text = HIDDEN.to_owned();
        }
        self.children.iter_mut().for_each(Self::hide_secrets);
    }

    /// Its own name, and those of all the elements inside it.
    pub fn names(&self) -> Vec<&'static str> {
        let mut names = vec![self.name];
        names.extend(self.children.iter().flat_map(Self::names));
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn to_xml(&self) -> String {
        let mut out = Writer::new(Vec::new());
        // Writing to a Vec cannot fail.
        let _ = self.write(&mut out);
        String::from_utf8_lossy(&out.into_inner()).into_owned()
    }

    fn write(&self, out: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let mut start = BytesStart::new(self.name);
        for (name, value) in &self.attributes {
            start.push_attribute(Attribute { key: QName(name), value: Cow::Owned(value.escaped()) });
        }
        if self.text.is_none() && self.children.is_empty() {
            return out.write_event(Event::Empty(start));
        }
        out.write_event(Event::Start(start.borrow()))?;
        if let Some(text) = &self.text {
            out.write_event(Event::Text(BytesText::from_escaped(text.escaped())))?;
        }
        for child in &self.children {
            child.write(out)?;
        }
        out.write_event(Event::End(start.to_end()))
    }
}
