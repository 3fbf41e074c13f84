//! A query's three types: its search fields, its sort fields and its columns.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{Doc, code};
use super::scope::Scope;
use super::source::{Source, ident};
use crate::model::{Choice, CustomFieldSupport, Operators, Query, SearchField};

pub(super) fn emit(query: &Query, scope: &Scope<'_>) -> Source {
    let stem = &query.path.name;
    let fields = ident(&format!("{stem}Field"));
    let constants: Vec<_> = query.search.iter().map(|field| constant(field, scope)).collect();
    let mut source = Source::default().group(quote! {
        /// Search fields, from which a request's `filter` is made.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub struct #fields;
    });
    if !constants.is_empty() {
        source = source.group(quote!(impl #fields { #(#constants)* }));
    }
    source = source.group(match query.custom_fields {
        CustomFieldSupport::None => TokenStream::new(),
        CustomFieldSupport::Columns => quote!(impl rt::HasCustomFields for #fields {}),
        CustomFieldSupport::SimpleSearch | CustomFieldSupport::All => {
            quote!(impl rt::HasCustomFields for #fields {} impl rt::SearchesCustomFields for #fields {})
        }
    });
    if !query.sort.is_empty() {
        let variants = query.sort.iter().map(|choice| variant(choice, None)).collect();
        source = source.append(choices(stem, "Sort", "Sort fields, for a request's `sort` and `sort_desc`.", variants));
    }
    if query.has_columns() {
        let mut variants: Vec<_> =
            query.columns.iter().map(|choice| variant(choice, choice.key.strip_suffix('*'))).collect();
        if query.custom_fields != CustomFieldSupport::None {
            variants.extend(custom_field_variants());
        }
        source = source.append(choices(stem, "Column", "On-demand columns, for a request's `include`.", variants));
    }
    source
}

fn constant(field: &SearchField, scope: &Scope<'_>) -> TokenStream {
    let (name, key, ty) = (ident(&field.name), &field.key, scope.owned(&field.ty));
    let doc = Doc::of(&field.meta)
        .sentence(format!("Searches {}.", code(key)))
        .sentence_if(field.once.then_some("A query may use it only once."))
        .finish(&field.meta);
    let operators = match field.operators {
        Operators::All => None,
        Operators::Eq => Some(quote!(, rt::OnlyEq)),
        Operators::In => Some(quote!(, rt::OnlyIn)),
    };
    let modifiers = [field.once.then(|| quote!(.once())), field.rfc3339.then(|| quote!(.rfc3339()))];
    quote!(#doc pub const #name: rt::Field<Self, #ty #operators> = rt::Field::new(#key) #(#modifiers)*;)
}

/// A variant's declaration, its pattern, and the wire name that it stands for.
struct Variant {
    declaration: TokenStream,
    pattern: TokenStream,
    wire: TokenStream,
}

/// With a `prefix`, the variant holds the rest of the name.
fn variant(choice: &Choice, prefix: Option<&str>) -> Variant {
    let (name, key) = (ident(&choice.name), &choice.key);
    let doc = Doc::of(&choice.meta).sentence(format!("On the wire, {}.", code(key))).finish(&choice.meta);
    match prefix {
        None => Variant { declaration: quote!(#doc #name), pattern: quote!(#name), wire: quote!(#key) },
        Some(prefix) => Variant {
            declaration: quote!(#doc #name(String)),
            pattern: quote!(#name(rest)),
            wire: quote!([#prefix, &rest].concat()),
        },
    }
}

fn custom_field_variants() -> [Variant; 2] {
    [
        Variant {
            declaration: quote!(
                #[doc = " Every custom field. For just one, include a `&CustomField`."]
                CustomFields
            ),
            pattern: quote!(CustomFields),
            wire: quote!("CustomField_Values:*"),
        },
        Variant {
            declaration: quote!(
                #[doc = " Every custom field of the module with this code."]
                CustomFieldsOf(String)
            ),
            pattern: quote!(CustomFieldsOf(module)),
            wire: quote!(["CustomField_Values:", &module, ":*"].concat()),
        },
    ]
}

fn choices(stem: &str, kind: &str, doc: &str, variants: Vec<Variant>) -> Source {
    let (name, fields, kind) = (ident(&format!("{stem}{kind}")), ident(&format!("{stem}Field")), ident(kind));
    let doc = Doc::default().paragraph(doc);
    let declarations = variants.iter().map(|variant| &variant.declaration);
    let arms = variants.iter().map(|Variant { pattern, wire, .. }| quote!(#name::#pattern => Self::new(#wire)));
    Source::default()
        .group(quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name {
                #(#declarations,)*
            }
        })
        .group(quote! {
            impl From<#name> for rt::#kind<#fields> {
                fn from(value: #name) -> Self {
                    match value {
                        #(#arms,)*
                    }
                }
            }
        })
}
