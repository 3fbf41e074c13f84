//! Reads, writes and prints every generated struct from a table of its keys.
//!
//! One reader and one writer serve all models, so generated code holds no logic and compiles quickly.
//!
//! - A **record** is a generated struct: a model or a response. [`Record`] lists its fields, each a [`Key`] and a slot.
//! - A **slot** is a field whose Rust type is hidden behind [`Slot`].
//! - A slot's **sink** is the place to read a value into, and its **view** is the value to write out. [`Sink`] and
//!   [`View`] have one variant for each kind of field.
//!
//! `macros` shows what a generated struct expands to, `read` fills one from JSON, and `write` and `stored` serialize it.

mod macros;
mod read;
pub mod scalar;
mod slot;
mod stored;
mod write;

use std::any::Any;
use std::fmt;

pub use read::{Fault, Reader, RowObserver, RowText, Tolerance};
pub use slot::{Sink, Slot, View, WireEnum};
pub use stored::{deserialize_enum, deserialize_record, deserialize_slot, serialize_enum, serialize_record};

use crate::types::Extra;

/// How one field appears on the wire.
#[derive(Debug)]
pub struct Key {
    name: &'static str,
    /// The struct's field, for `Debug`.
    rust_name: &'static str,
    /// Earlier names on the wire, under which it is read too.
    former: &'static [&'static str],
    unfinished: &'static [&'static str],
    /// The name stands in JSON as it is, so the reader can look for those very bytes.
    verbatim: bool,
    required: bool,
    /// The name is only the start of keys that the server makes up, as in `imagetype:main`.
    computed: bool,
    secret: bool,
}

impl Key {
    pub const fn optional(name: &'static str) -> Self {
        Self {
            name,
            rust_name: name,
            verbatim: needs_no_escape(name.as_bytes()),
            former: &[],
            unfinished: &[],
            required: false,
            computed: false,
            secret: false,
        }
    }

    pub const fn required(name: &'static str) -> Self {
        Self { required: true, ..Self::optional(name) }
    }

    /// A map of every key that starts with `prefix`.
    pub const fn computed(prefix: &'static str) -> Self {
        Self { computed: true, verbatim: false, ..Self::optional(prefix) }
    }

    pub const fn of_field(self, rust_name: &'static str) -> Self {
        Self { rust_name, ..self }
    }

    pub const fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    pub const fn formerly(self, former: &'static [&'static str]) -> Self {
        Self { former, ..self }
    }

    /// Values that mean the call did not do what was asked.
    pub const fn unfinished(self, unfinished: &'static [&'static str]) -> Self {
        Self { unfinished, ..self }
    }

    /// Whether a spec writes it so: a computed key ends in `*`.
    fn is(&self, key: &str) -> bool {
        if self.computed { key.strip_suffix('*') == Some(self.name) } else { key == self.name }
    }
}

const fn needs_no_escape(mut name: &[u8]) -> bool {
    while let [byte, rest @ ..] = name {
        if matches!(*byte, ..b' ' | b'"' | b'\\') {
            return false;
        }
        name = rest;
    }
    true
}

/// A struct's keys, in the order of its slots.
pub type Keys = &'static [Key];

/// Where a struct's keys stand in a reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Not a response: an object anywhere inside one.
    Model,
    /// A response whose own fields are the keys inside `data`: a page, or no data at all.
    Inline,
    /// A response that holds `data` in a field.
    Nested,
}

/// A field to write out.
pub struct FieldRef<'a> {
    key: &'static Key,
    slot: &'a dyn Slot,
}

/// A field to read into.
pub struct FieldMut<'a> {
    key: &'static Key,
    slot: &'a mut dyn Slot,
    /// The object that is being read had its key.
    seen: bool,
}

impl FieldRef<'_> {
    pub fn has_key(&self, key: &str) -> bool {
        self.key.is(key)
    }
}

