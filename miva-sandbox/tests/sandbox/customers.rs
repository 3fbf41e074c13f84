//! Customers, with their addresses, credit, business accounts, coupons and price groups.

use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::records::{code_of, rows, stored};

fn address(street: &str) -> Value {
    json!({
        "Customer_ID": 1, "FirstName": "A", "LastName": "B", "Email": "a@example.com", "Phone": "555 0100",
        "Address1": street, "City": "Reno", "State": "NV", "Zip": "89501", "Country": "US",
    })
}

async fn one_customer() -> Sandbox {
    Sandbox::builder().empty().seed(json!({"customers": [{"login": "buyer"}]})).start().await.unwrap()
}

#[tokio::test]
async fn a_customer_is_checked_and_gets_a_login() {
    let sandbox = one_customer().await;
    let valid = json!({"Customer_PasswordEmail": "buy.er@example.org", "Customer_Password": "secret-1", "Customer_ShipCountry": "US"});
    for (key, value) in [
        ("Customer_Login", "BUYER"),
        ("Customer_Password", "letters"),
        ("Customer_PasswordEmail", "a@example.c"),
        ("Customer_ShipPhone", "call me"),
        ("Customer_ShipZip", "1234"),
        ("Customer_BusinessAccount", "None"),
    ] {
        let mut params = valid.clone();
        params[key] = json!(value);
        let reply = call(&sandbox, "Customer_Insert", params).await;
        assert_eq!([&reply["error_code"], &reply["error_field"]], ["MER-JSN-00018", key]);
    }
    let customer = data(&sandbox, "Customer_Insert", valid).await;
    assert_eq!([&customer["login"], &customer["ship_id"]], [&json!("buyer00001"), &json!(0)]);
    data(&sandbox, "Customer_Update", json!({"Edit_Customer": "buyer00001", "Customer_Login": "agent"})).await;
    assert_eq!(rows(&sandbox, "CustomerList_Load_Query", json!({}), "login").await, json!(["agent", "buyer"]));
}

#[tokio::test]
async fn the_address_book_and_the_customer_follow_each_other() {
    let sandbox = one_customer().await;
    let defaults = || {
        let customer = stored(&sandbox, Kind::Customer, 1);
        json!([customer["ship_id"], customer["ship_city"], customer["bill_id"], customer["bill_city"]])
    };
    data(&sandbox, "CustomerAddress_Insert", address("1 First St")).await;
    assert_eq!(defaults(), json!([1, "Reno", 1, "Reno"]));
    assert_eq!(code_of(&sandbox, "CustomerAddress_Insert", address("1 FIRST ST")).await, "MER-CUS-JSN-00036");
    assert_eq!(code_of(&sandbox, "CustomerAddress_Insert", address("")).await, "MER-CUS-JSN-00035");

    data(&sandbox, "Customer_Update", json!({"Customer_ID": 1, "Customer_ShipCity": "Elko"})).await;
    assert_eq!(defaults(), json!([1, "Elko", 2, "Reno"]));
    data(&sandbox, "CustomerAddress_Update", json!({"Customer_ID": 1, "Address_ID": 2, "City": "Ely"})).await;
    data(&sandbox, "CustomerAddress_Delete", json!({"Customer_ID": 1, "Address_ID": 1})).await;
    assert_eq!(defaults(), json!([0, "", 2, "Ely"]));
    assert_eq!(rows(&sandbox, "CustomerAddressList_Load_Query", json!({"Customer_ID": 1}), "id").await, json!([2]));
}

#[tokio::test]
async fn deleting_a_credit_entry_leaves_the_balance() {
    let sandbox = one_customer().await;
    let credit = |amount| json!({"Customer_ID": 1, "Amount": amount, "Description": "Adjustment"});
    assert_eq!(call(&sandbox, "CustomerCreditHistory_Insert", credit("0")).await["error_field"], "Amount");
    for amount in ["10", "-30.25"] {
        data(&sandbox, "CustomerCreditHistory_Insert", credit(amount)).await;
    }
    data(&sandbox, "CustomerCreditHistory_Delete", json!({"CustomerCreditHistory_ID": 2})).await;
    assert_eq!(stored(&sandbox, Kind::Customer, 1)["formatted_credit"], "($20.25)");
    assert_eq!(
        rows(&sandbox, "CustomerCreditHistoryList_Load_Query", json!({"Customer_ID": 1}), "id").await,
        json!([1])
    );
}

