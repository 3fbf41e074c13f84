//! Tags for shipments, charges, queues and workflows, sent to the sandbox and seen through its functions.

use http_mock::{Answer, Mock};
use miva_functions::order::*;
use miva_functions::order_item::{OrderItemSplit, OrderItemUpdate};
use miva_functions::provision::*;
use miva_functions::shipment::OrderShipmentStatus;
use miva_functions::{Batch, Client, Outcome, Timestamp, dec};
use miva_sandbox::Fault;

use crate::support::{assert_says, shop};

/// A built-in order with two pending lines: 2 of `TEE-01`, and 1 of `MUG-01`.
const ORDER: i64 = 1002;

async fn order(client: &Client) -> Order {
    let query = OrderListLoadQuery::new().filter(OrderField::ID.eq(ORDER));
    let query = query.include(OrderColumn::Items).include(OrderColumn::Shipments).include(OrderColumn::Charges);
    client.send(&query).await.unwrap().data.remove(0)
}

/// Each line's product, quantity and shipment code, sorted.
async fn lines(client: &Client) -> Vec<String> {
    let line = |item: OrderItem| {
        let shipment = item.shipment.map(|shipment| shipment.code.clone()).unwrap_or_default();
        format!("{} {} {shipment}", item.code, item.quantity).trim().to_owned()
    };
    let mut lines: Vec<_> = order(client).await.items.unwrap().into_iter().map(line).collect();
    lines.sort();
    lines
}

fn time() -> Timestamp {
    "2025-03-01T12:00:00Z".parse().unwrap()
}

#[tokio::test]
#[expect(deprecated)]
async fn a_shipment_whose_reply_was_lost_is_sent_again_and_made_once() {
    let (sandbox, client) = shop().await;
    let one_tee = ShipmentContents::products([ShipmentProduct::new("TEE-01", 1)]);
    let shipment =
        OrderShipmentAdd::new(ORDER, "P1", one_tee).tracking_number("1Z9").cost(dec!(4.5)).shipped_at(time());
    sandbox.inject(Fault::CutAfter);
    assert_eq!(client.send(&shipment).await.unwrap_err().outcome(), Outcome::Unknown);
    let error = client.send(&shipment).await.unwrap_err();
    assert!(error.is_already_exists() && !error.may_have_changed_data(), "{error}");

    assert_eq!(lines(&client).await, ["MUG-01 1", "TEE-01 1", "TEE-01 1 P1"]);
    let made = order(&client).await.shipments.unwrap().remove(0);
    assert_eq!((&made.status, made.ship_date), (&OrderShipmentStatus::Shipped, Some(time())));
    assert_eq!((made.tracknum.as_str(), made.cost), ("1Z9", dec!(4.5)));
}

#[tokio::test]
async fn a_part_that_is_split_off_and_shipped_whole_is_charged_once() {
    let (_sandbox, client) = shop().await;
    let print = NewOrderItemOption::new().attr_code("print").data("Ada").price(2);
    let shirts = NewOrderItem::new("shirt", 2).price(10).options([print]);
    let order = client.send(&OrderCreate::new().items([shirts])).await.unwrap().data;
    let line = &order.items.as_ref().unwrap()[0];

    let part = client.send(&OrderItemSplit::from_order_item(line, 1)).await.unwrap().data.unwrap().split_orderitem;
    let contents = ShipmentContents::lines([ShipmentLine::new(part.line_id)]);
    client.send(&OrderShipmentAdd::new(order.id, "P1", contents)).await.unwrap();

    let edited = client.send(&OrderItemUpdate::from_order_item(line)).await.unwrap();
    assert_eq!(edited.data.total, dec!(24));
}

#[tokio::test]
async fn the_rest_of_an_order_leaves_a_shipment_that_is_being_picked_alone() {
    let (_sandbox, client) = shop().await;
    let tees = order(&client).await.items.unwrap()[0].line_id;
    let picked = ShipmentContents::lines([ShipmentLine::new(tees).product_code("TEE-01")]);
    client.send(&OrderShipmentAdd::new(ORDER, "P1", picked)).await.unwrap();
    client.send(&OrderShipmentAdd::new(ORDER, "P2", ShipmentContents::all_pending())).await.unwrap();
    assert_eq!(lines(&client).await, ["MUG-01 1 P2", "TEE-01 2 P1"]);
    let error = client.send(&OrderShipmentAdd::new(ORDER, "P3", ShipmentContents::all_pending())).await.unwrap_err();
    assert!(!error.may_have_changed_data(), "{error}");

    client.send(&OrderShipmentSetStatus::new("P1", "1Z9").shipped_at(time())).await.unwrap();
    let shipments = order(&client).await.shipments.unwrap();
    let first = shipments.iter().find(|shipment| shipment.code == "P1").unwrap();
    assert_eq!((&first.status, first.ship_date), (&OrderShipmentStatus::Shipped, Some(time())));
    assert!(client.send(&OrderShipmentSetStatus::new("P9", "1Z9")).await.unwrap_err().is_not_found());
}

