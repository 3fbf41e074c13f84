//! Every function whose success can leave work undone.

use miva_functions::{Error, ErrorKind, Function, Outcome, RawCall, dec};
use miva_functions::{branch, business_account, changeset, coupon, customer, order, orderworkflow, page, payment};
use miva_functions::{product, product_copy, provision, quote, subscription, uri, variant};
use miva_sandbox::{Reply, Sandbox};
use serde_json::{Value, json};

use crate::mock::{Connect, Envelope, Mock, json};
use crate::support::{assert_says, client_for};

/// `send` refuses the reply and keeps it, and `accept_unfinished` gives the same response.
async fn refused<F: Function>(request: &F, reply: &Value) -> (Error, F::Response) {
    let mock = Mock::script([json(reply)]);
    let client = mock.client();
    let accepted = client.accept_unfinished().send(request).await.unwrap();
    let error = client.send(request).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Unfinished { .. }), "{error}");
    assert_eq!((error.outcome(), error.function()), (Outcome::Incomplete, Some(request.name())));
    assert_eq!(json!(error.response::<F>().unwrap()), json!(accepted));
    assert_eq!(mock.count(), 2);
    (error, accepted)
}

const IDS: [i64; 3] = [30, 10, 20];

async fn check_list<F: Function>(request: F, key: &str) {
    let (error, _) = refused(&request, &json!({"success": 1, "processed": 1})).await;
    assert_eq!(error.unhandled_ids(), [10, 20]);
    assert_says(&error, "2 of 3 ids");

    let mock = Mock::script([1, 2, 3].map(|count| json(json!({"success": 1, "processed": count}))));
    assert_eq!(json!(mock.client().finish(&request).await.unwrap())["processed"], 3);
    let mut rest = mock.received()[0].without_timestamp();
    assert_eq!(rest[key], json!(IDS));
    rest[key] = json!([10, 20]);
    assert_eq!(mock.last().without_timestamp(), rest);
    mock.client().send(&request).await.unwrap();
}

#[tokio::test]
async fn a_short_processed_count_is_unfinished() {
    check_list(branch::BranchListDelete::new(IDS), "Branch_IDs").await;
    check_list(business_account::BusinessAccountListDelete::new(IDS), "BusinessAccount_IDs").await;
    check_list(coupon::CouponListDelete::new(IDS), "Coupon_IDs").await;
    check_list(customer::CustomerAddressListDelete::new(customer::CustomerRef::id(1), IDS), "CustomerAddress_IDs")
        .await;
    check_list(order::OrderListArchive::new(IDS, false, true), "Order_IDs").await;
    check_list(orderworkflow::OrderListAcknowledge::new(IDS), "Order_IDs").await;
    check_list(page::CopyPageRulesListDelete::new(IDS), "CopyPageRules_IDs").await;
    check_list(product_copy::CopyProductRulesListDelete::new(IDS), "CopyProductRules_IDs").await;
    check_list(quote::QuoteNoteListDelete::new(IDS), "Note_IDs").await;
    check_list(subscription::SubscriptionListDelete::new(IDS), "Subscription_IDs").await;
    check_list(uri::CategoryUriListDelete::new(IDS), "URI_IDs").await;
    check_list(uri::FeedUriListDelete::new(IDS), "URI_IDs").await;
    check_list(uri::PageUriListDelete::new(IDS), "URI_IDs").await;
    check_list(uri::ProductUriListDelete::new(IDS), "URI_IDs").await;
    check_list(uri::UriListDelete::new(IDS), "URI_IDs").await;
    check_list(variant::ProductVariantListDelete::new(product::ProductRef::id(1), IDS), "ProductVariant_IDs").await;
}

async fn check_session<F: Function>(request: F, param: &str) {
    let paused = |id: &str| json!({"success": 1, "completed": false, param.to_lowercase(): id});
    let (error, accepted) = refused(&request, &paused("s1")).await;
    assert_eq!((error.session_id(), &json!(accepted)["completed"]), (Some("s1"), &json!(false)));

    let sandbox = Sandbox::start().await;
    sandbox.script(request.name(), Reply::raw(paused("s1"))).script(request.name(), Reply::raw(paused("s2")));
    let response = json!(client_for(&sandbox).accept_unfinished().finish(&request).await.unwrap());
    assert!(response["id"].is_i64(), "{response}");
    let sent: Vec<_> = sandbox.calls().iter().map(|call| call.param(param)).collect();
    assert_eq!(sent, [None, Some("s1".to_owned()), Some("s2".to_owned())]);
}