impl FieldMut<'_> {
    pub fn has_key(&self, key: &str) -> bool {
        self.key.is(key)
    }
}

pub fn push_fields<'a>(out: &mut Vec<FieldRef<'a>>, keys: Keys, slots: &[&'a dyn Slot]) {
    out.extend(keys.iter().zip(slots).map(|(key, slot)| FieldRef { key, slot: *slot }));
}

pub fn push_fields_mut<'a, const N: usize>(out: &mut Vec<FieldMut<'a>>, keys: Keys, slots: [&'a mut dyn Slot; N]) {
    out.extend(keys.iter().zip(slots).map(|(key, slot)| FieldMut { key, slot, seen: false }));
}

/// A generated struct. Only `record!` implements it.
pub trait Record: Slot {
    fn layout(&self) -> Layout;

    /// Fills an empty list with the fields, inherited ones first, without those that its own hide.
    fn fields<'a>(&'a self, out: &mut Vec<FieldRef<'a>>) -> &'a Extra;

    fn fields_mut<'a>(&'a mut self, out: &mut Vec<FieldMut<'a>>) -> &'a mut Extra;

    /// Fills the deprecated copies of renamed fields.
    fn copy_renamed(&mut self);
}

impl dyn Record {
    /// The field with this wire key, if it has type `T`.
    pub fn field_mut<T: Any>(&mut self, key: &str) -> Option<&mut T> {
        let mut fields = Vec::new();
        self.fields_mut(&mut fields);
        let slot: &mut dyn Any = fields.into_iter().find(|field| field.key.name == key)?.slot;
        slot.downcast_mut()
    }

    /// Whether the field with this wire key is a list that holds something.
    pub fn has_items(&self, key: &str) -> bool {
        let mut fields = Vec::new();
        self.fields(&mut fields);
        let list = fields.iter().find(|field| field.key.name == key).map(|field| field.slot.view());
        matches!(list, Some(View::List(list)) if list.item(0).is_some())
    }
}

/// What `Debug` shows in place of a secret.
pub(crate) struct Hidden;

impl fmt::Debug for Hidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

pub fn debug_record(name: &str, record: &dyn Record, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut fields = Vec::new();
    let extra = record.fields(&mut fields);
    let mut out = f.debug_struct(name);
    for field in fields {
        let hide = field.key.secret && !matches!(field.slot.view(), View::Absent);
        out.field(field.key.rust_name, if hide { &Hidden } else { field.slot });
    }
    if !extra.is_empty() {
        out.field("extra", extra);
    }
    out.finish()
}

/// What a record holds besides its own fields: its unknown keys, or the base record that holds them.
pub trait Rest {
    fn blank() -> Self;
    fn fields<'a>(&'a self, out: &mut Vec<FieldRef<'a>>) -> &'a Extra;
    fn fields_mut<'a>(&'a mut self, out: &mut Vec<FieldMut<'a>>) -> &'a mut Extra;
    fn copy_renamed(&mut self);
}

impl Rest for Extra {
    #[inline]
    fn blank() -> Self {
        Self::default()
    }

    #[inline]
    fn fields<'a>(&'a self, _: &mut Vec<FieldRef<'a>>) -> &'a Extra {
        self
    }

    #[inline]
    fn fields_mut<'a>(&'a mut self, _: &mut Vec<FieldMut<'a>>) -> &'a mut Extra {
        self
    }

    #[inline]
    fn copy_renamed(&mut self) {}
}

impl<T: Record> Rest for T {
    fn blank() -> Self {
        Slot::blank()
    }

    fn fields<'a>(&'a self, out: &mut Vec<FieldRef<'a>>) -> &'a Extra {
        Record::fields(self, out)
    }

    fn fields_mut<'a>(&'a mut self, out: &mut Vec<FieldMut<'a>>) -> &'a mut Extra {
        Record::fields_mut(self, out)
    }

    fn copy_renamed(&mut self) {
        Record::copy_renamed(self);
    }
}
