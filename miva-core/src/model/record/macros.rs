//! The macros with which generated code ties its types to the reader and the writer.
//!
//! Their methods are `#[inline]` so that machine code is made only for the types that a program uses.

/// `record!(Name { field: Key, … }, Layout)`, then maybe `base = field`, `hides = ["key", …]` and `renamed = [(old, new), …]`.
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

/// `wire_enum!(Name { Variant: "wire", … }, numeric = bool)`, for an enum that ends in `Unlisted(String)`.
#[doc(hidden)]
#[macro_export]
macro_rules! __wire_enum {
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
                    __rt::Serialize::serialize(&__rt::Slot::view(self), out)
                }
            }

            impl<'de> __rt::Deserialize<'de> for $name {
                fn deserialize<__D: __rt::Deserializer<'de>>(json: __D) -> ::core::result::Result<Self, __D::Error> {
                    __rt::deserialize_slot(json)
                }
            }
        };
    };
}
