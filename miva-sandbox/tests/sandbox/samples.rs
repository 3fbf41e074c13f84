use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use miva_sandbox::{Fault, Reply, Sandbox};
use serde_json::json;

use crate::client::*;

#[tokio::test]
async fn parameters_are_checked_against_the_spec() {
    let sandbox = Sandbox::start().await;
    let insert = "AvailabilityGroup_Insert";
    let rules = "ProductPaymentRules_Update";
    for (function, params, field, message) in [
        (insert, json!({}), "AvailabilityGroup_Name", "Missing required parameter"),
        ("AttributeTemplate_Insert", json!({"Code": " ", "Prompt": "A"}), "Code", "Value may not be blank"),
        ("URIList_Delete", json!({"URI_IDs": [1, "x"]}), "URI_IDs[2]", "Please enter a whole number"),
        (
            rules,
            json!({"Product_ID": 1, "PaymentMethods": [{"module_code": "cod"}]}),
            "PaymentMethods[1]:method_code",
            "Missing required parameter",
        ),
        (
            rules,
            json!({}),
            "Product_ID",
            "One of Product_ID, Edit_Product, Product_Code or Product_SKU must be specified",
        ),
    ] {
        assert_eq!(field_error(&call(&sandbox, function, params).await), (field, message));
    }
}

#[tokio::test]
async fn strict_mode_requires_what_the_server_would_default() {
    let strict = Sandbox::builder().strict(true).start().await.unwrap();
    let archive = json!({"Order_IDs": [1001]});
    data(&Sandbox::start().await, "OrderList_Archive", archive.clone()).await;
    assert_eq!(call(&strict, "OrderList_Archive", archive).await["error_field"], "Delete_Payment_Data");
}

#[tokio::test]
async fn sample_pages_end() {
    let sandbox = Sandbox::start().await;
    let after = |id| json!({"Filter": [filter("search", json!([condition("id", "GT", id)]))], "Sort": "id"});
    for (params, ids) in
        [(after(1), json!([2, 3])), (after(3), json!([])), (json!({"Offset": 2, "Count": 2}), json!([3]))]
    {
        assert_eq!(column(&data(&sandbox, "AvailabilityGroupList_Load_Query", params).await, "id"), ids);
    }
}

#[tokio::test]
async fn processed_counts_the_ids() {
    let sandbox = Sandbox::start().await;
    sandbox.inject(Fault::ProcessOnly(1));
    for processed in [1, 3] {
        let reply = call(&sandbox, "URIList_Delete", json!({"URI_IDs": [4, 5, 6]})).await;
        assert_eq!(reply, json!({"success": 1, "processed": processed}));
    }
}

#[tokio::test]
async fn binary_columns_come_on_demand_and_encoded_on_request() {
    let sandbox = Sandbox::start().await;
    let source = async |columns, encoding| {
        let params = json!({"Branch_ID": 1, "Filter": [filter("ondemandcolumns", columns)]});
        let request = request(&sandbox, operation("BranchTemplateVersionList_Load_Query", params));
        let reply = reply(request.header("X-Miva-API-Binary-Encoding", encoding)).await;
        reply["data"]["data"][0]["source"].as_str().map(str::to_owned)
    };
    assert_eq!(source(json!([]), "json").await, None);
    let plain = source(json!(["source"]), "json").await.unwrap();
    assert_eq!(source(json!(["source"]), "base64").await, Some(STANDARD.encode(plain)));
}

#[tokio::test]
async fn assignment_lists_follow_their_flags() {
    let sandbox = Sandbox::start().await;
    let list = "AvailabilityGroupCustomerList_Load_Query";
    for (params, assigned) in [
        (json!({"AvailabilityGroup_ID": 1}), [true, true, true]),
        (json!({"AvailabilityGroup_ID": 1, "Assigned": false, "Unassigned": true}), [false, false, false]),
        (json!({"AvailabilityGroup_ID": 1, "Unassigned": true}), [true, false, true]),
    ] {
        assert_eq!(column(&data(&sandbox, list, params).await, "assigned"), json!(assigned));
    }
    assert_eq!(
        call(&sandbox, list, json!({"AvailabilityGroup_ID": 1, "Assigned": false})).await,
        json!({"success": 1})
    );
    let neither = json!({"CopyProductRules_ID": 1, "Assigned": false});
    let page = data(&sandbox, "CopyProductRulesModuleList_Load_Query", neither).await;
    assert_eq!((&page["total_count"], &page["data"]), (&json!(0), &json!([])));
}

#[tokio::test]
async fn a_write_without_state_or_script_can_be_refused() {
    let sandbox = Sandbox::builder().refuse_stateless_writes(true).start().await.unwrap();
    let group = json!({"AvailabilityGroup_Name": "Members"});
    assert_eq!(call(&sandbox, "AvailabilityGroup_Insert", group.clone()).await["error_code"], "no_state");
    let log = data(&sandbox, "Provision_Store", json!({"XML": "<Affiliate_Add/>"})).await;
    assert_eq!(log[0]["message"], "The sandbox keeps no state for this tag");

    data(&sandbox, "AvailabilityGroupList_Load_Query", json!({})).await;
    data(&sandbox, "Coupon_Insert", json!({"Code": "KEPT"})).await;
    sandbox.script("AvailabilityGroup_Insert", Reply::success());
    data(&sandbox, "AvailabilityGroup_Insert", group).await;
}
