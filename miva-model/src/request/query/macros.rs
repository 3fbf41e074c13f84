//! The macros with which generated code gives a request its query setters, and ties a query's types to their names.

/// `query_methods!(Request, Fields)` gives a request its query setters; a third argument `paged` adds paging.
#[doc(hidden)]
#[macro_export]
macro_rules! __query_methods {
    ($request:ident, $fields:ty, paged $(,)?) => {
        $crate::__query_methods!($request, $fields);

        impl $request {
            /// The most rows in one reply; for a stream, the size of each page.
            ///
            /// Without it, **or with 0**, `send` asks for every row.
            #[inline]
            pub fn count(self, rows: u32) -> Self {
                Self(self.0.count(rows))
            }

            /// Skips this many rows.
            #[inline]
            pub fn offset(self, rows: u64) -> Self {
                Self(self.0.offset(rows))
            }
        }
    };
    ($request:ident, $fields:ty $(,)?) => {
        impl $request {
            /// Keeps only the rows that match. A second filter must match as well.
            #[inline]
            pub fn filter(self, filter: $crate::Filter<$fields>) -> Self {
                Self(self.0.filter(filter))
            }

            /// Sorts by one field, smallest first.
            pub fn sort(self, by: impl ::core::convert::Into<$crate::Sort<$fields>>) -> Self {
                Self(self.0.sort(by.into(), false))
            }

            /// Sorts by one field, largest first.
            pub fn sort_desc(self, by: impl ::core::convert::Into<$crate::Sort<$fields>>) -> Self {
                Self(self.0.sort(by.into(), true))
            }

            /// Asks for an on-demand column, or for a list of them. Without it, the fields that it brings are `None`.
            pub fn include(self, column: impl ::core::convert::Into<$crate::Column<$fields>>) -> Self {
                Self(self.0.include(column.into()))
            }

            /// Adds a named filter that the spec lacks. The store ignores a name that it does not know.
            pub fn named_filter(
                self,
                name: $crate::Unchecked<'_>,
                value: impl ::core::convert::Into<$crate::Json>,
            ) -> Self {
                Self(self.0.unchecked_filter(name, $crate::__private::Value::json(value)))
            }
        }
    };
}

/// `query!(ProductField, [ID, CODE], QueryNames::NONE.sorts::<ProductSort>())` adds the constants to the table, and
/// lets a value of the type stand for one of them.
#[doc(hidden)]
#[macro_export]
macro_rules! __query {
    ($name:ident, [$($field:ident),* $(,)?], $names:expr $(,)?) => {
        const _: () = {
            use $crate::__private as __rt;

            const SEARCH_FIELDS: &[&__rt::SearchField] = &[$(&$name::$field.untyped),*];

            #[doc(hidden)]
            impl __rt::Query for $name {
                const NAMES: &'static __rt::QueryNames = &$names.search_fields(SEARCH_FIELDS);
            }

            impl $name {
                /// The wire name of a search field that was parsed from one.
                #[inline]
                pub fn as_str(self) -> &'static str {
                    self.0.name()
                }

                /// A filter on this field, from text that is known only at run time.
                ///
                /// `operator` is the server's name in any case, such as `GE`, and must suit the field. `value` must
                /// be of the field's type: a time as RFC 3339 or Unix seconds, an enum as its wire value, a list
                /// separated by commas, and `""` for `TRUE`, `FALSE` and `NULL`.
                #[inline]
                pub fn condition(
                    self,
                    operator: &str,
                    value: &str,
                ) -> ::core::result::Result<$crate::Filter<Self>, $crate::InvalidRequestError> {
                    __rt::parse_condition(self.0, operator, value)
                }
            }

            /// Takes a search field's wire name, and refuses an unknown one with a suggestion.
            impl ::core::str::FromStr for $name {
                type Err = $crate::InvalidRequestError;

                #[inline]
                fn from_str(name: &str) -> ::core::result::Result<Self, Self::Err> {
                    <Self as __rt::Query>::NAMES.parse_search_field(name).map(Self)
                }
            }

            impl ::core::cmp::PartialEq for $name {
                #[inline]
                fn eq(&self, other: &Self) -> bool {
                    self.0.name() == other.0.name()
                }
            }

            impl ::core::cmp::Eq for $name {}

            impl ::core::fmt::Debug for $name {
                #[inline]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.debug_tuple(::core::stringify!($name)).field(&self.0.name()).finish()
                }
            }
        };
    };
}

/// `choices!(ProductSort { Id: "id" }, Sort<ProductField>)` pairs each variant with its wire name.
///
/// `Column` may be followed by `open = [(ImageType, "imagetype:", "")]`, for variants that hold the middle of a name.
#[doc(hidden)]
#[macro_export]
macro_rules! __choices {
    (@kind Sort) => { "sort field" };
    (@kind Column) => { "column" };
    ($name:ident { $($variant:ident: $wire:literal),* $(,)? }, $kind:ident<$fields:ty>
        $(, open = [$(($open:ident, $start:literal, $end:literal $(,)?)),* $(,)?])? $(,)?
    ) => {
        const _: () = {
            use $crate::__private as __rt;

            #[doc(hidden)]
            impl __rt::Choices for $name {
                const NAMES: __rt::ChoiceNames =
                    __rt::ChoiceNames { fixed: &[$($wire),*], open: &[$($(($start, $end)),*)?] };
            }

            /// Writes the wire name.
            impl ::core::fmt::Display for $name {
                #[inline]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    match self {
                        $(Self::$variant => f.pad($wire),)*
                        $($(Self::$open(middle) => f.pad(&[$start, middle.as_str(), $end].concat()),)*)?
                    }
                }
            }

            /// Takes a wire name, and refuses an unknown one with a suggestion.
            impl ::core::str::FromStr for $name {
                type Err = $crate::InvalidRequestError;

                #[inline]
                #[allow(unreachable_patterns, reason = "two variants may have one wire name")]
                fn from_str(name: &str) -> ::core::result::Result<Self, $crate::InvalidRequestError> {
                    let found = match name {
                        $($wire => ::core::option::Option::Some(Self::$variant),)*
                        _ => ::core::option::Option::None,
                    };
                    $($(let found = found.or_else(|| __rt::middle(name, $start, $end).map(|it| Self::$open(it.into())));)*)?
                    found.ok_or_else(|| <Self as __rt::Choices>::NAMES.unknown($crate::__choices!(@kind $kind), name))
                }
            }

            impl ::core::convert::From<$name> for __rt::$kind<$fields> {
                #[inline]
                fn from(choice: $name) -> Self {
                    Self::new(::std::string::ToString::to_string(&choice))
                }
            }

            /// Writes the wire name.
            impl __rt::Serialize for $name {
                fn serialize<__S: __rt::Serializer>(&self, out: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    out.collect_str(self)
                }
            }

            impl<'de> __rt::Deserialize<'de> for $name {
                fn deserialize<__D: __rt::Deserializer<'de>>(name: __D) -> ::core::result::Result<Self, __D::Error> {
                    __rt::deserialize_choice(name)
                }
            }
        };
    };
}
