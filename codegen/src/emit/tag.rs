//! What a provisioning tag has beyond a function.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::code;
use super::shape;
use crate::model::Tag;

/// The constant `TAG`.
pub(super) fn constant(tag: &Tag) -> TokenStream {
    let Tag { element, param, .. } = tag;
    let harmless = tag.harmless.iter().map(shape::wording);
    let calls = [
        tag.module.as_ref().map(|code| quote!(.module(#code))),
        tag.feature.as_ref().map(|feature| quote!(.feature(#feature))),
        (!tag.harmless.is_empty()).then(|| quote!(.refusal_leaves_unless(&[#(#harmless),*]))),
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