#[tokio::test]
#[expect(deprecated)]
async fn a_refused_shipment_that_has_split_a_line_says_so() {
    let (_sandbox, client) = shop().await;
    let products = ShipmentContents::products([ShipmentProduct::new("TEE-01", 1), ShipmentProduct::new("nope", 1)]);
    assert!(client.send(&OrderShipmentAdd::new(ORDER, "P1", products)).await.unwrap_err().may_have_changed_data());
    assert_eq!(lines(&client).await, ["MUG-01 1", "TEE-01 1", "TEE-01 1"]);
    let error = client.send(&OrderShipmentAdd::new(9, "P1", ShipmentContents::all_pending())).await.unwrap_err();
    assert!(error.is_not_found() && !error.may_have_changed_data(), "{error}");
}

#[tokio::test]
async fn charges_are_replaced_and_the_total_follows() {
    let (_sandbox, client) = shop().await;
    client.send(&OrderUpdate::new(ORDER).replace_charges([])).await.unwrap();
    let of_lines = order(&client).await.total;
    let charges = [
        ReplacementCharge::new(OrderChargeType::Shipping, "Air & sea", dec!(12.5)),
        ReplacementCharge::new(OrderChargeType::Goodwill, "Sorry", -2),
    ];
    client.send(&OrderUpdate::new(ORDER).replace_charges(charges).order_date(time())).await.unwrap();
    let order = order(&client).await;
    assert_eq!((order.total, order.orderdate), (of_lines + dec!(10.5), time()));
    assert_eq!(Vec::from_iter(order.charges.unwrap().into_iter().map(|charge| charge.descrip)), ["Air & sea", "Sorry"]);
    assert!(client.send(&OrderUpdate::new(9)).await.unwrap_err().is_not_found());
}

fn set_up(url: &str) -> Batch {
    let is_mug = WorkflowComparison::new("code", WorkflowOperator::Eq).value("MUG-01");
    let has_mug =
        WorkflowListCondition::new("order:items", WorkflowListEntries::Any, [WorkflowCondition::compare(is_mug)]);
    let webhook = WorkflowWebhook::new(WorkflowWebhookMethod::Get, url).credentials("ERP");
    let actions = [WorkflowAction::add_to_queue("mugs"), WorkflowAction::webhook(webhook)];
    let workflow = WorkflowAdd::new("Mugs", [WorkflowTrigger::ShipmentCreated], actions);
    let mut batch = Batch::new();
    batch.add(QueueAdd::new("mugs", "Orders with mugs"));
    batch.add(AuthenticationCredentialsAdd::new("ERP", "Aladdin", "wrong"));
    batch.add(workflow.conditions([WorkflowCondition::list(has_mug)]));
    batch
}

#[tokio::test]
async fn a_set_up_runs_twice_and_feeds_its_queue_and_webhook() {
    let (sandbox, client) = shop().await;
    let receiver = Mock::script([Answer::new("")]);
    assert_eq!(client.run(set_up(&receiver.url)).await.errors().count(), 0);
    let again = client.run(set_up(&receiver.url)).await;
    let existing: Vec<_> = again.errors().filter(|(_, error)| error.is_already_exists()).collect();
    let tags: Vec<_> = existing.iter().filter_map(|(_, error)| error.tag()).collect();
    assert_eq!(tags, ["Queue_Add", "AuthenticationCredentials_Add", "Workflow_Add"]);
    assert_eq!(sandbox.calls().len(), 2);

    client.send(&AuthenticationCredentialsUpdate::new("ERP").password("open sesame")).await.unwrap();
    for id in [ORDER, 1003] {
        client.send(&OrderShipmentAdd::new(id, format!("P{id}"), ShipmentContents::all_pending())).await.unwrap();
    }
    assert_eq!(sandbox.store().queue("mugs"), Some(vec![ORDER]));
    assert_eq!(receiver.last().header("Authorization"), Some("Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="));

    assert_says(client.send(&AuthenticationCredentialsDelete::new("ERP")).await.unwrap_err(), "in use");
    client.send(&WorkflowDelete::new("Mugs")).await.unwrap();
    client.send(&AuthenticationCredentialsDelete::new("ERP")).await.unwrap();
    client.send(&QueueDelete::new("mugs")).await.unwrap();
    assert_eq!(sandbox.store().queue("mugs"), None);
    assert!(client.send(&QueueDelete::new("mugs")).await.unwrap_err().is_not_found());
    assert!(client.send(&WorkflowDelete::new("Mugs")).await.unwrap_err().is_not_found());
}
