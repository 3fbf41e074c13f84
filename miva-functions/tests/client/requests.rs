//! What goes on the wire: signatures, envelopes and headers.

use std::time::Duration;

use miva_functions::image::ImageAdd;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::product::{ProductRef, ProductUpdate};
use miva_functions::uri::UriListDelete;
use miva_functions::{BinaryEncoding, Digest, ErrorKind, Outcome, RawCall, Timestamp, dec};
use serde_json::json;

use crate::mock::{Connect, Envelope, Mock, json, success};
use crate::support::{BASIC, KEY, PASSWORD, TOKEN, assert_no_secret, read, write};
use crate::tools::openssl_hmac;

#[tokio::test]
async fn signatures_are_those_of_openssl_over_the_bytes_received() {
    let mock = Mock::script([success()]);
    for (digest, name, scheme) in [(Digest::Sha256, "sha256", "SHA256"), (Digest::Sha1, "sha1", "SHA1")] {
        let client = mock.builder().digest(digest).build().unwrap();
        for text in ["", "Zoë's \"tee\" \\ 👕\r\n\u{0}\u{2028}", &"long ".repeat(50_000)] {
            client.send(&write().param("Text", text)).await.unwrap();
            let request = mock.last();
            assert_eq!(request.json()["Text"], text);
            let signature = openssl_hmac(name, &request.body);
            assert_eq!(request.authorization(), format!("MIVA-HMAC-{scheme} {TOKEN}:{signature}"));
        }
    }
}

