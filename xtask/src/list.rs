//! `cargo xtask list`

use std::path::PathBuf;
use std::process::ExitCode;

use miva_codegen::__internal::model::{Choice, CustomFieldSupport, Evidence, Function, Paging, Returns};
use serde_json::{Value, json};

use crate::{Result, workspace};

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON array, with each function's wire names
    #[arg(long)]
    json: bool,
    /// A spec folder of your own, whose functions are listed instead
    #[arg(long, value_name = "DIR")]
    spec: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result {
    let spec = workspace::spec(args.spec.as_deref())?;
    let functions = spec.functions.values();
    let text = if args.json {
        let root = if args.spec.is_some() { "" } else { "miva_functions::" };
        format!("{:#}\n", Value::from_iter(functions.map(|function| describe(function, root))))
    } else {
        let width = spec.functions.keys().map(String::len).max().unwrap_or(0);
        let line = |function: &Function| {
            let path = &function.path;
            let effect = function.effect.as_str();
            format!("{:width$}  {effect:5}  {}::{}\n", path.key, path.area, path.name)
        };
        functions.map(line).collect()
    };
    workspace::print(&text).map(|()| ExitCode::SUCCESS)
}

fn describe(function: &Function, root: &str) -> Value {
    let path = &function.path;
    let query = function.query.as_ref();
    let request = format!("{root}{}::{}", path.area, path.name);
    let paging = if let Returns::Page(_, paging) = function.returns { Some(paging) } else { None };
    let mut params = Vec::new();
    let list_params = (query.iter().flat_map(|_| ["Filter", "Sort"]))
        .chain(paging.filter(|paging| *paging != Paging::None).into_iter().flat_map(|_| ["Offset", "Count"]));
    for key in function.params.list.iter().flat_map(|param| param.wire_keys()).chain(list_params) {
        if !params.contains(&key) {
            params.push(key);
        }
    }
    let custom = query.map_or(CustomFieldSupport::None, |query| query.custom_fields);
    let names = |keys: Vec<&str>, with_custom: bool| {
        Value::from_iter(keys.into_iter().chain(with_custom.then_some("CustomField_Values:*")))
    };
    let search = query.iter().flat_map(|query| &query.search).map(|field| field.key.as_str()).collect();
    json!({
        "name": path.key,
        "response": format!("{request}Response"),
        "request": request,
        "effect": function.effect.as_str(),
        "storefront": function.storefront,
        "params": params,
        "search": names(search, custom.can_search()),
        "sort": names(keys(query.map(|query| &query.sort)), custom == CustomFieldSupport::All),
        "columns": names(keys(query.map(|query| &query.columns)), custom != CustomFieldSupport::None),
        "filters": Value::from_iter(query.iter().flat_map(|query| &query.filters.list).map(|filter| filter.key.as_str())),
        "paging": paging.map(Paging::as_str),
        "source": match function.evidence {
            Evidence::Server => "server",
            Evidence::Sdk => "sdk",
            Evidence::Docs => "docs",
        },
    })
}

fn keys(choices: Option<&Vec<Choice>>) -> Vec<&str> {
    choices.into_iter().flatten().map(|choice| choice.key.as_str()).collect()
}
