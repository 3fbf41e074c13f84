//! Structs that replies are decoded into: models and responses.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{alias, code};
use super::renamed::{former_type_names, renamed_to};
use super::scope::Scope;
use super::source::{Source, ident};
use crate::model::{Field, Model, Type};

/// One field of a struct, with its Rust type and its entry in the key table.
pub(super) struct Member {
    pub name: String,
    pub attributes: TokenStream,
    pub ty: TokenStream,
    pub key: TokenStream,
    pub former_names: Vec<String>,
}

pub(super) fn model(model: &Model, scope: &Scope<'_>) -> Source {
    let members = model.fields.iter().map(|field| member(field, scope)).collect();
    let doc = scope.doc(&model.meta).finish(&model.meta);
    let alias = alias(&model.path.key, &model.path.name);
    record(&model.path.name, quote!(#doc #alias), members, "Model", Some(model), scope)
        .append(former_type_names(&model.path, &model.meta))
}

pub(super) fn member(field: &Field, scope: &Scope<'_>) -> Member {
    let name = field.rust_name();
    let doc = field_doc(field, scope);
    let alias = alias(&field.key, &name);
    Member {
        name,
        attributes: quote!(#doc #alias),
        ty: field_type(field, scope),
        key: key(field),
        former_names: field.former_names(),
    }
}

fn field_type(field: &Field, scope: &Scope<'_>) -> TokenStream {
    if field.key_prefix().is_some() {
        return scope.owned(&Type::Map(Box::new(field.ty.clone())));
    }
    let ty = scope.owned(&field.ty);
    match field.ty {
        _ if field.required => ty,
        // Boxed, so that an absent model takes no room in each row, and so that models can recur.
        Type::Model(_) => quote!(Option<Box<#ty>>),
        _ => quote!(Option<#ty>),
    }
}

/// The field's entry in the key table.
fn key(field: &Field) -> TokenStream {
    let wire = &field.key;
    let key = match field.key_prefix() {
        Some(prefix) => quote!(rt::Key::computed(#prefix)),
        None if field.required => quote!(rt::Key::required(#wire)),
        None => quote!(rt::Key::optional(#wire)),
    };
    let former = field.former_keys();
    let unfinished = &field.unfinished;
    let modifiers = [
        field.secret.then(|| quote!(.secret())),
        (!former.is_empty()).then(|| quote!(.formerly(&[#(#former),*]))),
        (!unfinished.is_empty()).then(|| quote!(.unfinished(&[#(#unfinished),*]))),
    ];
    quote!(#key #(#modifiers)*)
}

fn field_doc(field: &Field, scope: &Scope<'_>) -> TokenStream {
    let mut doc = scope.doc(&field.meta);
    if field.html {
        doc = doc.sentence(format!("This is HTML, which {} decodes.", scope.core_method("plain_text")));
    }
    if let Some(prefix) = field.key_prefix() {
        doc = doc.sentence(format!("Every key that starts with {}, by the rest of its name.", code(prefix)));
    } else if field.rust_name().trim_start_matches("r#") != field.key {
        doc = doc.sentence(format!("On the wire, {}.", code(&field.key)));
    }
    if let Some(column) = &field.column {
        let column = scope.column(column, &mut doc);
        doc = doc.sentence(format!("Comes with the on-demand column {column}."));
    }
    scope.finish_member_doc(doc, &field.meta)
}

/// A struct's fields while they are collected.
#[derive(Default)]
struct Fields {
    declarations: Vec<TokenStream>,
    /// `(old, new)` for each deprecated copy.
    renamed: Vec<TokenStream>,
}

impl Fields {
    fn add_copies(&mut self, name: &str, former_names: &[String], ty: &TokenStream) {
        let warning = renamed_to(name);
        let name = ident(name);
        for former in former_names.iter().map(|former| ident(former)) {
            self.renamed.push(quote!((#former, #name)));
            self.declarations.push(quote!(#[doc = " A copy under an earlier name."] #warning pub #former: #ty));
        }
    }
}

/// `layout` names a variant of the core's `Layout`. A response has no `model`.
pub(super) fn record(
    name: &str,
    attributes: TokenStream,
    members: Vec<Member>,
    layout: &str,
    model: Option<&Model>,
    scope: &Scope<'_>,
) -> Source {
    let name = ident(name);
    let mut fields = Fields::default();
    let mut keys = Vec::new();
    for Member { name, attributes, ty, key, former_names } in members {
        let field = ident(&name);
        keys.push(quote!(#field: #key));
        fields.declarations.push(quote!(#attributes pub #field: #ty));
        fields.add_copies(&name, &former_names, &ty);
    }

    let mut options = Vec::new();
    let mut deref = TokenStream::new();
    if let Some(model) = model
        && let Some(base) = model.extends.as_ref().and_then(|base| scope.spec.model(base))
    {
        let (base_name, former_names) = base.names_as_base();
        let field = ident(&base_name);
        let ty = scope.path(&base.path);
        fields.add_copies(&base_name, &former_names, &ty);
        fields.declarations.push(
            quote!(#[doc = " The fields that it shares with this model, to which it dereferences."] pub #field: #ty),
        );
        options.push(quote!(base = #field));
        let hidden: Vec<_> = scope.spec.hidden_fields(model).iter().map(|field| &field.key).collect();
        if !hidden.is_empty() {
            options.push(quote!(hides = [#(#hidden),*]));
        }
        deref = quote! {
            impl std::ops::Deref for #name {
                type Target = #ty;
                fn deref(&self) -> &#ty {
                    &self.#field
                }
            }
        };
    } else {
        let extra = scope.core("Extra");
        fields.declarations.push(quote!(#[doc = " Keys that the spec does not know."] pub extra: #extra));
    }

    let Fields { declarations, renamed } = fields;
    if !renamed.is_empty() {
        options.push(quote!(renamed = [#(#renamed),*]));
    }
    let layout = ident(layout);
    Source::default()
        .group(quote! {
            #attributes
            #[derive(Clone, PartialEq, Eq)]
            #[non_exhaustive]
            pub struct #name {
                #(#declarations,)*
            }
        })
        .group(quote! {
            rt::record!(#name { #(#keys),* }, #layout #(, #options)*);
            rt::blank_default!(#name);
        })
        .group(deref)
}
