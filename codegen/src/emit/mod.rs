//! Turns the resolved model into files: one for each function or type, so that a diff stays local.

mod docs;
mod enums;
mod function;
mod query;
mod record;
mod request;
mod sandbox;
mod scope;
mod shape;
mod source;

use std::collections::{BTreeMap, BTreeSet};

use quote::quote;

pub use self::sandbox::sandbox_files;
use self::scope::Scope;
pub(crate) use self::source::HEADER;
use self::source::{Source, ident};
use crate::model::{Path, Returns, Spec};
use crate::parallel::in_shares;
use crate::{Error, names};

/// File contents by path, with `/` between folders.
pub type Files = BTreeMap<String, String>;

/// The Rust files for a spec. A spec that extends the built-in one gets a module tree for a user's crate.
pub fn rust_files(spec: &Spec) -> Result<Files, Error> {
    let mut tree = Tree { spec, files: Files::new(), modules: BTreeMap::new() };
    tree.add("fn", &spec.functions, |item| &item.path, function::emit)?;
    tree.add("model", &spec.models, |item| &item.path, record::model)?;
    tree.add("input", &spec.inputs, |item| &item.path, request::input)?;
    tree.add("enum", &spec.enums, |item| &item.path, |item, _| enums::wire_enum(item))?;
    tree.add("id", &spec.identifiers, |item| &item.path, |item, _| enums::identifier(item))?;
    tree.add("query", &spec.queries, |item| &item.path, query::emit)?;
    tree.finish()
}

struct Tree<'a> {
    spec: &'a Spec,
    files: Files,
    modules: BTreeMap<&'a str, BTreeSet<String>>,
}

impl<'a> Tree<'a> {
    /// Adds one file for each item.
    fn add<T: Sync>(
        &mut self,
        kind: &str,
        items: &'a BTreeMap<String, T>,
        path_of: fn(&T) -> &Path,
        emit: fn(&T, &Scope<'_>) -> Source,
    ) -> Result<(), Error> {
        let render = |item: &&T| {
            // A function or a query may share its name with a type that it imports.
            let scope = Scope::new(self.spec, matches!(kind, "model" | "input").then(|| path_of(item)));
            let body = emit(item, &scope);
            Source::default().group(scope.imports()).append(body).render()
        };
        let items: Vec<_> = items.values().collect();
        let texts = in_shares(&items, |share| share.iter().map(render).collect::<Result<Vec<_>, _>>())?;
        for (path, text) in items.into_iter().map(path_of).zip(texts.into_iter().flatten()) {
            let module = format!("{kind}_{}", names::file(&path.name));
            self.files.insert(format!("{}/{module}.rs", path.area), text);
            self.modules.entry(&path.area).or_default().insert(module);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Files, Error> {
        let mut root = Source::default();
        let mut features: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for (user, used) in uses(self.spec).into_iter().filter(|(_, used)| used.builtin) {
            features.entry(&user.area).or_default().insert(&used.area);
        }
        for (area, doc) in &self.spec.areas {
            let modules: Vec<_> =
                self.modules.get(area.as_str()).into_iter().flatten().map(|name| ident(name)).collect();
            let index = Source::default().group(quote!(#(mod #modules;)*)).group(quote!(#(pub use #modules::*;)*));
            let features = features.get(area.as_str()).map(feature_checks).unwrap_or_default();
            self.files.insert(format!("{area}/mod.rs"), index.render()? + &features);

            let (name, doc) = (ident(area), docs::Doc::text(doc));
            // A user's program need not call everything in its spec, and has lints and a style of its own.
            let gate = match self.spec.builtin {
                None => quote!(#[cfg(feature = #area)] #[allow(deprecated)]),
                Some(_) => quote!(#[rustfmt::skip] #[allow(deprecated, dead_code, unused_imports, clippy::all)]),
            };
            root = root.group(quote!(#doc #gate pub mod #name;));
        }
        self.files.insert("mod.rs".to_owned(), root.render()?);
        Ok(self.files)
    }
}

/// Imports that fail if a feature is off. rustc shows the line, so its comment tells the user what to do.
fn feature_checks(areas: &BTreeSet<&str>) -> String {
    let line =
        |area| format!("use ::miva_functions::{area} as _; // Turn on the `{area}` feature of miva-functions.\n");
    std::iter::once("\n".to_owned()).chain(areas.iter().map(line)).collect()
}

/// For each area, the other areas whose types its own refer to.
pub fn area_dependencies(spec: &Spec) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut needs: BTreeMap<_, BTreeSet<_>> = spec.areas.keys().map(|area| (area.as_str(), BTreeSet::new())).collect();
    for (user, used) in uses(spec).into_iter().filter(|(user, used)| user.area != used.area && !used.builtin) {
        needs.entry(user.area.as_str()).or_default().insert(used.area.as_str());
    }
    needs
}

/// Each item with each type that its code names.
fn uses(spec: &Spec) -> Vec<(&Path, &Path)> {
    let mut uses: Vec<(&Path, &Path)> = Vec::new();
    for function in spec.functions.values() {
        let returned = match &function.returns {
            Returns::Nothing => None,
            Returns::Data(ty) => ty.path(),
            Returns::Page(row, _) => Some(row),
        };
        let filters = function.query.iter().flat_map(|query| &query.filters.list);
        let types = (function.params.list.iter().chain(filters).map(|param| &param.ty))
            .chain(function.reply.iter().map(|field| &field.ty))
            .chain(function.own_query().into_iter().flat_map(|query| &query.search).map(|field| &field.ty));
        let paths =
            types.filter_map(|ty| ty.path()).chain(returned).chain(function.query.iter().map(|query| &query.path));
        uses.extend(paths.map(|used| (&function.path, used)));
    }
    for model in spec.models.values() {
        let paths = model.fields.iter().filter_map(|field| field.ty.path()).chain(&model.extends);
        uses.extend(paths.map(|used| (&model.path, used)));
    }
    for input in spec.inputs.values() {
        uses.extend(input.params.list.iter().filter_map(|param| Some((&input.path, param.ty.path()?))));
    }
    for query in spec.queries.values() {
        uses.extend(query.search.iter().filter_map(|field| Some((&query.path, field.ty.path()?))));
    }
    uses
}
