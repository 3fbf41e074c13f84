//! Matches the keys of one JSON object to the fields of one record.

use super::{Read, Reader, fault, within};
use crate::model::record::{FieldMut, Key, Layout, Record, Sink, View, scalar};
use crate::model::types::{Blank, Extra};

struct Filling<'a> {
    fields: Vec<FieldMut<'a>>,
    extra: &'a mut Extra,
    /// Keys mostly come in the spec's order, so each search starts after the last match.
    next: usize,
    is_empty: bool,
}

impl Reader<'_> {
    /// Reads the object that is next. An `envelope` is a whole reply.
    pub(super) fn record(&mut self, record: &mut dyn Record, optional: bool, envelope: bool) -> Read<Option<Blank>> {
        let is_inline = envelope && record.layout() == Layout::Inline;
        let mut fields = recycle(self.spare.pop().unwrap_or_default());
        let extra = record.fields_mut(&mut fields);
        let mut filling = Filling { fields, extra, next: 0, is_empty: true };
        if envelope {
            self.members(|reader, key| match key {
                "success" => reader.any().map(|raw| reader.success = scalar::flag(raw.get())),
                "data" if is_inline => filling.inline_data(reader),
                _ => filling.member(reader, key),
            })?;
        } else {
            self.items(*b"{}", |reader| filling.next_member(reader))?;
        }
        if filling.is_empty && optional {
            return Ok(Some(Blank::Object));
        }
        filling.check_required(is_inline)?;
        self.spare.push(recycle(filling.fields));
        record.copy_renamed();
        Ok(None)
    }
}

/// An empty list with the same allocation, which `collect` reuses, and a fresh lifetime.
fn recycle<'b>(fields: Vec<FieldMut<'_>>) -> Vec<FieldMut<'b>> {
    fields.into_iter().map_while(|_| None).collect()
}

impl Filling<'_> {
    #[inline]
    fn next_member(&mut self, reader: &mut Reader<'_>) -> Read {
        match self.fields.get(self.next).map(|field| field.key) {
            Some(key) if key.verbatim && reader.json.eat_key(key.name) => {
                self.known(reader, self.next).map_err(|fault| within(format_args!(".{}", key.name), fault))
            }
            _ => reader.member(|reader, key| self.member(reader, key)),
        }
    }

    fn member(&mut self, reader: &mut Reader<'_>, name: &str) -> Read {
        match self.find(name) {
            Some(at) => self.known(reader, at),
            None => self.unknown(reader, name),
        }
    }

    #[inline]
    fn known(&mut self, reader: &mut Reader<'_>, at: usize) -> Read {
        (self.next, self.is_empty) = (at + 1, false);
        let field = &mut self.fields[at];
        if std::mem::replace(&mut field.seen, true) {
            self.extra.blanks.retain(|(name, _)| *name != field.key.name);
        }
        if let Some(blank) = reader.value(field.slot.sink(), false)? {
            self.extra.blanks.push((field.key.name, blank));
        }
        if !field.key.unfinished.is_empty() && reader.unfinished.is_none() {
            reader.unfinished = unfinished_value(field.key, field.slot.view()).map(|value| (field.key.name, value));
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<usize> {
        let is_exact = |field: &FieldMut<'_>| field.key.name == name && !field.key.computed;
        let (before, after) = self.fields.split_at(self.next);
        (after.iter().position(is_exact).map(|at| at + self.next))
            .or_else(|| before.iter().position(is_exact))
            .or_else(|| self.fields.iter().position(|field| field.key.former.contains(&name)))
    }

    fn unknown(&mut self, reader: &mut Reader<'_>, name: &str) -> Read {
        self.is_empty = false;
        let computed = self.fields.iter_mut().filter(|field| field.key.computed && name.starts_with(field.key.name));
        if let Some(field) = computed.max_by_key(|field| field.key.name.len())
            && !reader.json.is_at_blank()
            && let Sink::Map(map) = field.slot.sink()
        {
            return reader.value(map.insert_blank(name[field.key.name.len()..].to_owned()).sink(), false).map(drop);
        }
        self.extra.unknown.push((name.to_owned(), reader.free_form()?));
        Ok(())
    }

    /// The `data` of a response that holds its keys itself.
    fn inline_data(&mut self, reader: &mut Reader<'_>) -> Read {
        match reader.json.peek() {
            Some(b'{') => reader.members(|reader, key| self.member(reader, key)),
            _ if self.is_page() => reader.mismatch("an object", false).map(drop),
            _ => self.unknown(reader, "data"),
        }
    }

    fn is_page(&self) -> bool {
        self.fields.iter().any(|field| field.key.name == "data")
    }

    fn check_required(&self, is_inline: bool) -> Read {
        let Some(missing) = self.fields.iter().find(|field| !field.seen && field.key.required) else { return Ok(()) };
        let name = missing.key.name;
        let is_in_data = is_inline && self.is_page() && ["total_count", "start_offset", "data"].contains(&name);
        Err(within(format_args!("{}.{name}", if is_in_data { "data" } else { "" }), fault("this key is missing")))
    }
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
