use std::time::Duration;

use miva_sandbox::{Gateway, Sandbox};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use crate::client::*;
use crate::orders::{each, order};
use crate::provisioning::provision;

const ENQUEUE: &str = "<AddToQueue queue='erp'/>";

fn in_module(tags: &str) -> String {
    format!("<Module code='orderworkflow' feature='util'>{tags}</Module>")
}

fn workflow(trigger: &str, more: &str, actions: &str) -> String {
    format!(
        "<Workflow_Add><Name>On {trigger}</Name><Enabled>Yes</Enabled>{more}\
         <Triggers><Trigger event='{trigger}'/></Triggers><Actions>{actions}</Actions></Workflow_Add>"
    )
}

/// The built-in store, with the queue `erp` and these tags.
async fn store_with(tags: &str) -> Sandbox {
    let sandbox = Sandbox::start().await;
    let xml = in_module(&format!("<Queue_Add><Code>erp</Code><Name>ERP</Name></Queue_Add>{tags}"));
    assert_eq!(provision(&sandbox, &xml).await, json!([]));
    sandbox
}

fn queued(sandbox: &Sandbox) -> Vec<i64> {
    sandbox.store().queue("erp").unwrap()
}

#[tokio::test]
async fn conditions_choose_which_orders_join_a_queue() {
    let test = |field, operator, value| {
        format!("<ConditionExpression field='{field}' operator='{operator}' value='{value}'/>")
    };
    let items = |pick| {
        format!(
            "<ConditionArrayGroup field='order:items' operator='{pick}'>{}</ConditionArrayGroup>",
            test("code", "LIKE", "mug%")
        )
    };
    let either = test("order:cust_login", "NULL", "") + &test("order:items[2]:quantity", "EQ", "1");
    for (condition, expected) in [
        (test("order:total", "GT", "100"), vec![1003]),
        (test("length(order:charges)", "IN", "1, 2"), vec![1001, 1002]),
        (items("ANY"), vec![1001, 1002]),
        (items("ALL"), vec![1001]),
        (format!("<ConditionGroup operator='OR'>{either}</ConditionGroup>"), vec![1002, 1004]),
    ] {
        let sandbox =
            store_with(&workflow("order_acknowledged", &format!("<Condition>{condition}</Condition>"), ENQUEUE)).await;
        data(&sandbox, "Module:orderworkflow:OrderList_Acknowledge", json!({"Order_IDs": [1001, 1002, 1003, 1004]}))
            .await;
        assert_eq!(queued(&sandbox), expected, "{condition}");
    }
}

#[tokio::test]
async fn shipping_for_many_orders_reaches_all_only_through_their_items() {
    for (trigger, expected) in
        [("ordershipment_status_change", vec![1003]), ("orderitem_status_change", vec![1003, 1004])]
    {
        let sandbox = store_with("").await;
        provision(&sandbox, "<OrderShipment_Add order_id='1003'/><OrderShipment_Add order_id='1004'/>").await;
        provision(&sandbox, &in_module(&workflow(trigger, "", ENQUEUE))).await;
        sandbox.store().set_time(900);
        let updates = [2, 3].map(|id| json!({"shpmnt_id": id, "mark_shipped": true}));
        data(&sandbox, "OrderShipmentList_Update", json!({"Shipment_Updates": updates})).await;
        assert_eq!(queued(&sandbox), expected);
        let stamped: Vec<i64> =
            [1003, 1004].into_iter().filter(|&id| order(&sandbox, id)["dt_updated"] == 900).collect();
        assert_eq!(stamped, expected);
    }
}

#[tokio::test]
async fn a_queue_is_a_checkbox_that_only_true_and_false_can_search() {
    let sandbox = store_with("").await;
    let check = json!({"Order_ID": 1002, "CustomField_Values": {"orderworkflow": {"erp": true}}});
    data(&sandbox, "OrderCustomFields_Update", check).await;
    assert_eq!(queued(&sandbox), [1002]);
    for (operator, count) in [("TRUE", 1), ("FALSE", 3), ("EQ", 4)] {
        let search = filter("search", json!([condition("CustomField_Values:orderworkflow:erp", operator, 1)]));
        assert_eq!(data(&sandbox, "OrderList_Load_Query", json!({"Filter": [search]})).await["total_count"], count);
    }
}

#[tokio::test]
async fn an_empty_store_lets_provisioning_take_over_new_orders() {
    let sandbox = Sandbox::builder().empty().start().await.unwrap();
    data(&sandbox, "Order_Create", json!({})).await;
    assert_eq!(sandbox.store().queue("new_orders").unwrap(), [1000]);
    let add = in_module("<Queue_Add><Code>new_orders</Code><Name>New</Name></Queue_Add>");
    assert_eq!(provision(&sandbox, &add).await, json!([]));
    assert_eq!(provision(&sandbox, &add).await[0][2], "Queue with code 'new_orders' already exists");
    data(&sandbox, "Order_Create", json!({})).await;
    assert!(sandbox.store().queue("new_orders").unwrap().is_empty(), "no workflow fills it");
}

