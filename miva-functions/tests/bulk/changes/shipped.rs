//! Orders come when a shipment of theirs has shipped, which does not stamp them.

use miva_functions::order::{Order, OrderColumn, OrderField, OrderListLoadQuery};
use miva_functions::order_item::OrderItemListCreateShipment;
use miva_functions::shipment::{OrderShipmentListLoadQuery, OrderShipmentListUpdate, OrderShipmentUpdate};
use miva_functions::{Batch, Client};

use super::*;

fn orders() -> OrderListLoadQuery {
    OrderListLoadQuery::new().include(OrderColumn::Items)
}

/// A store whose orders each have a shipment that has not left.
async fn packed_orders(count: usize) -> (Sandbox, Client) {
    let sandbox = stopped_shop([]).await;
    sandbox.store().generate(Kind::Order, count);
    let client = client(&sandbox);
    let mut batch = Batch::new();
    for order in client.send(&orders()).await.unwrap().data {
        let lines = order.items.unwrap().into_iter().map(|item| item.line_id);
        let _ = batch.add(OrderItemListCreateShipment::new(order.id, lines));
    }
    let _ = client.run(batch).await;
    sandbox.store().advance_time(HOUR);
    (sandbox, client)
}

async fn ship(client: &Client, is_leaving: impl Fn(i64) -> bool) {
    let shipments = client.send(&OrderShipmentListLoadQuery::new()).await.unwrap().data;
    let leaving = shipments.iter().filter(|shipment| is_leaving(shipment.order_id));
    let updates = leaving.map(|shipment| OrderShipmentUpdate::new(shipment.id, "1Z", "UPS", 0).mark_shipped(true));
    client.send(&OrderShipmentListUpdate::new(updates)).await.unwrap();
}

async fn run(client: &Client, query: OrderListLoadQuery, saved: &mut Checkpoint) -> Vec<i64> {
    let (orders, checkpoint): (Vec<Order>, _) = handle_all(client.changes(query, saved.clone())).await;
    *saved = checkpoint;
    list(orders.iter().map(|order| order.id))
}

#[tokio::test]
async fn a_shipped_order_comes_once_if_it_matches_the_query() {
    let (sandbox, client) = packed_orders(5).await;
    let query = || orders().filter(OrderField::ID.ne(4));
    let mut saved = Checkpoint::default();
    assert_eq!(run(&client, query(), &mut saved).await, [1, 2, 3, 5]);

    ship(&client, |id| id == 2 || id == 4).await;
    sandbox.store().update(Kind::Order, 5, json!({"ship_city": "Moved"})).unwrap();
    assert_eq!(run(&client, query(), &mut saved).await, [2, 5]);

    for _ in 0..3 {
        let requests_before = sandbox.calls().len();
        assert_eq!(run(&client, query(), &mut saved).await, list([]));
        assert!(sandbox.calls().iter().skip(requests_before).filter(|call| call.ran()).count() <= 3);
        sandbox.store().advance_time(HOUR);
    }
}

#[tokio::test]
async fn more_shipped_orders_than_one_search_holds_come_in_order_among_the_stamped() {
    let (sandbox, client) = packed_orders(530).await;
    let mut saved = Checkpoint::default();
    run(&client, orders(), &mut saved).await;

    let stays = [7, 8, 515, 530];
    ship(&client, |id| !stays.contains(&id)).await;
    for id in [7, 530] {
        sandbox.store().update(Kind::Order, id, json!({"ship_city": "Moved"})).unwrap();
    }
    assert_eq!(run(&client, orders(), &mut saved).await, list((1..=530).filter(|id| ![8, 515].contains(id))));
    assert_eq!(run(&client, orders(), &mut saved).await, list([]));
}

#[tokio::test]
async fn an_order_that_shipped_just_before_the_first_run_does_not_come_twice() {
    let (_sandbox, client) = packed_orders(120).await;
    ship(&client, |id| id == 120).await;
    let mut saved = Checkpoint::default();
    assert_eq!(run(&client, orders(), &mut saved).await.len(), 120);
    assert_eq!(run(&client, orders(), &mut saved).await, list([]));
}
