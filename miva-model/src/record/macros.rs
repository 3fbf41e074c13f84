//! The macros with which generated code ties its types to the reader and the writer.
//!
//! Their methods are `#[inline]` so that machine code is made only for the types that a program uses.

/// Ties a struct to its keys. For `struct Wrap { id: i64, fee: Option<Decimal>, extra: Extra }`,
///
/// ```text
/// record!(Wrap { id: Key::required("id"), fee: Key::optional("wrap_fee") }, Model);
/// ```
///
/// reads and writes `{"id":7,"wrap_fee":1.50}`, and expands in outline to:
///
/// ```text
/// const KEYS: Keys = &[Key::required("id").of_field("id"), Key::optional("wrap_fee").of_field("fee")];
///
/// impl Record for Wrap {
///     fn layout(&self) -> Layout { Layout::Model }
///     fn fields(&self, out: &mut Vec<FieldRef>) -> &Extra {
///         push_fields(out, KEYS, &[&self.id, &self.fee]);
///         &self.extra
///     }
///     // `fields_mut` likewise, and `copy_renamed`
/// }
/// impl Slot for Wrap {
///     fn blank() -> Self { Self { id: 0, fee: None, extra: Extra::default() } }
///     fn sink(&mut self) -> Sink { Sink::Record(self) }
///     fn view(&self) -> View { View::Record(self) }
/// }
/// // `Debug`, `Serialize` and `Deserialize`, each one call into the core
/// ```
///
/// After the layout may come, in this order:
///
/// - `base = product`: the struct has no `extra`, but extends the model in that field, whose keys come first.
/// - `hides = ["sku"]`: keys of the base that the struct's own fields read instead.
/// - `renamed = [(old, new)]`: after reading, the deprecated field `old` gets a copy of `new`.
#[doc(hidden)]
#[macro_export]
macro_rules! __record {
    ($name:ident $keys:tt, $layout:ident, base = $base:ident $(, hides = [$($hidden:literal),* $(,)?])?
        $(, renamed = $renamed:tt)? $(,)?
    ) => {
        $crate::__record!(@impl $name $keys, $layout, $base [$($($hidden)*)?], $($renamed)?);
    };
    ($name:ident $keys:tt, $layout:ident $(, renamed = $renamed:tt)? $(,)?) => {
        $crate::__record!(@impl $name $keys, $layout, extra [], $($renamed)?);
    };
    (@impl $name:ident { $($field:ident: $key:expr),* $(,)? }, $layout:ident, $rest:ident [$($hidden:literal)*],
        $([$(($old:ident, $new:ident)),* $(,)?])?
    ) => {
        const _: () = {
            use $crate::__private as __rt;

            const KEYS: __rt::Keys = &[$($key.of_field(::core::stringify!($field))),*];

            impl __rt::Record for $name {
                #[inline]
                fn layout(&self) -> __rt::Layout {
                    __rt::Layout::$layout
                }

                #[inline]
                fn fields<'a>(&'a self, out: &mut ::std::vec::Vec<__rt::FieldRef<'a>>) -> &'a $crate::Extra {
                    let extra = __rt::Rest::fields(&self.$rest, out);
                    $(out.retain(|field| !field.has_key($hidden));)*
                    __rt::push_fields(out, KEYS, &[$(&self.$field),*]);
                    extra
                }

                #[inline]
                fn fields_mut<'a>(&'a mut self, out: &mut ::std::vec::Vec<__rt::FieldMut<'a>>) -> &'a mut $crate::Extra {
                    let extra = __rt::Rest::fields_mut(&mut self.$rest, out);
                    $(out.retain(|field| !field.has_key($hidden));)*
                    __rt::push_fields_mut(out, KEYS, [$(&mut self.$field),*]);
                    extra
                }

                #[inline]
                fn copy_renamed(&mut self) {
                    __rt::Rest::copy_renamed(&mut self.$rest);
                    $($(::core::clone::Clone::clone_from(&mut self.$old, &self.$new);)*)?
                }
            }

            impl __rt::Slot for $name {
                #[inline]
                fn blank() -> Self {
                    Self { $($field: __rt::Slot::blank(),)* $($($old: __rt::Slot::blank(),)*)? $rest: __rt::Rest::blank() }
                }

                #[inline]
                fn sink(&mut self) -> __rt::Sink<'_> {
                    __rt::Sink::Record(self)
                }

                #[inline]
                fn view(&self) -> __rt::View<'_> {
                    __rt::View::Record(self)
                }
            }

            impl ::core::fmt::Debug for $name {
                #[inline]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    __rt::debug_record(::core::stringify!($name), self, f)
                }
            }

            impl __rt::Serialize for $name {
                fn serialize<__S: __rt::Serializer>(&self, out: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    __rt::serialize_record(self, out)
                }
            }

            impl<'de> __rt::Deserialize<'de> for $name {
                fn deserialize<__D: __rt::Deserializer<'de>>(json: __D) -> ::core::result::Result<Self, __D::Error> {
                    __rt::deserialize_record(json)
                }
            }
        };
    };
}

