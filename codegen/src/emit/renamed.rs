//! What keeps an earlier name compiling, with a warning.

use proc_macro2::TokenStream;
use quote::quote;

use super::source::{Source, ident};
use crate::model::{Meta, Path};

/// The attribute that warns of an earlier name of `current`.
pub(super) fn renamed_to(current: &str) -> TokenStream {
    let note = format!("renamed to `{current}`");
    quote!(#[deprecated(note = #note)])
}

/// The doc and the warning of an item that only stands for `current`.
pub(super) fn earlier_name_of(current: &str) -> TokenStream {
    let warning = renamed_to(current);
    quote!(#[doc = " An earlier name."] #warning)
}

pub(super) fn former_type_names(path: &Path, meta: &Meta) -> Source {
    let aliases = meta.former_type_names(&path.name).into_iter().map(|former| type_alias(&former, &path.name));
    aliases.fold(Source::default(), Source::group)
}

pub(super) fn type_alias(former: &str, current: &str) -> TokenStream {
    let attributes = earlier_name_of(current);
    let former = ident(former);
    let current = ident(current);
    quote!(#attributes pub type #former = #current;)
}