#[tokio::test]
async fn without_a_key_only_the_token_is_sent() {
    let mock = Mock::script([success()]);
    let builder = miva_functions::Client::builder().url(&mock.url).api_token(TOKEN).timestamps(false);
    builder.build().unwrap().send(&RawCall::read("Ping").domain_level()).await.unwrap();
    assert_eq!(mock.last().authorization(), format!("MIVA {TOKEN}"));
    assert_eq!(mock.last().body, br#"{"Function":"Ping"}"#);
}

#[tokio::test]
async fn values_work_as_they_are_pasted() {
    let mock = Mock::script([success()]);
    let wrapped = format!("{}\n{}", &KEY[..20], &KEY[20..]);
    for key in [format!("{KEY}="), format!("  {KEY}\r\n"), format!("\t{KEY}=\n"), format!("{KEY}\u{a0}"), wrapped] {
        let builder = mock.builder().url(format!(" {}\n", mock.url)).store_code(" SHOP\r\n");
        let client = builder.api_token(format!(" {TOKEN}\n")).signing_key(key).build().unwrap();
        client.send(&read()).await.unwrap();
        let request = mock.last();
        let signature = openssl_hmac("sha256", &request.body);
        assert_eq!(request.authorization(), format!("MIVA-HMAC-SHA256 {TOKEN}:{signature}"));
        assert_eq!(request.json()["Store_Code"], "SHOP");
    }
}

#[tokio::test]
async fn a_call_is_a_stamped_json_post() {
    let mock = Mock::script([success()]);
    let before = Timestamp::now().as_second();
    mock.client().send(&ProductUpdate::new(ProductRef::id(7)).price(dec!(99999999.99999998))).await.unwrap();
    let request = mock.last();
    assert!(request.head.starts_with("POST /mm5/json.mvc HTTP/1.1\r\n"), "{}", request.head);
    assert_eq!(request.header("Content-Type"), Some("application/json"));
    assert_eq!(request.header("Authorization"), None);
    assert!((before..=Timestamp::now().as_second()).contains(&request.timestamp()));
    let expected = json!({"Function": "Product_Update", "Store_Code": "SHOP", "Product_ID": 7, "Product_Price": "99999999.99999998"});
    assert_eq!(request.without_timestamp(), expected);
}

#[tokio::test]
async fn another_store_is_for_that_call_only() {
    let mock = Mock::script([success()]);
    let client = mock.client();
    client.with_store("EU").send(&read()).await.unwrap();
    client.send(&read()).await.unwrap();
    let error = client.with_store(" ").send(&read()).await.unwrap_err();
    assert_eq!(error.to_string(), "Thing_Load: MIVA_STORE_CODE (`store_code`) is not set");
    assert_eq!(error.outcome(), Outcome::NotSent);
    assert_eq!(mock.sent("Store_Code"), json!(["EU", "SHOP"]));
}

#[tokio::test]
async fn domain_level_and_module_functions_have_their_own_envelopes() {
    let mock = Mock::script([json(r#"{"success":1,"processed":1}"#)]);
    for client in [mock.client(), mock.client().with_store("")] {
        client.send(&UriListDelete::new([4])).await.unwrap();
        assert_eq!(mock.last().without_timestamp(), json!({"Function": "URIList_Delete", "URI_IDs": [4]}));
    }
    mock.client().send(&OrderListAcknowledge::new([4])).await.unwrap();
    let expected = json!({
        "Function": "Module", "Module_Code": "orderworkflow", "Module_Function": "OrderList_Acknowledge",
        "Store_Code": "SHOP", "Order_IDs": [4],
    });
    assert_eq!(mock.last().without_timestamp(), expected);
}

#[tokio::test]
async fn a_raw_call_keeps_digits_and_hides_values() {
    let mock = Mock::script([json(r#"{"success":true,"data":{"fee":99999999.99999998},"pin":"open sesame"}"#)]);
    let call = RawCall::write("Module:acme-wrap:Wrap_Add").param("Pin", PASSWORD).param("Ids", json!([1, 2]));
    let response = mock.client().send(&call).await.unwrap();
    let expected = json!({
        "Function": "Module", "Module_Code": "acme-wrap", "Module_Function": "Wrap_Add",
        "Store_Code": "SHOP", "Pin": PASSWORD, "Ids": [1, 2],
    });
    assert_eq!(mock.last().without_timestamp(), expected);
    assert_eq!(response.data.as_ref().unwrap().as_json(), r#"{"fee":99999999.99999998}"#);
    assert_eq!(response.extra.get("pin").unwrap().decode::<String>().unwrap(), PASSWORD);
    assert_no_secret(&format!("{call:?} {response:?}"));
    assert!(!format!("{response:?}").contains("9999"));
}

#[tokio::test]
async fn a_raw_call_cannot_break_its_envelope() {
    let mock = Mock::script([success()]);
    let names = ["", "Module", "Module:acme", "Module::Add", "Module:a:b:c", "acme:Add"];
    let keys = ["Function", "store_code", "Operations", "Iterations", "Miva_Request_Timestamp", "Module_Code"];
    let calls = (names.map(|name| (RawCall::write(name), "Function")).into_iter())
        .chain(keys.map(|key| (RawCall::write("Module:acme:Add").param(key, 1), key)));
    for (call, expected) in calls {
        let error = mock.client().send(&call).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidRequest { field, .. } if field == expected), "{error}");
        assert_eq!(error.outcome(), Outcome::NotSent);
    }
    assert!(mock.received().is_empty());
}

#[tokio::test]
async fn the_store_is_told_to_pause_before_the_client_gives_up() {
    let mock = Mock::script([success()]);
    let seconds = Duration::from_secs;
    for (builder, expected) in [
        (mock.builder(), "20"),
        (mock.builder().deadline(seconds(12)), "6"),
        (mock.builder().timeout(seconds(30)), "15"),
        (mock.builder().operation_timeout(seconds(7)), "7"),
        (mock.builder().operation_timeout(Duration::ZERO), "1"),
        (mock.builder().timeout(Duration::MAX).deadline(Duration::MAX), "20"),
        (mock.builder().operation_timeout(Duration::MAX), "604800"),
    ] {
        builder.build().unwrap().send(&read()).await.unwrap();
        assert_eq!(mock.last().header("X-Miva-API-Timeout"), Some(expected));
    }
}

#[tokio::test]
async fn the_binary_header_goes_with_bytes_or_on_request() {
    const HEADER: &str = "X-Miva-API-Binary-Encoding";
    let mock = Mock::script([success()]);
    let client = mock.client();
    client.send(&ImageAdd::new("graphics/a.png").image_data([0xFB, 0xFF, 0xBF, 0x00])).await.unwrap();
    assert_eq!(mock.last().header(HEADER), Some("base64"));
    assert_eq!(mock.last().json()["Image_Data"], "+/+/AA==");
    client.send(&read()).await.unwrap();
    assert_eq!(mock.last().header(HEADER), None);
    mock.builder().binary_encoding(BinaryEncoding::Base64).build().unwrap().send(&read()).await.unwrap();
    assert_eq!(mock.last().header(HEADER), Some("base64"));
}

#[tokio::test]
async fn basic_credentials_and_extra_headers_travel_beside_the_signature() {
    let mock = Mock::script([success()]);
    let builder = mock.builder().http_basic(" Aladdin ", format!("{PASSWORD}\r\n"));
    let client = builder.header("CF-Access-Client-Secret", " gate\n").header("User-Agent", "erp/2").build().unwrap();
    client.send(&read()).await.unwrap();
    let request = mock.last();
    assert_eq!(request.header("Authorization"), Some(&*format!("Basic {BASIC}")));
    assert_eq!(request.header("CF-Access-Client-Secret"), Some("gate"));
    assert_eq!(request.header("User-Agent"), Some("erp/2"));
    assert!(request.authorization().starts_with("MIVA-HMAC-SHA256 "));
}
