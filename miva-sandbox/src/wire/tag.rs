//! Reads XML elements as the server's `PRV_Tag_` and `PRV_Attribute_` functions do, with their messages.

use std::cell::RefCell;

use jiff::civil::{DateTime, date};
use jiff::tz::Offset;
use jiff::{Span, Timestamp};
use roxmltree::Node;
use rust_decimal::Decimal;

use super::{AMOUNT, Digits, Input, PRICE, Refusal, Value, decode_base64};
use crate::json::object;

/// A tag has stopped, and the log says why.
pub(crate) struct Logged;

pub(crate) struct LogEntry {
    /// Where the tag starts in the XML, in bytes. Counting lines for each entry would make a long log slow.
    pub(crate) offset: usize,
    pub(crate) tag: String,
    pub(crate) message: String,
}

/// An element, and the log that takes complaints about it.
#[derive(Clone, Copy)]
pub(crate) struct Tag<'a> {
    pub(crate) node: Node<'a, 'a>,
    pub(crate) log: &'a RefCell<Vec<LogEntry>>,
}

/// The trimmed text of a child element or an attribute.
pub(crate) struct Field<'a> {
    parent: Tag<'a>,
    name: &'a str,
    text: String,
    /// `None` for an attribute.
    element: Option<Tag<'a>>,
    presence: Presence,
}

#[derive(Clone, Copy)]
enum Presence {
    Required,
    Optional,
}

impl<'a> Tag<'a> {
    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The element's own text, trimmed.
    pub(crate) fn value(self) -> String {
        let pieces = self.node.children().filter(Node::is_text).filter_map(|piece| piece.text());
        pieces.collect::<String>().trim_ascii().to_owned()
    }

    pub(crate) fn log(self, message: impl Into<String>) -> Logged {
        let offset = self.node.range().start;
        self.log.borrow_mut().push(LogEntry { offset, tag: self.name().to_owned(), message: message.into() });
        Logged
    }

    /// Logs an error from below the tag's own checks, as `PRV_LogError` does.
    pub(crate) fn log_error(self, error: &Refusal) -> Logged {
        let code = if let Refusal::Error { code, .. } = error { code } else { "" };
        self.log(format!("Fatal Error: {code}: {}", error.message()))
    }

    /// Refuses an element of a list that has another name.
    pub(crate) fn expect_name(self, name: &str) -> Result<(), Logged> {
        if self.is(name) { Ok(()) } else { Err(self.log("Unknown tag")) }
    }

    /// The child of this name. As in `PRV_Tag_Exists`, a repeated one is logged and counts as absent.
    pub(crate) fn child(self, name: &str) -> Option<Self> {
        let mut named = self.children().filter(|child| child.is(name));
        let first = named.next()?;
        if named.next().is_some() {
            self.log(format!("Multiple values for {name} specified, ignored"));
            return None;
        }
        Some(first)
    }

    fn only_child(self, name: &str) -> Result<Option<Self>, Logged> {
        let mut named = self.children().filter(|child| child.is(name));
        let first = named.next();
        match named.next() {
            Some(_) => Err(self.log(format!("Multiple values for {name} specified"))),
            None => Ok(first),
        }
    }

