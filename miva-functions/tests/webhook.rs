//! Reading a workflow's calls.

use miva_functions::webhook::{Notice, Webhook, WebhookError};

/// `printf 'miva:pass:word' | base64`
const RIGHT: &str = "Basic bWl2YTpwYXNzOndvcmQ=";
const ORDERS: &str = include_str!("first_release/frozen/stored/orders.json");

fn read(method: &str, query: Option<&str>, body: &[u8]) -> Result<Notice, WebhookError> {
    Webhook::with_basic_auth("miva", "pass:word").read(method, query, [("AUTHORIZATION", RIGHT)], body)
}

/// A row of `OrderList_Load_Query`, which is what the store posts.
fn order_body() -> String {
    let page: serde_json::Value = serde_json::from_str(ORDERS).unwrap();
    let mut order = page["data"][0].clone();
    order["ship_fname"] = "NAME".into();
    order["total"] = "TOTAL".into();
    order.to_string().replace("\"TOTAL\"", "99999999.99999998")
}

#[test]
fn a_get_gives_the_id_that_the_store_appended() {
    for query in ["Order_ID=1001", "?Order_ID=1001", "hook=paid&Order_ID=7&Order_ID=1001"] {
        assert_eq!(read("GET", Some(query), b""), Ok(Notice::Id(1001)), "{query}");
    }
    for query in [None, Some(""), Some("Order_ID="), Some("Order_ID=-1"), Some("Order_ID=1x"), Some("My_Order_ID=1")] {
        assert_eq!(read("GET", query, b""), Err(WebhookError::NoOrderId), "{query:?}");
    }
}

#[test]
fn a_post_gives_the_order_with_exact_money_in_any_character_set() {
    let body = order_body();
    let (start, end) = body.split_once("NAME").unwrap();
    for name in ["René".as_bytes(), b"Ren\xE9"] {
        let notice = read("POST", None, &[b" ", start.as_bytes(), name, end.as_bytes()].concat()).unwrap();
        assert_eq!(format!("{notice:?}"), "Order { id: 1001, .. }");
        let Notice::Order(order) = notice else { panic!("only an id") };
        assert_eq!(order.ship_fname, "René");
        assert_eq!(order.total.to_string(), "99999999.99999998");
    }
}

#[test]
fn an_odd_order_still_gives_its_id() {
    assert_eq!(read("POST", None, br#"{"id": "1001", "total": "soon"}"#), Ok(Notice::Id(1001)));
    assert_eq!(read("POST", None, br#"{"total": 1}"#), Err(WebhookError::NoOrderId));
    for body in ["", "<html>", "[1]", r#"{"id": 1"#, r#"{"id": 1} {"id": 2}"#, &"{\"a\":".repeat(10_000)] {
        assert_eq!(read("POST", None, body.as_bytes()), Err(WebhookError::NotJson), "{body:.20}");
    }
}

#[test]
fn only_the_right_credentials_pass_and_nothing_else_is_looked_at_before() {
    let webhook = Webhook::with_basic_auth("miva", "pass:word").max_body_bytes(0);
    let read = |header: &str| webhook.read("PUT", None, [("authorization", header)], b"x").unwrap_err().status();
    // The base64 of `miva:pass:wor`, `miva:pass:word ` and `miva`.
    for wrong in
        ["", "Basic", "Basic ", "Basic bWl2YTpwYXNzOndvcg==", "Basic bWl2YTpwYXNzOndvcmQg", "Basic bWl2YQ==", "Basic é"]
    {
        assert_eq!(read(wrong), 401, "{wrong}");
    }
    assert_eq!(read(&RIGHT.replace("Basic", "Token")), 401);
    assert_eq!(read(&RIGHT.replace("Basic", "basic")), 413);

    let no_headers: [(&str, &str); 0] = [];
    assert_eq!(webhook.read("GET", Some("Order_ID=1"), no_headers, b""), Err(WebhookError::Unauthorized));
    assert_eq!(Webhook::without_auth().read("GET", Some("Order_ID=1"), no_headers, b""), Ok(Notice::Id(1)));
    assert_eq!(format!("{webhook:?}"), "Webhook { credentials: Some(<hidden>), max_body_bytes: 0 }");
}

#[test]
fn the_size_limit_is_exact_and_other_methods_are_refused() {
    let body = br#"{"id":1}"#;
    let with_limit = |limit| Webhook::without_auth().max_body_bytes(limit).read("POST", None, [("a", "b")], body);
    assert_eq!(with_limit(8), Ok(Notice::Id(1)));
    assert_eq!(with_limit(7), Err(WebhookError::TooLarge { limit: 7 }));
    assert_eq!(read("DELETE", Some("Order_ID=1"), b"").unwrap_err().status(), 405);
}