/// Gives a record `Default`. It is apart from `record!`, as bindings that were checked in before it existed may stand
/// beside a `Default` of the user's own.
#[doc(hidden)]
#[macro_export]
macro_rules! __blank_default {
    ($name:ident) => {
        /// For tests: every field is zero, empty or `None`. Decoding never falls back on these.
        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                $crate::__private::Slot::blank()
            }
        }
    };
}

/// Ties an enum to its wire values. For `enum WrapState { Waiting, Done, Unlisted(String) }`,
///
/// ```text
/// wire_enum!(WrapState { Waiting: "0", Done: "100" }, numeric = true);
/// ```
///
/// reads `100` or `"100"` as `Done`, writes it as `100`, and expands in outline to:
///
/// ```text
/// impl WrapState {
///     pub fn as_str(&self) -> &str { match self { Waiting => "0", Done => "100", Unlisted(wire) => wire } }
/// }
/// impl From<&str> for WrapState {
///     fn from(wire: &str) -> Self { match wire { "0" => Waiting, "100" => Done, _ => Unlisted(wire.into()) } }
/// }
/// // On top of these two: `Display`, serde's traits, `WireEnum` and `Slot` for replies, and `IntoValue` and
/// // `Comparable` for requests
/// ```
///
/// A last argument `named` adds the method `name`. Bindings from before it existed may stand beside a user's own.
#[doc(hidden)]
#[macro_export]
macro_rules! __wire_enum {
    ($name:ident { $($variant:ident: $wire:literal),* $(,)? }, numeric = $numeric:literal, named $(,)?) => {
        $crate::__wire_enum!($name { $($variant: $wire),* }, numeric = $numeric);

        impl $name {
            /// The variant's name, such as `Shipped`. An unlisted value has none, and gives the server's spelling.
            #[inline]
            pub fn name(&self) -> &str {
                match self {
                    $(Self::$variant => ::core::stringify!($variant),)*
                    Self::Unlisted(wire) => wire,
                }
            }
        }
    };
    ($name:ident { $($variant:ident: $wire:literal),* $(,)? }, numeric = $numeric:literal $(,)?) => {
        impl $name {
            /// The value as the server spells it.
            #[inline]
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $wire,)*
                    Self::Unlisted(wire) => wire,
                }
            }
        }

        const _: () = {
            use $crate::__private as __rt;

            /// Takes the server's spelling, and keeps one that is not listed.
            impl ::core::convert::From<&str> for $name {
                #[inline]
                fn from(wire: &str) -> Self {
                    match wire {
                        $($wire => Self::$variant,)*
                        _ => Self::Unlisted(wire.into()),
                    }
                }
            }

            impl ::core::fmt::Display for $name {
                #[inline]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.pad(self.as_str())
                }
            }

            impl __rt::WireEnum for $name {
                #[inline]
                fn set(&mut self, wire: &str) -> bool {
                    *self = wire.into();
                    !::core::matches!(self, Self::Unlisted(_))
                }
            }

            impl __rt::Slot for $name {
                #[inline]
                fn blank() -> Self {
                    Self::Unlisted(::std::string::String::new())
                }

                #[inline]
                fn sink(&mut self) -> __rt::Sink<'_> {
                    __rt::Sink::Enum(self)
                }

                #[inline]
                fn view(&self) -> __rt::View<'_> {
                    __rt::View::of_enum(self.as_str(), $numeric)
                }
            }

            #[doc(hidden)]
            impl __rt::IntoValue for $name {
                const IS_NUMBERED: bool = $numeric;

                #[inline]
                fn into_value(self) -> __rt::Value {
                    __rt::Value::of_enum(self.as_str(), $numeric)
                }
            }

            impl __rt::Comparable for $name {}

            impl __rt::Serialize for $name {
                fn serialize<__S: __rt::Serializer>(&self, out: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    __rt::serialize_enum(__rt::Slot::view(self), self.as_str(), out)
                }
            }

            impl<'de> __rt::Deserialize<'de> for $name {
                fn deserialize<__D: __rt::Deserializer<'de>>(json: __D) -> ::core::result::Result<Self, __D::Error> {
                    __rt::deserialize_enum(json)
                }
            }
        };
    };
}