    fn field(self, name: &'a str, presence: Presence) -> Result<Option<Field<'a>>, Logged> {
        let field = |child: Self| Field { parent: self, name, text: child.value(), element: Some(child), presence };
        Ok(self.only_child(name)?.map(field))
    }

    /// A child that may be absent, as in `tag.optional("Cost", Field::amount)`.
    pub(crate) fn optional<T>(
        self,
        name: &'a str,
        read: impl FnOnce(Field<'a>) -> Result<T, Logged>,
    ) -> Result<Option<T>, Logged> {
        self.field(name, Presence::Optional)?.map(read).transpose()
    }

    pub(crate) fn required(self, name: &'a str) -> Result<Field<'a>, Logged> {
        self.field(name, Presence::Required)?.ok_or_else(|| self.log(format!("Missing required tag {name}")))
    }

    pub(crate) fn optional_attribute(self, name: &'a str) -> Option<Field<'a>> {
        let attribute = self.node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        let text = attribute.value().trim_ascii().to_owned();
        Some(Field { parent: self, name, text, element: None, presence: Presence::Required })
    }

    pub(crate) fn attribute(self, name: &'a str) -> Result<Field<'a>, Logged> {
        self.optional_attribute(name).ok_or_else(|| self.log(format!("Missing required attribute {name}")))
    }

    /// A child that gives a time: in Unix seconds, in RFC 3339, or by its parts, which may be `relative` to `now`.
    pub(crate) fn time(self, name: &'a str, now: i64) -> Result<Option<i64>, Logged> {
        let Some(child) = self.only_child(name)? else {
            return Ok(None);
        };
        let text = child.value();
        if text.is_empty() {
            let time = child.time_from_parts(now)?;
            return time.map(Some).ok_or_else(|| self.log("Invalid Date/Time"));
        }
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.optional(name, Field::int);
        }
        let time: Timestamp = text.parse().map_err(|_| child.log("Invalid RFC 3339 timestamp"))?;
        Ok(Some(time.as_second()))
    }

    /// `None` if the time is out of range. The store's zone is UTC.
    fn time_from_parts(self, now: i64) -> Result<Option<i64>, Logged> {
        const DEFAULT_HOUR: i64 = 12;
        let part = |name| self.optional(name, Field::int).map(Option::unwrap_or_default);
        let relative = self.optional_attribute("relative").map(Field::flag).transpose()?;
        if relative == Some(true) {
            let parts = [part("Year")?, part("Month")?, part("Day")?, part("Hour")?, part("Minute")?, part("Second")?];
            let start = Offset::UTC.to_datetime(Timestamp::from_second(now).unwrap_or_default());
            return Ok(add_parts(start, parts));
        }
        let day = self.required("Day")?.int()?;
        let month = self.required("Month")?.int()?;
        let year = self.required("Year")?.int()?;
        let hour = self.optional("Hour", Field::int)?.unwrap_or(DEFAULT_HOUR);
        let parts = [year - 1970, month - 1, day - 1, hour, part("Minute")?, part("Second")?];
        Ok(add_parts(date(1970, 1, 1).into(), parts))
    }
}

/// A part that is too big carries into the next, as it does in `mktime`.
fn add_parts(start: DateTime, [years, months, days, hours, minutes, seconds]: [i64; 6]) -> Option<i64> {
    let moved = start.checked_add(Span::new().try_months(years * 12 + months).ok()?).ok()?;
    let moved = Offset::UTC.to_timestamp(moved).ok()?;
    Some(moved.as_second() + ((days * 24 + hours) * 60 + minutes) * 60 + seconds)
}

impl Field<'_> {
    /// Text that may be blank.
    pub(crate) fn text(self) -> Result<String, Logged> {
        let Some(encoding) = self.element.and_then(|element| element.optional_attribute("encoding")) else {
            return Ok(self.text);
        };
        encoding.choice(&["base64"])?;
        Ok(String::from_utf8_lossy(&decode_base64(&self.text).unwrap_or_default()).into_owned())
    }

    /// Text that may not be blank.
    pub(crate) fn filled(self) -> Result<String, Logged> {
        self.refuse_blank()?;
        self.text()
    }

    /// Text that may be neither blank nor longer than `most` bytes.
    pub(crate) fn at_most(self, most: usize) -> Result<String, Logged> {
        let Self { parent, name, .. } = self;
        let text = self.filled()?;
        if text.len() > most {
            return Err(parent.log(format!("Value for {name} must be {most} characters or less")));
        }
        Ok(text)
    }

    pub(crate) fn code(self) -> Result<String, Logged> {
        let Self { parent, name, presence, .. } = self;
        let decoded = Self { parent, name, presence, element: None, text: self.filled()? };
        decoded.parse(|value| value.code())
    }

    pub(crate) fn int(self) -> Result<i64, Logged> {
        self.refuse_blank()?;
        self.parse(|value| value.int())
    }

    pub(crate) fn decimal(self, digits: Digits) -> Result<Decimal, Logged> {
        self.refuse_blank()?;
        self.parse(|value| value.decimal(Some(digits)))
    }

    pub(crate) fn amount(self) -> Result<Decimal, Logged> {
        self.decimal(AMOUNT)
    }

    /// In pounds, converted from the element's `unit` if it has one.
    pub(crate) fn weight(self) -> Result<Decimal, Logged> {
        const UNITS: [&str; 4] = ["oz", "lb", "g", "kg"];
        let Self { parent, element, .. } = self;
        let value = self.decimal(PRICE)?;
        let Some(unit) = element.and_then(|element| element.optional_attribute("unit")) else {
            return Ok(value);
        };
        let parameters = object! { "weight": object! { "value": value, "unit": UNITS[unit.choice(&UNITS)?] } };
        let pounds = Input::of(&parameters).required("weight").and_then(|weight| weight.weight());
        pounds.map_err(|refusal| parent.log(refusal.message()))
    }

    pub(crate) fn flag(self) -> Result<bool, Logged> {
        self.parse(|value| value.flag())
    }

    /// The position among `choices`, ignoring case.
    pub(crate) fn choice(self, choices: &[&str]) -> Result<usize, Logged> {
        let found = choices.iter().position(|choice| choice.eq_ignore_ascii_case(&self.text));
        found.ok_or_else(|| self.parent.log(format!("{} must be one of: {}", self.name, choices.join(","))))
    }

    fn refuse_blank(&self) -> Result<(), Logged> {
        if !self.text.is_empty() {
            return Ok(());
        }
        Err(self.parent.log(match self.presence {
            Presence::Required => format!("The value of {} may not be blank", self.name),
            Presence::Optional => format!("If specified, the value of {} may not be blank", self.name),
        }))
    }

    /// The server checks a tag's text and a parameter's with the same functions.
    fn parse<T>(&self, read: impl FnOnce(&Value<'_>) -> Result<T, Refusal>) -> Result<T, Logged> {
        let parameters = object! { "value": self.text.as_str() };
        let parsed = Input::of(&parameters).required("value").and_then(|value| read(&value));
        parsed.map_err(|refusal| self.parent.log(format!("Invalid value for {}: {}", self.name, refusal.message())))
    }
}
