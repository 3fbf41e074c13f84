//! The spec as JSON for the sandbox, one entry a line so that diffs stay short.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::model::{Choice, CustomFieldSupport, Field, Form, Function, Operators, Param, Params, Path, Returns, Spec};
use crate::output::{Files, HEADER};

/// Keys whose list is written one item a line.
const LISTED: [&str; 5] = ["params", "fields", "reply", "search", "filters"];

/// One JSON file for each area, and a `mod.rs` that includes them.
pub fn sandbox_files(spec: &Spec) -> Files {
    let mut files = Files::new();
    let mut index = format!("{HEADER}\n#[rustfmt::skip]\npub(crate) const AREAS: &[&str] = &[\n");
    let empty = json!({ "functions": {}, "models": {}, "inputs": {}, "enums": {} });
    let mut areas: BTreeMap<_, _> = spec.areas.keys().map(|area| (area, empty.clone())).collect();
    let mut add = |section: &str, path: &Path, item: Value| {
        if let Some(area) = areas.get_mut(&path.area) {
            area[section][&path.key] = item;
        }
    };
    for item in spec.functions.values() {
        add("functions", &item.path, function(item));
    }
    for item in spec.models.values() {
        let extends = item.extends.as_ref().map(|base| &base.key);
        add("models", &item.path, sparse(json!({ "extends": extends, "fields": fields(&item.fields) })));
    }
    for item in spec.inputs.values().filter(|input| input.form == Form::Object) {
        let input = json!({ "params": params(&item.params), "one_required": item.params.one_required });
        add("inputs", &item.path, sparse(input));
    }
    for item in spec.enums.values() {
        let wire = |wire: &str| wire.parse::<i64>().ok().filter(|_| item.numeric).map_or(json!(wire), Value::from);
        add("enums", &item.path, item.values.iter().map(|value| wire(&value.wire)).collect());
    }
    for (area, mut content) in areas {
        // Keys are in order already, unless another crate of the build has turned on `preserve_order`.
        content.sort_all_objects();
        files.insert(format!("{area}.json"), layout(&content, 0, "") + "\n");
        index += &format!("    include_str!(\"{area}.json\"),\n");
    }
    files.insert("mod.rs".to_owned(), index + "];\n");
    files
}

fn function(function: &Function) -> Value {
    let query = function.query.as_ref();
    let paging = if let Returns::Page(_, paging) = function.returns { Some(paging.as_str()) } else { None };
    let search = query.into_iter().flat_map(|query| &query.search).map(|field| {
        let operators = match field.operators {
            Operators::All => None,
            Operators::Eq => Some("eq"),
            Operators::In => Some("in"),
        };
        sparse(json!({
            "key": field.key,
            "type": field.ty.to_string(),
            "operators": operators,
            "rfc3339": field.rfc3339,
            "several_columns": field.several_columns,
            "null_as_blank": field.null_as_blank,
            "needs": field.needs,
        }))
    });
    sparse(json!({
        "effect": function.effect.as_str(),
        "scope": function.domain_scope.then_some("domain"),
        "domain_grant": function.domain_grant,
        "returns": function.returns.written(),
        "paging": paging,
        "data_optional": function.data_optional,
        "processed": function.processed,
        "resume": function.resume.as_ref().map(|resume| json!({ "param": resume.param, "key": resume.key })),
        "data_is_errors": function.data_is_errors,
        "one_required": function.params.one_required,
        "params": params(&function.params),
        "reply": fields(&function.reply),
        "search": Value::from_iter(search),
        "sort": query.map(|query| Value::from_iter(query.sort.iter().map(|choice| choice.key.as_str()))),
        "columns": query.map(|query| Value::from_iter(query.columns.iter().map(|choice| choice.key.as_str()))),
        "sort_needs": query.map(|query| needs(&query.sort)),
        "column_needs": query.map(|query| needs(&query.columns)),
        "custom_fields_need": query.map(|query| &query.custom_fields_need),
        "filters": query.map(|query| params(&query.filters)),
        "custom_fields": query.and_then(|query| match query.custom_fields {
            CustomFieldSupport::None => None,
            CustomFieldSupport::Columns => Some("columns"),
            CustomFieldSupport::SimpleSearch => Some("simple_search"),
            CustomFieldSupport::All => Some("all"),
        }),
    }))
}

/// The columns that each sort field or column needs, by its key.
fn needs(choices: &[Choice]) -> Value {
    let needy = choices.iter().filter(|choice| !choice.needs.is_empty());
    needy.map(|choice| (choice.key.clone(), json!(choice.needs))).collect()
}

fn params(params: &Params) -> Value {
    let param = |param: &Param| {
        let ways = param.ways.iter().map(|way| {
            sparse(json!({ "key": way.key, "type": crate::model::Type::Scalar(way.ty).to_string(), "also": way.also }))
        });
        sparse(json!({
            "key": param.key,
            "type": param.ty.to_string(),
            "required": param.required,
            "not_blank": param.limits.not_blank,
            "max_len": param.limits.max_len,
            "stored_len": param.limits.stored_len,
            "positive": param.limits.positive,
            "digits": param.limits.digits,
            "min": param.limits.min,
            "max": param.limits.max,
            "needs": param.needs,
            "required_if": param.required_if.as_ref().map(|(key, values)| json!({ "param": key, "values": values })),
            "flatten": param.flatten,
            "by": Value::from_iter(ways),
        }))
    };
    params.list.iter().map(param).collect()
}

fn fields(fields: &[Field]) -> Value {
    let field = |field: &Field| {
        sparse(json!({
            "key": field.key,
            "type": field.ty.to_string(),
            "required": field.required,
            "column": field.column,
            "unfinished": field.unfinished,
        }))
    };
    fields.iter().map(field).collect()
}

/// Drops the keys that hold their default.
fn sparse(mut object: Value) -> Value {
    if let Value::Object(entries) = &mut object {
        entries.retain(|_, value| ![Value::Null, json!(false), json!([]), json!({})].contains(value));
    }
    object
}

/// `key` is the one that `value` stands under.
fn layout(value: &Value, depth: usize, key: &str) -> String {
    let indent = "  ".repeat(depth);
    let block = |open: char, lines: Vec<String>, close: char| {
        format!("{open}\n{indent}  {}\n{indent}{close}", lines.join(&format!(",\n{indent}  ")))
    };
    match value {
        Value::Object(entries) if depth < 3 && !entries.is_empty() => {
            let line = |(key, value): (&String, _)| format!("{}: {}", json!(key), layout(value, depth + 1, key));
            block('{', entries.iter().map(line).collect(), '}')
        }
        Value::Array(items) if LISTED.contains(&key) => block('[', items.iter().map(Value::to_string).collect(), ']'),
        other => other.to_string(),
    }
}
