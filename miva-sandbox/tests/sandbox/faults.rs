use std::time::{Duration, SystemTime};

use miva_sandbox::{Fault, Kind, Reply, Sandbox};
use serde_json::json;

use crate::client::*;

#[tokio::test]
async fn queued_faults_strike_in_turn_before_or_after_the_work() {
    let sandbox = Sandbox::start().await;
    let script = [
        (Fault::CutBefore, None, false),
        (Fault::CutAfter, None, true),
        (Fault::StatusBefore(502), Some(502), false),
        (Fault::Pass, Some(200), true),
        (Fault::StatusAfter(504), Some(504), true),
        (Fault::TooManyRequests(7), Some(429), false),
        (Fault::Offline, Some(503), false),
        (Fault::StatusBefore(0), Some(502), false),
    ];
    for (fault, ..) in script {
        sandbox.inject(fault);
    }
    for (fault, status, ran) in script {
        let before = added(&sandbox);
        let response = request(&sandbox, add_one()).send().await.ok();
        assert_eq!(response.as_ref().map(|response| response.status().as_u16()), status, "{fault:?}");
        assert_eq!(added(&sandbox) - before, i64::from(ran), "{fault:?}");
        assert_eq!(sandbox.calls().last().unwrap().ran(), ran, "{fault:?}");
        match fault {
            Fault::TooManyRequests(_) => assert_eq!(response.unwrap().headers()["retry-after"], "7"),
            Fault::Offline => assert_eq!(body_of(response.unwrap()).await["error_code"], "api_offline"),
            _ => {}
        }
    }
    assert_eq!(reply(request(&sandbox, add_one())).await["success"], 1);
}

