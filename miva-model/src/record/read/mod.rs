//! Fills a record from JSON text in one pass, with no tree in between.
//!
//! The [`Reader`] asks a slot for its [`Sink`], which says what type the field has, and reads the next value into it.
//! For a record, a [`FieldMatcher`] finds the slot for each key, and the reader goes on from there:
//!
//! ```text
//! {"id": 7, "dt_updated": 0, "new_key": []}
//!        |                |             '- no field has this key: kept as JSON in `Extra`
//!        |                '- Sink::Optional: a time of 0 is "never", so `None`; `Extra` notes `Unset::Zero`
//!        '- Sink::Int
//! ```

mod fault;
mod fields;
mod rows;
mod scanner;

use jiff::Timestamp;
use serde_json::value::RawValue;

pub use self::fault::Fault;
use self::fault::Read;
use self::fields::FieldMatcher;
pub use self::rows::{RowObserver, RowText, Tolerance};
use self::scanner::{Brackets, Scanner};
use super::slot::{List, Map};
use super::{FieldMut, Layout, Record, Sink, Slot, scalar};
use crate::types::{BinaryEncoding, CustomValue, Json, MAX_DEPTH, Unset};

/// Whether the field that is being read is an `Option`, so that an [`Unset`] may stand in place of its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Presence {
    Required,
    Optional,
}

/// What stood in the place of a field.
#[derive(Clone, Copy)]
enum Found {
    /// A value, which is now in the field.
    Value,
    /// Only ever for [`Presence::Optional`].
    Unset(Unset),
}

pub struct Reader<'t> {
    json: Scanner<'t>,
    encoding: BinaryEncoding,
    depth_left: usize,
    /// Empty lists of fields, kept so that each record need not allocate one.
    spare_lists: Vec<Vec<FieldMut<'static>>>,
    /// The envelope's `success`, once it has been read.
    pub success: Option<bool>,
    /// The first key and value that said the call is not finished.
    pub unfinished: Option<(&'static str, &'static str)>,
    /// Set to have the rows of a page noted.
    pub notes_rows: Option<Tolerance>,
    pub rows: Vec<RowText<'t>>,
    /// Is shown each of those rows.
    pub row_observer: Option<&'t mut (dyn RowObserver + 'static)>,
    /// The `depth_left` of a row that is being observed, which tells it from the records inside it.
    row_depth: Option<usize>,
    row_members: Vec<&'t str>,
}

impl<'t> Reader<'t> {
    pub fn new(encoding: BinaryEncoding) -> Self {
        Self {
            json: Scanner::new(""),
            encoding,
            depth_left: MAX_DEPTH,
            spare_lists: Vec::new(),
            success: None,
            unfinished: None,
            notes_rows: None,
            rows: Vec::new(),
            row_observer: None,
            row_depth: None,
            row_members: Vec::new(),
        }
    }

    pub fn read(&mut self, text: &'t str, slot: &mut dyn Slot) -> Result<(), Fault> {
        self.read_to_end(text, |reader| reader.required(slot))
    }

    /// Reads a whole reply, `success` and all, into its response struct.
    pub fn read_envelope(&mut self, text: &'t str, response: &mut dyn Record) -> Result<(), Fault> {
        self.read_to_end(text, |reader| reader.envelope(response))
    }

    fn read_to_end(&mut self, text: &'t str, read: impl FnOnce(&mut Self) -> Read) -> Result<(), Fault> {
        self.json = Scanner::new(text);
        let fault = match read(self) {
            Ok(()) if self.json.peek().is_none() => return Ok(()),
            Ok(()) => self.malformed(),
            Err(fault) => fault,
        };
        Err(fault.at_root())
    }

    fn envelope(&mut self, response: &mut dyn Record) -> Read {
        if self.json.peek() != Some(b'{') {
            return Err(self.unexpected("an object"));
        }
        let layout = response.layout();
        let mut matcher = FieldMatcher::new(response, Vec::new());
        self.members(|reader, key| match key {
            "success" => {
                reader.success = scalar::flag(reader.json.raw().ok_or_else(|| reader.malformed())?);
                Ok(())
            }
            "data" if layout == Layout::Inline => matcher.read_inline_data(reader),
            _ => matcher.read_member(reader, key),
        })?;
        matcher.check_required(layout)?;
        response.copy_renamed();
        Ok(())
    }

