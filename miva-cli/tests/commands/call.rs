//! `call`

use std::fs::File;

use miva_sandbox::{Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::command;
use crate::support::{Run, Scratch, xtask};

const PRODUCTS: &str = "ProductList_Load_Query";

fn call(sandbox: &Sandbox, words: &[&str]) -> Run {
    Run::of(command("call", sandbox).args(words))
}

/// The body that `--dry-run` prints, with no store in the environment.
fn body(words: &[&str]) -> Value {
    serde_json::from_str(&Run::of(xtask().arg("call").args(words).arg("--dry-run")).exits(0).stdout).unwrap()
}

#[tokio::test]
async fn flags_filter_sort_and_add_columns() {
    let seed = r#"{"products": [{"code": "A", "price": 5}, {"code": "B", "price": 99999999.99999998, "descrip": "Dear"},
        {"code": "C", "price": 20}, {"code": "D", "price": 30, "active": false}]}"#;
    let sandbox = Sandbox::builder().empty().seed(seed).start().await.unwrap();
    let run = call(
        &sandbox,
        &[PRODUCTS, "--filter", "price > 10", "-f", "active=true", "--sort", "-price", "--column", "descrip"],
    );
    run.exits(0).prints("99999999.99999998").prints(r#""descrip":"Dear""#);
    let reply: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(Vec::from_iter(reply["data"]["data"].as_array().unwrap().iter().map(|row| &row["code"])), ["B", "C"]);

    let as_json = r#"{"Filter": [{"name": "search", "value": [{"field": "code", "operator": "EQ", "value": "A"},
        {"field": "code", "operator": "EQ", "value": "C"}]}], "Count": 1}"#;
    call(&sandbox, &[PRODUCTS, as_json]).exits(0).prints(r#""total_count":2"#).never_says(r#""code":"C""#);
    call(&sandbox, &[PRODUCTS, "--filter", "code<>A", "--column", "CustomField_Values:*"])
        .exits(0)
        .prints(r#""total_count":3"#);
    call(&sandbox, &[PRODUCTS, "--filter", "code in "]).exits(0).prints(r#""total_count":0"#);
}

#[tokio::test]
async fn all_walks_every_page_as_json_lines() {
    let sandbox = Sandbox::builder().empty().generate(Kind::Product, 25).start().await.unwrap();
    for sort in ["id", "name"] {
        let run = call(&sandbox, &[PRODUCTS, "--all", "--count", "10", "--sort", sort]);
        let id = |line| serde_json::from_str::<Value>(line).unwrap()["id"].as_i64().unwrap();
        let mut ids: Vec<_> = run.exits(0).stdout.lines().map(id).collect();
        ids.sort_unstable();
        assert_eq!(ids, sandbox.store().ids(Kind::Product));
    }
}

#[tokio::test]
async fn wrong_names_and_values_are_refused_before_sending() {
    let sandbox = Sandbox::start().await;
    let faulty: [(&[&str], &str); 21] = [
        (&["Product_Updat"], "did you mean `Product_Update`?"),
        (&[PRODUCTS, "--filter", "prcie>1"], "did you mean `price`?"),
        (
            &[PRODUCTS, r#"{"Filter":[{"name":"search","value":[{"field":"prcie","operator":"GT","value":1}]}]}"#],
            "`price`?",
        ),
        (&[PRODUCTS, "--filter", "price>cheap"], "a decimal number"),
        (&[PRODUCTS, "--filter", "category~tees"], "only with `IN`"),
        (&[PRODUCTS, "-f", "Product_Show=Active", "-f", "Product_Show=All"], "`Product_Show` only once"),
        (&[PRODUCTS, "--filter", "CustomField_Values:brand=Acme"], "needs a module and a field"),
        (&[PRODUCTS, "--sort", "CustomField_Values:customfields:*"], "needs a module and a field"),
        (&[PRODUCTS, "--column", "CustomField_Values:brand"], "needs a module and a field"),
        (&[PRODUCTS, "--sort", "-nmae"], "did you mean `name`?"),
        (&[PRODUCTS, "--column", "descirp"], "did you mean `descrip`?"),
        (&["Product_Update", r#"{"Product_ID":1,"Product_Prise":2}"#], "did you mean `Product_Price`?"),
        (&["Product_Update", r#"{"Product_Price":2}"#], "needs `Product_ID` or"),
        (&["Product_Update", r#"{"Product_ID":1,"Product_Name":null}"#], "`Product_Name` is null"),
        (&["Product_Update", r#"{"Product_ID":1,"Product_ID":2}"#], "`Product_ID` twice"),
        (
            &["Product_Update", r#"{"Product_ID":1,"CustomField_Values":{"brand":"A"}}"#],
            "`brand` must be a JSON object",
        ),
        (&["Product_Update", r#"{"Product_ID":1,"Product_Weight":{"valu":1,"unit":"g"}}"#], "`value` with a `unit`"),
        (&["Product_Update", r#"{"Product_ID":1,"Product_Weight":{"value":-1,"unit":"g"}}"#], "Product_Weight"),
        (&["Product_Update", "{Product_ID:1}"], "is not JSON"),
        (&["OrderPayment_Refund", r#"{"OrderPayment_ID":1,"Amount":-5}"#], "Amount"),
        (
            &["ProductList_Adjust_Inventory", r#"{"Inventory_Adjustments":[{"product_id":1,"adjustmnet":1}]}"#],
            "[0] has no",
        ),
    ];
    for (words, message) in faulty {
        Run::of(command("call", &sandbox).args(words).arg("--write")).exits(1).complains(message);
    }
    assert!(sandbox.calls().is_empty());
}

#[tokio::test]
async fn a_write_needs_its_flag_and_tells_its_outcome() {
    let sandbox = Sandbox::start().await;
    let insert = ["Product_Insert", r#"{"Product_Code":"NEW","Product_Name":"New"}"#, "--write"];
    call(&sandbox, &insert[..2]).exits(1).complains("--write");
    call(&sandbox, &["Module:orderworkflow:QueueOrderList_Load_Query", r#"{"Queue_Code":"new_orders"}"#])
        .exits(1)
        .complains("--write");
    assert!(sandbox.calls().is_empty());

    call(&sandbox, &insert).exits(0).prints(r#"{"success":1"#);
    call(&sandbox, &insert).exits(1).prints(r#""error_code""#).complains("already exists");
    sandbox.inject(Fault::CutAfter);
    call(&sandbox, &insert).exits(1).complains("It may have run");
}

#[tokio::test]
async fn a_success_that_is_not_finished_fails() {
    let sandbox = Sandbox::start().await;
    let replies = [
        ("CouponList_Delete", r#"{"Coupon_IDs":[1,2,3]}"#, r#"{"success":1,"processed":2}"#, "only the first 2"),
        ("Provision_Store", r#"{"XML":"<X/>"}"#, r#"{"success":1,"data":[{"message":"No"}]}"#, "lists what failed"),
        (
            "Order_Authorize",
            r#"{"Order_ID":1,"Amount":1,"Module_ID":1,"Module_Data":"cod"}"#,
            r#"{"success":1,"data":{"valid":false}}"#,
            "`valid: false`",
        ),
    ];
    for (function, params, reply, reason) in replies {
        sandbox.script(function, Reply::raw(reply));
        call(&sandbox, &[function, params, "--write"]).exits(1).prints(reply).complains(reason);
    }

    let order = r#"{"id":1,"payments":[{"decrypt_status":"not_decrypted"}]}"#;
    let page = format!(r#"{{"total_count":1,"start_offset":0,"data":[{order}]}}"#);
    sandbox.script("OrderList_Load_Query", Reply::data(&page));
    call(&sandbox, &["OrderList_Load_Query", "--all"]).exits(1).prints(order).complains("not_decrypted");
}

#[test]
fn a_dry_run_prints_the_body_without_secrets() {
    let params = r#"{"Customer_ID":7,"Customer_Password":"hunter2"}"#;
    let expected = json!({ "Function": "Customer_Update", "Customer_ID": 7, "Customer_Password": "<hidden>" });
    assert_eq!(body(&["Customer_Update", params]), expected);

    let filter =
        body(&["OrderList_Load_Query", "--filter", "status=shipped", "--column", "payment_data"])["Filter"].to_string();
    assert!(filter.contains(r#""value":200"#) && filter.contains(r#""payments""#), "{filter}");
}

#[test]
fn a_checkbox_and_a_weight_are_sent_as_the_store_reads_them() {
    let params = r#"{"Product_ID":1,"Product_Weight":{"value":0.25,"unit":"kg"},
        "CustomField_Values":{"customfields":{"on":true,"off":false,"lines":["a"],"text":"false"}}}"#;
    let sent = body(&["Product_Update", params]);
    assert_eq!(sent["Product_Weight"], json!({"value": "0.25", "unit": "kg"}));
    assert_eq!(
        sent["CustomField_Values"]["customfields"],
        json!({"on": "1", "off": "", "lines": ["a"], "text": "false"})
    );
}

#[tokio::test]
async fn a_users_own_function_takes_utf16_from_a_file_or_standard_input() {
    let sandbox = Sandbox::start().await;
    let scratch = Scratch::new();
    scratch.area(
        "mine/wrap.toml",
        "functions.'Module:acme:Wrap_Add' = { doc = 'd', effect = 'write', params.Note = 'string' }",
    );
    let utf16: Vec<u8> = "\u{FEFF}{\"Note\": \"Café\"}\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let file = scratch.write("note.json", utf16);
    for source in ["note.json", "@note.json", "-"] {
        sandbox.script("Module:acme:Wrap_Add", Reply::success());
        let mut command = command("call", &sandbox);
        command.current_dir(scratch.root()).stdin(File::open(&file).unwrap());
        Run::of(command.args(["Module:acme:Wrap_Add", source, "--spec", "mine", "--write"])).exits(0);
    }
    assert_eq!(Vec::from_iter(sandbox.calls().iter().flat_map(|call| call.param("Note"))), ["Café"; 3]);
}
