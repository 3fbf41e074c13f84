//! The tables from which the core checks, stores and reads a request, an input or an identifier.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::Scope;
use super::source::{Source, ident, number};
use crate::model::{AddsUp, FixedValue, Identifier, Meta, Param, Params, Scalar, Type, Way, Wording, Wordings};
use crate::names;

/// The constant that lists a request's parameters.
pub(super) const PARAMS: &str = "PARAMS";
/// The constant that lists its named filters.
pub(super) const FILTERS: &str = "FILTERS";

pub(super) fn table(name: &str, params: &Params, scope: &Scope<'_>) -> TokenStream {
    if params.list.is_empty() {
        return TokenStream::new();
    }
    let name = ident(name);
    let rows = params.list.iter().map(|param| row(param, scope));
    quote!(const #name: &[rt::Param] = &[#(#rows),*];)
}

/// The constant `SHAPE` and the table of parameters. `start` makes the shape, and `more` are further calls on it.
pub(super) fn shape(start: TokenStream, meta: &Meta, params: &Params, more: TokenStream, scope: &Scope<'_>) -> Source {
    let table_name = ident(PARAMS);
    let rules = rules(params);
    let calls = [
        renamed_from(meta),
        (!params.list.is_empty()).then(|| quote!(.params(#table_name))),
        (!rules.is_empty()).then(|| quote!(.rules(&[#(#rules),*]))),
    ];
    let table = table(PARAMS, params, scope);
    Source::default().group(quote!(#table const SHAPE: &rt::Shape = &#start #(#calls)* #more;))
}

pub(super) fn identifier(item: &Identifier) -> TokenStream {
    let name = ident(&item.path.name);
    let key = &item.path.key;
    let variants = item.ways.iter().map(|way| ident(&names::camel(&way.name)));
    let ways = item.ways.iter().map(|way| &way.name);
    let renamed_from = renamed_from(&item.meta);
    let wordings = wordings(&item.wordings);
    quote!(rt::identifier!(#name { #(#variants: #ways),* }, rt::IdentifierShape::new(#key) #renamed_from #wordings);)
}

/// The wire keys of each way.
pub(super) fn ways(ways: &[Way]) -> TokenStream {
    let ways = ways.iter().map(|way| {
        let keys = way.wire_keys();
        quote!(&[#(#keys),*])
    });
    quote!(&[#(#ways),*])
}

/// The calls that list them, on an `Info` or an `IdentifierShape`.
pub(super) fn wordings(wordings: &Wordings) -> TokenStream {
    let not_found = wording_list("not_found", &wordings.not_found);
    let already_exists = wording_list("already_exists", &wordings.already_exists);
    quote!(#not_found #already_exists)
}

/// The call of `method` with them, if there are any.
pub(super) fn wording_list(method: &str, list: &[Wording]) -> Option<TokenStream> {
    let method = ident(method);
    let items = list.iter().map(wording);
    (!list.is_empty()).then(|| quote!(.#method(&[#(#items),*])))
}

fn wording(wording: &Wording) -> TokenStream {
    let code = &wording.code;
    let field = wording.field.as_ref().map(|field| quote!(.with_field(#field)));
    let record = wording.record.as_ref().map(|record| quote!(.of_record(#record)));
    let Some(message) = &wording.message else { return quote!(rt::Wording::code(#code) #field #record) };
    let code = code.as_ref().map(|code| quote!(.with_code(#code)));
    quote!(rt::Wording::message(#message) #code #field #record)
}

fn renamed_from(meta: &Meta) -> Option<TokenStream> {
    let keys = &meta.renamed_from;
    (!keys.is_empty()).then(|| quote!(.renamed_from(&[#(#keys),*])))
}

fn row(param: &Param, scope: &Scope<'_>) -> TokenStream {
    let key = &param.key;
    let limits = &param.limits;
    let ty = runtime_type(&param.ty, scope);
    let digits = |(all, after_point): (u32, u32)| {
        let digits = [number(all), number(after_point)];
        quote!(.digits(#(#digits),*))
    };
    let calls = [
        param.required.then(|| quote!(.required())),
        renamed_from(&param.meta),
        param.overrides_keys.then(|| ways(&param.ways)).map(|ways| quote!(.keys(#ways))),
        (param.ty.element().scalar() == Some(Scalar::Code)).then(|| quote!(.code())),
        limits.not_blank.then(|| quote!(.not_blank())),
        limits.max_len.map(number).map(|len| quote!(.max_len(#len))),
        limits.stored_len.map(number).map(|len| quote!(.stored_len(#len))),
        limits.digits.map(digits),
        limits.positive.then(|| quote!(.positive())),
        limits.min.map(number).map(|min| quote!(.min(#min))),
        limits.max.map(number).map(|max| quote!(.max(#max))),
        param.secret.then(|| quote!(.secret())),
        param.flatten.then(|| quote!(.flatten())),
        param.distinct.then(|| quote!(.distinct())),
        param.adds_up.as_ref().map(|AddsUp { param, by }| quote!(.adds_up(&(#param, #by)))),
        place(param),
    ];
    quote!(rt::Param::of(#key, #ty) #(#calls)*)
}

/// The call that gives a parameter its place, in the table of parameters.
fn place(param: &Param) -> Option<TokenStream> {
    let place = param.place.as_ref()?;
    let path = param.xml_path()?;
    if path == param.key && place.with.is_empty() && !place.is_valueless {
        return Some(quote!(.xml(&rt::Place::AT_KEY)));
    }
    let start = ident(if place.is_valueless { "empty" } else { "at" });
    let pairs = place.with.iter().map(|FixedValue { path, value, .. }| quote!((#path, #value)));
    let with = (!place.with.is_empty()).then(|| quote!(.with(&[#(#pairs),*])));
    Some(quote!(.xml(&rt::Place::#start(#path) #with)))
}

fn runtime_type(ty: &Type, scope: &Scope<'_>) -> TokenStream {
    let variant = match ty {
        Type::List(item) => {
            let item = runtime_type(item, scope);
            quote!(List(&#item))
        }
        Type::Map(item) => {
            let item = runtime_type(item, scope);
            quote!(Map(&#item))
        }
        Type::Input(path) => {
            let input = scope.path(path);
            quote!(input::<#input>())
        }
        Type::Identifier(path) => {
            let identifier = scope.path(path);
            quote!(identifier::<#identifier>())
        }
        Type::Enum(path) if scope.spec.home(path).enums.get(&path.key).is_some_and(|item| item.numeric) => {
            quote!(NumberedEnum)
        }
        Type::Enum(_) => quote!(TextEnum),
        Type::Scalar(Scalar::Int) => quote!(Int),
        Type::Scalar(Scalar::Decimal | Scalar::Price | Scalar::Amount) => quote!(Decimal),
        Type::Scalar(Scalar::Weight) => quote!(Weight),
        Type::Scalar(Scalar::String | Scalar::Code) => quote!(Text),
        Type::Scalar(Scalar::Bool) => quote!(Bool),
        Type::Scalar(Scalar::Timestamp) => quote!(Time),
        Type::Scalar(Scalar::Binary) => quote!(Bytes),
        Type::Scalar(Scalar::CustomFields) => quote!(CustomFields),
        // The parser lets no model or warning stand as a parameter.
        Type::Scalar(Scalar::Json | Scalar::Warning) | Type::Model(_) => quote!(Json),
    };
    quote!(rt::Type::#variant)
}

fn rules(params: &Params) -> Vec<TokenStream> {
    let mut rules: Vec<_> =
        params.one_required.iter().map(|keys| quote!(rt::Rule::OneRequired(&[#(#keys),*]))).collect();
    for param in &params.list {
        let key = &param.key;
        rules.extend(param.needs.iter().map(|needed| quote!(rt::Rule::Needs(#key, #needed))));
        if let Some((other, values)) = &param.required_if {
            rules.push(quote!(rt::Rule::RequiredIf(#key, #other, &[#(#values),*])));
        }
    }
    rules
}
