//! Fills a record from JSON text in one pass, with no tree in between.

mod filling;
mod scanner;

use std::fmt;

use jiff::Timestamp;
use serde_json::value::RawValue;

use self::scanner::Scanner;
use super::slot::{List, Map};
use super::{FieldMut, Record, Sink, Slot, scalar};
use crate::model::types::{BinaryEncoding, Blank, CustomValue, Json, MAX_DEPTH};

/// Why reading failed, and where. It never quotes a value.
#[derive(Debug)]
pub(crate) struct Fault {
    pub path: String,
    pub problem: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.is_empty() {
            f.write_str(&self.problem)
        } else {
            write!(f, "at `{}`: {}", self.path, self.problem)
        }
    }
}

/// Boxed, so that the results on the hot path stay small.
type Read<T = ()> = Result<T, Box<Fault>>;

#[cold]
fn fault(problem: impl fmt::Display) -> Box<Fault> {
    Box::new(Fault { path: String::new(), problem: problem.to_string() })
}

/// The path is built from the inside out while a fault unwinds, so that success costs nothing.
#[cold]
fn within(segment: fmt::Arguments<'_>, mut fault: Box<Fault>) -> Box<Fault> {
    fault.path.insert_str(0, &segment.to_string());
    fault
}

fn too_deep() -> Box<Fault> {
    fault(format_args!("nested more than {MAX_DEPTH} deep"))
}

pub(crate) struct Reader<'t> {
    json: Scanner<'t>,
    encoding: BinaryEncoding,
    depth_left: usize,
    /// Empty lists of fields, kept so that each record need not allocate one.
    spare: Vec<Vec<FieldMut<'static>>>,
    /// The envelope's `success`, once it has been read.
    pub success: Option<bool>,
    /// The first key and value that said the call is not finished.
    pub unfinished: Option<(&'static str, &'static str)>,
}

impl<'t> Reader<'t> {
    pub fn new(encoding: BinaryEncoding) -> Self {
        Self {
            json: Scanner::new(""),
            encoding,
            depth_left: MAX_DEPTH,
            spare: Vec::new(),
            success: None,
            unfinished: None,
        }
    }

    pub fn read(&mut self, text: &'t str, slot: &mut dyn Slot) -> Result<(), Fault> {
        self.run(text, |reader| reader.value(slot.sink(), false).map(drop))
    }

    /// Reads a whole reply, `success` and all, into its response struct.
    pub fn read_envelope(&mut self, text: &'t str, response: &mut dyn Record) -> Result<(), Fault> {
        self.run(text, |reader| match reader.json.peek() {
            Some(b'{') => reader.record(response, false, true).map(drop),
            _ => reader.mismatch("an object", false).map(drop),
        })
    }

    fn run(&mut self, text: &'t str, read: impl FnOnce(&mut Self) -> Read) -> Result<(), Fault> {
        self.json = Scanner::new(text);
        let whole = read(self).and_then(|()| if self.json.peek().is_none() { Ok(()) } else { Err(self.malformed()) });
        whole.map_err(|fault| Fault { path: fault.path.trim_start_matches('.').to_owned(), problem: fault.problem })
    }

    #[cold]
    fn malformed(&self) -> Box<Fault> {
        fault(format_args!("malformed JSON near byte {}", self.json.offset()))
    }

    /// Reads the next value into `sink`. Gives the blank that stood there instead, if it is `optional`.
    fn value(&mut self, sink: Sink<'_>, optional: bool) -> Read<Option<Blank>> {
        match (sink, self.json.peek()) {
            (Sink::Optional(option), _) => {
                let blank = self.value(option.fill().sink(), true)?;
                if blank.is_some() {
                    option.clear();
                }
                Ok(blank)
            }
            (Sink::Record(record), Some(b'{')) => self.record(record, optional, false),
            (Sink::List(list), Some(b'[')) => self.list(list).map(|()| None),
            (Sink::Map(map), Some(b'{')) => self.map(map).map(|()| None),
            // The server's language has one empty collection, which some modules write as `[]`.
            (Sink::Map(_), Some(b'[')) => self.mismatch("an object", true).map(|blank| blank.filter(|_| optional)),
            (Sink::Record(_) | Sink::Map(_), _) => self.mismatch("an object", optional),
            (Sink::List(_), _) => self.mismatch("a list", optional),
            (Sink::Json(_), Some(b'n')) if optional => self.mismatch("JSON", true),
            (Sink::Json(json), _) => {
                *json = self.free_form()?;
                Ok(None)
            }
            (Sink::Custom(custom), _) => {
                *custom = match self.json.text() {
                    Some(text) => CustomValue::Text(text.into_owned()),
                    None => scalar::custom(self.any()?, self.depth_left).ok_or_else(too_deep)?,
                };
                Ok(None)
            }
            (Sink::Text(text), _) => match self.json.text() {
                Some(read) => {
                    *text = read.into_owned();
                    Ok(None)
                }
                None => self.scalar(Sink::Text(text), optional),
            },
            (sink, _) => self.scalar(sink, optional),
        }
    }