#[tokio::test]
async fn a_workflow_waits_for_its_condition_up_to_its_limit() {
    let wait = "<WaitUntilTrue interval='5' maximum='10'>Yes</WaitUntilTrue>\
                <Condition><ConditionExpression field='length(order:payments)' operator='GT' value='0'/></Condition>";
    let sandbox = store_with(&workflow("order_created", wait, ENQUEUE)).await;
    let store = sandbox.store();
    store.set_time(0);
    let after_minutes = async |minutes: u64| {
        store.advance_time(Duration::from_secs(minutes * 60));
        let page = data(&sandbox, "Module:orderworkflow:QueueOrderList_Load_Query", json!({"Queue_Code": "erp"})).await;
        column(&page, "id")
    };
    data(&sandbox, "Order_Create", json!({})).await;
    data(&sandbox, "Order_Create", json!({})).await;
    store.authorize(1005).unwrap();
    assert_eq!(after_minutes(4).await, json!([]));
    assert_eq!(after_minutes(1).await, json!([1005]));
    assert_eq!(after_minutes(5).await, json!([1005]));
    store.authorize(1006).unwrap();
    assert_eq!(after_minutes(5).await, json!([1005]), "it has given up");
}

/// The head and body of the next request, and the connection on which to answer.
async fn receive(listener: &TcpListener) -> (String, Vec<u8>, TcpStream) {
    let mut stream = BufReader::new(listener.accept().await.unwrap().0);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        assert_ne!(stream.read_line(&mut head).await.unwrap(), 0);
    }
    let length = head.lines().find_map(|line| line.strip_prefix("Content-Length: "));
    let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
    stream.read_exact(&mut body).await.unwrap();
    (head, body, stream.into_inner())
}

#[tokio::test]
async fn a_webhook_is_called_within_the_request_and_may_call_back() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/hook?shop=1", listener.local_addr().unwrap());
    let credentials = "<AuthenticationCredentials_Add><Description>erp</Description><Type>Basic</Type><AuthenticationData>\
                       <Username>Aladdin</Username><Password>open sesame</Password></AuthenticationData>\
                       </AuthenticationCredentials_Add>";
    let hooks = format!(
        "<Webhook method='GET' url='{url}'/><Webhook method='POST' url='{url}'><Credentials descrip='erp'/></Webhook>"
    );
    let sandbox = store_with(&(credentials.to_owned() + &workflow("order_created", "", &hooks))).await;

    let receiver = async {
        let (get, _, mut first) = receive(&listener).await;
        let (post, body, mut second) = receive(&listener).await;
        let seen = data(&sandbox, "OrderList_Load_Query", json!({})).await;
        for stream in [&mut first, &mut second] {
            stream.write_all(b"HTTP/1.1 500 Oops\r\n\r\n").await.unwrap();
        }
        assert!(get.starts_with("GET /hook?shop=1&Order_ID=1005 ") && !get.contains("Authorization"), "{get}");
        assert!(post.contains("Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n"), "{post}");
        assert_eq!(serde_json::from_slice::<Value>(&body).unwrap()["items"][0]["code"], "TEE-01");
        assert_eq!(seen["total_count"], 5);
    };
    let create = data(&sandbox, "Order_Create", json!({"Products": [{"code": "TEE-01", "quantity": 1}]}));
    tokio::join!(create, receiver);

    let log = provision(&sandbox, &in_module("<AuthenticationCredentials_Delete descrip='erp'/>")).await;
    assert_eq!(log[0][2], "Credentials are in use by one or more workflows and cannot be deleted");
}

#[tokio::test]
async fn a_webhook_that_cannot_connect_ends_its_workflow_in_silence() {
    // Bound, so that no other test takes the port, but not listening.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    let actions = format!("<Note_Add>Sending</Note_Add><Webhook method='GET' url='http://{address}/'/>{ENQUEUE}");
    let sandbox = store_with(&workflow("order_created", "", &actions)).await;
    data(&sandbox, "Order_Create", json!({})).await;
    assert_eq!(order(&sandbox, 1005)["notes"][1]["notetext"], "Sending");
    assert!(queued(&sandbox).is_empty());

    let secure = workflow("order_retrieved", "", &format!("<Webhook method='GET' url='https://{address}/'/>"));
    let log = provision(&sandbox, &in_module(&secure)).await;
    assert!(log[0][2].as_str().unwrap().contains("only http:// addresses on loopback"), "{log}");
}

/// Order 1005, authorized: lines of 30 and 10, shipping of 5 and a discount of 4. Returns the ids of its lines.
async fn authorized_order(sandbox: &Sandbox) -> [Value; 2] {
    let item = |code, price| json!({"code": code, "quantity": 1, "price": price});
    let charge = |kind, amount| json!({"type": kind, "descrip": kind, "amount": amount});
    let params =
        json!({"Items": [item("A", 30), item("B", 10)], "Charges": [charge("SHIPPING", 5), charge("PROMO", -4)]});
    let created = data(sandbox, "Order_Create", params).await;
    sandbox.store().authorize(1005).unwrap();
    [0, 1].map(|at| json!({"Order_ID": 1005, "Line_IDs": [created["items"][at]["line_id"]]}))
}

