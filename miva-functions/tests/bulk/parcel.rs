//! Which lines a parcel takes, what it refuses, and how it is sent again.

use miva_functions::order::Order;
use miva_functions::order_item::{OrderItemListCreateReturn, OrderItemUpdate};
use miva_functions::parcel::{Parcel, ParcelError};
use miva_functions::{Timestamp, dec};
use miva_sandbox::{Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::support::{builder, client, quick_retries};

const GRANTS: [&str; 4] =
    ["OrderList_Load_Query", "OrderShipmentList_Load_Query", "OrderItem_Split", "Provision_Store"];
const SPLIT: &str = "OrderItem_Split";
const TAG: &str = "Provision_Store";

/// A store whose order 1 has these lines, and whose order 2 has the shipment `TAKEN`.
async fn shop(lines: Value) -> Sandbox {
    let other = json!({"id": 2, "items": [{"code": "X", "status": 200, "shipment": {"code": "TAKEN", "status": 200}}]});
    let seed = json!({"orders": [{"id": 1, "items": lines}, other]});
    let grants = GRANTS.into_iter().chain(["OrderItem_Update", "OrderItemList_CreateReturn"]);
    Sandbox::builder().empty().strict(true).grant(grants).seed(seed).start().await.unwrap()
}

fn tee(line_id: i64, size: &str, quantity: i64) -> Value {
    let options = json!([{"attr_code": "size", "data": size, "price": 2}]);
    let sku = format!("TEE-{size}");
    json!({"line_id": line_id, "code": "TEE", "name": "Tee", "sku": sku, "price": 10, "quantity": quantity, "options": options})
}

fn with(mut line: Value, changes: Value) -> Value {
    line.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    line
}

fn parcel() -> Parcel {
    Parcel::new(1, "P-1")
}

fn order(sandbox: &Sandbox) -> Order {
    serde_json::from_str(&sandbox.store().get(Kind::Order, 1).unwrap()).unwrap()
}

fn times_run(sandbox: &Sandbox, function: &str) -> usize {
    sandbox.calls().iter().filter(|call| call.function() == function && call.ran()).count()
}

/// The id and quantity of each line that it shipped.
async fn ship(sandbox: &Sandbox, parcel: Parcel) -> Vec<(i64, i64)> {
    let shipped = parcel.ship(&client(sandbox)).await.unwrap();
    shipped.shipment.items.iter().flatten().map(|line| (line.line_id, line.quantity)).collect()
}

/// The error of a parcel that wrote nothing.
async fn failure(sandbox: &Sandbox, parcel: Parcel) -> ParcelError {
    let writes = || times_run(sandbox, SPLIT) + times_run(sandbox, TAG);
    let before = writes();
    let error = parcel.ship(&client(sandbox)).await.unwrap_err();
    assert_eq!(writes(), before, "{error}");
    error
}

async fn assert_refused(sandbox: &Sandbox, parcel: Parcel, words: &str) {
    let error = failure(sandbox, parcel).await;
    assert!(matches!(error, ParcelError::Refused { .. }) && error.to_string().contains(words), "{error:?}");
}

async fn assert_conflict(sandbox: &Sandbox, parcel: Parcel, words: &str) {
    let error = failure(sandbox, parcel).await;
    assert!(matches!(error, ParcelError::Conflict { .. }) && error.to_string().contains(words), "{error:?}");
}

#[tokio::test]
async fn half_a_line_ships_with_its_details_and_the_next_edit_keeps_the_total() {
    let sandbox = shop(json!([tee(10, "M", 2)])).await;
    let time = Timestamp::from_second(1_800_000_000).unwrap();
    let parcel = parcel().product("TEE", 1).tracking_number("1Z<1>").carrier("UPS").cost(dec!(8.20)).shipped_at(time);
    let in_task = client(&sandbox);
    let shipment = tokio::spawn(async move { parcel.ship(&in_task).await }).await.unwrap().unwrap().shipment;
    assert_eq!((&*shipment.code, &*shipment.tracknum, &*shipment.tracktype), ("P-1", "1Z<1>", "UPS"));
    assert_eq!((shipment.cost, shipment.ship_date), (dec!(8.20), Some(time)));
    assert_eq!(sandbox.calls().len(), 4 + 2);

    client(&sandbox).send(&OrderItemUpdate::new(1, 10).name("Tee")).await.unwrap();
    assert_eq!(order(&sandbox).total, dec!(24));
}

#[tokio::test]
async fn a_lost_reply_at_any_step_costs_no_second_split_or_shipment() {
    for quantity in 1..=8 {
        for (step, fault) in (0..6).flat_map(|step| [(step, Fault::CutBefore), (step, Fault::CutAfter)]) {
            let sandbox = shop(json!([tee(10, "M", 3), tee(20, "M", 5), tee(30, "M", 1)])).await;
            for _ in 0..step {
                sandbox.inject(Fault::Pass);
            }
            sandbox.inject(fault);
            let client = builder(&sandbox).retry(quick_retries().attempts(1)).build().unwrap();
            let parcel = parcel().line(10, quantity);
            let _ = parcel.ship(&client).await;
            sandbox.clear_faults();

            let had_shipped = times_run(&sandbox, TAG) == 1;
            let shipped = parcel.ship(&client).await.unwrap();
            assert_eq!(shipped.had_shipped_already, had_shipped);
            assert_eq!(shipped.shipment.items.iter().flatten().map(|line| line.quantity).sum::<i64>(), quantity);
            assert!(times_run(&sandbox, SPLIT) <= 1 && times_run(&sandbox, TAG) == 1, "{quantity}, {step}, {fault:?}");
        }
    }
}

#[tokio::test]
async fn the_choice_among_lines_that_differ_is_the_callers() {
    let dearer = with(tee(30, "M", 1), json!({"price": 11}));
    let sandbox = shop(json!([tee(10, "S", 2), tee(20, "M", 1), dearer])).await;
    assert_refused(&sandbox, parcel().product("TEE", 1), "product `TEE` is on the lines [10, 20, 30]").await;
    assert_refused(&sandbox, parcel().sku("TEE-S", 1).sku("TEE-M", 1), "SKU `TEE-M` is on the lines [20, 30]").await;
    // Once the line and the SKU have theirs, only one line is left for the code.
    assert_eq!(
        ship(&sandbox, parcel().product("TEE", 1).sku("tee-s", 2).line(30, 1)).await,
        [(10, 2), (20, 1), (30, 1)]
    );
}

#[tokio::test]
async fn naming_a_product_twice_adds_up_and_all_of_it_is_never_ambiguous() {
    let sandbox = shop(json!([tee(10, "S", 1), tee(20, "M", 1)])).await;
    assert_refused(&sandbox, parcel().product("TEE", 2).product("tee", 1), "fewer than 3 of product `TEE`").await;
    assert_refused(&sandbox, parcel().product("TEE", 2).line(10, 1), "fewer than 2").await;
    assert_eq!(ship(&sandbox, parcel().product("TEE", 1).product(" tee", 1)).await, [(10, 1), (20, 1)]);
}

#[tokio::test]
async fn only_pending_and_then_back_ordered_lines_are_taken() {
    let with_status = |line_id, status| with(tee(line_id, "M", 1), json!({"status": status}));
    let picked = with(with_status(30, 100), json!({"shipment": {"code": "PICK", "status": 100}}));
    let lines = [tee(10, "M", 1), with_status(20, 400), picked, with_status(40, 300), with_status(50, 600)];
    let sandbox = shop(json!(lines)).await;
    assert_refused(&sandbox, parcel().product("TEE", 3), "fewer than 3").await;
    assert_eq!(ship(&sandbox, parcel().product("TEE", 1)).await, [(10, 1)]);
    assert_eq!(ship(&sandbox, Parcel::new(1, "P-2").product("TEE", 1)).await, [(20, 1)]);
    assert_refused(&sandbox, Parcel::new(1, "P-3").line(30, 1), "none of line 30").await;
    assert_conflict(&sandbox, Parcel::new(1, "PICK").line(30, 1), "not marked shipped").await;
}

#[tokio::test]
async fn a_line_that_is_named_whole_ships_rather_than_its_like() {
    let sandbox = shop(json!([tee(10, "M", 2), tee(20, "M", 2)])).await;
    assert_eq!(ship(&sandbox, parcel().line(10, 2)).await, [(10, 2)]);
}

#[tokio::test]
async fn a_charge_goes_with_its_parent_and_other_children_must_be_named() {
    let child =
        |line_id, code, kind, parent| json!({"line_id": line_id, "code": code, "type": kind, "parent_id": parent});
    let lines = [
        tee(10, "S", 1),
        child(20, "DEPOSIT", "core", 10),
        child(30, "BAG", "product", 10),
        tee(40, "M", 1),
        child(50, "DEPOSIT", "core", 40),
    ];
    let sandbox = shop(json!(lines)).await;
    assert_eq!(ship(&sandbox, parcel().sku("TEE-S", 1)).await, [(10, 1), (20, 1)]);
    assert_eq!(ship(&sandbox, Parcel::new(1, "P-2").product("BAG", 1)).await, [(30, 1)]);
}

#[tokio::test]
async fn a_charge_that_the_store_split_with_its_parent_ships_too() {
    let deposit = |line_id, parent, quantity| json!({"line_id": line_id, "code": "DEPOSIT", "type": "core", "parent_id": parent, "quantity": quantity});
    let sandbox = shop(json!([tee(10, "M", 3), deposit(20, 10, 3)])).await;
    // The lines as `OrderItem_Split_Children` leaves them.
    let after = json!({"items": [tee(10, "M", 2), deposit(20, 10, 2), tee(30, "M", 1), deposit(40, 30, 1)]});
    let mut requests = 0;
    sandbox.before_request(move |store| {
        requests += 1;
        if requests == 4 {
            store.update(Kind::Order, 1, &after).unwrap();
        }
    });
    assert_eq!(ship(&sandbox, parcel().product("TEE", 1)).await, [(30, 1), (40, 1)]);
}

#[tokio::test]
async fn any_fault_of_the_parcel_is_found_before_a_line_is_split() {
    let subscribed = json!({"line_id": 20, "code": "COFFEE", "quantity": 2, "subscrp_id": 5});
    let kit = json!({"line_id": 30, "code": "KIT", "parts": [{"code": "BOLT", "name": "Bolt", "quantity": 4}]});
    let sandbox = shop(json!([tee(10, "M", 2), subscribed, kit])).await;
    let half = || parcel().product("TEE", 1);
    for (parcel, words) in [
        (parcel(), "parcel `P-1` of order 1 cannot ship: it holds no goods"),
        (half().product("HAT", 1), "none of product `HAT`"),
        (half().product("BOLT", 4), "none of product `BOLT`"),
        (half().line(99, 1), "none of line 99"),
        (half().product("COFFEE", 1), "line 20 is a subscription's"),
        (half().sku(" ", 1), "is blank"),
        (half().product("TEE", 0), "at least 1"),
        (half().product("TEE", i64::MAX), "fewer than"),
        (half().tracking_number(""), "TrackingNumber"),
        (half().tracking_number("1".repeat(101)), "TrackingNumber"),
        (half().cost(dec!(1.005)), "Cost"),
        (Parcel::new(1, "P".repeat(51)).product("TEE", 1), "Code"),
        (Parcel::new(9, "P-1").product("TEE", 1), "no such order"),
    ] {
        assert_refused(&sandbox, parcel, words).await;
    }
    assert_eq!(ship(&sandbox, parcel().product("COFFEE", 2).product("KIT", 1)).await, [(20, 2), (30, 1)]);
}

#[tokio::test]
async fn a_code_that_another_parcel_has_is_never_taken_for_success() {
    let sandbox = shop(json!([tee(10, "M", 5), tee(20, "S", 1)])).await;
    assert_conflict(&sandbox, Parcel::new(1, "taken").line(10, 1), "belongs to order 2").await;

    let lines = ship(&sandbox, parcel().line(10, 2).tracking_number("1Z1")).await;
    for other in [parcel().line(10, 1), parcel().line(10, 3), parcel().line(10, 2).line(20, 1)] {
        assert_conflict(&sandbox, other, "holds other goods").await;
    }
    assert_conflict(&sandbox, parcel().line(10, 2).tracking_number("1Z2"), "another tracking number").await;

    let client = client(&sandbox);
    client.send(&OrderItemListCreateReturn::new(1, [lines[0].0])).await.unwrap();
    assert!(Parcel::new(1, "p-1").sku("TEE-M", 2).ship(&client).await.unwrap().had_shipped_already);
}

#[tokio::test]
async fn what_changes_just_before_the_last_step_is_noticed() {
    let shipped = |line| with(line, json!({"status": 200, "shipment": {"code": "P-1", "status": 200}}));
    for (order_id, line, expected) in [
        (1, shipped(tee(10, "M", 1)), "had shipped: true"),
        (2, shipped(tee(90, "M", 1)), "is not among this order's"),
        (1, tee(10, "M", 2), "holds other goods"),
    ] {
        let sandbox = shop(json!([tee(10, "M", 1)])).await;
        let mut requests = 0;
        sandbox.before_request(move |store| {
            requests += 1;
            if requests == 3 {
                store.update(Kind::Order, order_id, json!({"items": [line]})).unwrap();
            }
        });
        let said = match parcel().product("TEE", 1).ship(&client(&sandbox)).await {
            Ok(shipped) => format!("had shipped: {}", shipped.had_shipped_already),
            Err(error) => error.to_string(),
        };
        assert!(said.contains(expected), "{said}");
    }
}

#[tokio::test]
async fn a_split_that_never_shows_ends_the_run() {
    let sandbox = shop(json!([tee(10, "M", 2)])).await;
    let line = &order(&sandbox).items.unwrap()[0];
    sandbox.script_always(SPLIT, Reply::data(json!({"original_orderitem": line, "split_orderitem": line})));
    let error = parcel().product("TEE", 1).ship(&client(&sandbox)).await.unwrap_err();
    assert!(error.to_string().contains("keep changing"), "{error}");
}

#[cfg(feature = "blocking")]
#[tokio::test]
async fn it_ships_without_a_runtime() {
    let sandbox = shop(json!([tee(10, "M", 2)])).await;
    let client = builder(&sandbox).build_blocking().unwrap();
    let ship = move || [0, 1].map(|_| parcel().product("TEE", 1).ship_blocking(&client).unwrap().had_shipped_already);
    assert_eq!(std::thread::spawn(ship).join().unwrap(), [false, true]);
}