#[tokio::test]
async fn delayed_work_is_done_though_the_client_gave_up() {
    let sandbox = Sandbox::start().await;
    let (arrived, mut arrivals) = tokio::sync::mpsc::unbounded_channel();
    sandbox.before_request(move |_| arrived.send(()).unwrap());
    sandbox.inject(Fault::Delay(Duration::from_millis(200))).inject(Fault::DelayAfter(Duration::from_secs(3600)));
    for expected in [1, 2] {
        let client = tokio::spawn(request(&sandbox, add_one()).send());
        arrivals.recv().await;
        client.abort();
        let done = async {
            while added(&sandbox) < expected {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(60), done).await.expect("the work is done");
    }
}

#[tokio::test]
async fn a_skewed_clock_refuses_timestamps_and_shows_in_the_date() {
    let sandbox = Sandbox::start().await;
    sandbox.inject_always(Fault::ClockSkew(-7200));
    let response = request(&sandbox, add_one()).send().await.unwrap();
    let date = httpdate::parse_http_date(response.headers()["date"].to_str().unwrap()).unwrap();
    assert!((7199..7300).contains(&SystemTime::now().duration_since(date).unwrap().as_secs()));
    assert_eq!(body_of(response).await["error_message"], "Timestamp outside configured window");
    data(&sandbox, "ProductList_Load_Query", json!({"Miva_Request_Timestamp": now() - 7200})).await;

    sandbox.clear_faults();
    sandbox.inject(Fault::ClockSkew(i64::MAX));
    assert_eq!(reply(request(&sandbox, add_one())).await["success"], 0);
    assert_eq!(reply(request(&sandbox, add_one())).await["success"], 1);
}

#[tokio::test]
async fn scripts_answer_any_function_in_turn() {
    let sandbox = Sandbox::start().await;
    let wrap = "Module:acme-wrap:Wrap_Add";
    sandbox.script(wrap, Reply::data(json!({"id": 7}))).script(wrap, Reply::error("WRAP-1", "No paper"));
    assert_eq!(call(&sandbox, wrap, json!({"Password": "hunter2"})).await, json!({"success": 1, "data": {"id": 7}}));
    assert_eq!(call(&sandbox, wrap, json!({})).await["error_message"], "No paper");
    assert_eq!(call(&sandbox, wrap, json!({})).await["error_code"], "invalid_module");
    assert_eq!(sandbox.calls()[0].function(), wrap);
    assert!(!format!("{:?}", sandbox.calls()).contains("hunter2"));

    sandbox.script_always("Product_Delete", Reply::success()).script("Product_Delete", Reply::raw(r#"{"odd":1}"#));
    for expected in [json!({"odd": 1}), json!({"success": 1}), json!({"success": 1})] {
        assert_eq!(call(&sandbox, "Product_Delete", json!({"Product_ID": 1})).await, expected);
    }
    assert_eq!(sandbox.store().find(Kind::Product, "TEE-01"), Some(1));
}

#[tokio::test]
async fn a_hook_changes_the_store_between_pages() {
    let sandbox = Sandbox::start().await;
    sandbox.before_request(|store| assert!(store.remove(Kind::Product, store.ids(Kind::Product)[0])));
    for (offset, id) in [(0, 2), (1, 4)] {
        let page = data(&sandbox, "ProductList_Load_Query", json!({"Offset": offset, "Count": 1})).await;
        assert_eq!(column(&page, "id"), json!([id]));
    }
}

#[tokio::test]
async fn dropping_ends_a_request_in_flight() {
    let sandbox = Sandbox::start().await;
    let (arrived, mut arrivals) = tokio::sync::mpsc::unbounded_channel();
    sandbox.before_request(move |_| arrived.send(()).unwrap());
    sandbox.inject(Fault::Delay(Duration::from_secs(3600)));
    let client = tokio::spawn(request(&sandbox, add_one()).send());
    arrivals.recv().await;
    drop(sandbox);
    assert!(client.await.unwrap().is_err());
}

#[tokio::test]
async fn slow_calls_use_up_a_multicalls_time() {
    let sandbox = Sandbox::start().await;
    let call_time = Duration::from_millis(600);
    sandbox.inject(Fault::SlowCalls(call_time));
    let three = json!({"Operations": [add_one(), add_one(), add_one()]});
    let started = std::time::Instant::now();
    let response = request(&sandbox, three).header("X-Miva-API-Timeout", "1").send().await.unwrap();
    assert_eq!(response.status().as_u16(), 206);
    assert!(started.elapsed() >= call_time * u32::try_from(added(&sandbox)).unwrap());
}

#[tokio::test]
async fn an_aimed_fault_waits_for_a_request_with_its_function() {
    let sandbox = Sandbox::start().await;
    let acknowledge = "Module:orderworkflow:OrderList_Acknowledge";
    sandbox
        .inject_for("ProductList_Adjust_Inventory", Fault::StatusBefore(502))
        .inject_for(acknowledge, Fault::StatusBefore(503))
        .inject(Fault::StatusBefore(504));
    let read = operation("ProductList_Load_Query", json!({}));
    let script = [
        (read.clone(), 504),
        (read.clone(), 200),
        (operation(acknowledge, json!({"Order_IDs": [1002]})), 503),
        (json!({"Operations": [read, add_one()]}), 502),
        (add_one(), 200),
    ];
    for (body, status) in script {
        assert_eq!(request(&sandbox, body.clone()).send().await.unwrap().status().as_u16(), status, "{body}");
    }
    assert_eq!(added(&sandbox), 1);
}

#[tokio::test]
async fn connections_are_refused_until_the_test_says_otherwise() {
    let sandbox = Sandbox::start().await;
    for served in [1, 2] {
        assert_eq!(reply(request(&sandbox, add_one())).await["success"], 1);
        for _ in 0..2 {
            sandbox.refuse_connections(true).unwrap();
            assert!(request(&sandbox, add_one()).send().await.unwrap_err().is_connect());
        }
        assert_eq!(added(&sandbox), served);
        sandbox.refuse_connections(false).unwrap();
        sandbox.refuse_connections(false).unwrap();
    }
}

#[tokio::test]
async fn a_request_that_is_nested_too_deep_is_told_so() {
    let sandbox = Sandbox::start().await;
    for (depth, code) in [(128, json!(null)), (129, json!("nested_too_deep")), (100_000, json!("nested_too_deep"))] {
        let deep = "[".repeat(depth) + &"]".repeat(depth);
        let body = stamped(json!({"Function": "MivaMerchantVersion", "Deep": "?"})).replace(r#""?""#, &deep);
        assert_eq!(reply(signed(&sandbox, &body)).await["error_code"], code, "{depth}");
    }
    assert_eq!(reply(signed(&sandbox, "[[")).await["error_message"], "Missing required timestamp");
}
