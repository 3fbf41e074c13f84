//! Finds names that collide, on the wire or once converted to Rust.

use std::collections::BTreeMap;

use crate::diagnostics::{Faults, Span};
use crate::model::{
    Choice, CustomFieldSupport, Field, FromRecord, Function, Meta, Model, Params, Path, Query, Returns, Spec,
};
use crate::names;

/// Type names that generated files use unqualified.
const RESERVED_TYPES: &[&str] = &[
    "BTreeMap",
    "Binary",
    "Box",
    "Clone",
    "Copy",
    "CustomFields",
    "Debug",
    "Decimal",
    "Default",
    "Eq",
    "Err",
    "Extra",
    "From",
    "Function",
    "Hash",
    "Into",
    "IntoIterator",
    "Json",
    "ListWarning",
    "None",
    "Ok",
    "Option",
    "PartialEq",
    // Only `Self` keeps a `_`, which rustc's naming lint allows at the end of a name alone.
    "Self_Field",
    "Self_Response",
    "Some",
    "String",
    "Timestamp",
    "Vec",
    "Weight",
];
const BUILDER_METHODS: &[&str] = &["new", "clone", "default"];
const QUERY_METHODS: &[&str] = &["filter", "sort", "sort_desc", "include", "count", "offset", "named_filter"];
const FILTER_NAMES: &[&str] = &["search", "search_AND", "search_OR", "ondemandcolumns"];
const ENVELOPE_KEYS: &[&str] = &["Function", "Store_Code", "Miva_Request_Timestamp", "Operations", "Iterations"];

/// One namespace, which reports each name that is taken twice.
struct Scope<'a> {
    faults: &'a Faults,
    kind: &'static str,
    /// The server ignores case in keys, as some file systems do in file names.
    ignore_case: bool,
    /// Who holds each name; `None` for a reserved one.
    owners: BTreeMap<String, Option<String>>,
}

impl<'a> Scope<'a> {
    fn new(faults: &'a Faults, kind: &'static str) -> Self {
        Self { faults, kind, ignore_case: false, owners: BTreeMap::new() }
    }

    fn ignoring_case(self) -> Self {
        Self { ignore_case: true, ..self }
    }

    fn fold(&self, name: &str) -> String {
        if self.ignore_case { name.to_lowercase() } else { name.to_owned() }
    }

    fn reserve(mut self, names: &[&str]) -> Self {
        for name in names {
            self.owners.insert(self.fold(name), None);
        }
        self
    }

    fn claim(&mut self, name: &str, owner: &str, span: Span) {
        let kind = self.kind;
        let message = match self.owners.get(&self.fold(name)) {
            _ if name.len() > 120 => format!("`{owner}` gives a {kind} of more than 120 characters"),
            _ if name.is_empty() && kind != "wire value" => format!("`{owner}` gives an empty {kind}"),
            None => return drop(self.owners.insert(self.fold(name), Some(owner.to_owned()))),
            Some(None) => format!("`{owner}` gives the {kind} `{name}`, which is reserved"),
            Some(Some(first)) if first == owner => format!("`{owner}` gives the {kind} `{name}` twice"),
            Some(Some(first)) => format!("`{owner}` and `{first}` collide: both give the {kind} `{name}`"),
        };
        match kind {
            "Rust name" => self.faults.add_with_help(span, message, "rename it, or give it a `name`"),
            _ => self.faults.add(span, message),
        }
    }
}