#[tokio::test]
async fn a_payment_action_captures_what_is_in_shipments_and_refunds_what_returns() {
    for (settings, expected) in [
        ("capture_nontax_charges='first'", [31.0, 41.0, 31.0, 5.0]),
        ("capture_nontax_charges='last' refund_shipping_charges='yes'", [30.0, 41.0, 31.0, 0.0]),
        ("capture_nontax_charges='first' prorate_discounts='yes'", [32.0, 41.0, 32.0, 5.0]),
        ("capture_nontax_charges='first' capture_dollars_within='10'", [41.0, 41.0, 31.0, 5.0]),
    ] {
        let action = format!(
            "<Payment capture_enabled='yes' refund_enabled='yes' capture_includes='created_shipments' \
             refund_includes='created_returns' {settings}/>"
        );
        let sandbox = store_with(&workflow("orderitem_status_change", "", &action)).await;
        let [first, second] = authorized_order(&sandbox).await;
        let steps = [("Shipment", &first), ("Shipment", &second), ("Return", &second), ("Return", &first)];
        for ((noun, lines), net_captured) in steps.into_iter().zip(expected) {
            data(&sandbox, &format!("OrderItemList_Create{noun}"), lines.clone()).await;
            assert_eq!(order(&sandbox, 1005)["net_capt"], net_captured, "{settings}");
        }
    }
}

#[tokio::test]
async fn a_void_action_stops_its_workflow_if_declined_and_stamps_nothing() {
    let sandbox = store_with(&workflow("order_acknowledged", "", &format!("<Void/>{ENQUEUE}"))).await;
    let acknowledge =
        async || data(&sandbox, "Module:orderworkflow:OrderList_Acknowledge", json!({"Order_IDs": [1001]})).await;
    sandbox.store().set_time(1_000);
    sandbox.store().authorize(1001).unwrap();
    sandbox.store().set_time(2_000);
    sandbox.script_gateway(Gateway::Decline);
    acknowledge().await;
    assert!(queued(&sandbox).is_empty());

    sandbox.store().enqueue("erp", 1001).unwrap();
    acknowledge().await;
    let voided = order(&sandbox, 1001);
    assert_eq!(each(&voided["payments"], &["type", "amount"]), json!([[3, 23.0], [7, 23.0]]));
    assert_eq!(voided["dt_updated"], 1_000);
}

#[tokio::test]
async fn a_repeated_trigger_leaves_a_workflow_without_actions() {
    let sandbox = store_with("").await;
    let corrected = in_module(&workflow("order_created", "", ENQUEUE));
    let twice = corrected.replace("</Triggers>", "<Trigger event='order_created'/></Triggers>");
    let log = provision(&sandbox, &twice).await;
    assert!(log[0][2].as_str().unwrap().starts_with("Fatal Error: MER-UTIL-ORWF-00071: Duplicate entry"), "{log}");
    assert_eq!(provision(&sandbox, &corrected).await[0][2], "Workflow with name 'On order_created' already exists");
    data(&sandbox, "Order_Create", json!({})).await;
    assert_eq!(queued(&sandbox), [0; 0]);
}

#[tokio::test]
async fn a_workflow_whose_name_starts_with_a_space_cannot_be_deleted() {
    let lead =
        workflow("order_created", "", ENQUEUE).replace("<Name>On order_created", "<Name encoding='base64'>IGxlYWQ=");
    let sandbox = store_with(&lead).await;
    let log = provision(&sandbox, &in_module("<Workflow_Delete name=' lead'/>")).await;
    assert_eq!(log[0][2], "Workflow with name 'lead' not found");
}

#[tokio::test]
async fn only_a_workflow_takes_an_acknowledged_order_out_and_its_note_changes_the_order() {
    let sandbox = store_with("").await;
    sandbox.store().enqueue("erp", 1001).unwrap();
    sandbox.store().set_time(500);
    let acknowledge = async || {
        data(&sandbox, "Module:orderworkflow:OrderList_Acknowledge", json!({"Order_IDs": [1001]})).await;
        let order = order(&sandbox, 1001);
        (queued(&sandbox), order["note_count"].clone(), order["dt_updated"] == 500)
    };
    assert_eq!(acknowledge().await, (vec![1001], json!(0), false));

    // The actions of the workflow that a store installs for this.
    let actions = "<Note_Add>Acknowledged</Note_Add><MoveToQueue queue='successfully_retrieved_orders'/>";
    provision(&sandbox, &in_module(&workflow("order_acknowledged", "", actions))).await;
    assert_eq!(acknowledge().await, (vec![], json!(1), true));
}
