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

#[test]
fn it_refuses_what_a_typed_request_would_or_could_not_say() {
    let faulty = [
        (
            "ProductVariantPricing_Update",
            r#"{"Product_ID":1,"Variant_ID":1,"Method":"Specific","Price":5}"#,
            "is required when",
        ),
        ("Product_Update", r#"{"Product_SKU":"","Product_Price":1}"#, "`Product_SKU` may not be blank"),
        ("Page_Copy", r#"{"Source_Page_ID":1}"#, "`Dest_Page_ID or Dest_Edit_Page or Dest_Page_Code` is required"),
        ("Product_Delete", r#"{"Product_ID":1,"Product_Code":"B"}"#, "names the record in two ways"),
        (
            "Product_Update",
            r#"{"Product_SKU":"S","Product_Code":"B"}"#,
            "name the record by `Product_ID` or `Edit_Product`",
        ),
        (
            "Product_Update",
            r#"{"Product_ID":1,"CustomField_Values":{"customfields":{"brand":null}}}"#,
            "`brand` is null",
        ),
        (
            "ProductImage_Add",
            r#"{"Product_ID":1,"Filepath":"a.png","ImageType_ID":0,"Image_Data":"iVBORw0KGgoAAAANS"}"#,
            "cut short",
        ),
    ];
    for (function, params, message) in faulty {
        Run::of(xtask().args(["call", function, params, "--dry-run"])).exits(1).complains(message);
    }
    let renamed = body(&["Product_Update", r#"{"Product_Code":"NEW","Edit_Product":"OLD"}"#]);
    assert_eq!(renamed, json!({"Function": "Product_Update", "Edit_Product": "OLD", "Product_Code": "NEW"}));
}

#[test]
fn base64_long_text_and_dates_are_read_as_they_are_meant() {
    let image = |data: &str| {
        let params = format!(r#"{{"Product_ID":1,"Filepath":"a.png","ImageType_ID":0,"Image_Data":{data}}}"#);
        body(&["ProductImage_Add", &params])["Image_Data"].clone()
    };
    assert_eq!(image(r#""iVBORw0KGgo=""#), "iVBORw0KGgo=");
    assert_eq!(image(r#""<svg/>""#), "PHN2Zy8+");
    assert_eq!(image(r#"{"text":"test"}"#), "dGVzdA==");

    let params = json!({"Product_ID": 1, "Product_Name": "x".repeat(120)}).to_string();
    (Run::of(xtask().args(["call", "Product_Update", &params, "--dry-run"])).exits(0))
        .complains("warning: Product_Update: `Product_Name` is longer than the 100 bytes");

    let orders = ["call", "OrderList_Load_Query", "--dry-run", "--filter", "orderdate>2026-01-01"];
    Run::of(xtask().args(orders)).exits(0).prints("1767225600").complains("read as UTC");
    Run::of(xtask().args(orders).args(["--time-zone", "-06:00"])).exits(0).prints("1767247200").never_says("UTC");
}

#[tokio::test]
async fn a_tag_is_sent_typed_or_from_a_file() {
    let (sandbox, scratch) = (Sandbox::start().await, Scratch::new());
    let queue = ["Queue_Add", r#"{"Code": "erp", "Name": "ERP"}"#, "--write"];
    call(&sandbox, &queue).exits(0);
    assert_eq!(sandbox.store().queue("erp"), Some(Vec::new()));
    call(&sandbox, &queue).exits(1).complains("already exists");

    let tag = |code| format!("<ImageType_Add><Code>{code}</Code><Description>A &amp; B</Description></ImageType_Add>");
    let send =
        |xml: &str| call(&sandbox, &["Provision_Store", scratch.write("tags.xml", xml).to_str().unwrap(), "--write"]);
    let wrapped = |section: &str| {
        let name = section.split(' ').next().unwrap();
        format!("<?xml version=\"1.0\"?>\n<Provision>\n<!-- c -->\n<{section}>\n{}\n</{name}></Provision>", tag("b"))
    };
    send(&tag("a")).exits(0);
    send(&wrapped(&format!("Store code=\"{}\"", sandbox.store_code()))).exits(0);
    send(&wrapped("Store code=\"other\"")).exits(1).complains("line 5: this tag is for the store `other`");
    send(&wrapped("Domain")).exits(1).complains("Provision_Domain");
    send("<Provision><Store><A></Store></Provision>").exits(1).complains("line 1");
    assert_eq!(Vec::from_iter(sandbox.calls()[2..].iter().flat_map(|call| call.param("XML"))), [tag("a"), tag("b")]);
}

#[tokio::test]
async fn csv_keeps_digits_and_text_and_no_control_character_is_printed() {
    let sandbox = Sandbox::start().await;
    let rows = r#"{"id":1,"name":"=1+1","price":-99999999.99999998,"CustomField_Values":[]},
        {"id":2,"name":"a,\"b\"\u001b[2J CSI","uris":[{"x":1.10}],"CustomField_Values":{"customfields":{"brand":"@x"}}}"#;
    let page = format!(r#"{{"total_count":2,"start_offset":0,"data":[{}]}}"#, rows.replace("CSI", "\u{9B}"));
    let expected = r#"id,name,price,uris,CustomField_Values:customfields:brand
1,'=1+1,-99999999.99999998,,
2,"a,""b""\u001b[2J \u009b",,"[{""x"":1.10}]",'@x
"#;
    for flags in [&[PRODUCTS, "--format", "csv"][..], &[PRODUCTS, "--format", "csv", "--all"]] {
        sandbox.script(PRODUCTS, Reply::data(&page));
        assert_eq!(call(&sandbox, flags).exits(0).stdout, expected);
    }
    sandbox.script(PRODUCTS, Reply::data(&page));
    call(&sandbox, &[PRODUCTS]).exits(0).prints(r"\u001b[2J \u009b");
}

#[tokio::test]
async fn a_search_by_a_custom_field_that_the_store_lacks_fails() {
    let sandbox = Sandbox::start().await;
    for more in [&[][..], &["--all"]] {
        let words = [&[PRODUCTS, "--filter", "CustomField_Values:customfields:brnad=Acme"], more].concat();
        call(&sandbox, &words).exits(1).complains("brnad").never_says("TEE-01");
    }
}
