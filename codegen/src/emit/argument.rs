//! The Rust type that a parameter is passed as, and the call that puts it in a request.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::scope::Scope;
use super::shape;
use super::source::ident;
use crate::model::{Param, Scalar, Type};

/// More arguments than this, and clippy objects.
pub(super) const MANY_ARGUMENTS: usize = 7;

/// Where a setter puts its value.
pub(super) struct Target {
    method: &'static str,
    table: &'static str,
    /// How its docs start the sentence that gives the wire name.
    pub verb: &'static str,
}

pub(super) const PARAMETER: Target = Target { method: "set", table: shape::PARAMS, verb: "Sets" };
pub(super) const NAMED_FILTER: Target = Target { method: "set_filter", table: shape::FILTERS, verb: "Sets the filter" };

/// One argument of `new` or of a setter.
pub(super) struct Argument {
    /// A type parameter that the method must declare.
    pub generic: Option<Ident>,
    pub ty: TokenStream,
    /// The call that puts it in the request.
    pub call: TokenStream,
}

impl Argument {
    /// `generic` is a free name, for if it needs a type parameter.
    pub fn new(param: &Param, name: &Ident, generic: &str, target: &Target, scope: &Scope<'_>) -> Self {
        let method = ident(target.method);
        let table = ident(target.table);
        let key = &param.key;
        if is_id_list(&param.ty) {
            let generic = ident(generic);
            let call = quote!(.#method(#table, #key, rt::Value::ids(#name)));
            return Self { ty: quote!(impl rt::IdList<#generic>), generic: Some(generic), call };
        }
        let value = conversion(&param.ty, &quote!(#name));
        Self { generic: None, ty: argument_type(&param.ty, scope), call: quote!(.#method(#table, #key, #value)) }
    }
}

fn is_id_list(ty: &Type) -> bool {
    matches!(ty, Type::List(item) if item.scalar() == Some(Scalar::Int))
}

/// A type parameter's name that is not yet `taken`, and hides none of the types of `params`.
pub(super) fn free_generic(taken: &[Ident], params: &[&Param]) -> String {
    let is_free = |name: &String| {
        let is_type = |param: &&Param| param.ty.path().is_some_and(|path| path.name == *name);
        !taken.iter().any(|generic| generic == name) && !params.iter().any(is_type)
    };
    let mut names = std::iter::once("Id".to_owned()).chain((2..).map(|number| format!("Id{number}")));
    names.find(is_free).unwrap_or_default()
}

pub(super) fn declare(generics: &[Ident]) -> Option<TokenStream> {
    (!generics.is_empty()).then(|| quote!(<#(#generics),*>))
}

fn argument_type(ty: &Type, scope: &Scope<'_>) -> TokenStream {
    let target = match ty {
        Type::List(item) => {
            let item = argument_type(item, scope);
            return quote!(impl IntoIterator<Item = #item>);
        }
        Type::Map(value) => {
            let value = argument_type(value, scope);
            return quote!(impl IntoIterator<Item = (impl Into<String>, #value)>);
        }
        Type::Scalar(Scalar::Weight) => scope.core("Weight"),
        Type::Scalar(Scalar::Binary) => quote!(Vec<u8>),
        Type::Scalar(scalar) if scalar.is_text() || scalar.is_decimal() || *scalar == Scalar::Json => scope.owned(ty),
        _ => return scope.owned(ty),
    };
    quote!(impl Into<#target>)
}

fn conversion(ty: &Type, value: &TokenStream) -> TokenStream {
    let convert = converter(ty);
    let (Type::List(inner) | Type::Map(inner)) = ty else { return quote!(#convert(#value)) };
    let each = match **inner {
        Type::List(_) | Type::Map(_) => {
            let inner = conversion(inner, &quote!(item));
            quote!(|item| #inner)
        }
        _ => converter(inner),
    };
    quote!(#convert(#value, #each))
}

fn converter(ty: &Type) -> TokenStream {
    let name = ident(match ty {
        Type::List(_) => "list",
        Type::Map(_) => "map",
        Type::Scalar(Scalar::Weight) => "weight",
        Type::Scalar(Scalar::Binary) => "bytes",
        Type::Scalar(Scalar::Json) => "json",
        Type::Scalar(scalar) if scalar.is_text() => "text",
        Type::Scalar(scalar) if scalar.is_decimal() => "decimal",
        _ => "of",
    });
    quote!(rt::Value::#name)
}
