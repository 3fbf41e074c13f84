//! The spec as JSON for the sandbox, one entry a line so that diffs stay short.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::model::{
    Choice, CustomFieldSupport, Field, Form, Function, Operators, Param, Params, Path, Query, Returns, SearchField,
    Spec,
};
use crate::output::{Files, HEADER};

/// Keys whose list is written one item a line.
const LISTED: [&str; 8] = ["params", "fields", "reply", "search", "sort", "columns", "filters", "without"];

type Entries = fn(&Query) -> Vec<Value>;

/// The lists of a query. Each entry has a `key`.
const QUERY_LISTS: [(&str, Entries); 4] = [
    ("search", |query| query.search.iter().map(search_field).collect()),
    ("sort", |query| query.sort.iter().map(choice).collect()),
    ("columns", |query| query.columns.iter().map(choice).collect()),
    ("filters", |query| params(&query.filters)),
];

/// One JSON file for each area, and a `mod.rs` that includes them.
pub fn sandbox_files(spec: &Spec) -> Files {
    let mut files = Files::new();
    let mut index = format!("{HEADER}\n#[rustfmt::skip]\npub(crate) const AREAS: &[&str] = &[\n");
    let empty = json!({ "functions": {}, "models": {}, "inputs": {}, "enums": {}, "queries": {} });
    let mut areas: BTreeMap<_, _> = spec.areas.keys().map(|area| (area, empty.clone())).collect();
    let mut add = |section: &str, path: &Path, item: Value| {
        if let Some(area) = areas.get_mut(&path.area) {
            area[section][&path.key] = item;
        }
    };
    for item in spec.functions.values() {
        add("functions", &item.path, function(item, spec));
    }
    for item in spec.queries.values() {
        add("queries", &item.path, query(item, spec));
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

fn function(function: &Function, spec: &Spec) -> Value {
    let shared_query = function.query.as_ref().filter(|query| !query.inline);
    let paging = if let Returns::Page(_, paging) = function.returns { Some(paging.as_str()) } else { None };
    sparse(json!({
        "effect": function.effect.as_str(),
        "scope": function.domain_scope.then_some("domain"),
        "domain_grant": function.domain_grant,
        "storefront": function.storefront,
        "returns": function.returns.written(),
        "paging": paging,
        "data_optional": function.data_optional,
        "processed": function.processed,
        "resume": function.resume.as_ref().map(|resume| json!({ "param": resume.param, "key": resume.key })),
        "data_is_errors": function.data_is_errors,
        "one_required": function.params.one_required,
        "params": params(&function.params),
        "reply": fields(&function.reply),
        "query": shared_query.map(|query| &query.path.key),
        "own_query": function.own_query().map(|own| query(own, spec)),
    }))
}

/// Only what differs from the query that it extends, so that an entry stands once, as in the spec.
fn query(query: &Query, spec: &Spec) -> Value {
    let base = query.extends.as_ref().and_then(|base| spec.queries.get(&base.key));
    let mut table = json!({
        "extends": base.map(|base| &base.path.key),
        "sort_keywords": query.sort_keywords,
        "custom_fields_need": query.custom_fields_need,
        "custom_fields": match query.custom_fields {
            CustomFieldSupport::None => None,
            CustomFieldSupport::Columns => Some("columns"),
            CustomFieldSupport::SimpleSearch => Some("simple_search"),
            CustomFieldSupport::All => Some("all"),
        },
    });
    let mut without = Vec::new();
    for (list, entries_of) in QUERY_LISTS {
        let mut entries = entries_of(query);
        let inherited = base.map(entries_of).unwrap_or_default();
        let dropped: Vec<_> = inherited.iter().filter(|it| !entries.contains(it)).map(|it| &it["key"]).collect();
        entries.retain(|entry| !inherited.contains(entry) || dropped.contains(&&entry["key"]));
        without.extend(dropped.iter().filter_map(|key| Some(format!("{list}.{}", key.as_str()?))));
        table[list] = entries.into();
    }
    table["without"] = without.into();
    sparse(table)
}

fn search_field(field: &SearchField) -> Value {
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
}

fn choice(choice: &Choice) -> Value {
    sparse(json!({ "key": choice.key, "needs": choice.needs }))
}

fn params(params: &Params) -> Vec<Value> {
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
        Value::Object(entries) if (depth < 3 || key == "own_query") && !entries.is_empty() => {
            let line = |(key, value): (&String, _)| format!("{}: {}", json!(key), layout(value, depth + 1, key));
            block('{', entries.iter().map(line).collect(), '}')
        }
        Value::Array(items) if LISTED.contains(&key) => block('[', items.iter().map(Value::to_string).collect(), ']'),
        other => other.to_string(),
    }
}
