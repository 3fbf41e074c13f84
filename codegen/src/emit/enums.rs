//! Wire enums and identifiers.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::code;
use super::renamed::{earlier_name_of, former_type_names};
use super::scope::Scope;
use super::shape;
use super::source::{Source, ident, number};
use crate::model::{Enum, EnumValue, Identifier, Scalar};
use crate::names;

pub(super) fn wire_enum(item: &Enum, scope: &Scope<'_>) -> Source {
    let name = ident(&item.path.name);
    let doc = scope.doc(&item.meta).finish(&item.meta);
    let numeric = item.numeric;
    let variants: Vec<_> = item.values.iter().map(|value| ident(&value.name)).collect();
    let wires = item.values.iter().map(|value| &value.wire);
    let docs = item.values.iter().map(|value| {
        scope.doc(&value.meta).sentence(format!("On the wire, {}.", code(&value.wire))).finish(&value.meta)
    });
    let former_variants: Vec<_> = item.values.iter().flat_map(former_variants).collect();
    let mut source = Source::default()
        .group(quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name {
                #(#docs #variants,)*
                /// A value that the spec does not list; `as_str` gives it.
                #[non_exhaustive]
                Unlisted(String),
            }
        })
        .group(quote!(rt::wire_enum!(#name { #(#variants: #wires),* }, numeric = #numeric, named);));
    if !former_variants.is_empty() {
        source = source.group(quote!(#[allow(non_upper_case_globals)] impl #name { #(#former_variants)* }));
    }
    source.append(former_type_names(&item.path, &item.meta))
}

/// The constants that keep a renamed variant's old names alive.
fn former_variants(value: &EnumValue) -> Vec<TokenStream> {
    let attributes = earlier_name_of(&value.name);
    let current = ident(&value.name);
    let constant = |former: String| {
        let former = ident(&former);
        quote!(#attributes pub const #former: Self = Self::#current;)
    };
    value.meta.former_type_names(&value.name).into_iter().map(constant).collect()
}

pub(super) fn identifier(item: &Identifier, scope: &Scope<'_>) -> Source {
    let name = ident(&item.path.name);
    let doc = scope.doc(&item.meta).finish(&item.meta);
    let ways = shape::ways(&item.ways);
    let mut variants = Vec::new();
    let mut constructors = Vec::new();
    let mut arms = Vec::new();
    for (index, way) in (0_u32..).zip(&item.ways) {
        let variant = ident(&names::camel(&way.name));
        let method = ident(&names::snake(&way.name));
        let doc = scope.doc(&way.meta).sentence(format!("By {}.", code(&way.key))).finish(&way.meta);
        let (held, taken, value) = match way.ty {
            Scalar::Int => (quote!(i64), quote!(i64), quote!(value)),
            _ => (quote!(String), quote!(impl Into<String>), quote!(value.into())),
        };
        let index = number(index);
        variants.push(quote!(#doc #variant(#held)));
        constructors.push(quote!(#doc pub fn #method(value: #taken) -> Self { Self::#variant(#value) }));
        arms.push(quote!(Self::#variant(value) => rt::Value::lookup(WAYS, #index, rt::Value::of(value))));
    }
    Source::default()
        .group(quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name {
                #(#variants,)*
            }
        })
        .group(quote!(impl #name { #(#constructors)* }))
        .group(quote! {
            #[doc(hidden)]
            impl rt::IntoValue for #name {
                fn into_value(self) -> rt::Value {
                    const WAYS: rt::Ways = #ways;
                    match self {
                        #(#arms,)*
                    }
                }
            }
        })
        .group(shape::identifier(item))
        .append(former_type_names(&item.path, &item.meta))
}
