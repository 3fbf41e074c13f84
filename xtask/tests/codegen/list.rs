//! `cargo xtask list`

use serde_json::{Value, json};

use crate::checkout::Checkout;

#[test]
fn each_function_has_a_line() {
    let expected = "\
Module:acme-wrap:Wrap_Add      write  wrap::WrapAdd
Runtime_RibbonList_Load_Query  read   wrap::RuntimeRibbonListLoadQuery
RushList_Load_Query            read   wrap::RushListLoadQuery
WrapList_Archive               write  wrap::WrapListArchive
WrapList_Load_Query            read   wrap::WrapListLoadQuery
Wrap_Copy                      write  wrap::CopyAll
";
    assert_eq!(Checkout::new().pass("list"), expected);
}

#[test]
fn json_gives_rust_paths_and_wire_names() {
    let functions: Vec<Value> = serde_json::from_str(&Checkout::new().pass("list --json")).unwrap();
    assert_eq!(functions.len(), 6);
    let expected = json!({
        "name": "WrapList_Load_Query",
        "request": "miva_functions::wrap::WrapListLoadQuery",
        "response": "miva_functions::wrap::WrapListLoadQueryResponse",
        "effect": "read",
        "storefront": false,
        "params": ["Filter", "Sort", "Offset", "Count"],
        "search": ["id", "state", "tag", "due", "packer", "CustomField_Values:*"],
        "sort": ["id", "state", "tag", "due", "packer", "disp_order"],
        "columns": ["notes", "image:*", "CustomField_Values:*"],
        "filters": ["Customer_ID"],
        "paging": "id",
        "source": "server",
    });
    assert_eq!(functions[4], expected);
    assert_eq!(functions[1]["storefront"], true);

    let add = &functions[0];
    let params = add["params"].as_array().unwrap();
    assert_eq!(params[..7], ["Paper_ID", "Edit_Paper", "Paper_Code", "Lines", "Spare_ID", "Spare_Code", "Spare"]);
    assert_eq!(params[params.len() - 2..], ["CustomField_Values", "To_City"]);
    assert_eq!([&add["search"], &add["sort"], &add["columns"]], [&json!([]); 3]);
}