    fn record(&mut self, record: &mut dyn Record, presence: Presence) -> Read<Found> {
        let mut matcher = FieldMatcher::new(record, self.spare_lists.pop().unwrap_or_default());
        self.object(|reader| matcher.read_next_member(reader))?;
        if presence == Presence::Optional && !matcher.has_read_a_key() {
            return Ok(Found::Unset(Unset::Object));
        }
        matcher.check_required(Layout::Model)?;
        self.spare_lists.push(matcher.into_spare_list());
        record.copy_renamed();
        Ok(Found::Value)
    }

    fn list(&mut self, list: &mut dyn List) -> Read<Found> {
        list.clear();
        let mut index = 0;
        self.items(Brackets::LIST, |reader| {
            reader.required(list.push_blank()).map_err(|fault| fault.under_index(index))?;
            index += 1;
            Ok(())
        })?;
        list.shrink();
        Ok(Found::Value)
    }

    fn map(&mut self, map: &mut dyn Map) -> Read<Found> {
        self.members(|reader, key| reader.required(map.insert_blank(key.to_owned())))?;
        Ok(Found::Value)
    }

    #[inline]
    fn required(&mut self, slot: &mut dyn Slot) -> Read {
        self.value(slot.sink(), Presence::Required)?;
        Ok(())
    }

    /// Reads the next value into `sink`.
    fn value(&mut self, sink: Sink<'_>, presence: Presence) -> Read<Found> {
        match (sink, self.json.peek()) {
            (Sink::Optional(option), _) => {
                let found = self.value(option.fill().sink(), Presence::Optional)?;
                if let Found::Unset(_) = found {
                    option.clear();
                }
                Ok(found)
            }
            (Sink::Record(record), Some(b'{')) => self.record(record, presence),
            (Sink::List(list), Some(b'[')) => self.list(list),
            (Sink::Map(map), Some(b'{')) => self.map(map),
            // The server's language has one empty collection, so some modules write an empty map as `[]`.
            (Sink::Map(_), Some(b'[')) if presence == Presence::Required => {
                self.unset_instead_of("an object")?;
                Ok(Found::Value)
            }
            (Sink::Record(_) | Sink::Map(_), _) => self.wrong_collection("an object", presence),
            (Sink::List(_), _) => self.wrong_collection("a list", presence),
            (Sink::Json(_), Some(b'n')) if presence == Presence::Optional => self.unset_instead_of("JSON"),
            (Sink::Json(json), _) => {
                *json = self.free_form()?;
                Ok(Found::Value)
            }
            (Sink::Custom(custom), _) => {
                *custom = match self.json.text() {
                    Some(text) => CustomValue::Text(text.into_owned()),
                    None => scalar::custom(self.any()?, self.depth_left).ok_or_else(Fault::too_deep)?,
                };
                Ok(Found::Value)
            }
            // Most values are strings, so these are taken straight from the scanner.
            (Sink::Text(text), _) => match self.json.text() {
                Some(read) => {
                    *text = read.into_owned();
                    Ok(Found::Value)
                }
                None => self.scalar(Sink::Text(text), presence),
            },
            (sink, _) => self.scalar(sink, presence),
        }
    }

    #[inline]
    fn scalar(&mut self, sink: Sink<'_>, presence: Presence) -> Read<Found> {
        let raw = self.json.raw().ok_or_else(|| self.malformed())?;
        match (self.convert(raw, sink), presence, raw) {
            (Ok(found), Presence::Optional, _) => Ok(found),
            (Ok(_), Presence::Required, _) => Ok(Found::Value),
            (Err(_), Presence::Optional, "null") => Ok(Found::Unset(Unset::Null)),
            (Err(_), Presence::Optional, "\"\"") => Ok(Found::Unset(Unset::Text)),
            (Err(_), ..) if raw.starts_with('"') && scalar::text(raw).is_none() => {
                Err(Fault::here("the text holds half of a surrogate pair, which is no character"))
            }
            (Err(expected), ..) => Err(mismatch(expected, raw)),
        }
    }

