//! The macros with which generated code ties requests, inputs and identifiers to their tables.
//!
//! Each only passes a table to a function that is not generic over the type, which keeps builds short.

/// `request!(ProductUpdate, SHAPE)` implements `Serialize` and `Deserialize`.
#[doc(hidden)]
#[macro_export]
macro_rules! __request {
    ($name:ident, $shape:expr $(,)?) => {
        /// Writes a versioned form that names what it is. **Secrets are written in full.**
        impl $crate::__private::Serialize for $name {
            fn serialize<__S: $crate::__private::Serializer>(
                &self,
                out: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::serialize_params(&self.0, $shape, out)
            }
        }

        /// Refuses what the setters could not have built.
        impl<'de> $crate::__private::Deserialize<'de> for $name {
            fn deserialize<__D: $crate::__private::Deserializer<'de>>(
                stored: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $crate::__private::deserialize_params($shape, stored).map(Self)
            }
        }
    };
}

/// `input!(NewOrderItem, SHAPE)` does as `request!`, and lets the type stand as a parameter.
#[doc(hidden)]
#[macro_export]
macro_rules! __input {
    ($name:ident, $shape:expr $(,)?) => {
        $crate::__request!($name, $shape);

        #[doc(hidden)]
        impl $crate::__private::Input for $name {
            const SHAPE: &'static $crate::__private::Shape = $shape;
        }

        #[doc(hidden)]
        impl $crate::__private::IntoValue for $name {
            #[inline]
            fn into_value(self) -> $crate::__private::Value {
                $crate::__private::Value::object(self.0, $shape)
            }
        }
    };
}

/// `identifier!(ProductRef { Id: "id", Code: "code" }, IdentifierShape::new("ProductRef"))` pairs each variant with
/// its way's name in the spec, and implements `Serialize` and `Deserialize`.
#[doc(hidden)]
#[macro_export]
macro_rules! __identifier {
    ($name:ident { $($variant:ident: $way:literal),* $(,)? }, $shape:expr $(,)?) => {
        const _: () = {
            use $crate::__private as __rt;

            #[doc(hidden)]
            impl __rt::Identifier for $name {
                const SHAPE: &'static __rt::IdentifierShape = &$shape.ways::<Self>(&[$($way),*]);

                #[inline]
                fn by(way: &str, value: __rt::Value) -> ::core::option::Option<Self> {
                    match way {
                        $($way => __rt::FromValue::from_value(value).map(Self::$variant),)*
                        _ => ::core::option::Option::None,
                    }
                }
            }

            impl __rt::Serialize for $name {
                fn serialize<__S: __rt::Serializer>(&self, out: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    __rt::serialize_identifier(self, out)
                }
            }

            impl<'de> __rt::Deserialize<'de> for $name {
                fn deserialize<__D: __rt::Deserializer<'de>>(stored: __D) -> ::core::result::Result<Self, __D::Error> {
                    __rt::deserialize_identifier(stored)
                }
            }
        };
    };
}

/// `set_if_some!(ProductUpdate)` adds the method of that name. It stands apart so that a setter can have the name.
#[doc(hidden)]
#[macro_export]
macro_rules! __set_if_some {
    ($name:ident $(,)?) => {
        impl $name {
            /// Calls `setter`, which is one of this type's methods, if there is a `value`. `None` changes nothing.
            pub fn set_if_some<T>(
                self,
                value: ::core::option::Option<T>,
                setter: impl ::core::ops::FnOnce(Self, T) -> Self,
            ) -> Self {
                match value {
                    ::core::option::Option::Some(value) => setter(self, value),
                    ::core::option::Option::None => self,
                }
            }
        }
    };
}