#[tokio::test]
async fn a_paused_session_is_unfinished() {
    check_session(branch::BranchCreate::new(1, "Spring"), "Branch_Create_Session_ID").await;
    check_session(branch::BranchCopy::new(1, 2), "Branch_Copy_Session_ID").await;
    check_session(changeset::ChangesetListMerge::new([1], 2), "ChangesetList_Merge_Session_ID").await;
    let copy = product_copy::ProductCopy::new(product_copy::SourceProductRef::id(1), "COPY", "Copy");
    check_session(copy, "Product_Copy_Session_ID").await;
}

#[tokio::test]
async fn invalid_payment_fields_are_unfinished_and_never_sent_again() {
    let request = payment::OrderAuthorize::new(1001, dec!(10)).module_id(3);
    for valid in [json!(false), json!(0), json!("0")] {
        let reply = json!({"success": 1, "data": {"valid": valid}});
        let (error, accepted) = refused(&request, &reply).await;
        assert_says(&error, "`valid: false`");
        assert!(!accepted.data.valid);
        let mock = Mock::script([json(reply), json(r#"{"success":1,"data":{"valid":true}}"#)]);
        assert!(mock.client().finish(&request).await.is_err());
        assert_eq!(mock.count(), 1);
        assert!(mock.client().send(&request).await.unwrap().data.valid);
    }
}

#[tokio::test]
async fn a_provisioning_log_is_unfinished() {
    let store = provision::ProvisionStore::new("<A/>");
    let domain = provision::ProvisionDomain::new("<A/>");
    let log = json!({"success": 1, "data": [{"dtstamp": "today", "lineno": 1, "tag": "A", "message": "Unknown tag"}]});
    assert_eq!(refused(&store, &log).await.1.data[0].message, "Unknown tag");
    assert_eq!(refused(&domain, &log).await.1.data[0].lineno, Some(1));
    let client = Mock::script([json(r#"{"success":1,"data":[]}"#)]).client();
    assert!(client.send(&store).await.unwrap().data.is_empty());
    assert!(client.send(&domain).await.unwrap().data.is_empty());
}

#[tokio::test]
async fn a_provisioning_failure_names_its_tag_line_and_reason() {
    let request = provision::ProvisionStore::new("<A/>\n<Product_Update/>\n<C/>");
    let line = json!({"dtstamp": "today", "lineno": 2, "tag": "Product_Update", "message": "No product\n'X'"});
    let (error, _) = refused(&request, &json!({"success": 1, "data": [line]})).await;
    assert_eq!(error.to_string(), "Provision_Store: not finished: Product_Update at line 2: No product 'X'");

    let (error, _) = refused(&request, &json!({"success": 1, "data": [{"message": "Failed"}, line]})).await;
    assert_says(&error, "not finished: Failed; Product_Update at line 2");
    let (error, _) = refused(&request, &json!({"success": 1, "data": vec![line; 7]})).await;
    assert_eq!(error.to_string().matches("at line 2").count(), 5);
    assert_says(&error, "and 2 more");
}

#[tokio::test]
async fn one_payment_that_was_not_decrypted_is_unfinished() {
    let sandbox = Sandbox::start().await;
    let orders = client_for(&sandbox).send(&RawCall::read("OrderList_Load_Query")).await.unwrap();
    let mut reply = json!({"success": 1, "data": orders.data.unwrap().decode::<Value>().unwrap()});
    let payment = |status| json!({"id": 1, "order_id": 1, "type": 3, "refnum": "r", "amount": 5, "available": 5, "decrypt_status": status});
    let request = order::OrderListLoadQuery::new();
    reply["data"]["data"][1]["payments"] = json!([payment("decrypted")]);
    Mock::script([json(&reply)]).client().send(&request).await.unwrap();
    reply["data"]["data"][2]["payments"] = json!([payment("not_decrypted"), payment("decrypted")]);
    assert_says(refused(&request, &reply).await.0, "`decrypt_status: not_decrypted`");
}

#[tokio::test]
async fn more_processed_than_sent_does_not_add_up() {
    let mock = Mock::script([json(json!({"success": 1, "processed": 3}))]);
    let error = mock.client().send(&coupon::CouponListDelete::new([7, 8])).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Protocol { .. }), "{error}");
    assert_eq!((error.outcome(), error.unhandled_ids()), (Outcome::Unknown, &[7, 8][..]));
}
