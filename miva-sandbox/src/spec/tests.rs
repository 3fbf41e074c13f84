//! Runs every function in the spec, and holds each reply against the spec's models.

use std::collections::BTreeSet;

use super::leniency::{ALIASES, ALWAYS_PAGED, NOT_OFFERED, OPEN_ENUMS, OPTIONAL};
use super::{Checker, Field, Function, Param, element_type, get};
use crate::functions::{self, Context};
use crate::json::{Json, object};
use crate::query::Query;
use crate::sample::Sampler;
use crate::state::{Shape, State};
use crate::wire::Input;

fn assert_fields<'a>(fields: impl IntoIterator<Item = &'a Field>, object: &Json, path: &str) {
    for field in fields {
        let path = format!("{path}.{}", field.key);
        let mut values = object.members().filter(|(key, _)| *key == field.key).map(|(_, value)| value);
        match values.next() {
            Some(value) => {
                assert_conforms(&field.r#type, value, &path);
                assert!(!field.unfinished.contains(&value.to_string().replace('"', "")), "{path} is unfinished");
            }
            None => assert!(!field.required, "{path} is missing"),
        }
        assert!(values.next().is_none(), "{path} is written twice");
    }
}

fn assert_conforms(r#type: &str, value: &Json, path: &str) {
    if let Some(inner) = element_type(r#type, "page") {
        assert!(matches!(value.get("total_count"), Some(Json::Int(_))), "{path} has no count");
        return assert_conforms(&format!("list<{inner}>"), value.get("data").unwrap(), path);
    }
    let fits = match (r#type, value) {
        ("timestamp", Json::Object(_)) => matches!(value.get("time_t"), Some(Json::Int(_))),
        ("int" | "timestamp", _) => matches!(value, Json::Int(_)),
        ("decimal" | "price" | "amount" | "weight", _) => matches!(value, Json::Int(_) | Json::Decimal(_)),
        ("string" | "code" | "binary", _) => matches!(value, Json::Text(_)),
        ("bool", _) => matches!(value, Json::Bool(_)),
        ("custom_fields", _) => matches!(value, Json::Object(_)),
        ("json", _) => true,
        ("warning", _) => ["identifier", "code", "message"].iter().all(|key| value.get(key).is_some()),
        (_, Json::List(items)) => element_type(r#type, "list")
            .map(|inner| items.iter().for_each(|item| assert_conforms(inner, item, path)))
            .is_some(),
        (_, Json::Object(members)) => match element_type(r#type, "map") {
            Some(inner) => {
                members.iter().for_each(|(_, member)| assert_conforms(inner, member, path));
                true
            }
            None => {
                assert_fields(get().fields(r#type), value, path);
                get().models.contains_key(r#type)
            }
        },
        _ => get().enum_values(r#type).is_some_and(|values| values.contains(value)),
    };
    assert!(fits, "{path}: {value} is no {type}");
}

fn assert_reply(name: &str, function: &Function, reply: &Json) {
    assert_eq!(reply.get("success"), Some(&Json::Int(1)), "{name}");
    assert_fields(&function.reply, reply, name);
    match (&function.returns, reply.get("data")) {
        (Some(r#type), Some(data)) => assert_conforms(r#type, data, name),
        (r#type, data) => assert_eq!((r#type, data), (&None, None), "{name}"),
    }
}

fn valid_value(param: &Param, r#type: &str, depth: usize) -> Json {
    if let Some(inner) = element_type(r#type, "list") {
        return Json::List(vec![valid_value(param, inner, depth)]);
    }
    if let Some(nested) = get().inputs.get(r#type) {
        return valid_params(&nested.params, depth + 1);
    }
    match get().enum_values(r#type) {
        Some(values) => values[0].clone(),
        None if r#type.starts_with("map<") || r#type == "custom_fields" => object! {},
        None => param.min.unwrap_or(1).into(),
    }
}

/// Every parameter, down to the depth at which a type that holds itself has to stop.
fn valid_params(params: &[Param], depth: usize) -> Json {
    let params = params.iter().filter(|param| !param.flatten && (param.required || depth < 4));
    let member = |param: &Param| (param.wire_keys()[0].to_owned().into(), valid_value(param, &param.r#type, depth));
    Json::Object(params.map(member).collect())
}

fn ask_for_every_column(function: &Function, params: &mut Json) {
    if function.takes_query() {
        let columns = function.columns.iter().map(|column| column.replace('*', "main"));
        let columns: Json =
            columns.chain(function.custom_fields.iter().map(|_| "CustomField_Values:*".into())).collect();
        params.push("Filter", Json::List(vec![object! { "name": "ondemandcolumns", "value": columns }]));
    }
}

#[test]
fn every_function_takes_its_parameters_and_has_a_finished_sample() {
    assert!(!get().functions.is_empty());
    for (name, function) in &get().functions {
        let mut params = valid_params(&function.params, 0);
        ask_for_every_column(function, &mut params);
        let input = Input::of(&params);
        let checked = Checker { strict: true, base64: false }.call(function, &input, false);
        checked.unwrap_or_else(|refusal| panic!("{name}: {refusal:?}"));
        let query = Query::read(function, &input, true, &State::built_in()).unwrap();
        let reply = Sampler::new(&query.columns, false).reply(function, &input, &query, usize::MAX);
        assert_reply(name, function, &reply);
        assert!(!reply.to_string().contains(r#""total_count":0"#), "{name} has no rows");
    }
}

#[test]
fn stateful_replies_fit_the_models() {
    let common = r#"{
        "Product_ID": 1, "Category_ID": 1, "ParentCategory_ID": 1, "Parent_ID": 0, "Customer_ID": 1,
        "Product_Code": "NEW", "Category_Code": "new", "Customer_PasswordEmail": "new@example.com",
        "Customer_Password": "secret-1", "Product_Name": "New", "Category_Name": "New", "Unassigned": true,
        "Attribute_ID": 1, "Option_ID": 1, "BusinessAccount_ID": 1, "Coupon_ID": 1, "PriceGroup_ID": 1,
        "BusinessAccount_Title": "New", "Name": "New", "CustomerScope": "A", "Rate": "R", "Prompt": "New",
        "Type": "text", "Amount": 1, "Description": "New", "URI": "/new", "Pricing_Method": "sum",
        "Attributes": [{"attr_id": 1, "option_id": 1}], "Parts": [{"part_id": 2, "quantity": 1}],
        "Queue_Code": "new_orders", "Order_IDs": [1002, 9], "Assigned": true, "Code": "MUG-01", "Quantity": 1,
        "Products": [{"code": "TEE-01", "quantity": 1, "attributes": [{"code": "size", "value": "M"}]}],
        "Charges": [{"type": "TAX", "descrip": "Tax", "amount": 1}]
    }"#;
    for (name, handler) in functions::all() {
        let function = &get().functions[name];
        let mut state = State::built_in();
        let mut params = Json::parse(common.as_bytes()).unwrap();
        let line_id = state[Shape::Order].get(1002).unwrap().items().next().unwrap().id;
        if function.storefront {
            params.set("Product_Code", "TEE-01");
        }
        params.push("Order_ID", if name == "Order_Create" { 2000 } else { 1002 });
        params.push("Line_ID", line_id);
        params.push("Line_IDs", Json::List(vec![line_id.into()]));
        ask_for_every_column(function, &mut params);
        let input = Input::of(&params);
        let query = Query::read(function, &input, true, &State::built_in()).unwrap();
        let reply = handler(&mut Context {
            state: &mut state,
            input: &input,
            query: &query,
            now: 1,
            process_limit: 9,
            settings: Default::default(),
        });
        match reply {
            Ok(reply) => assert_reply(name, function, &reply),
            // One set of parameters cannot suit every write. The tests over HTTP cover the rest.
            Err(refusal) => assert!(function.writes(), "{name}: {refusal:?}"),
        }
    }
}

/// A record refuses a key that it lacks in these tests, where a user's search would match nothing.
#[test]
fn stateful_lists_know_every_field_that_the_spec_searches_or_sorts_by() {
    let mut state = State::built_in();
    // Sorting looks at nothing in a list of fewer than two.
    for (shape, owner_key, owner_id) in [
        (Shape::Uri, "product_id", 1),
        (Shape::Uri, "cat_id", 1),
        (Shape::Address, "cust_id", 1),
        (Shape::CreditEntry, "cust_id", 1),
        (Shape::Shipment, "order_id", 1001),
        (Shape::Payment, "order_id", 1001),
    ]
    .repeat(2)
    {
        let mut record = state.draft(shape);
        record.set(owner_key, owner_id);
        state.save(record);
    }
    for shape in [Shape::BusinessAccount, Shape::Coupon, Shape::ImageType] {
        state.save(state.draft(shape));
    }
    for (name, handler) in functions::all() {
        let function = &get().functions[name];
        let searches = function.search.iter().map(|search| (search.key.as_str(), ""));
        for (field, sort) in searches.chain(function.sort.iter().map(|sort| ("", sort.as_str()))) {
            let condition = object! { "field": field, "operator": "IN", "value": "1" };
            let columns: Json = function.columns.iter().map(String::as_str).collect();
            let filters = [
                object! { "name": "search", "value": Json::List(vec![condition]) },
                object! { "name": "ondemandcolumns", "value": columns },
            ];
            let params = object! {
                "Product_ID": 1, "Category_ID": 1, "ParentCategory_ID": 1, "Customer_ID": 1, "BusinessAccount_ID": 1,
                "Coupon_ID": 1, "PriceGroup_ID": 1, "Order_ID": 1001, "Queue_Code": "new_orders", "Unassigned": true,
                "Sort": sort, "Count": 1, "Filter": Json::List(filters.into()),
            };
            let input = &Input::of(&params);
            let query = &Query::read(function, input, false, &state).unwrap();
            let state = &mut state.clone();
            let reply =
                handler(&mut Context { state, input, query, now: 1, process_limit: 9, settings: Default::default() });
            assert!(reply.is_ok(), "{name} by {field}{sort}: {reply:?}");
        }
    }
}

#[test]
fn the_reference_lists_exactly_the_stateful_functions() {
    let reference = include_str!("../reference.md");
    let section = reference.split("## ").find(|section| section.starts_with("Which functions keep state")).unwrap();
    let table = section.lines().filter(|line| line.starts_with('|'));
    let listed: BTreeSet<&str> = table.flat_map(|row| row.split('`').skip(1).step_by(2)).collect();
    assert_eq!(listed, functions::all().map(|(name, _)| name).collect());
}

#[test]
fn leniencies_name_what_the_spec_has() {
    let spec = get();
    let functions = spec.functions.iter().map(|(name, function)| (name, &function.params));
    let owners: Vec<_> = functions.chain(spec.inputs.iter().map(|(name, nested)| (name, &nested.params))).collect();
    for (owner, keys) in OPTIONAL {
        let (_, params) = owners.iter().find(|(name, _)| name == owner).expect(owner);
        for key in *keys {
            assert!(params.iter().any(|param| param.key == *key && param.required), "{owner}.{key}");
        }
    }
    for (key, _) in ALIASES {
        assert!(owners.iter().flat_map(|(_, params)| *params).any(|param| param.wire_keys().contains(key)), "{key}");
    }
    for name in ALWAYS_PAGED.iter().chain(NOT_OFFERED) {
        assert!(spec.functions.contains_key(*name), "{name}");
    }
    for name in OPEN_ENUMS {
        assert!(spec.enums.contains_key(*name), "{name}");
    }
}
