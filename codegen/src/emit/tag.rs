//! What a provisioning tag has beyond a function.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::code;
use super::shape;
use crate::model::{Harmless, Tag};

/// The constant `TAG`.
pub(super) fn constant(tag: &Tag, harmless: &Harmless) -> TokenStream {
    let Tag { element, param, .. } = tag;
    let calls = [
        tag.module.as_ref().map(|code| quote!(.module(#code))),
        tag.feature.as_ref().map(|feature| quote!(.feature(#feature))),
        shape::wording_list("refusal_leaves_unless", &harmless.wordings),
    ];
    quote!(const TAG: &rt::Tag = &rt::Tag::new(#element, #param) #(#calls)*;)
}

/// The closing paragraph of its docs.
pub(super) fn how_it_is_sent(tag: &Tag) -> String {
    let module = tag.module.as_ref().map(|module| {
        let installs = if tag.feature.is_some() { ", which it installs in the store if need be" } else { "" };
        format!(" of the module {}{installs}", code(module))
    });
    format!(
        "This is the provisioning tag {}{}. Grant {} to the token.",
        code(&tag.element),
        module.unwrap_or_default(),
        code(&tag.carrier)
    )
}
