//! What a record supplies to a request: an identifier (`names`), or some parameters (`from_record`).

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::areas::Availability;
use super::argument::{Argument, MANY_ARGUMENTS, PARAMETER, declare, free_generic};
use super::docs::{Doc, code};
use super::scope::Scope;
use super::source::{Source, ident};
use crate::model::{Field, FromRecord, Model, Param, Params, Path, Spec, TakenParam, Type};
use crate::names;

/// `impl From<&Product> for ProductRef`, for each identifier that the model's fields name, inherited ones included.
pub(super) fn identifiers(model: &Model, scope: &Scope<'_>) -> Source {
    let name = ident(&model.path.name);
    let mut source = Source::default();
    // The model's own fields come first, and so win over those of its bases.
    let mut named = BTreeSet::new();
    for (field, place) in fields(scope.spec, &model.path, &ident("record")) {
        let Some(naming) = field.names.as_ref().filter(|naming| named.insert(&naming.identifier)) else { continue };
        let (gate, identifier) = match scope.availability(&naming.identifier) {
            Availability::Always => (None, scope.path(&naming.identifier)),
            Availability::WithFeature(feature) => {
                let area = ident(&naming.identifier.area);
                let identifier = ident(&naming.identifier.name);
                (Some(quote!(#[cfg(feature = #feature)])), quote!(crate::#area::#identifier))
            }
            Availability::Unknown => continue,
        };
        let way = ident(&names::snake(&naming.way));
        let value = passed(field, place);
        let doc = Doc::default().paragraph(format!("Names the record by its {}.", code(&field.key)));
        source = source.group(quote! {
            #doc
            #gate
            impl From<&#name> for #identifier {
                fn from(record: &#name) -> Self {
                    Self::#way(#value)
                }
            }
        });
    }
    source
}

/// A constructor of a request or an input, beside `new`.
pub(super) fn constructor(constructor: &FromRecord, params: &Params, scope: &Scope<'_>) -> TokenStream {
    let record = record_argument(&constructor.model, params);
    let model = scope.path(&constructor.model);
    let all: Vec<_> = params.list.iter().collect();
    // The model's name is among those that a type parameter must not hide.
    let mut type_names = vec![ident(&constructor.model.name)];
    let mut arguments = vec![quote!(#record: &#model)];
    let mut passed_to_new = Vec::new();
    let mut setter_calls = Vec::new();
    let mut sources = Vec::new();
    for param in &params.list {
        let name = ident(&params.rust_name(param));
        let taken = constructor.params.iter().find(|taken| taken.param == param.key);
        match taken.and_then(|taken| taken_value(taken, param, &constructor.model, &record, scope)) {
            Some((field, value)) => {
                sources.push(format!("`{name}` from the record's `{}`", field.rust_name()));
                if param.required { passed_to_new.push(value) } else { setter_calls.push(quote!(.#name(#value))) }
            }
            None if param.required => {
                let Argument { generic, ty, .. } =
                    Argument::new(param, &name, &free_generic(&type_names, &all), &PARAMETER, scope);
                type_names.extend(generic);
                arguments.push(quote!(#name: #ty));
                passed_to_new.push(quote!(#name));
            }
            None => {}
        }
    }
    let doc = Doc::default().paragraph(format!("Like [`Self::new`], with {}.", sources.join(", ")));
    let lints = (arguments.len() > MANY_ARGUMENTS).then(|| quote!(#[allow(clippy::too_many_arguments)]));
    let name = ident(&constructor.rust_name());
    let generics = declare(&type_names[1..]);
    quote! {
        #doc
        #lints
        pub fn #name #generics (#(#arguments),*) -> Self {
            Self::new(#(#passed_to_new),*) #(#setter_calls)*
        }
    }
}

/// The argument is called after the model, unless another argument may be.
fn record_argument(model: &Path, params: &Params) -> Ident {
    let mut name = names::snake(&model.name);
    while params.list.iter().any(|param| param.required && params.rust_name(param) == name) {
        name = format!("{}_record", name.trim_start_matches("r#").trim_end_matches('_'));
    }
    ident(&name)
}

/// The field that supplies a parameter, and the expression to pass for it.
fn taken_value<'a>(
    taken: &TakenParam,
    param: &Param,
    model: &Path,
    record: &Ident,
    scope: &Scope<'a>,
) -> Option<(&'a Field, TokenStream)> {
    let (field, place) = fields(scope.spec, model, record).into_iter().find(|(field, _)| field.key == taken.field)?;
    let value = passed(field, place);
    let (Some(way), Type::Identifier(identifier)) = (&taken.way, &param.ty) else { return Some((field, value)) };
    let identifier = scope.path(identifier);
    let way = ident(&names::snake(way));
    Some((field, quote!(#identifier::#way(#value))))
}

/// Each field of the model and of its bases, with the way to it from `record`, such as `record.product.id`. That is
/// spelled out because a user's own field may hide an inherited one from `Deref`.
fn fields<'a>(spec: &'a Spec, model: &Path, record: &Ident) -> Vec<(&'a Field, TokenStream)> {
    let mut fields = Vec::new();
    let mut holder = quote!(#record);
    for (depth, model) in spec.lineage(model).into_iter().enumerate() {
        if depth > 0 {
            let base = ident(&model.names_as_base().0);
            holder = quote!(#holder.#base);
        }
        for field in &model.fields {
            let name = ident(&field.rust_name());
            fields.push((field, quote!(#holder.#name)));
        }
    }
    fields
}

/// The field at `place` in a borrowed record, as a setter takes it.
fn passed(field: &Field, place: TokenStream) -> TokenStream {
    match &field.ty {
        Type::Scalar(scalar) if scalar.is_text() => quote!(&#place),
        Type::Scalar(_) => place,
        _ => quote!(#place.clone()),
    }
}
