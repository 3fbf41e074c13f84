//! A query's three types: its search fields, its sort fields and its columns.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{Doc, code};
use super::scope::Scope;
use super::source::{Source, ident};
use crate::model::{Choice, CustomFieldSupport, Excluded, Operators, Query, SearchField};

pub(super) fn emit(query: &Query, scope: &Scope<'_>) -> Source {
    let stem = &query.path.name;
    let mut source = search_fields(query, scope);
    if !query.sort.is_empty() {
        let variants: Vec<_> =
            query.sort.iter().map(|choice| variant(choice, WireName::Fixed(&choice.key), scope)).collect();
        let doc = match query.sort_keywords {
            true => "Orders, for a request's `sort`. Each has its own direction, so `sort_desc` is refused.",
            false => "Sort fields, for a request's `sort` and `sort_desc`.",
        };
        source = source.append(choices(stem, "Sort", doc, &variants));
    }
    if query.has_columns() {
        let mut variants: Vec<_> = query.columns.iter().map(|choice| column(choice, scope)).collect();
        if query.custom_fields != CustomFieldSupport::None {
            variants.extend(custom_field_variants(query, scope));
        }
        source = source.append(choices(stem, "Column", "On-demand columns, for a request's `include`.", &variants));
    }
    source
}

fn search_fields(query: &Query, scope: &Scope<'_>) -> Source {
    let fields = ident(&format!("{}Field", query.path.name));
    let doc =
        Doc::text("Search fields, from which a request's `filter` is made. A value is one parsed from its wire name.")
            .sentence_if(
                (query.custom_fields == CustomFieldSupport::SimpleSearch).then_some(
                    "A custom field cannot be sorted by, negated, or searched in a filter that has an `or`.",
                ),
            );
    let mut source = Source::default().group(quote! {
        #doc
        #[derive(Clone, Copy)]
        pub struct #fields(&'static rt::SearchField);
    });
    if !query.search.is_empty() {
        let constants = query.search.iter().map(|field| constant(field, scope));
        source = source.group(quote!(impl #fields { #(#constants)* }));
    }
    let constants = query.search.iter().map(|field| ident(&field.name));
    let names = names_table(query);
    let has_custom = query.custom_fields != CustomFieldSupport::None;
    let markers = [
        has_custom.then(|| quote!(impl rt::HasCustomFields for #fields {})),
        query.custom_fields.can_search().then(|| quote!(impl rt::SearchesCustomFields for #fields {})),
    ];
    source.group(quote!(rt::query!(#fields, [#(#constants),*], #names);)).group(quote!(#(#markers)*))
}

fn names_table(query: &Query) -> TokenStream {
    let sorts = ident(&format!("{}Sort", query.path.name));
    let columns = ident(&format!("{}Column", query.path.name));
    let custom_fields = match query.custom_fields {
        CustomFieldSupport::None => None,
        CustomFieldSupport::Columns => Some(quote!(Columns)),
        CustomFieldSupport::SimpleSearch => Some(quote!(SimpleSearch)),
        CustomFieldSupport::All => Some(quote!(All)),
    };
    let custom_needs = &query.custom_fields_need;
    let calls = [
        (!query.sort.is_empty()).then(|| quote!(.sorts::<#sorts>())),
        query.sort_keywords.then(|| quote!(.sort_keywords())),
        query.has_columns().then(|| quote!(.columns::<#columns>())),
        needs_table(&query.sort).map(|needs| quote!(.sort_needs(#needs))),
        needs_table(&query.columns).map(|needs| quote!(.column_needs(#needs))),
        custom_fields.map(|support| quote!(.custom_fields(rt::CustomFieldUse::#support))),
        (!custom_needs.is_empty()).then(|| quote!(.custom_fields_need(&[#(#custom_needs),*]))),
        filters_excluding(query, Excluded::Search),
        filters_excluding(query, Excluded::Paging),
    ];
    quote!(rt::QueryNames::NONE #(#calls)*)
}

fn filters_excluding(query: &Query, part: Excluded) -> Option<TokenStream> {
    let filters = query.filters.list.iter().filter(|filter| filter.excludes == Some(part));
    let keys: Vec<_> = filters.map(|filter| &filter.key).collect();
    let method = ident(&format!("filters_excluding_{}", part.as_str()));
    (!keys.is_empty()).then(|| quote!(.#method(&[#(#keys),*])))
}

fn needs_table(choices: &[Choice]) -> Option<TokenStream> {
    let needy = choices.iter().filter(|choice| !choice.needs.is_empty());
    let rows: Vec<_> = needy.map(|Choice { key, needs, .. }| quote!((#key, &[#(#needs),*]))).collect();
    (!rows.is_empty()).then(|| quote!(&[#(#rows),*]))
}

fn also_includes(mut doc: Doc, needs: &[String], scope: &Scope<'_>) -> Doc {
    let columns: Vec<_> = needs.iter().map(|column| scope.column(column, &mut doc)).collect();
    doc.sentence_if((!columns.is_empty()).then(|| format!("Using it also includes {}.", columns.join(" and "))))
}

fn constant(field: &SearchField, scope: &Scope<'_>) -> TokenStream {
    let SearchField { key, needs, .. } = field;
    let name = ident(&field.name);
    let ty = scope.owned(&field.ty);
    let doc = scope
        .doc(&field.meta)
        .sentence(format!("Searches {}.", code(key)))
        .sentence_if(field.once.then_some("A query may use it only once."))
        .sentence_if(field.several_columns.then_some("A test passes if it does on any of its columns."));
    let doc = also_includes(doc, needs, scope).finish(&field.meta);
    let operators = match field.operators {
        Operators::All => None,
        Operators::Eq => Some(quote!(, rt::OnlyEq)),
        Operators::In => Some(quote!(, rt::OnlyIn)),
    };
    let calls = [
        field.once.then(|| quote!(.once())),
        field.rfc3339.then(|| quote!(.rfc3339())),
        field.several_columns.then(|| quote!(.several_columns())),
        field.null_as_blank.then(|| quote!(.null_as_blank())),
        field.secret.then(|| quote!(.secret())),
        (!needs.is_empty()).then(|| quote!(.needs(&[#(#needs),*]))),
    ];
    quote!(#doc pub const #name: rt::Field<Self, #ty #operators> = rt::Field::new(#key) #(#calls)*;)
}

enum WireName<'a> {
    Fixed(&'a str),
    /// The variant holds what stands between the two.
    Open {
        start: &'a str,
        end: &'a str,
    },
}

struct Variant<'a> {
    name: &'a str,
    attributes: TokenStream,
    wire: WireName<'a>,
}

fn column<'a>(choice: &'a Choice, scope: &Scope<'_>) -> Variant<'a> {
    match choice.key.strip_suffix('*') {
        Some(start) => variant(choice, WireName::Open { start, end: "" }, scope),
        None => variant(choice, WireName::Fixed(&choice.key), scope),
    }
}

fn variant<'a>(choice: &'a Choice, wire: WireName<'a>, scope: &Scope<'_>) -> Variant<'a> {
    let doc = scope.doc(&choice.meta).sentence(format!("On the wire, {}.", code(&choice.key)));
    let doc = also_includes(doc, &choice.needs, scope);
    Variant { name: &choice.name, attributes: doc.finish(&choice.meta), wire }
}

fn custom_field_variants(query: &Query, scope: &Scope<'_>) -> [Variant<'static>; 2] {
    let attributes = |text: &str| {
        let doc = also_includes(Doc::text(text), &query.custom_fields_need, scope);
        quote!(#doc)
    };
    [
        Variant {
            name: "CustomFields",
            attributes: attributes("Every custom field. For just one, include a `&CustomField`."),
            wire: WireName::Fixed("CustomField_Values:*"),
        },
        Variant {
            name: "CustomFieldsOf",
            attributes: attributes("Every custom field of the module with this code."),
            wire: WireName::Open { start: "CustomField_Values:", end: ":*" },
        },
    ]
}

/// `kind` is `Sort` or `Column`.
fn choices(stem: &str, kind: &str, doc: &str, variants: &[Variant<'_>]) -> Source {
    let name = ident(&format!("{stem}{kind}"));
    let fields = ident(&format!("{stem}Field"));
    let kind = ident(kind);
    let doc = Doc::default().paragraph(doc);
    let mut declarations = Vec::new();
    let mut fixed = Vec::new();
    let mut open = Vec::new();
    for Variant { name, attributes, wire } in variants {
        let name = ident(name);
        match wire {
            WireName::Fixed(wire) => {
                declarations.push(quote!(#attributes #name));
                fixed.push(quote!(#name: #wire));
            }
            WireName::Open { start, end } => {
                declarations.push(quote!(#attributes #name(String)));
                open.push(quote!((#name, #start, #end)));
            }
        }
    }
    let open = (!open.is_empty()).then(|| quote!(, open = [#(#open),*]));
    Source::default()
        .group(quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum #name {
                #(#declarations,)*
            }
        })
        .group(quote!(rt::choices!(#name { #(#fixed),* }, #kind<#fields> #open);))
}
