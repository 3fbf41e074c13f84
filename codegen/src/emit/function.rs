//! One function: its request, its response, and the query that is its own.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::docs::{Doc, alias, code};
use super::record::{Member, member, record};
use super::renamed::type_alias;
use super::request::Builder;
use super::scope::Scope;
use super::source::{Source, ident};
use super::{changes, example, query, shape, tag};
use crate::model::{Changes, Effect, Evidence, Function, Paging, Path, Query, Resume, Returns, Wording};

pub(super) fn emit(function: &Function, scope: &Scope<'_>) -> Source {
    let path = &function.path;
    let name = ident(&path.name);
    let response_name = format!("{}Response", path.name);
    let response = ident(&response_name);
    let info = info(function);
    let mut source = request(function, scope);
    if let Some(sentence) = &function.refusal_leaves {
        // rustfmt gives up on an expression that holds a string longer than the line.
        source = source.group(quote!(const REFUSAL_LEAVES: &str = #sentence;));
    }
    if let Some(tag) = &function.tag {
        source = source.group(tag::constant(tag, &function.harmless));
    }
    source = source.group(quote! {
        impl rt::Function for #name {
            type Response = #response;
            const INFO: &'static rt::Info = &#info;
            fn params(&self) -> &rt::Params {
                &self.0
            }
        }
    });
    if let Returns::Page(row, paging) = &function.returns {
        source = source.group(paged(function, row, *paging, scope));
    }
    if let Some(tracks_changes) = changes::emit(function, scope) {
        source = source.group(tracks_changes);
    }
    source = source.append(self::response(function, &response_name, scope));
    for former in function.former_names() {
        source = source
            .group(type_alias(&former, &path.name))
            .group(type_alias(&format!("{former}Response"), &response_name));
    }
    let Some(query) = function.own_query() else { return source };
    for stem in function.former_query_stems() {
        for suffix in query.type_suffixes() {
            source = source.group(type_alias(&format!("{stem}{suffix}"), &format!("{}{suffix}", query.path.name)));
        }
    }
    source.append(query::emit(query, scope))
}

/// The request struct, its setters and its tables.
fn request(function: &Function, scope: &Scope<'_>) -> Source {
    let path = &function.path;
    let name = ident(&path.name);
    let key = &path.key;
    let doc = example::show(doc(function, scope), function, scope.spec).finish(&function.meta);
    let short_alias = key.rsplit_once(':').map(|(_, short)| alias(short, &path.name));
    let alias = alias(key, &path.name);
    let builder = Builder {
        name: &path.name,
        attributes: quote!(#doc #alias #short_alias),
        params: &function.params,
        query: function.query.as_ref(),
        from_record: &function.from_record,
    };
    let mut source = builder.emit(scope);
    let mut query_in_shape = TokenStream::new();
    let mut query_methods = TokenStream::new();
    if let Some(query) = &function.query {
        let fields = match function.own_query() {
            Some(_) => ident(&format!("{}Field", query.path.name)).into_token_stream(),
            None => scope.path_with_suffix(&query.path, "Field"),
        };
        let is_paged = matches!(function.returns, Returns::Page(_, Paging::Id | Paging::Offset));
        let filters = ident(shape::FILTERS);
        let calls = [
            (!query.filters.list.is_empty()).then(|| quote!(.named_filters(#filters))),
            is_paged.then(|| quote!(.paged())),
        ];
        let paged = is_paged.then(|| quote!(, paged));
        source = source.group(shape::table(shape::FILTERS, &query.filters, scope));
        query_in_shape = quote!(.query::<#fields>() #(#calls)*);
        query_methods = quote!(rt::query_methods!(#name, #fields #paged););
    }
    let set_if_some = builder.set_if_some();
    let kind = ident(if function.tag.is_some() { "tag" } else { "function" });
    source
        .append(shape::shape(quote!(rt::Shape::#kind(#key)), &function.meta, &function.params, query_in_shape, scope))
        .group(quote!(rt::request!(#name, SHAPE); #set_if_some #query_methods))
}

fn doc(function: &Function, scope: &Scope<'_>) -> Doc {
    let mut doc = scope.doc(&function.meta);
    let send = scope.core_method("Client::send");
    let finish = scope.core_method("Client::finish");
    for keys in &function.params.one_required {
        let keys: Vec<_> = keys.iter().map(|key| code(key)).collect();
        doc = doc.paragraph(format!("Needs {}.", keys.join(" or ")));
    }
    if let Some(ids) = &function.processed {
        doc = doc.paragraph(format!(
            "The store may stop before the end of {}. {send} then fails with the ids that are left, and \
             {finish} goes on until all are handled.",
            code(ids)
        ));
    }
    if function.resume.is_some() {
        doc = doc.paragraph(format!(
            "The store may pause the work. {send} then fails with a session id, and {finish} goes on until it is done."
        ));
    }
    if function.data_is_errors {
        doc = doc.paragraph(format!(
            "If `data` lists anything, {send} fails as unfinished, and the error holds the response."
        ));
    }
    doc = refusals(doc, function, scope);
    if let Some(tag) = &function.tag {
        return doc.paragraph(tag::how_it_is_sent(tag));
    }
    if let Some(query) = &function.query {
        doc = doc.paragraph(query_types(query, scope)).sentence_if(match function.returns {
            Returns::Page(_, Paging::Id) => Some("A stream pages by id, unless it is sorted otherwise."),
            Returns::Page(_, Paging::Offset) => {
                Some("A stream pages by offset, so a change meanwhile can skip or repeat a row.")
            }
            Returns::Page(_, Paging::None) => Some("The store cannot page it, so a stream asks once for everything."),
            _ => None,
        });
    }
    doc = changes::doc(doc, function, scope);
    let level = if function.domain_grant { " at domain level" } else { "" };
    let access = match function.storefront {
        true => "It is a storefront function, which needs no token and is sent without one.".to_owned(),
        false => format!("Grant {} to the token{level}.", code(&function.path.key)),
    };
    doc.paragraph(format!("The reply is [`{}Response`].", function.path.name))
        .sentence(access)
        .sentence(match function.effect {
            Effect::Read => "It only reads.",
            Effect::Write => "It has side effects, so it is never repeated blindly.",
        })
        .sentence_if(function.domain_scope.then_some("It belongs to no store."))
        .sentence_if(function.standalone.then_some("In a batch it travels as a request of its own."))
        .sentence_if(match function.evidence {
            Evidence::Server => None,
            Evidence::Sdk => Some("Its source is not published, so this rests on the official SDK."),
            Evidence::Docs => Some("This rests on the vendor's pages alone."),
        })
}

/// What a refusal may leave behind, and which refusals an `Error` can tell apart.
fn refusals(mut doc: Doc, function: &Function, scope: &Scope<'_>) -> Doc {
    if let Some(leaves) = &function.refusal_leaves {
        doc = doc.paragraph("**A refusal may have changed data.**").append(scope.text(leaves));
    }
    let wordings = scope.spec.wordings(function);
    let sentence = |method: &str, all: &[Wording], own: &[Wording]| {
        let codes: Vec<_> = own.iter().filter_map(|wording| wording.code.as_deref()).map(code).collect();
        let codes = if codes.is_empty() { String::new() } else { format!(" ({})", codes.join(", ")) };
        (!all.is_empty()).then(|| scope.core_method(method) + &codes)
    };
    let methods = [
        sentence("Error::is_not_found", &wordings.not_found, &function.wordings.not_found),
        sentence("Error::is_already_exists", &wordings.already_exists, &function.wordings.already_exists),
    ];
    let methods: Vec<_> = methods.into_iter().flatten().collect();
    if !methods.is_empty() {
        doc = doc.paragraph(format!("Of a refusal, ask {}.", methods.join(" or ")));
    }
    let records: BTreeSet<_> = wordings.not_found.iter().filter_map(|wording| wording.record.as_deref()).collect();
    let records: Vec<_> = records.into_iter().map(code).collect();
    let method = scope.core_method("Error::missing_record");
    doc.sentence_if((!records.is_empty()).then(|| format!("{method} can be {}.", records.join(" or "))))
}

fn query_types(query: &Query, scope: &Scope<'_>) -> String {
    let stem = &query.path.name;
    let module = scope.module_of(&query.path);
    let link = |kind: &str| match query.inline {
        true => format!("[`{stem}{kind}`]"),
        false => format!("[`{stem}{kind}`]({module}::{stem}{kind})"),
    };
    let uses = [
        ("Filter by", "Field", true),
        ("Sort by", "Sort", !query.sort.is_empty()),
        ("Include", "Column", query.has_columns()),
    ];
    let sentences =
        uses.iter().filter(|(_, _, exists)| *exists).map(|(verb, kind, _)| format!("{verb} {}.", link(kind)));
    sentences.collect::<Vec<_>>().join(" ")
}

fn info(function: &Function) -> TokenStream {
    let effect = ident(function.effect.as_str());
    let name = function.tag.as_ref().map_or(&function.path.key, |tag| &tag.carrier);
    let wordings = shape::wordings(&function.wordings);
    let harmless = &function.harmless;
    let modifiers = [
        function.tag.is_some().then(|| quote!(.tag(TAG))),
        function.domain_scope.then(|| quote!(.domain_scope())),
        function.storefront.then(|| quote!(.storefront())),
        (function.standalone && !function.storefront).then(|| quote!(.standalone())),
        function.processed.as_ref().map(|ids| quote!(.processed(#ids))),
        function.resume.as_ref().map(|Resume { param, key }| quote!(.resume(#param, #key))),
        function.data_is_errors.then(|| quote!(.data_is_errors())),
        function.changes.as_ref().map(|Changes { field, .. }| quote!(.stamp(#field))),
        function.refusal_leaves.is_some().then(|| quote!(.refusal_leaves(REFUSAL_LEAVES))),
        shape::wording_list("refusal_leaves_unless", &harmless.wordings).filter(|_| function.tag.is_none()),
        harmless.looks_up_first.then(|| quote!(.looks_up_first())),
    ];
    quote!(rt::Info::#effect(#name).shape(SHAPE) #(#modifiers)* #wordings)
}

fn paged(function: &Function, row: &Path, paging: Paging, scope: &Scope<'_>) -> TokenStream {
    let name = ident(&function.path.name);
    let row_type = scope.path(row);
    let paging = match (paging, scope.spec.field(row, "id")) {
        (Paging::Id, Some(field)) => {
            let id = ident(&field.rust_name());
            if field.required { quote!(Id(|row| Some(row.#id))) } else { quote!(Id(|row| row.#id)) }
        }
        (Paging::None, _) => quote!(None),
        _ => quote!(Offset),
    };
    quote! {
        impl rt::Paged for #name {
            type Row = #row_type;
            const PAGING: rt::Paging<#row_type> = rt::Paging::#paging;
            fn into_page(page: Self::Response) -> rt::Page<#row_type> {
                rt::Page::new(page.total_count, page.start_offset, page.data)
            }
        }
    }
}

fn response(function: &Function, name: &str, scope: &Scope<'_>) -> Source {
    let optional = function.data_optional;
    let own = |name: &str, doc: &str, ty: TokenStream| {
        let doc = Doc::text(doc);
        let presence = ident(if optional { "optional" } else { "required" });
        Member {
            name: name.to_owned(),
            attributes: quote!(#doc),
            ty,
            key: quote!(rt::Key::#presence(#name)),
            former_names: Vec::new(),
        }
    };
    let maybe = |ty: TokenStream| if optional { quote!(Option<#ty>) } else { ty };
    let (layout, mut members) = match &function.returns {
        Returns::Nothing => ("Inline", Vec::new()),
        Returns::Data(ty) => {
            let doc = if optional {
                "What the store answered; some successful replies have none."
            } else {
                "What the store answered."
            };
            ("Nested", vec![own("data", doc, maybe(scope.owned(ty)))])
        }
        Returns::Page(row, _) => {
            let row = scope.path(row);
            let members = vec![
                own("total_count", "How many rows match in all.", maybe(quote!(i64))),
                own("start_offset", "How many rows come before this page.", maybe(quote!(i64))),
                own("data", "The rows of this page.", quote!(Vec<#row>)),
            ];
            ("Inline", members)
        }
    };
    members.extend(function.reply.iter().map(|field| member(field, scope)));
    let doc = Doc::default().paragraph(format!("The reply to [`{}`].", function.path.name));
    record(name, quote!(#doc), members, layout, None, scope)
}