    /// Puts the JSON text `raw` into `sink`, and says what it means to an optional field. Fails with what was expected.
    #[inline]
    fn convert(&self, raw: &str, sink: Sink<'_>) -> Result<Found, &'static str> {
        match sink {
            Sink::Int(int) => *int = scalar::int(raw).ok_or("a whole number")?,
            Sink::Text(text) => *text = scalar::text(raw).ok_or("text")?.into_owned(),
            Sink::Bool(flag) => *flag = scalar::flag(raw).ok_or("true or false")?,
            Sink::Decimal(number) => *number = scalar::decimal(raw).ok_or("a number of at most 28 digits")?,
            Sink::Time(time) => {
                *time = scalar::time(raw).ok_or("a time")?;
                if *time == Timestamp::UNIX_EPOCH {
                    return Ok(Found::Unset(Unset::Zero));
                }
            }
            Sink::Binary(binary) => {
                let expected = if self.encoding == BinaryEncoding::Base64 { "base64" } else { "text" };
                binary.0 = scalar::bytes(raw, self.encoding).ok_or(expected)?;
            }
            Sink::Enum(choice) => {
                let wire = scalar::text(raw).ok_or("text or a number")?;
                let is_listed = choice.set(&wire);
                if !is_listed && wire.is_empty() {
                    return Ok(Found::Unset(Unset::Text));
                }
            }
            _ => return Err("a list or an object"),
        }
        Ok(Found::Value)
    }

    /// The next value is not the `expected` collection.
    fn wrong_collection(&mut self, expected: &str, presence: Presence) -> Read<Found> {
        match presence {
            Presence::Optional => self.unset_instead_of(expected),
            Presence::Required => Err(self.unexpected(expected)),
        }
    }

    fn unset_instead_of(&mut self, expected: &str) -> Read<Found> {
        let raw = self.any()?.get();
        let unset = match raw.as_bytes() {
            b"null" => Unset::Null,
            b"\"\"" => Unset::Text,
            [b'[', inner @ .., _] if inner.trim_ascii().is_empty() => Unset::List,
            [b'{', inner @ .., _] if inner.trim_ascii().is_empty() => Unset::Object,
            _ => return Err(mismatch(expected, raw)),
        };
        Ok(Found::Unset(unset))
    }

    /// Calls `each` for every item of the list or object that is next.
    #[inline]
    fn items(&mut self, brackets: Brackets, mut each: impl FnMut(&mut Self) -> Read) -> Read {
        self.depth_left = self.depth_left.checked_sub(1).ok_or_else(Fault::too_deep)?;
        let mut has_more = self.json.eat(brackets.open) && !self.json.eat(brackets.close);
        while has_more {
            each(self)?;
            has_more = self.json.has_more(brackets).ok_or_else(|| self.malformed())?;
        }
        self.depth_left += 1;
        Ok(())
    }

    /// Calls `each` with every key of the object that is next; it reads that key's value.
    #[inline]
    fn members(&mut self, mut each: impl FnMut(&mut Self, &str) -> Read) -> Read {
        self.items(Brackets::OBJECT, |reader| reader.member(&mut each))
    }

    #[inline]
    fn member(&mut self, read: impl FnOnce(&mut Self, &str) -> Read) -> Read {
        let key = self.json.key().ok_or_else(|| self.malformed())?;
        read(self, &key).map_err(|fault| fault.under_key(&key))
    }

    fn any(&mut self) -> Read<&'t RawValue> {
        self.json.any().ok_or_else(|| self.malformed())
    }

    fn free_form(&mut self) -> Read<Json> {
        Json::compact(self.any()?, self.depth_left).ok_or_else(Fault::too_deep)
    }

    /// The fault for the next value, which is not what was `expected`.
    #[cold]
    fn unexpected(&mut self, expected: &str) -> Box<Fault> {
        match self.any() {
            Ok(raw) => mismatch(expected, raw.get()),
            Err(malformed) => malformed,
        }
    }

    #[cold]
    fn malformed(&self) -> Box<Fault> {
        Fault::here(format_args!("malformed JSON near byte {}", self.json.offset()))
    }
}

#[cold]
fn mismatch(expected: &str, raw: &str) -> Box<Fault> {
    Fault::here(format_args!("expected {expected}, found {}", scalar::kind_of(raw)))
}