pub(super) fn check(spec: &Spec, faults: &Faults) {
    type_names(spec, faults);
    for function in spec.functions.values() {
        function_members(function, faults);
    }
    for query in spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query)) {
        query_members(query, faults);
    }
    let inputs = spec.inputs.values().map(|input| (&input.params, &input.from_record));
    for (params, from_record) in inputs.chain(spec.tags.values().map(|tag| (&tag.params, &tag.from_record))) {
        let mut methods = Scope::new(faults, "Rust name").reserve(BUILDER_METHODS);
        setters(params, &mut methods);
        record_constructors(from_record, &mut methods);
        wire_keys(params, Scope::new(faults, "wire key").ignoring_case());
    }
    for model in spec.models.values() {
        let mut rust = Scope::new(faults, "Rust name").reserve(&["extra"]);
        let mut wire = Scope::new(faults, "wire key");
        // Inherited names are taken, but a clash among them is their own model's fault.
        let lineage = spec.lineage(&model.path);
        for (depth, base) in lineage.iter().enumerate().skip(1) {
            // A user's field wins over a built-in one, unless it would take the key of one that is required.
            let yields = |holder: &Model| holder.path.builtin && !model.path.builtin;
            let (name, former) = base.names_as_base();
            for name in std::iter::once(name).chain(former) {
                if depth == 1 {
                    rust.claim(&name, &base.path.key, model.meta.span);
                } else if !yields(lineage[depth - 1]) {
                    rust.owners.insert(name, Some(base.path.key.clone()));
                }
            }
            for field in &base.fields {
                let owner = Some(format!("{}.{}", base.path.key, field.key));
                if !yields(base) {
                    let names = std::iter::once(field.rust_name()).chain(field.former_names());
                    rust.owners.extend(names.map(|name| (name, owner.clone())));
                }
                if !yields(base) || field.required {
                    let keys = std::iter::once(&field.key).chain(field.former_keys());
                    wire.owners.extend(keys.map(|key| (key.clone(), owner.clone())));
                }
            }
        }
        fields(&model.fields, rust, wire);
    }
    for item in spec.enums.values() {
        let mut rust = Scope::new(faults, "variant").reserve(&["Unlisted"]);
        let mut wire = Scope::new(faults, "wire value");
        for value in &item.values {
            rust.claim(&value.name, &value.name, value.meta.span);
            for former in value.meta.former_type_names(&value.name) {
                rust.claim(&former, &value.name, value.meta.span);
            }
            wire.claim(&value.wire, &value.name, value.meta.span);
        }
    }
    for item in spec.identifiers.values() {
        let mut variants = Scope::new(faults, "variant");
        let mut methods = Scope::new(faults, "method");
        for way in &item.ways {
            variants.claim(&names::camel(&way.name), &way.name, way.meta.span);
            methods.claim(&names::snake(&way.name), &way.name, way.meta.span);
        }
    }
}

/// Types are unique across the spec, since any file may import any. Requests need only be so in their area.
fn type_names(spec: &Spec, faults: &Faults) {
    let mut types = Scope::new(faults, "type name").ignoring_case().reserve(RESERVED_TYPES);
    let mut keys = Scope::new(faults, "name in the spec").reserve(&crate::model::Scalar::NAMES.map(|(name, _)| name));
    let items: Vec<(&Path, &Meta)> = (spec.models.values().map(|item| (&item.path, &item.meta)))
        .chain(spec.inputs.values().map(|item| (&item.path, &item.meta)))
        .chain(spec.enums.values().map(|item| (&item.path, &item.meta)))
        .chain(spec.identifiers.values().map(|item| (&item.path, &item.meta)))
        .collect();
    for (path, meta) in &items {
        if keys.owners.get(&path.key) == Some(&None) {
            keys.claim(&path.key, &path.key, meta.span);
        }
        types.claim(&path.name, &path.key, meta.span);
    }
    for (path, meta) in &items {
        for former in meta.former_type_names(&path.name) {
            types.claim(&former, &path.key, meta.span);
        }
    }
    for query in spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query)) {
        if query.path.name.is_empty() {
            types.claim("", &query.path.key, query.span);
        }
        let names = ["Field", "Sort", "Column"].map(|suffix| format!("{}{suffix}", query.path.name));
        let is_namesake = |named: &&Query| query.inline && named.path.name.eq_ignore_ascii_case(&query.path.name);
        if let Some(named) = spec.queries.values().find(is_namesake) {
            let function = &query.path.key;
            let named = &named.path.key;
            let name = &names[0];
            let message = format!("`{function}` and the query `{named}` collide: both give the type name `{name}`");
            let help = format!(
                "write only `query = \"{named}\"` here, or move this function's query keys to a query of another \
                 name, or give the function a `name`"
            );
            faults.add_with_help(query.span, message, help);
        } else {
            names.iter().for_each(|name| types.claim(name, &query.path.key, query.span));
        }
    }
    for function in spec.functions.values() {
        for stem in function.former_query_stems() {
            for suffix in function.own_query().into_iter().flat_map(Query::type_suffixes) {
                types.claim(&format!("{stem}{suffix}"), &function.path.key, function.meta.span);
            }
        }
    }
    let mut areas = BTreeMap::new();
    for function in spec.requests() {
        let scope = areas.entry(&function.path.area).or_insert_with(|| Scope::new(faults, "Rust name").ignoring_case());
        for request in std::iter::once(function.path.name.clone()).chain(function.former_names()) {
            for name in [format!("{request}Response"), request] {
                if let Some(owner) = types.owners.get(&types.fold(&name)) {
                    scope.owners.insert(types.fold(&name), owner.clone());
                }
                scope.claim(&name, &function.path.key, function.meta.span);
            }
        }
    }
}

