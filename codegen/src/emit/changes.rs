//! What lets a mirror or `Client::changes` follow a list.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{Doc, code};
use super::scope::Scope;
use super::source::ident;
use crate::model::{Changes, Effect, Function, Paging, Returns};

/// The implementation of `TracksChanges`, for a list that can have one.
pub(super) fn emit(function: &Function, scope: &Scope<'_>) -> Option<TokenStream> {
    let stamp = &followed(function)?.field;
    let name = ident(&function.path.name);
    let related = function.changes_with.as_ref().and_then(|with| {
        let list = scope.path(scope.spec.related_list(function)?);
        let time = &with.time;
        let id = &with.id;
        Some(quote!(const RELATED: Option<rt::Related> = Some(rt::Related::new::<#list>(#time, #id));))
    });
    Some(quote! {
        impl rt::TracksChanges for #name {
            const STAMP: &'static str = #stamp;
            #related
        }
    })
}

/// Adds to the request's docs what is followed, and what is missed.
pub(super) fn doc(doc: Doc, function: &Function, scope: &Scope<'_>) -> Doc {
    let Some(changes) = followed(function) else { return doc };
    let follow = scope.core_method("Client::changes");
    let compare = scope.core_method("Client::compare");
    let related = function.changes_with.as_ref().map(|with| {
        let list = code(&with.function);
        format!("A row also comes when {list} names it with a recent {}, so grant that function too.", code(&with.time))
    });
    doc.paragraph(format!(
        "A {} keeps a copy of it in step. {follow} follows it by {}.",
        code("mirror::Mirror"),
        code(&changes.field)
    ))
    .sentence_if(related)
    .paragraph(format!("**Blind spots**, for which there is {compare}:"))
    .append(scope.text(changes.blind_spots.as_deref().unwrap_or("Deleting a row.")))
}

/// A pass reads the same rows more than once, and needs their ids to keep its place.
fn followed(function: &Function) -> Option<&Changes> {
    let can_be_followed = function.effect == Effect::Read && matches!(function.returns, Returns::Page(_, Paging::Id));
    function.changes.as_ref().filter(|_| can_be_followed)
}
