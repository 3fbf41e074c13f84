//! Provisioning tags, and the places that their parameters take in XML.

use crate::diagnostics::Span;

/// What a tag has beyond a function.
#[derive(Clone, Debug)]
pub struct Tag {
    /// The element's name, which is the last part of the key.
    pub element: String,
    /// The code and the feature in the `Module` element around it.
    pub module: Option<String>,
    pub feature: Option<String>,
    /// The function that carries it, and the parameter of that function that takes the XML.
    pub carrier: String,
    pub param: String,
}

/// How an input is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As a JSON object, in a function.
    Object,
    /// As the attributes and children of an XML element, in a tag.
    Element,
    /// Likewise, but with exactly one of its parameters.
    Choice,
}

impl Form {
    pub const NAMES: [(&str, Self); 3] =
        [("object", Self::Object), ("element", Self::Element), ("choice", Self::Choice)];

    pub fn as_str(self) -> &'static str {
        Self::NAMES.iter().find(|(_, form)| *form == self).map_or("", |(name, _)| name)
    }
}

/// Where a parameter stands in XML.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The path, if that is not the parameter's key.
    pub xml: Option<String>,
    /// Paths that get a fixed value when the parameter is set.
    pub with: Vec<FixedValue>,
    /// An alternative of a choice that has no type. It is kept as a `bool`.
    pub is_valueless: bool,
}

#[derive(Clone, Debug)]
pub struct FixedValue {
    pub path: String,
    pub value: String,
    pub span: Span,
}

/// A path such as `Triggers/Trigger/@event`, taken apart.
pub struct XmlPath<'a> {
    pub elements: Vec<&'a str>,
    pub end: PathEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathEnd {
    /// The last element, or none in the path `.`
    Element,
    /// `@name`
    Attribute,
    /// `text()`
    Text,
    /// `*`
    Choice,
}

impl<'a> XmlPath<'a> {
    /// `None` if it is malformed.
    pub fn parse(path: &'a str) -> Option<Self> {
        let mut elements: Vec<_> = path.split('/').collect();
        let last = elements.pop()?;
        let end = match last {
            "." if elements.is_empty() => PathEnd::Element,
            "*" => PathEnd::Choice,
            "text()" => PathEnd::Text,
            _ if last.strip_prefix('@').is_some_and(is_xml_name) => PathEnd::Attribute,
            _ => {
                elements.push(last);
                PathEnd::Element
            }
        };
        elements.iter().copied().all(is_xml_name).then_some(Self { elements, end })
    }
}

/// Narrower than XML's own rule, as the server reads each name as part of a variable's.
pub(crate) fn is_xml_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
