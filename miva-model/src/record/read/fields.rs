//! Matches the keys of one JSON object to the fields of one record.

use super::fault::{Fault, Read};
use super::{Found, Presence, Reader};
use crate::record::{FieldMut, Key, Layout, Record, Sink, View};
use crate::types::Extra;

/// A page's own keys, which stand inside the reply's `data`.
const PAGE_KEYS: [&str; 3] = ["total_count", "start_offset", "data"];

/// A record while its object is being read.
pub(super) struct FieldMatcher<'a> {
    fields: Vec<FieldMut<'a>>,
    extra: &'a mut Extra,
    /// The field after the last match. Keys mostly come in the spec's order, so each search starts there.
    expected: usize,
    has_read_a_key: bool,
}

impl<'a> FieldMatcher<'a> {
    #[inline]
    pub fn new(record: &'a mut dyn Record, spare_list: Vec<FieldMut<'static>>) -> Self {
        let mut fields = recycle(spare_list);
        let extra = record.fields_mut(&mut fields);
        Self { fields, extra, expected: 0, has_read_a_key: false }
    }

    #[inline]
    pub fn into_spare_list(self) -> Vec<FieldMut<'static>> {
        recycle(self.fields)
    }

    pub fn has_read_a_key(&self) -> bool {
        self.has_read_a_key
    }

    /// Reads a key and its value. If the expected key is next, that takes one comparison of bytes and no search.
    #[inline]
    pub fn read_next_member(&mut self, reader: &mut Reader<'_>) -> Read {
        match self.fields.get(self.expected).map(|field| field.key) {
            Some(key) if key.verbatim && reader.json.eat_key(key.name) => {
                self.read_field(reader, self.expected).map_err(|fault| fault.under_key(key.name))
            }
            _ => reader.member(|reader, key| self.read_member(reader, key)),
        }
    }

    /// Reads the value of the key `name`.
    pub fn read_member(&mut self, reader: &mut Reader<'_>, name: &str) -> Read {
        match self.find(name) {
            Some(index) => self.read_field(reader, index),
            None => self.read_unlisted(reader, name),
        }
    }

    /// Reads the `data` of a response with [`Layout::Inline`].
    pub fn read_inline_data(&mut self, reader: &mut Reader<'_>) -> Read {
        match reader.json.peek() {
            Some(b'{') => reader.members(|reader, key| self.read_member_of_data(reader, key)),
            _ if self.is_page() => Err(reader.unexpected("an object")),
            _ => self.read_unlisted(reader, "data"),
        }
    }

    fn read_member_of_data(&mut self, reader: &mut Reader<'_>, name: &str) -> Read {
        if let Some(tolerance) = reader.notes_rows
            && name == "data"
            && reader.json.peek() == Some(b'[')
            && let Some(field) = self.fields.iter_mut().find(|field| field.key.name == name)
            && let Sink::List(list) = field.slot.sink()
        {
            field.seen = true;
            return reader.page_rows(list, tolerance);
        }
        self.read_member(reader, name)
    }

    /// `layout` says where the object stood, for the path of a missing key.
    pub fn check_required(&self, layout: Layout) -> Read {
        let Some(missing) = self.fields.iter().find(|field| !field.seen && field.key.required) else { return Ok(()) };
        let fault = Fault::here("this key is missing").under_key(missing.key.name);
        let is_in_data = layout == Layout::Inline && self.is_page() && PAGE_KEYS.contains(&missing.key.name);
        Err(if is_in_data { fault.under_key("data") } else { fault })
    }

    fn find(&self, name: &str) -> Option<usize> {
        let has_name = |field: &FieldMut<'_>| field.key.name == name && !field.key.computed;
        let (passed, ahead) = self.fields.split_at(self.expected);
        if let Some(distance) = ahead.iter().position(has_name) {
            return Some(self.expected + distance);
        }
        let had_name = |field: &FieldMut<'_>| field.key.former.contains(&name);
        passed.iter().position(has_name).or_else(|| self.fields.iter().position(had_name))
    }

    #[inline]
    fn read_field(&mut self, reader: &mut Reader<'_>, index: usize) -> Read {
        self.expected = index + 1;
        self.has_read_a_key = true;
        let field = &mut self.fields[index];
        if field.seen {
            // The last of two equal keys wins, so what the first left behind must go.
            self.extra.unset.retain(|(name, _)| *name != field.key.name);
        }
        field.seen = true;
        if let Found::Unset(unset) = reader.value(field.slot.sink(), Presence::Required)? {
            self.extra.unset.push((field.key.name, unset));
        }
        if !field.key.unfinished.is_empty() && reader.unfinished.is_none() {
            reader.unfinished = unfinished_value(field.key, field.slot.view()).map(|value| (field.key.name, value));
        }
        Ok(())
    }

    /// A key that no field has goes to the computed field with the longest matching start, or else to `extra`.
    fn read_unlisted(&mut self, reader: &mut Reader<'_>, name: &str) -> Read {
        self.has_read_a_key = true;
        let computed = self.fields.iter_mut().filter(|field| field.key.computed && name.starts_with(field.key.name));
        if let Some(field) = computed.max_by_key(|field| field.key.name.len())
            && !reader.json.is_at_null_or_empty_text()
            && let Sink::Map(map) = field.slot.sink()
        {
            let rest_of_name = &name[field.key.name.len()..];
            return reader.required(map.insert_blank(rest_of_name.to_owned()));
        }
        self.extra.unknown.push((name.to_owned(), reader.free_form()?));
        Ok(())
    }

    fn is_page(&self) -> bool {
        self.fields.iter().any(|field| field.key.name == "data")
    }
}

/// An empty list with a fresh lifetime and the same allocation, which `collect` reuses.
fn recycle<'b>(fields: Vec<FieldMut<'_>>) -> Vec<FieldMut<'b>> {
    fields.into_iter().map_while(|_| None).collect()
}

fn unfinished_value(key: &Key, view: View<'_>) -> Option<&'static str> {
    let wire = match view {
        View::Bool(flag) => flag.to_string(),
        View::Int(int) => int.to_string(),
        View::Text(text) => text.to_owned(),
        _ => return None,
    };
    key.unfinished.iter().copied().find(|value| *value == wire)
}
