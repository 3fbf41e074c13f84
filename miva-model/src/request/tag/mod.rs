//! Provisioning tags: requests whose parameters travel as XML, in one parameter of the function that carries them.
//!
//! ```text
//! "@order_id" = 7          <OrderShipment_Add order_id="7">
//! "Code" = "S-1"             <Code>S-1</Code>
//! "List/Line" = [a, b]       <List><Line …/><Line …/></List>
//!                          </OrderShipment_Add>
//! ```
//!
//! `place` finds where each parameter goes, `text` keeps its value whole, and `element` writes the result.

mod echo;
mod element;
mod place;
mod text;

pub use self::echo::Echoes;
use self::element::Element;
use super::check::check;
use super::{Invalid, Params, Rule, Writer};
use crate::wording::Wording;

/// What the spec says of a tag, beside its parameters.
#[derive(Debug)]
pub struct Tag {
    pub name: &'static str,
    /// The parameter of the carrying function that takes the XML.
    pub param: &'static str,
    module: Option<&'static str>,
    feature: Option<&'static str>,
    /// The refusals that come before the tag's first write.
    pub harmless: &'static [Wording],
}

impl Tag {
    pub const fn new(name: &'static str, param: &'static str) -> Self {
        Self { name, param, module: None, feature: None, harmless: &[] }
    }

    pub const fn module(self, code: &'static str) -> Self {
        Self { module: Some(code), ..self }
    }

    pub const fn feature(self, feature: &'static str) -> Self {
        Self { feature: Some(feature), ..self }
    }

    pub const fn refusal_leaves_unless(self, harmless: &'static [Wording]) -> Self {
        Self { harmless, ..self }
    }

    /// Checks `params`, and writes them to `out` as the member that holds the XML.
    pub(crate) fn write(&self, out: &mut Writer, params: &Params, rules: &[Rule]) -> Result<WrittenTag, Invalid> {
        check(params, rules, &[])?;
        let mut element = Element::new(self.name);
        place::fill(&mut element, params)?;
        let mut element = self.wrap(element);
        if out.hides_secrets() {
            element.hide_secrets();
        }
        let xml = element.to_xml();
        out.key(self.param);
        out.text(&xml);
        Ok(WrittenTag { xml, names: element.names(), echoes: Echoes::of(params) })
    }

    fn wrap(&self, element: Element) -> Element {
        let Some(code) = self.module else { return element };
        let mut wrapper = Element::new("Module");
        place::set_unless_set(&mut wrapper, "@code", code);
        if let Some(feature) = self.feature {
            place::set_unless_set(&mut wrapper, "@feature", feature);
        }
        wrapper.children.push(element);
        wrapper
    }
}

/// A tag as it is sent, with what it takes to understand the log's lines about it.
pub struct WrittenTag {
    /// Always one line, so that a line number names one tag.
    pub xml: String,
    names: Vec<&'static str>,
    pub echoes: Echoes,
}

impl WrittenTag {
    /// Whether the log can mean one of its elements by `name`. It calls a module's wrapper `Module(code)`.
    pub fn has_element(&self, name: &str) -> bool {
        let name = name.split_once('(').map_or(name, |(element, _)| element);
        self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }
}
