//! Turns the resolved model into files: one for each function or type, so that a diff stays local.

mod area_page;
mod areas;
mod argument;
mod changes;
mod choice;
mod docs;
mod enums;
mod example;
mod from_record;
mod function;
mod links;
mod markdown;
mod query;
mod record;
mod renamed;
mod request;
mod sandbox;
mod scope;
mod shape;
mod source;
mod tag;

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::quote;

pub use self::areas::{area_dependencies, areas_turned_on};
use self::links::Links;
pub use self::sandbox::sandbox_files;
use self::scope::{Scope, Subject};
use self::source::{Source, ident};
use crate::model::{Form, Spec};
use crate::output::Files;
use crate::parallel::in_shares;
use crate::{Error, names};

/// The Rust files for a spec. A spec that extends the built-in one gets a module tree for a user's crate.
pub fn rust_files(spec: &Spec) -> Result<Files, Error> {
    let links = Links::new(spec);
    let subjects = Subject::all(spec);
    let render = |subject: &Subject<'_>| {
        let scope = Scope::new(spec, &links, *subject);
        let body = body(*subject, &scope);
        Source::default().group(scope.imports()).append(body).render()
    };
    let texts = in_shares(&subjects, |share| share.iter().map(render).collect::<Result<Vec<_>, _>>())?;

    let mut files = Files::new();
    let mut indexes: BTreeMap<&str, AreaIndex<'_>> = BTreeMap::new();
    for (subject, text) in subjects.iter().zip(texts.into_iter().flatten()) {
        let path = subject.path();
        let module = format!("{}_{}", file_prefix(*subject), names::file(&path.name));
        files.insert(format!("{}/{module}.rs", path.area), text);
        indexes.entry(&path.area).or_default().modules.insert(module);
    }
    for function in spec.requests() {
        let Some(text) = example::test_module(function, spec) else { continue };
        let module = format!("example_{}", names::file(&function.path.name));
        files.insert(format!("{}/{module}.rs", function.path.area), text);
        indexes.entry(&function.path.area).or_default().examples.insert(module);
    }
    for (user, used) in areas::uses(spec).into_iter().filter(|(_, used)| used.builtin) {
        indexes.entry(&user.area).or_default().builtin_areas.insert(&used.area);
    }

    let mut root = Source::default();
    for area in spec.areas.keys() {
        let index = indexes.remove(area.as_str()).unwrap_or_default();
        files.insert(format!("{area}/mod.rs"), index.render()?);
        root = root.group(area_module(spec, area, &links));
    }
    files.insert("mod.rs".to_owned(), root.render()?);
    Ok(files)
}

fn body(subject: Subject<'_>, scope: &Scope<'_>) -> Source {
    match subject {
        Subject::Function(item) => function::emit(item, scope),
        Subject::Input(item) if item.form == Form::Choice => choice::emit(item, scope),
        Subject::Input(item) => request::input(item, scope),
        Subject::Model(item) => record::model(item, scope).append(from_record::identifiers(item, scope)),
        Subject::Enum(item) => enums::wire_enum(item, scope),
        Subject::Identifier(item) => enums::identifier(item, scope),
        Subject::Query(item) => query::emit(item, scope),
    }
}

fn file_prefix(subject: Subject<'_>) -> &'static str {
    match subject {
        Subject::Function(item) if item.tag.is_some() => "tag",
        Subject::Function(_) => "fn",
        Subject::Input(_) => "input",
        Subject::Model(_) => "model",
        Subject::Enum(_) => "enum",
        Subject::Identifier(_) => "id",
        Subject::Query(_) => "query",
    }
}

fn area_module(spec: &Spec, area: &str, links: &Links<'_>) -> TokenStream {
    let name = ident(area);
    let doc = area_page::doc(spec, area, links);
    let attributes = match spec.builtin {
        // A field whose name says it all has no doc.
        None => quote!(#[cfg(feature = #area)] #[allow(deprecated, missing_docs)]),
        // A user's program need not call everything in its spec, and has lints and a style of its own.
        Some(_) => quote! {
            #[rustfmt::skip]
            #[allow(deprecated, dead_code, unused_imports, clippy::all, rustdoc::redundant_explicit_links)]
        },
    };
    quote!(#doc #attributes pub mod #name;)
}

/// What an area's `mod.rs` lists.
#[derive(Default)]
struct AreaIndex<'a> {
    modules: BTreeSet<String>,
    /// Modules that only `cargo test` compiles.
    examples: BTreeSet<String>,
    /// In a user's spec, the areas of `miva-functions` whose types it names.
    builtin_areas: BTreeSet<&'a str>,
}

impl AreaIndex<'_> {
    fn render(&self) -> Result<String, Error> {
        let modules: Vec<_> = self.modules.iter().map(|name| ident(name)).collect();
        let examples = self.examples.iter().map(|name| ident(name));
        let mut text = Source::default()
            .group(quote!(#(mod #modules;)*))
            .group(quote!(#(#[cfg(test)] mod #examples;)*))
            .group(quote!(#(pub use #modules::*;)*))
            .render()?;
        if !self.builtin_areas.is_empty() {
            text.push('\n');
        }
        // These imports fail if a feature is off. rustc shows the line, so its comment tells the user what to do.
        for area in &self.builtin_areas {
            text += &format!("use ::miva_functions::{area} as _; // Turn on the `{area}` feature of miva-functions.\n");
        }
        Ok(text)
    }
}