fn function_members(function: &Function, faults: &Faults) {
    let mut methods = Scope::new(faults, "Rust name").reserve(BUILDER_METHODS);
    let mut keys = Scope::new(faults, "wire key").ignoring_case().reserve(ENVELOPE_KEYS);
    if function.path.key.contains(':') {
        keys = keys.reserve(&["Module_Code", "Module_Function"]);
    }
    if let Some(query) = &function.query {
        methods = methods.reserve(QUERY_METHODS);
        keys = keys.reserve(&["Filter", "Sort", "Offset", "Count"]);
        let mut filters = query.filters.clone();
        filters.list.iter_mut().for_each(|filter| filter.meta.span = function.meta.span);
        setters(&filters, &mut methods);
    }
    setters(&function.params, &mut methods);
    record_constructors(&function.from_record, &mut methods);
    wire_keys(&function.params, keys);

    let page: &[&str] =
        if matches!(function.returns, Returns::Page(..)) { &["total_count", "start_offset"] } else { &[] };
    let rust = Scope::new(faults, "Rust name").reserve(&["data", "extra"]).reserve(page);
    fields(&function.reply, rust, Scope::new(faults, "wire key").reserve(&["data", "success"]).reserve(page));
}

fn setters(params: &Params, methods: &mut Scope<'_>) {
    for param in &params.list {
        for name in std::iter::once(params.rust_name(param)).chain(params.former_names(param)) {
            methods.claim(&name, &param.key, param.meta.span);
        }
    }
}

fn record_constructors(constructors: &[FromRecord], methods: &mut Scope<'_>) {
    for constructor in constructors {
        methods.claim(&constructor.rust_name(), "from_record", constructor.span);
    }
}

/// An identifier may share a key with a new value; the request checks that they are not both set.
fn wire_keys(params: &Params, mut keys: Scope<'_>) {
    // A request holds one value for each key of the spec, even one that is not sent.
    let mut in_spec = Scope::new(keys.faults, "parameter");
    for param in &params.list {
        let is_sent = param.ways.is_empty() && !param.flatten;
        if !is_sent || !keys.owners.contains_key(&keys.fold(&param.key)) {
            in_spec.claim(&param.key, &param.key, param.meta.span);
        }
        for way in &param.ways {
            if keys.owners.get(&keys.fold(&way.key)) == Some(&None) || way.key.is_empty() {
                keys.claim(&way.key, &param.key, param.meta.span);
            }
        }
        if is_sent {
            keys.claim(&param.key, &param.key, param.meta.span);
        }
    }
}

fn fields(fields: &[Field], mut rust: Scope<'_>, mut wire: Scope<'_>) {
    let mut identifiers = Scope::new(rust.faults, "identifier");
    for field in fields {
        if let Some(naming) = &field.names {
            identifiers.claim(&naming.identifier.key, &field.key, field.meta.span);
        }
        for name in std::iter::once(field.rust_name()).chain(field.former_names()) {
            rust.claim(&name, &field.key, field.meta.span);
        }
        for key in std::iter::once(&field.key).chain(field.former_keys()) {
            wire.claim(key, &field.key, field.meta.span);
        }
    }
}

fn query_members(query: &Query, faults: &Faults) {
    wire_keys(&query.filters, Scope::new(faults, "filter name").ignoring_case().reserve(FILTER_NAMES));
    let mut constants = Scope::new(faults, "Rust name");
    for field in &query.search {
        constants.claim(&field.name, &field.key, field.meta.span);
    }
    let variants = |choices: &[Choice], reserved: &[&str]| {
        let mut scope = Scope::new(faults, "Rust name").reserve(reserved);
        choices.iter().for_each(|choice| scope.claim(&choice.name, &choice.key, choice.meta.span));
    };
    variants(&query.sort, &[]);
    let custom = query.custom_fields != CustomFieldSupport::None;
    variants(&query.columns, if custom { &["CustomFields", "CustomFieldsOf"] } else { &[] });
}
