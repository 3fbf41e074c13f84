//! Type-erased access to a field: a [`Sink`] to read into and a [`View`] to write from.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::Record;
use crate::types::{Binary, CustomFields, CustomValue, Json, Unset};

/// A type that a reply field can have. Behind `dyn Slot`, one reader and one writer serve every such type.
pub trait Slot: Any + Debug + Send + Sync {
    /// Zero, empty or `None`. The reader overwrites or drops it, so decoding never gives it as a value.
    fn blank() -> Self
    where
        Self: Sized;
    fn sink(&mut self) -> Sink<'_>;
    fn view(&self) -> View<'_>;
}

/// The place that a value is read into, by the kind of its field.
pub enum Sink<'a> {
    Int(&'a mut i64),
    Decimal(&'a mut Decimal),
    Text(&'a mut String),
    Bool(&'a mut bool),
    Time(&'a mut Timestamp),
    Binary(&'a mut Binary),
    Json(&'a mut Json),
    Custom(&'a mut CustomValue),
    Enum(&'a mut dyn WireEnum),
    Optional(&'a mut dyn Optional),
    List(&'a mut dyn List),
    Map(&'a mut dyn Map),
    Record(&'a mut dyn Record),
}

/// A field's value as it is written out.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// An `Option` that is `None`.
    Absent,
    /// What the server wrote for a field that is not set.
    Blank(Unset),
    Int(i64),
    Decimal(Decimal),
    /// A custom field's number, which must not be mistaken for its text.
    Number(Decimal),
    Text(&'a str),
    Bool(bool),
    Binary(&'a Binary),
    Json(&'a Json),
    List(&'a dyn List),
    Map(&'a dyn Map),
    Record(&'a dyn Record),
}

impl<'a> View<'a> {
    /// An enum's value: a number if the enum's values are numbers and this one is too.
    pub fn of_enum(wire: &'a str, numeric: bool) -> Self {
        let number = if numeric { wire.parse().ok() } else { None };
        number.map_or(Self::Text(wire), Self::Int)
    }
}

/// A generated enum, whatever its variants.
pub trait WireEnum {
    /// Takes the value, and says whether the spec lists it.
    fn set(&mut self, wire: &str) -> bool;
}

/// An `Option` of any slot.
pub trait Optional {
    /// Makes it `Some` of a blank, to be read into.
    fn fill(&mut self) -> &mut dyn Slot;
    fn clear(&mut self);
}

/// A `Vec` of any slot.
pub trait List {
    fn item(&self, index: usize) -> Option<&dyn Slot>;
    fn push_blank(&mut self) -> &mut dyn Slot;
    fn pop(&mut self);
    fn clear(&mut self);
    fn shrink(&mut self);
}

/// A map from text to any slot.
pub trait Map {
    fn entries(&self) -> Vec<(&str, &dyn Slot)>;
    fn insert_blank(&mut self, key: String) -> &mut dyn Slot;
}

macro_rules! scalar_slot {
    ($type:ty, $sink:ident, $blank:expr, |$value:ident| $view:expr) => {
        impl Slot for $type {
            fn blank() -> Self {
                $blank
            }

            fn sink(&mut self) -> Sink<'_> {
                Sink::$sink(self)
            }

            fn view(&self) -> View<'_> {
                let $value = self;
                $view
            }
        }
    };
}

scalar_slot!(i64, Int, 0, |int| View::Int(*int));
scalar_slot!(Decimal, Decimal, Decimal::ZERO, |number| View::Decimal(*number));
scalar_slot!(String, Text, String::new(), |text| View::Text(text));
scalar_slot!(bool, Bool, false, |flag| View::Bool(*flag));
scalar_slot!(Timestamp, Time, Timestamp::UNIX_EPOCH, |time| View::Int(time.as_second()));
scalar_slot!(Binary, Binary, Binary::default(), |binary| View::Binary(binary));
scalar_slot!(Json, Json, Json::null(), |json| View::Json(json));
scalar_slot!(CustomValue, Custom, CustomValue::Null, |value| match value {
    CustomValue::Null => View::Blank(Unset::Null),
    CustomValue::Text(text) => View::Text(text),
    CustomValue::Number(number) => View::Number(*number),
    CustomValue::List(lines) => View::List(lines),
    CustomValue::Other(json) => View::Json(json),
});

impl Slot for CustomFields {
    fn blank() -> Self {
        Self::new()
    }

    fn sink(&mut self) -> Sink<'_> {
        self.0.sink()
    }

    fn view(&self) -> View<'_> {
        self.0.view()
    }
}

impl<T: Slot> Slot for Box<T> {
    fn blank() -> Self {
        Self::new(T::blank())
    }

    fn sink(&mut self) -> Sink<'_> {
        T::sink(self)
    }

    fn view(&self) -> View<'_> {
        T::view(self)
    }
}

impl<T: Slot> Slot for Option<T> {
    fn blank() -> Self {
        None
    }

    fn sink(&mut self) -> Sink<'_> {
        Sink::Optional(self)
    }

    fn view(&self) -> View<'_> {
        self.as_ref().map_or(View::Absent, T::view)
    }
}

impl<T: Slot> Optional for Option<T> {
    fn fill(&mut self) -> &mut dyn Slot {
        self.insert(T::blank())
    }

    fn clear(&mut self) {
        *self = None;
    }
}

impl<T: Slot> Slot for Vec<T> {
    fn blank() -> Self {
        Self::new()
    }

    fn sink(&mut self) -> Sink<'_> {
        Sink::List(self)
    }

    fn view(&self) -> View<'_> {
        View::List(self)
    }
}

impl<T: Slot> List for Vec<T> {
    fn item(&self, index: usize) -> Option<&dyn Slot> {
        self.get(index).map(|item| item as &dyn Slot)
    }

    fn push_blank(&mut self) -> &mut dyn Slot {
        let at = self.len();
        self.push(T::blank());
        &mut self[at]
    }

    fn pop(&mut self) {
        Vec::pop(self);
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }

    fn shrink(&mut self) {
        self.shrink_to_fit();
    }
}

impl<T: Slot> Slot for BTreeMap<String, T> {
    fn blank() -> Self {
        Self::new()
    }

    fn sink(&mut self) -> Sink<'_> {
        Sink::Map(self)
    }

    fn view(&self) -> View<'_> {
        View::Map(self)
    }
}

impl<T: Slot> Map for BTreeMap<String, T> {
    fn entries(&self) -> Vec<(&str, &dyn Slot)> {
        self.iter().map(|(key, value)| (key.as_str(), value as &dyn Slot)).collect()
    }

    fn insert_blank(&mut self, key: String) -> &mut dyn Slot {
        self.entry(key).or_insert_with(T::blank)
    }
}
