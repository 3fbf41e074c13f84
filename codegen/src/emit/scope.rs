//! Names types from inside one file, in code and in docs, and collects the imports that this takes.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::quote;

use super::areas::Availability;
use super::docs::{Doc, code};
use super::links::{Link, Links, Site};
use super::source::ident;
use crate::model::{Enum, Function, Identifier, Input, Meta, Model, Path, Query, Scalar, Spec, Type};

/// The item of the spec that one file is generated from.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Function(&'a Function),
    Model(&'a Model),
    Input(&'a Input),
    Enum(&'a Enum),
    Identifier(&'a Identifier),
    Query(&'a Query),
}

impl<'a> Subject<'a> {
    pub fn all(spec: &'a Spec) -> Vec<Self> {
        let mut all: Vec<_> = spec.requests().map(Self::Function).collect();
        all.extend(spec.models.values().map(Self::Model));
        all.extend(spec.inputs.values().map(Self::Input));
        all.extend(spec.enums.values().map(Self::Enum));
        all.extend(spec.identifiers.values().map(Self::Identifier));
        all.extend(spec.queries.values().map(Self::Query));
        all
    }

    pub fn path(self) -> &'a Path {
        match self {
            Self::Function(Function { path, .. })
            | Self::Model(Model { path, .. })
            | Self::Input(Input { path, .. })
            | Self::Enum(Enum { path, .. })
            | Self::Identifier(Identifier { path, .. })
            | Self::Query(Query { path, .. }) => path,
        }
    }

    /// Whether the file defines the type `path`. A function or a query may share its name with a type that it imports.
    fn defines(self, path: &Path) -> bool {
        matches!(self, Self::Model(_) | Self::Input(_)) && self.path() == path
    }

    fn has_param(self, key: &str) -> bool {
        let (Self::Function(Function { params, .. }) | Self::Input(Input { params, .. })) = self else { return false };
        params.list.iter().any(|param| param.wire_keys().contains(&key))
    }
}

pub(super) struct Scope<'a> {
    pub spec: &'a Spec,
    links: &'a Links<'a>,
    subject: Subject<'a>,
    from_core: RefCell<BTreeSet<&'static str>>,
    from_areas: RefCell<BTreeMap<String, BTreeSet<String>>>,
    uses_map: Cell<bool>,
}

impl<'a> Scope<'a> {
    pub fn new(spec: &'a Spec, links: &'a Links<'a>, subject: Subject<'a>) -> Self {
        Self {
            spec,
            links,
            subject,
            from_core: RefCell::default(),
            from_areas: RefCell::default(),
            uses_map: Cell::default(),
        }
    }

    /// The spec's description of something in this file.
    pub fn doc(&self, meta: &Meta) -> Doc {
        self.text(meta.doc.as_deref().unwrap_or_default())
    }

    /// Like [`Doc::finish`], for a field or a parameter, of which there may be nothing to say.
    pub fn finish_member_doc(&self, doc: Doc, meta: &Meta) -> TokenStream {
        // A user's crate may forbid `missing_docs`, which no `allow` can lift but an empty doc satisfies.
        let needs_empty_doc = doc.is_empty() && meta.since.is_none() && self.spec.builtin.is_some();
        let empty_doc = needs_empty_doc.then(|| quote!(#[doc = ""]));
        let doc = doc.finish(meta);
        quote!(#empty_doc #doc)
    }

    /// Plain text, in which a name in backticks becomes a link to its Rust item.
    pub fn text(&self, text: &str) -> Doc {
        Doc::linked(text, &|name, paragraph| self.link(name, paragraph))
    }

    /// Markdown that names the on-demand column `key`, to be used in `doc`.
    pub fn column(&self, key: &str, doc: &mut Doc) -> String {
        self.column_link(key).map_or_else(|| code(key), |link| doc.link(link))
    }

    /// Markdown that names a method such as `Client::send`.
    pub fn core_method(&self, name: &str) -> String {
        self.links.to_core_method(name).map_or_else(|| code(name), |link| link.inline())
    }

    fn link(&self, name: &str, paragraph: &str) -> Option<Link> {
        if self.subject.has_param(name) {
            return None;
        }
        if let Some(target) = self.links.item(name, self.site()) {
            return self.links.to_item(&target, self.site());
        }
        // Most columns share their name with the field that they bring, so only the words around it can tell.
        let column = if paragraph.contains("column") { self.column_link(name) } else { None };
        column.or_else(|| self.links.to_core_method(name))
    }

    fn column_link(&self, key: &str) -> Option<Link> {
        let at_hand = match self.subject {
            Subject::Function(function) => function.query.iter().collect(),
            Subject::Query(query) => vec![query],
            Subject::Model(model) => self.links.queries_of_model(&model.path),
            Subject::Input(_) | Subject::Enum(_) | Subject::Identifier(_) => Vec::new(),
        };
        self.links.to_item(&self.links.column(key, &at_hand)?, self.site())
    }

    /// Whether this file can count on the type `path`.
    pub fn availability(&self, path: &Path) -> Availability {
        self.links.features.of_item(path, &self.subject.path().area)
    }

    fn site(&self) -> Site<'a> {
        Site::Item(&self.subject.path().area)
    }

    /// A public type of the core. Each is listed among the reserved type names.
    pub fn core(&self, name: &'static str) -> TokenStream {
        self.from_core.borrow_mut().insert(name);
        let name = ident(name);
        quote!(#name)
    }

    /// The module that holds `path`, for a link in the docs.
    pub fn module_of(&self, path: &Path) -> String {
        self.links.module_of(path, self.site())
    }

    pub fn path(&self, path: &Path) -> TokenStream {
        self.path_with_suffix(path, "")
    }

    /// One of the types that a query's stem gives.
    pub fn path_with_suffix(&self, path: &Path, suffix: &str) -> TokenStream {
        let name = format!("{}{suffix}", path.name);
        let area = ident(&path.area);
        let item = ident(&name);
        if path.builtin {
            // In full, as the user's spec may use the same name.
            return quote!(::miva_functions::#area::#item);
        }
        if !self.subject.defines(path) {
            self.from_areas.borrow_mut().entry(path.area.clone()).or_default().insert(name);
        }
        quote!(#item)
    }

    /// The type that a reply or a search field has.
    pub fn owned(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Scalar(Scalar::Int) => quote!(i64),
            Type::Scalar(Scalar::Bool) => quote!(bool),
            Type::Scalar(Scalar::String | Scalar::Code) => quote!(String),
            Type::Scalar(Scalar::Decimal | Scalar::Price | Scalar::Amount | Scalar::Weight) => self.core("Decimal"),
            Type::Scalar(Scalar::Timestamp) => self.core("Timestamp"),
            Type::Scalar(Scalar::Binary) => self.core("Binary"),
            Type::Scalar(Scalar::CustomFields) => self.core("CustomFields"),
            Type::Scalar(Scalar::Json) => self.core("Json"),
            Type::Scalar(Scalar::Warning) => self.core("ListWarning"),
            Type::List(item) => {
                let item = self.owned(item);
                quote!(Vec<#item>)
            }
            Type::Map(value) => {
                self.uses_map.set(true);
                let value = self.owned(value);
                quote!(BTreeMap<String, #value>)
            }
            Type::Model(path) | Type::Input(path) | Type::Enum(path) | Type::Identifier(path) => self.path(path),
        }
    }

    pub fn imports(&self) -> TokenStream {
        let is_extension = self.spec.builtin.is_some();
        let map = self.uses_map.get().then(|| {
            quote!(
                use std::collections::BTreeMap;
            )
        });
        let core = ident(if is_extension { "miva_functions" } else { "miva_core" });
        let root = if is_extension { quote!(super::super) } else { quote!(crate) };
        let from_core = self.from_core.borrow();
        let from_areas = self.from_areas.borrow();
        let from_core = from_core.iter().map(|name| ident(name));
        let from_areas = from_areas.iter().map(|(area, names)| {
            let area = ident(area);
            let names = names.iter().map(|name| ident(name));
            quote!(use #root::#area::{#(#names),*};)
        });
        quote!(#map use #core::{__private as rt #(, #from_core)*}; #(#from_areas)*)
    }
}
