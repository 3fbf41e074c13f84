//! Sort fields, columns, and the two kinds of name that a spec cannot list.

use std::fmt;
use std::marker::PhantomData;

use rust_decimal::Decimal;

use super::Field;

macro_rules! typed_name {
    ($(#[$doc:meta])* $type:ident, $custom:ident) => {
        $(#[$doc])*
        pub struct $type<Q> {
            pub(crate) name: String,
            query: PhantomData<fn() -> Q>,
        }

        impl<Q> $type<Q> {
            #[doc(hidden)]
            pub fn new(name: impl Into<String>) -> Self {
                Self { name: name.into(), query: PhantomData }
            }
        }

        impl<Q> From<Unchecked<'_>> for $type<Q> {
            fn from(name: Unchecked<'_>) -> Self {
                Self::new(name.0)
            }
        }

        impl<Q: $custom> From<&CustomField> for $type<Q> {
            fn from(field: &CustomField) -> Self {
                Self::new(&field.name)
            }
        }

        impl<Q> Clone for $type<Q> {
            fn clone(&self) -> Self {
                Self::new(&self.name)
            }
        }

        impl<Q> fmt::Debug for $type<Q> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($type)).field(&self.name).finish()
            }
        }
    };
}

typed_name! {
    /// What a request's `sort` takes: a variant of its `…Sort` enum, a [`&CustomField`](CustomField) or an [`Unchecked`] name.
    Sort, SearchesCustomFields
}

typed_name! {
    /// What a request's `include` takes: a variant of its `…Column` enum, a [`&CustomField`](CustomField) or an [`Unchecked`] name.
    Column, HasCustomFields
}

#[diagnostic::on_unimplemented(message = "the rows of `{Self}` have no custom fields")]
#[doc(hidden)]
pub trait HasCustomFields {}

#[diagnostic::on_unimplemented(message = "the rows of `{Self}` cannot be searched or sorted by a custom field")]
#[doc(hidden)]
pub trait SearchesCustomFields {}

/// One custom field, to search, sort by or include.
///
/// The store ignores a module or field code that it does not know, so a misspelled one matches every row. On a
/// field of the type "multi-text" it takes every operator, negative ones too, to mean `contains`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CustomField {
    name: String,
}

impl CustomField {
    /// The field `field` of the module `module`. Miva's own module has the code `customfields`.
    pub fn new(module: &str, field: &str) -> Self {
        Self { name: format!("CustomField_Values:{module}:{field}") }
    }

    /// The field, to compare with text.
    pub fn text<Q: SearchesCustomFields>(&self) -> Field<Q, String> {
        Field::with_name(self.name.clone().into())
    }

    /// The field, to compare with numbers. A store compares them as text unless the field's type is numeric.
    pub fn number<Q: SearchesCustomFields>(&self) -> Field<Q, Decimal> {
        Field::with_name(self.name.clone().into())
    }
}

/// The escape hatch: a search field, sort field, column or named filter that the spec lacks.
///
/// Nothing checks the name, and the store ignores one that it does not know: a misspelled search field returns
/// the whole table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unchecked<'a>(pub &'a str);

impl Unchecked<'_> {
    /// The search field of this name, holding text.
    pub fn text<Q>(self) -> Field<Q, String> {
        Field::with_name(self.0.to_owned().into())
    }

    /// The search field of this name, holding a number.
    pub fn number<Q>(self) -> Field<Q, Decimal> {
        Field::with_name(self.0.to_owned().into())
    }

    /// The search field of this name, holding true or false.
    pub fn flag<Q>(self) -> Field<Q, bool> {
        Field::with_name(self.0.to_owned().into())
    }
}