    #[inline]
    fn scalar(&mut self, sink: Sink<'_>, optional: bool) -> Read<Option<Blank>> {
        let raw = self.json.raw().ok_or_else(|| self.malformed())?;
        let mut blank = None;
        let (read, expected) = match sink {
            Sink::Int(int) => (scalar::int(raw).map(|read| *int = read), "a whole number"),
            Sink::Text(text) => (scalar::text(raw).map(|read| *text = read.into_owned()), "text"),
            Sink::Bool(flag) => (scalar::flag(raw).map(|read| *flag = read), "true or false"),
            Sink::Decimal(number) => (scalar::decimal(raw).map(|read| *number = read), "a number of at most 28 digits"),
            Sink::Time(time) => {
                let read = scalar::time(raw);
                blank = (read == Some(Timestamp::UNIX_EPOCH)).then_some(Blank::Zero);
                (read.map(|read| *time = read), "a time")
            }
            Sink::Binary(binary) => {
                let expected = if self.encoding == BinaryEncoding::Base64 { "base64" } else { "text" };
                (scalar::bytes(raw, self.encoding).map(|read| binary.0 = read), expected)
            }
            Sink::Enum(choice) => {
                let listed = scalar::text(raw).map(|wire| choice.set(&wire));
                blank = (listed == Some(false) && raw == "\"\"").then_some(Blank::Text);
                (listed.map(drop), "text or a number")
            }
            _ => (None, "a list or an object"),
        };
        match (read, raw) {
            (Some(()), _) => Ok(blank.filter(|_| optional)),
            (None, "null") if optional => Ok(Some(Blank::Null)),
            (None, "\"\"") if optional => Ok(Some(Blank::Text)),
            (None, _) if raw.starts_with('"') && scalar::text(raw).is_none() => {
                Err(fault("the text holds half of a surrogate pair, which is no character"))
            }
            (None, _) => Err(fault(format_args!("expected {expected}, found {}", scalar::kind_of(raw)))),
        }
    }

    /// Reads a value that is not the `expected` collection, which only an `optional` blank may be.
    fn mismatch(&mut self, expected: &str, optional: bool) -> Read<Option<Blank>> {
        let raw = self.any()?.get();
        let blank = match raw.as_bytes() {
            b"null" => Some(Blank::Null),
            b"\"\"" => Some(Blank::Text),
            [b'[', inner @ .., _] if inner.trim_ascii().is_empty() => Some(Blank::List),
            [b'{', inner @ .., _] if inner.trim_ascii().is_empty() => Some(Blank::Object),
            _ => None,
        };
        match blank {
            Some(blank) if optional => Ok(Some(blank)),
            _ => Err(fault(format_args!("expected {expected}, found {}", scalar::kind_of(raw)))),
        }
    }

    /// Calls `each` for every item of the list or object that is next and ends in `close`.
    #[inline]
    fn items(&mut self, [open, close]: [u8; 2], mut each: impl FnMut(&mut Self) -> Read) -> Read {
        self.depth_left = self.depth_left.checked_sub(1).ok_or_else(too_deep)?;
        let mut more = self.json.eat(open) && !self.json.eat(close);
        while more {
            each(self)?;
            more = self.json.more(close).ok_or_else(|| self.malformed())?;
        }
        self.depth_left += 1;
        Ok(())
    }

    /// Calls `each` with every key of the object that is next; it reads that key's value.
    #[inline]
    fn members(&mut self, mut each: impl FnMut(&mut Self, &str) -> Read) -> Read {
        self.items(*b"{}", |reader| reader.member(&mut each))
    }

    #[inline]
    fn member(&mut self, read: impl FnOnce(&mut Self, &str) -> Read) -> Read {
        let key = self.json.key().ok_or_else(|| self.malformed())?;
        read(self, &key).map_err(|fault| within(format_args!(".{key}"), fault))
    }

    fn list(&mut self, list: &mut dyn List) -> Read {
        list.clear();
        let mut index = 0;
        self.items(*b"[]", |reader| {
            reader.value(list.push_blank().sink(), false).map_err(|fault| within(format_args!("[{index}]"), fault))?;
            index += 1;
            Ok(())
        })?;
        list.shrink();
        Ok(())
    }

    fn map(&mut self, map: &mut dyn Map) -> Read {
        self.members(|reader, key| reader.value(map.insert_blank(key.to_owned()).sink(), false).map(drop))
    }

    fn any(&mut self) -> Read<&'t RawValue> {
        self.json.any().ok_or_else(|| self.malformed())
    }

    fn free_form(&mut self) -> Read<Json> {
        Json::compact(self.any()?, self.depth_left).ok_or_else(too_deep)
    }
}