#[tokio::test]
async fn a_business_account_sums_the_orders_of_its_customers() {
    let sandbox = Sandbox::start().await;
    let counts = async || rows(&sandbox, "BusinessAccountList_Load_Query", json!({}), "order_cnt").await;
    data(&sandbox, "BusinessAccount_Insert", json!({"BusinessAccount_Title": "Other"})).await;
    let assign =
        |customer, assigned| json!({"BusinessAccount_Title": "Other", "Customer_ID": customer, "Assigned": assigned});
    data(&sandbox, "BusinessAccountCustomer_Update_Assigned", assign(1, true)).await;
    assert_eq!(counts().await, json!([1, 2]));
    // The second customer is in the first account, not the one named.
    data(&sandbox, "BusinessAccountCustomer_Update_Assigned", assign(2, false)).await;
    assert_eq!(counts().await, json!([0, 2]));

    data(&sandbox, "BusinessAccountList_Delete", json!({"BusinessAccount_IDs": [2, 99]})).await;
    assert_eq!(rows(&sandbox, "CustomerList_Load_Query", json!({}), "account_id").await, json!([0, 0]));
    data(&sandbox, "Customer_Delete", json!({"Customer_ID": 1})).await;
    assert_eq!(stored(&sandbox, Kind::Order, 1001)["cust_id"], 0);
}

#[tokio::test]
async fn a_coupon_has_dates_and_customers() {
    let sandbox = one_customer().await;
    let start = json!({"year": 2030, "month": 1, "day": 2, "hour": 3, "timezone": -5});
    let coupon = data(&sandbox, "Coupon_Insert", json!({"Code": "SAVE", "DateTime_Start": start})).await;
    assert_eq!([&coupon["dt_start"]["time_t"], &coupon["dt_start"]["hour"]], [1_893_571_200, 8]);
    let ends_first = json!({"Coupon_Code": "save", "DateTime_End": "2029-01-01T00:00:00Z"});
    assert_eq!(call(&sandbox, "Coupon_Update", ends_first).await["error_field"], "DateTime_Start");
    for (time, found) in [(json!("2031-01-01T00:00:00Z"), 0), (json!(1_924_992_000), 1)] {
        let later = json!({"Filter": [filter("search", json!([condition("dt_start", "GT", time)]))]});
        assert_eq!(data(&sandbox, "CouponList_Load_Query", later).await["total_count"], found, "seconds are ignored");
    }

    data(&sandbox, "CouponCustomer_Update_Assigned", json!({"Coupon_ID": 1, "Customer_ID": 1, "Assigned": true})).await;
    assert_eq!(
        rows(&sandbox, "CouponCustomerList_Load_Query", json!({"Coupon_ID": 1}), "login").await,
        json!(["buyer"])
    );
    data(&sandbox, "CouponList_Delete", json!({"Coupon_IDs": [1]})).await;
    assert_eq!(code_of(&sandbox, "CouponCustomerList_Load_Query", json!({"Coupon_ID": 1})).await, "MER-PGR-JSN-00015");
}

#[tokio::test]
async fn a_customer_lists_its_price_groups_by_priority_if_they_are_for_specific_customers() {
    let sandbox = one_customer().await;
    let no_rate = json!({"Name": "A", "CustomerScope": "X"});
    assert_eq!(call(&sandbox, "PriceGroup_Insert", no_rate).await["error_field"], "Rate");
    for (name, scope, priority) in [("Low", "X", 1), ("Everyone", "A", 5), ("High", "X", 9)] {
        let params = json!({"Name": name, "CustomerScope": scope, "Priority": priority, "Rate": "M", "Markup": 5, "Discount": 9});
        let group = data(&sandbox, "PriceGroup_Insert", params).await;
        assert_eq!([&group["markup"], &group["discount"]], [5.0, 0.0]);
        let assign = json!({"PriceGroup_Name": name, "Customer_ID": 1, "Assigned": true});
        data(&sandbox, "PriceGroupCustomer_Update_Assigned", assign).await;
    }
    let names = async || rows(&sandbox, "CustomerPriceGroupList_Load_Query", json!({"Customer_ID": 1}), "name").await;
    assert_eq!(names().await, json!(["High", "Low"]));
    data(&sandbox, "PriceGroup_Delete", json!({"PriceGroup_Name": "High"})).await;
    assert_eq!(names().await, json!(["Low"]));
}

#[tokio::test]
async fn a_discount_module_asks_for_its_settings() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    let group = json!({
        "Name": "Sale", "CustomerScope": "A", "Module_Code": "discount_product", "Product_Discount": 10,
        "Product_Type": "percent", "Product_Selection": "lowest", "Product_MaxQuantity": 0, "Product_MaxDiscount": 0,
    });
    for (key, wrong, field) in [
        ("Product_Discount", "", "Product_Discount"),
        ("Product_Discount", "1.125", "Product_Discount"),
        ("Product_Type", "Percent", ""),
        ("Product_MaxQuantity", "-1", "Product_MaxQuantity"),
        ("Module_Code", "discount_addon", "Addon_Product_Code"),
    ] {
        let mut params = group.clone();
        params[key] = wrong.into();
        let refusal = call(&sandbox, "PriceGroup_Insert", params).await;
        assert_eq!(refusal["error_code"], "MER-JSN-00019", "{key}");
        assert_eq!(refusal["error_field"], field);
    }
    let id = data(&sandbox, "PriceGroup_Insert", group).await["id"].take();
    let without_settings = json!({"PriceGroup_ID": id, "Module_Code": "discount_product"});
    assert_eq!(code_of(&sandbox, "PriceGroup_Update", without_settings).await, "MER-JSN-00019");
}
