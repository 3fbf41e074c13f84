//! The query of a full request: its search fields, named filters, columns, a sort and a page.

use miva_codegen::__internal::model::{
    CustomFieldSupport, Function, Limits, Operators, Paging, Returns, Scalar, SearchField, Spec, Type,
};
use serde_json::{Value, json};

use crate::request::{self, Members, Pick};
use crate::sample::{SECRET, Sample, number_for, plain, rust_path};

/// The setters, and the members that they must send. It filters by each of the `searched` fields.
pub fn sample(spec: &Spec, function: &Function, searched: &[SearchField]) -> (String, Members) {
    let mut code = String::new();
    let mut members = Members::new();
    let mut filters = Vec::new();
    let Some(query) = &function.query else { return (code, members) };
    let stem = rust_path(&query.path);
    for field in searched {
        let (call, condition) = condition(spec, field);
        code += &format!(".filter({stem}Field::{}.{call})", field.name);
        filters.push(json!({"name": "search", "value": [condition]}));
    }
    // One that excludes a search or a page has its own test.
    for filter in query.filters.list.iter().filter(|filter| filter.excludes.is_none()) {
        code += &format!(".{}({})", query.filters.rust_name(filter), request::code(spec, filter, &filter.ty));
        let value = request::json(spec, filter, &filter.ty, Pick { full: true, way: 0 });
        filters.push(json!({"name": filter.key, "value": value.expect("a named filter holds no look-up")}));
    }
    let mut columns = Vec::new();
    for column in &query.columns {
        let argument = if column.key.ends_with('*') { "(\"rest\".to_owned())" } else { "" };
        code += &format!(".include({stem}Column::{}{argument})", column.name);
        columns.push(column.key.replace('*', "rest"));
    }
    if query.custom_fields != CustomFieldSupport::None {
        code += &format!(".include({stem}Column::CustomFields)");
        columns.push("CustomField_Values:*".to_owned());
    }
    if !columns.is_empty() {
        filters.push(json!({"name": "ondemandcolumns", "value": columns}));
    }
    if !filters.is_empty() {
        members.insert("Filter".to_owned(), filters.into());
    }
    if let Some(sort) = query.sort.last() {
        let (setter, sign) = if query.sort_keywords { ("sort", "") } else { ("sort_desc", "-") };
        code += &format!(".{setter}({stem}Sort::{})", sort.name);
        members.insert("Sort".to_owned(), format!("{sign}{}", sort.key).into());
    }
    if matches!(function.returns, Returns::Page(_, Paging::Id | Paging::Offset)) {
        code += ".count(20).offset(40)";
        members.extend([("Count".to_owned(), 20.into()), ("Offset".to_owned(), 40.into())]);
    }
    (code, members)
}

fn condition(spec: &Spec, field: &SearchField) -> (String, Value) {
    let number = if field.secret { SECRET } else { number_for(&field.key) };
    let Sample { code, mut json } = plain(spec, &field.ty, &field.key, &Limits::default(), number);
    if field.rfc3339 {
        let seconds = number_for(&field.key);
        json = format!("1970-01-01T00:{:02}:{:02}Z", seconds / 60, seconds % 60).into();
    }
    match (field.operators, &field.ty) {
        (Operators::All, Type::Scalar(Scalar::Bool)) => {
            ("is_true()".to_owned(), json!({"field": field.key, "operator": "TRUE"}))
        }
        (Operators::In, _) => {
            let list = json.as_str().map_or_else(|| json.to_string(), str::to_owned);
            (format!("is_in([{code}])"), json!({"field": field.key, "operator": "IN", "value": list}))
        }
        _ => (format!("eq({code})"), json!({"field": field.key, "operator": "EQ", "value": json})),
    }
}
