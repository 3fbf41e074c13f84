//! The values of a record's custom fields.

use std::collections::BTreeMap;
use std::fmt;

use rust_decimal::Decimal;

use super::Json;
use super::decimal::exact_decimal;

/// Custom field values by module code and field code. Miva's own module has the code `customfields`.
///
/// ```
/// # use miva_model::CustomFields;
/// let fields = CustomFields::new().with("customfields", "color", "red");
/// assert_eq!(fields.get("customfields", "color").and_then(|value| value.as_str()), Some("red"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CustomFields(pub(crate) BTreeMap<String, BTreeMap<String, CustomValue>>);

impl CustomFields {
    /// No values. Fields that are not given keep the value they have.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds or replaces one value. The field's code must be in its own letter case.
    ///
    /// The store trims the value, and takes almost any:
    ///
    /// - **Give a checkbox a `bool`.** Any text but a blank or `0` ticks it, even `"false"` and `"no"`. It reads back
    ///   as `"1"` or `""`.
    /// - Give a multi-text field a `Vec<String>`, as text is split at `|` and URL-decoded. Blank entries are dropped,
    ///   and each is cut at 254 characters. Any other field joins a list with commas.
    /// - A drop-down's value is not checked against its options.
    /// - Blank text clears a field, and an unset one reads back as `""`. A sale price reads back as a number, or as
    ///   `Null` if it is blank; 0 is a price.
    #[must_use]
    pub fn with(mut self, module: impl Into<String>, field: impl Into<String>, value: impl Into<CustomValue>) -> Self {
        self.0.entry(module.into()).or_default().insert(field.into(), value.into());
        self
    }

    /// One value, if the reply held it.
    pub fn get(&self, module: &str, field: &str) -> Option<&CustomValue> {
        self.0.get(module)?.get(field)
    }

    /// Every module code, field code and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str, &CustomValue)> {
        self.0.iter().flat_map(|(module, fields)| {
            fields.iter().map(move |(field, value)| (module.as_str(), field.as_str(), value))
        })
    }
}

/// The value of one custom field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CustomValue {
    /// No value. Sending it clears the field.
    Null,
    /// Text. Sent to a checkbox, even `"false"` ticks it: convert a `bool` instead.
    Text(String),
    /// A number.
    Number(Decimal),
    /// The lines of a multi-line field.
    List(Vec<String>),
    /// Whatever else a module writes.
    Other(Json),
}

impl CustomValue {
    /// The text, if it is text.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The number, also if the store keeps it as text.
    pub fn as_decimal(&self) -> Option<Decimal> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => exact_decimal(text.trim()),
            _ => None,
        }
    }
}

/// The value as the store's own exports write it: nothing for `Null`, and a list's lines joined by `|`, with a `\`
/// before each `|` or `\` inside a line.
impl fmt::Display for CustomValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.pad(""),
            Self::Text(text) => f.pad(text),
            Self::Number(number) => fmt::Display::fmt(number, f),
            Self::List(lines) => {
                let lines: Vec<_> = lines.iter().map(|line| line.replace('\\', r"\\").replace('|', r"\|")).collect();
                f.pad(&lines.join("|"))
            }
            Self::Other(json) => f.pad(json.as_json()),
        }
    }
}

impl From<&str> for CustomValue {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for CustomValue {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&String> for CustomValue {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

/// A checkbox: `"1"` if it is ticked, and otherwise empty text, which clears it.
impl From<bool> for CustomValue {
    fn from(is_ticked: bool) -> Self {
        // The store keeps a checkbox in just these forms, and would take the text `false` for ticked
        // (`Normalize_Value` in the customfld module).
        Self::from(if is_ticked { "1" } else { "" })
    }
}

impl From<Decimal> for CustomValue {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

impl From<i64> for CustomValue {
    fn from(number: i64) -> Self {
        Self::Number(number.into())
    }
}

impl From<Vec<String>> for CustomValue {
    fn from(lines: Vec<String>) -> Self {
        Self::List(lines)
    }
}
