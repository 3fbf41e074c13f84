//! The builder that requests and inputs share: `new` and the setters.

use proc_macro2::TokenStream;
use quote::quote;

use super::argument::{Argument, MANY_ARGUMENTS, NAMED_FILTER, PARAMETER, Target, declare, free_generic};
use super::docs::{Doc, alias, code};
use super::renamed::{earlier_name_of, former_type_names};
use super::scope::Scope;
use super::source::{Source, ident};
use super::{from_record, shape};
use crate::model::{AddsUp, Excluded, FromRecord, Input, Param, Params, Query, Scalar};

/// Added after users' specs existed, so it gives way to a setter of the same name.
const SET_IF_SOME: &str = "set_if_some";

pub(super) struct Builder<'a> {
    pub name: &'a str,
    pub attributes: TokenStream,
    pub params: &'a Params,
    pub query: Option<&'a Query>,
    pub from_record: &'a [FromRecord],
}

pub(super) fn input(input: &Input, scope: &Scope<'_>) -> Source {
    let name = ident(&input.path.name);
    let key = &input.path.key;
    let builder = Builder {
        name: &input.path.name,
        attributes: scope.doc(&input.meta).finish(&input.meta),
        params: &input.params,
        query: None,
        from_record: &input.from_record,
    };
    let set_if_some = builder.set_if_some();
    builder
        .emit(scope)
        .append(shape::shape(quote!(rt::Shape::input(#key)), &input.meta, &input.params, TokenStream::new(), scope))
        .group(quote!(rt::input!(#name, SHAPE); #set_if_some))
        .append(former_type_names(&input.path, &input.meta))
}

impl Builder<'_> {
    pub fn emit(&self, scope: &Scope<'_>) -> Source {
        let name = ident(self.name);
        let attributes = &self.attributes;
        let constructor = constructor(self.params, scope);
        let from_record = self.from_record.iter().map(|item| from_record::constructor(item, self.params, scope));
        let default = self.params.list.iter().all(|param| !param.required).then(|| quote!(, Default));
        let setters = self.setters().map(|(params, param, target)| setter(params, param, target, scope));
        Source::default()
            .group(quote! {
                #attributes
                #[derive(Clone, Debug, PartialEq, Eq #default)]
                #[must_use]
                pub struct #name(rt::Params);
            })
            .group(quote! {
                impl #name {
                    #constructor
                    #(#from_record)*
                    #(#setters)*
                }
            })
    }

    pub fn set_if_some(&self) -> Option<TokenStream> {
        let mut methods: Vec<_> = self.from_record.iter().map(FromRecord::rust_name).collect();
        for (params, param, _) in self.setters() {
            methods.push(params.rust_name(param));
            methods.extend(params.former_names(param));
        }
        let is_of_use = self.query.is_some() || self.setters().next().is_some();
        let name = ident(self.name);
        (is_of_use && !methods.iter().any(|method| method == SET_IF_SOME)).then(|| quote!(rt::set_if_some!(#name);))
    }

    fn setters(&self) -> impl Iterator<Item = (&Params, &Param, &'static Target)> {
        let optional = self.params.list.iter().filter(|param| !param.required);
        let filters = self.query.iter().map(|query| &query.filters);
        let filters = filters.flat_map(|all| all.list.iter().map(move |filter| (all, filter, &NAMED_FILTER)));
        optional.map(|param| (self.params, param, &PARAMETER)).chain(filters)
    }
}

fn constructor(params: &Params, scope: &Scope<'_>) -> TokenStream {
    let required: Vec<_> = params.list.iter().filter(|param| param.required).collect();
    let mut doc =
        Doc::text(if required.is_empty() { "Starts with no parameter set." } else { "Takes the required parameters." });
    let mut generics = Vec::new();
    let mut arguments = Vec::new();
    let mut calls = Vec::new();
    for param in &required {
        let name = params.rust_name(param);
        doc = doc.paragraph(format!("`{}`:", name.trim_start_matches("r#")));
        doc = describe(doc.append(scope.doc(&param.meta)), param, "Sent as", scope);
        let name = ident(&name);
        let Argument { generic, ty, call } =
            Argument::new(param, &name, &free_generic(&generics, &required), &PARAMETER, scope);
        generics.extend(generic);
        arguments.push(quote!(#name: #ty));
        calls.push(call);
    }
    let generics = declare(&generics);
    let many = (required.len() > MANY_ARGUMENTS).then(|| quote!(#[allow(clippy::too_many_arguments)]));
    quote! {
        #doc
        #many
        pub fn new #generics (#(#arguments),*) -> Self {
            Self(rt::Params::new() #(#calls)*)
        }
    }
}

fn setter(params: &Params, param: &Param, target: &Target, scope: &Scope<'_>) -> TokenStream {
    let rust_name = params.rust_name(param);
    let name = ident(&rust_name);
    let doc = scope.finish_member_doc(describe(scope.doc(&param.meta), param, target.verb, scope), &param.meta);
    let alias = param.wire_keys().first().map(|key| alias(key, &rust_name));
    let own_lints = lints(&rust_name);
    let Argument { generic, ty, call } = Argument::new(param, &ident("value"), "Id", target, scope);
    let generics = declare(generic.as_slice());
    let earlier_name = earlier_name_of(&rust_name);
    let former = params.former_names(param).into_iter().map(|former| {
        let lints = lints(&former);
        let former = ident(&former);
        quote! {
            #earlier_name
            #lints
            pub fn #former #generics (self, value: #ty) -> Self {
                self.#name(value)
            }
        }
    });
    quote! {
        #doc
        #alias
        #own_lints
        pub fn #name #generics (self, value: #ty) -> Self {
            Self(self.0 #call)
        }
        #(#former)*
    }
}

/// The API chooses these names, so clippy's conventions for them cannot apply.
fn lints(setter: &str) -> Option<TokenStream> {
    if ["as_", "from_", "is_", "to_"].iter().any(|start| setter.starts_with(start)) {
        return Some(quote!(#[allow(clippy::wrong_self_convention)]));
    }
    let operators = ["add", "sub", "mul", "div", "rem", "shl", "shr", "bitand", "bitor", "bitxor"];
    operators.contains(&setter).then(|| quote!(#[allow(clippy::should_implement_trait)]))
}

pub(super) fn describe(doc: Doc, param: &Param, verb: &str, scope: &Scope<'_>) -> Doc {
    let limits = &param.limits;
    let keys: Vec<_> = param.ways.iter().map(|way| code(&way.key)).collect();
    let wire = match &keys[..] {
        _ if param.flatten => Some("Each entry is sent as a parameter of its own.".to_owned()),
        [] => wire_name(param).map(|name| format!("{verb} {}.", code(name))),
        keys => Some(format!("{verb} {}.", keys.join(" or "))),
    };
    let needs: Vec<_> = param.needs.iter().map(|key| code(key)).collect();
    let condition = param.required_if.as_ref().map(|(key, values)| {
        let values: Vec<_> = values.iter().map(|value| code(value)).collect();
        format!("Required when {} is {}.", code(key), values.join(" or "))
    });
    let sums = param.adds_up.as_ref().map(|AddsUp { param, by }| {
        format!("Entries with the same {} must all have {}, or all lack it.", code(by), code(param))
    });
    doc.sentence_if(wire)
        .sentence_if(how_it_is_read(param, scope))
        .sentence_if(param.distinct.then_some("An entry that is given twice is sent once."))
        .sentence_if(sums)
        .sentence_if(param.excludes.map(|part| match part {
            Excluded::Search => "It cannot stand beside a `filter`.",
            Excluded::Paging => "It cannot stand beside `count` or `offset`, so send the request and do not stream it.",
        }))
        .sentence_if(limits.not_blank.then_some("Not blank."))
        .sentence_if(limits.max_len.map(|len| format!("At most {len} bytes.")))
        .sentence_if(limits.stored_len.map(|len| format!("The store cuts text after {len} bytes.")))
        .sentence_if(
            limits
                .digits
                .map(|(all, scale)| format!("Up to {} digits before the point and {scale} after.", all - scale)),
        )
        .sentence_if(limits.positive.then_some("More than 0."))
        .sentence_if(limits.min.map(|min| format!("At least {min}.")))
        .sentence_if(limits.max.map(|max| format!("At most {max}.")))
        .sentence_if((!needs.is_empty()).then(|| format!("Needs {}.", needs.join(" and "))))
        .sentence_if(condition)
}

/// What the store makes of any value of its type.
fn how_it_is_read(param: &Param, scope: &Scope<'_>) -> Option<String> {
    match param.ty.element().scalar()? {
        // The domain's setting `strictcode`, which no request can read.
        Scalar::Code => Some("Only letters, digits, `-` and `_`, unless the store allows more.".to_owned()),
        // A tag shields its text from that.
        Scalar::String if param.place.is_none() => Some("The store trims it.".to_owned()),
        Scalar::CustomFields => {
            Some(format!("{} says how each kind of field takes its value.", scope.core_method("CustomFields::with")))
        }
        _ => None,
    }
}

/// Its key, or its path in XML. A path that names no element or attribute says nothing to a reader.
fn wire_name(param: &Param) -> Option<&str> {
    let Some(path) = param.xml_path() else { return Some(&param.key) };
    let path = path.trim_end_matches("/*").trim_end_matches("/text()");
    (!matches!(path, "." | "*" | "text()")).then_some(path)
}
