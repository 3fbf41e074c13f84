//! An input of which exactly one alternative is given.

use proc_macro2::TokenStream;
use quote::quote;

use super::argument::{Argument, PARAMETER, declare};
use super::renamed::{earlier_name_of, former_type_names};
use super::request::describe;
use super::scope::Scope;
use super::shape;
use super::source::{Source, ident};
use crate::model::{Input, Param, Params};

/// A struct with a constructor for each alternative. Unlike an enum, it can take `impl Into` and lists of any kind.
pub(super) fn emit(input: &Input, scope: &Scope<'_>) -> Source {
    let name = ident(&input.path.name);
    let key = &input.path.key;
    let doc = scope.doc(&input.meta).finish(&input.meta);
    let constructors = input.params.list.iter().map(|param| alternative(&input.params, param, scope));
    let rules = quote!(.rules(&[rt::Rule::OnlyOne]));
    Source::default()
        .group(quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, Eq)]
            #[must_use]
            pub struct #name(rt::Params);
        })
        .group(quote!(impl #name { #(#constructors)* }))
        .append(shape::shape(quote!(rt::Shape::input(#key)), &input.meta, &input.params, rules, scope))
        .group(quote!(rt::input!(#name, SHAPE);))
        .append(former_type_names(&input.path, &input.meta))
}

fn alternative(params: &Params, param: &Param, scope: &Scope<'_>) -> TokenStream {
    let rust_name = params.rust_name(param);
    let name = ident(&rust_name);
    let doc = scope.finish_member_doc(describe(scope.doc(&param.meta), param, "Sent as", scope), &param.meta);
    let value = ident("value");
    let Argument { generic, ty, mut call } = Argument::new(param, &value, "Id", &PARAMETER, scope);
    let generics = declare(generic.as_slice());
    let mut argument = Some(quote!(#value: #ty));
    if param.is_valueless() {
        let table = ident(shape::PARAMS);
        let key = &param.key;
        call = quote!(.set(#table, #key, rt::Value::of(true)));
        argument = None;
    }
    let passed = argument.as_ref().map(|_| &value);
    let earlier_name = earlier_name_of(&rust_name);
    let former = params.former_names(param).into_iter().map(|former| ident(&former));
    quote! {
        #doc
        pub fn #name #generics (#argument) -> Self {
            Self(rt::Params::new() #call)
        }
        #(
            #earlier_name
            pub fn #former #generics (#argument) -> Self {
                Self::#name(#passed)
            }
        )*
    }
}
