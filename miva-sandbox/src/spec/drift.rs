//! Holds the keys that the stateful handlers read against the spec.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Param, element_type, get};
use crate::functions::{self, Context};
use crate::json::Json;
use crate::query::Query;
use crate::state::{Shape, State};
use crate::wire::Input;

thread_local! {
    static READS: RefCell<BTreeSet<String>> = RefCell::default();
}

/// Called for every key that is looked for, present or not.
pub(crate) fn note_read(path: String) {
    READS.with_borrow_mut(|reads| reads.insert(path));
}

/// Whether a path such as `Items[1]:options[1]:price` leads to one of `params`.
fn is_specified(params: &[Param], path: &str) -> bool {
    let (first, rest) = path.split_once(':').unwrap_or((path, ""));
    let key = first.split('[').next().unwrap();
    let mut named = params.iter().filter(|param| param.wire_keys().iter().any(|own| own.eq_ignore_ascii_case(key)));
    named.any(|param| {
        let nested = get().inputs.get(element_type(&param.r#type, "list").unwrap_or(&param.r#type));
        rest.is_empty() || nested.is_some_and(|nested| is_specified(&nested.params, rest))
    })
}

/// Copies of `json` that each lack one member, at any depth, so that a handler tries its other keys.
fn with_one_missing(json: &Json) -> Vec<Json> {
    match json {
        Json::List(items) => items.iter().flat_map(with_one_missing).map(|item| Json::List(vec![item])).collect(),
        Json::Object(members) => {
            let mut copies = Vec::new();
            for (at, (key, value)) in members.iter().enumerate() {
                for replacement in with_one_missing(value).into_iter().map(Some).chain([None]) {
                    let mut copy = members.clone();
                    copy.remove(at);
                    copy.extend(replacement.map(|value| (key.clone(), value)));
                    copies.push(Json::Object(copy));
                }
            }
            copies
        }
        _ => Vec::new(),
    }
}

/// Enough for every handler to reach its end. A list of objects that a handler reads needs an entry here.
const PARAMS: &str = r#"{
    "Product_ID": 1, "Category_ID": 1, "ParentCategory_ID": 1, "Parent_ID": 0, "Customer_ID": 1, "Queue_ID": 1,
    "Attribute_ID": 1, "Option_ID": 1, "BusinessAccount_ID": 1, "Coupon_ID": 1, "PriceGroup_ID": 1, "Address_ID": 1,
    "Order_IDs": [1002], "Assigned": true, "Quantity": 1, "Amount": 1, "Name": "A", "Code": "A", "Prompt": "A",
    "Inventory_Adjustments": [{"product_id": 1, "adjustment": 1}],
    "Shipment_Updates": [{"shpmnt_id": 1}], "Returns": [{"return_id": 1, "adjust_inventory": 1}],
    "Items": [{"code": "A", "name": "A", "quantity": 1, "options": [{"attr_code": "a"}]}],
    "Products": [{"code": "TEE-01", "quantity": 1, "attributes": [{"code": "size", "value": "M"}]}],
    "Charges": [{"type": "X", "descrip": "x", "amount": 1}], "Options": [{"attr_code": "a"}],
    "Parts": [{"part_id": 2, "quantity": 1}]
}"#;

#[test]
fn handlers_read_only_keys_that_the_spec_has() {
    let built_in = State::built_in();
    let line_id = built_in[Shape::Order].get(1002).unwrap().items().next().unwrap().id;
    let mut all_reads = BTreeSet::new();
    let mut unspecified = Vec::new();
    for (name, handler) in functions::all() {
        let mut params = Json::parse(PARAMS.as_bytes()).unwrap();
        params.push("Order_ID", if name == "Order_Create" { 2000 } else { 1002 });
        params.push("Line_ID", line_id);
        params.push("Line_IDs", Json::List(vec![line_id.into()]));
        let run = |params: &Json| {
            let (state, input, query) = (&mut built_in.clone(), &Input::of(params), &Query::default());
            handler(&mut Context { state, input, query, now: 1, process_limit: 9, settings: Default::default() })
        };
        READS.take();
        drop(run(&params));
        with_one_missing(&params).iter().for_each(|params| drop(run(params)));
        for path in READS.take() {
            if !is_specified(&get().functions[name].params, &path) {
                unspecified.push(format!("{name} {path}"));
            }
            all_reads.insert(path);
        }
    }
    assert_eq!(unspecified, [""; 0], "handlers read these, which the spec lacks");
    let hard_to_reach = [
        "Edit_Queue",
        "Inventory_Adjustments[1]:product_sku",
        "Items[1]:options[1]:weight",
        "Shipment_Updates[1]:mark_shipped",
    ];
    for path in hard_to_reach {
        assert!(all_reads.contains(path), "no handler was seen to read {path}");
    }
}

#[test]
fn a_key_outside_the_spec_is_noticed_at_any_depth() {
    let params = &get().functions["Order_Create"].params;
    assert!(is_specified(params, "Items[1]:options[2]:price"));
    for path in ["Lines", "Items[1]:cost", "Items[1]:options[2]:cost", "OrderDate:price"] {
        assert!(!is_specified(params, path), "{path}");
    }
}
